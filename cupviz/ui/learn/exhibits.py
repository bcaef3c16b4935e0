"""What the demonstrations of several lessons show and say."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.figures import style
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.style import Spec
from cupviz.invariants.erosion import erosion_distance
from cupviz.invariants.function import corners
from cupviz.invariants.result import Result, cochains_of, origin_of, ring_of
from cupviz.significance import grading
from cupviz.spaces.drawing import UP
from cupviz.spaces.metric import PointCloud
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

HEIGHT = 400
CELLS = {"grid": "grid-cells", "alike": "look-alike-cells"}


def side_by_side(results: Mapping[str, Result]) -> Iterator[tuple[str, Result]]:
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
        looks = {"shaded": is_revealed(link), "points": points, "legend": False, "interval": interval}
        result_views.function("question:function", result, HEIGHT - 40, plane, None, **looks)


def examples(link: Link, *texts: str) -> dict[str, Result]:
    return {text.replace("-", "_"): example_result(link, text) for text in texts}


def region(result: Result, level: int) -> str:
    return (
        " and ".join(notation.interval(*corner) for corner in corners(result.diagram, level).tolist()) or "no interval"
    )


def compare_barcodes(x: Result, y: Result) -> str:
    return "the same" if all(map(np.array_equal, x.barcode, y.barcode)) else "different"


def compare_functions(x: Result, y: Result) -> str:
    return "different" if erosion_distance(x, y) else "the same"


def lasting_length(result: Result) -> int:
    point = grading.leading_point(result)
    if point is None:
        return 0
    return 1 if grading.grade(result, point) is grading.Grade.FLEETING else int(result.diagram[point, 2])


def class_of(result: Result, scale: float, dim: int, cocycle: Callable[[np.ndarray], np.ndarray]) -> str:
    """A cocycle, given by its values on rows of vertices, as a sum of the bars that live at the scale."""
    ring = ring_of(result)
    alive = ring.alive(scale, scale)
    bars = alive[ring.dims[alive] == dim]
    vector = cochains_of(result, "cocycles").coordinates(dim, bars, cocycle) if len(bars) else {}
    return notation.linear({ring.names[bar]: c for bar, c in vector.items()}, result.field)


def points_of(result: Result) -> np.ndarray:
    cloud = origin_of(result).space
    assert isinstance(cloud, PointCloud)
    return cloud.points


def on_ring(points: np.ndarray, tube: float = 1.0) -> np.ndarray:
    """The flat torus in R⁴, and what is near it, as a ring in R³."""
    x, y, across, up = points.T
    radius = 3 - tube + tube * across
    return np.column_stack([radius * x, radius * y, tube * up])


class Dots(NamedTuple):
    points: np.ndarray  # (n, 3), on or near a ring of radius 3
    colour: str
    size: float


def dots_figure(groups: Sequence[Dots]) -> Spec:
    """A still view, since a page has too few WebGL contexts for whole rows of scenes."""
    traces = [
        style.scatter(x=points[:, 0], y=points @ UP, mode="markers", marker={"color": colour, "size": size})
        for points, colour, size in groups
    ]
    hidden = {"visible": False, "fixedrange": True, "range": [-3.3, 3.3]}
    margin = dict.fromkeys("lrtb", 0)
    return style.figure(traces, 200, xaxis=hidden, yaxis=hidden | {"scaleanchor": "x"}, margin=margin)
