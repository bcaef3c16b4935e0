"""The slider that grows the complex, and its Play button."""

from functools import partial

import streamlit as st

from cupviz import notation
from cupviz.ui.explore.focus import Focus, scale_stops
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.components import mount


def slider(focus: Focus) -> None:
    link = focus.link
    stops = charts.remembered(focus.result, "stops", partial(scale_stops, focus.result))
    digits = next((d for d in range(4, 17) if len({notation.number(stop, d) for stop in stops}) == len(stops)), 17)
    stops = sorted({notation.number(stop, digits): stop for stop in [*stops, focus.scale]}.values())
    if len(stops) < 2:
        return
    is_last, is_chosen = focus.scale == stops[-1], link.get("scale", bool, False)
    player = {
        "row": "st-key-player",
        "scale": focus.scale,
        "isLast": is_last,
        "rewinds": focus.scale > stops[0] and (is_last or not is_chosen),
        "pause": 1.0 if len(stops) < 10 else 0.05,
    }
    with st.container(key="player", horizontal=True, vertical_alignment="center", wrap=False):
        mount("play", "play", player, width="content")
        with st.container(width="content"):
            words.heading("Scale")
        link.control(
            st.select_slider,
            "Scale",
            "scale",
            focus.scale,
            lambda scale: link.set(scale=scale),
            options=stops,
            format_func=partial(notation.number, digits=digits),
            label_visibility="collapsed",
        )
