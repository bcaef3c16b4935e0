"""Figures and layouts that several lessons share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from cupviz.figures import style
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.style import Spec
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.spaces.drawing import UP
from cupviz.spaces.metric import PointCloud
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

HEIGHT = 400
CELLS = {"grid": "grid-cells", "alike": "look-alike-cells"}


def side_by_side(results: Mapping[str, Result]) -> Iterator[tuple[str, Result]]:
    """Yields each result inside a column of its own, under its title."""
    for column, (key, result) in zip(st.columns(len(results)), results.items(), strict=True):
        with column:
            words.heading(origin_of(result).title)
            yield key, result


def is_revealed(link: Link) -> bool:
    """Whether the reader has asked for the answer to the lesson's question."""
    return link.choice("revealed", (False, True), False)


def interval_question(link: Link, result: Result, interval: tuple[float, float], points: bool = False) -> None:
    """Shows an interval on the barcode and on the plane, which is shaded only after Reveal."""
    plane, lit = replace(Plane.of(result), low=0.0, high=4.5, top=4.9), tuple(ring_of(result).alive(*interval).tolist())
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        result_views.barcode("question:barcode", result, 260, plane, cup_bars=False, lit=lit, interval=interval)
    with right:
        options: dict[str, Any] = {"shaded": is_revealed(link), "points": points, "interval": interval}
        result_views.function("question:function", result, HEIGHT - 40, plane, legend=False, **options)


def examples(link: Link, *texts: str) -> dict[str, Result]:
    """The examples' results, by their names with underscores for hyphens."""
    return {text.replace("-", "_"): example_result(link, text) for text in texts}


def points_of(result: Result) -> np.ndarray:
    cloud = origin_of(result).space
    assert isinstance(cloud, PointCloud)
    return cloud.points


def on_ring(points: np.ndarray, tube: float = 1.0) -> np.ndarray:
    """Maps (n, 4) points on or near the flat torus to (n, 3) points on or near a ring."""
    x, y, across, up = points.T
    radius = 3 - tube + tube * across
    return np.column_stack([radius * x, radius * y, tube * up])


class Dots(NamedTuple):
    points: np.ndarray  # (n, 3), on or near a ring of radius 3
    colour: str
    size: float


def dots_figure(groups: Sequence[Dots]) -> Spec:
    """Draws points in a fixed view. A page has too few WebGL contexts for whole rows of 3D scenes."""
    traces = [
        style.scatter(x=points[:, 0], y=points @ UP, mode="markers", marker={"color": colour, "size": size})
        for points, colour, size in groups
    ]
    hidden = {"visible": False, "fixedrange": True, "range": [-3.3, 3.3]}
    margin = dict.fromkeys("lrtb", 0)
    return style.figure(traces, 200, xaxis=hidden, yaxis=hidden | {"scaleanchor": "x"}, margin=margin)
