"""The slider that grows the complex, and its Play button."""

from functools import partial

import streamlit as st

from cupviz import notation
from cupviz.ui import charts, words
from cupviz.ui.focus import Focus, scale_stops


def slider(focus: Focus) -> None:
    link, session = focus.link, st.session_state
    stops = charts.remembered(focus.result, "stops", partial(scale_stops, focus.result))
    digits = next((d for d in range(4, 17) if len({notation.number(stop, d) for stop in stops}) == len(stops)), 17)
    stops = sorted({notation.number(stop, digits): stop for stop in [*stops, focus.scale]}.values())
    if len(stops) < 2:
        return
    step, is_playing = stops.index(focus.scale), session.get("playing") is focus.result

    def go_to(scale: float, play: bool = False) -> None:
        session["playing"] = focus.result if play else None
        link.set(scale=scale)
        if play:
            link.hold_address()

    def advance(shown: int) -> None:
        if shown == step and session.get("playing") is focus.result:
            go_to(stops[min(step + 1, len(stops) - 1)], play=step + 2 < len(stops))

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if is_playing:
            st.button("Pause", key="play", icon=":material/pause:", on_click=go_to, args=(focus.scale,))
        else:
            st.button("Play", key="play", icon=":material/play_arrow:", on_click=go_to, args=(stops[0], True))
        with st.container(width="content"):
            words.heading("Scale")
        link.control(
            st.select_slider,
            "Scale",
            "scale",
            focus.scale,
            go_to,
            options=stops,
            format_func=partial(notation.number, digits=digits),
            label_visibility="collapsed",
        )
        if is_playing:
            pause = 1.0 if len(stops) < 10 else 0.05
            charts.mount("metronome", "metronome", {"step": step, "pause": pause}, "beat", advance)
