"""The view Unfolded on Explore, which follows the bar or the product that is chosen."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from cupviz import figures
from cupviz.coordinates.loop_choice import default_loops, leading_bars
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.errors import InputError
from cupviz.exports.point_tables import angles_csv, chains_csv
from cupviz.figures.colouring import Colouring
from cupviz.invariants.result import origin_of
from cupviz.ui.controls import export_menu, unfolded_view
from cupviz.ui.explore.focus import Focus
from cupviz.ui.runtime import words

HEIGHT = 360


def _own_loops(focus: Focus) -> tuple[str, ...] | None:
    """The chosen loops, if those that stand out do not include them."""
    loops = {bar for bar in focus.factors if focus.ring.dims[bar] == 1}
    if loops <= set(default_loops(focus.result)[0]):
        return None
    return tuple(focus.ring.names[bar] for bar in sorted(loops))


def _unfolding(focus: Focus) -> Unfolding:
    # An unfolding holds its result, so a cache that is keyed weakly by the result would keep both for ever.
    result, loops, kept = focus.result, _own_loops(focus), st.session_state.get("unfoldings", {})
    kept = {key: each for key, each in list(kept.items())[-3:] if each.result is result}
    if loops not in kept:
        with st.spinner("Unfolding…"):
            kept[loops] = unfold(result, loops)
    st.session_state["unfoldings"] = kept
    return kept[loops]


def show(focus: Focus) -> Colouring | None:
    """Returns the colours of the points."""
    try:
        colouring = unfolded_view.show("unfolded", _unfolding(focus), focus.link, HEIGHT, focus.factors, focus.scale)
    except InputError as error:
        colouring = None
        words.alert(str(error), "status")
    return colouring


def _arguments(focus: Focus, unfolding: Unfolding) -> dict[str, Any]:
    marks = {"bars": [focus.ring.names[bar] for bar in focus.factors], "scale": focus.scale} if focus.factors else {}
    return unfolded_view.looks_of(unfolding, focus.link, focus.factors).arguments() | marks


def _if_any(focus: Focus) -> Unfolding | None:
    try:
        return _unfolding(focus)
    except InputError:  # the view says why
        return None


def python(focus: Focus) -> list[str]:
    if (unfolding := _if_any(focus)) is None:
        return []
    loops = _own_loops(focus)
    arguments = "".join(f", {key}={value!r}" for key, value in _arguments(focus, unfolding).items())
    return [
        f"unfolding = cupviz.unfold(result{f', bars={list(loops)!r}' if loops else ''})",
        f"cupviz.figures.unfolded(unfolding{arguments}).show()",
    ]


def downloads(focus: Focus) -> None:
    """Cycles and cocycles are those of the chosen bars, or else of the bars that stand out."""
    tables: dict[str, Callable[[], bytes]] = {}
    if unfolding := _if_any(focus):
        make = partial(figures.unfolded, unfolding, **_arguments(focus, unfolding))
        export_menu.picture_buttons(focus.result, "Unfolded", make)
        tables["Angles"] = partial(angles_csv, unfolding)
    bars = [focus.ring.names[bar] for bar in focus.factors or leading_bars(focus.result)]
    if bars and origin_of(focus.result).cochains:
        tables |= {table.title(): partial(chains_csv, focus.result, table, bars) for table in ("cycles", "cocycles")}
    if tables:
        export_menu.table_buttons(focus.result, tables)
