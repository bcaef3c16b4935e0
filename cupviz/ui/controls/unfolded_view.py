"""The view Unfolded: the points in their angles, with a choice of colours and of angles."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import streamlit as st
from plotly.io.json import to_json_plotly

from cupviz.coordinates.unfolding import Unfolding
from cupviz.figures.colouring import Colouring, colourings
from cupviz.figures.coordinates.unfolded_points import Axes, default_axes, unfolded_picture
from cupviz.notation import column_title
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

PLAIN = ""


class UnfoldedOptions(NamedTuple):
    colour: str
    axes: Axes

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments for `figures.unfolded`."""
        return ({"colour": self.colour} if self.colour else {}) | {"axes": self.axes or "projective"}


def _all_axes(unfolding: Unfolding) -> dict[str, Axes]:
    """Every choice of angles to draw, by its name in the link."""
    columns = range(len(unfolding.classes))
    offers = {"-".join(str(i + 1) for i in axes): axes for size in (2, 1) for axes in combinations(columns, size)}
    return offers | ({} if unfolding.projective is None else {"disc": ()})


def _axes_title(axes: Axes) -> str:
    numbers = " and ".join(str(axis + 1) for axis in axes)
    return ("Projective disc", f"Angle {numbers}", f"Angles {numbers}")[len(axes)]


def options_of(
    unfolding: Unfolding, link: Link, factors: Sequence[int] = (), usual: str | None = None
) -> UnfoldedOptions:
    """The colour and the axes in the link. A choice that was made for other data gives way to the default.

    The default colour is the column `usual`, or else the first angle. Chosen bars need the colours for themselves.
    """
    offers = colourings(unfolding)
    if factors or not unfolding.classes:
        usual = PLAIN
    elif usual is None or usual not in offers:
        usual = next(iter(offers))
    colour = link.get("colour", lambda text: text if text in offers or text == PLAIN else usual, usual)
    axes = _all_axes(unfolding).get(link.get("axes", str, ""), default_axes(unfolding, factors))
    return UnfoldedOptions(colour, axes)


def colouring_of(unfolding: Unfolding, colour: str) -> Colouring | None:
    if colour == PLAIN:
        return None
    return charts.remembered(unfolding, ("colouring", colour), lambda: colourings(unfolding)[colour]())


def show(
    key: str,
    unfolding: Unfolding,
    link: Link,
    height: int,
    factors: Sequence[int] = (),
    scale: float | None = None,
    usual: str | None = None,
) -> Colouring | None:
    """Show the figure, its controls and its caption. Return the points' colours, for a picture beside it.

    `factors` are bars to draw, by the ring's numbers. The link holds `colour` and `axes`.
    """
    options, all_axes = options_of(unfolding, link, factors, usual), _all_axes(unfolding)
    colouring = colouring_of(unfolding, options.colour)

    def make() -> tuple[str, str]:
        figure, caption = unfolded_picture(unfolding, options.axes, colouring, factors, scale)
        return to_json_plotly(figure), caption

    figure, caption = charts.remembered(unfolding, (options, tuple(factors), scale if factors else None), make)
    charts.show(key, "Unfolded", unfolding, figure, height)
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        link.control(
            st.selectbox,
            "Colour by",
            "colour",
            options.colour,
            lambda colour: link.set(colour=colour),
            options=[PLAIN, *colourings(unfolding)],
            format_func=lambda colour: f"Colour: {column_title(colour or 'none')}",
            label_visibility="collapsed",
        )
        if len(all_axes) > 1:
            link.control(
                st.selectbox,
                "Show",
                "axes",
                next(name for name, axes in all_axes.items() if axes == options.axes),
                lambda axes: link.set(axes=axes),
                options=list(all_axes),
                format_func=lambda name: _axes_title(all_axes[name]),
                label_visibility="collapsed",
            )
    words.muted(caption)
    return colouring
