"""Cocycles that the reader moves about a square, and whose classes the engine names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.figures import style, surfaces
from cupviz.figures.scene import Scene
from cupviz.figures.style import Spec
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.spaces.drawing import Drawing
from cupviz.spaces.simplices import find_rows
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

SIZE, WHOLE = 12, 2.0  # the grid, and the scale at which the surface is there
STEPS = np.arange(SIZE + 1)


@dataclass(frozen=True)
class Fence:
    """The cocycle that is ±1 on the edges that cross one curve, and 0 elsewhere."""

    edges: np.ndarray
    signs: np.ndarray

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return np.append(self.signs, 0)[find_rows(rows, self.edges)]


def square_of(result: Result) -> Drawing:
    flat = origin_of(result).appearance.flat
    assert flat
    return flat


def fence(square: Drawing, axis: int, course: np.ndarray) -> Fence:
    """The curve that passes just beyond `course[k]` along one axis, where the other coordinate is k."""
    ends, curves = square.all_edges()
    grid = np.rint(curves * SIZE).astype(int)
    beyond = (grid[..., axis] > course[grid[..., 1 - axis]]).astype(int)
    signs = (beyond[:, 1] - beyond[:, 0]) * np.sign(ends[:, 1] - ends[:, 0])
    edges, first = np.unique(np.sort(ends[signs != 0]), axis=0, return_index=True)
    return Fence(edges, signs[signs != 0][first])


def cup(front: Fence, back: Fence) -> Callable[[np.ndarray], np.ndarray]:
    return lambda triangles: front(triangles[:, :2]) * back(triangles[:, 1:])


def class_of(result: Result, dim: int, cocycle: Callable[[np.ndarray], np.ndarray]) -> str:
    ring = ring_of(result)
    cochains = origin_of(result).cochains
    assert cochains
    alive = ring.alive(WHOLE, WHOLE)
    bars = alive[ring.dims[alive] == dim]
    vector = cochains.coordinates(dim, bars, cocycle) if len(bars) else {}
    return notation.linear({ring.names[bar]: c for bar, c in vector.items()}, result.field)


def _figure(square: Drawing, curves: Sequence[tuple[str, str, Fence]], triangles: np.ndarray) -> Spec:
    scene = Scene(square.all_points(), flat=True)
    everything = [
        np.ones(len(rows), bool) for rows in (square.all_vertices()[0], square.all_edges()[0], square.triangles)
    ]
    surfaces.draw_complex(scene, square, everything, flat=True, see_through=True)
    surfaces.draw_cochain(scene, square, everything[2], triangles, "product", style.PINK, flat=True)
    for name, colour, each in curves:
        surfaces.draw_cochain(scene, square, everything[2], each.edges, name, colour, flat=True)
    return scene.figure(square.twisted)


def _show(key: str, result: Result, front: Fence, back: Fence, state: tuple[object, ...]) -> Facts:
    square = square_of(result)
    triangles = np.sort(square.triangles)
    triangles = triangles[cup(front, back)(triangles) != 0]
    first, second = (class_of(result, 1, each) for each in (front, back))
    is_copy, product = first == second, class_of(result, 2, cup(front, back))
    curves = [
        (first, style.class_colour(first), front),
        (f"{second}, moved", style.INK, back) if is_copy else (second, style.class_colour(second), back),
    ]
    left, right = st.columns([2.6, 1], vertical_alignment="center")
    with left:
        charts.chart(
            key, "Two cocycles on the square", result, lambda: _figure(square, curves, triangles), state, height=500
        )
    with right:
        words.plain(f"Pink triangles: {len(triangles)}")
        words.plain(f"As classes, {notation.cup([first, second])} = {product}.", "explanation")
        result_views.multiplication_table(result, WHOLE)
    return {f"{key}_triangles": len(triangles), f"{key}_product": f"{notation.cup([first, second])} = {product}"}


def torus_crossing(link: Link) -> Facts:
    result = example_result(link, f"torus,size={SIZE}")
    left, right = st.columns(2, gap="medium")
    with left:
        place = link.option(st.select_slider, "Slide the blue curve", "slide", range(4, 8), 5)
    with right:
        bend = link.option(st.select_slider, "Bend both curves", "bend", range(5), 0)
    wave, square = np.rint(bend * np.sin(2 * np.pi * STEPS / SIZE)).astype(int), square_of(result)
    return _show("torus", result, fence(square, 0, place + wave), fence(square, 1, 6 + wave), (place, bend))


def klein_crossing(link: Link) -> Facts:
    left, right = st.columns(2, gap="medium")
    with left:
        field = link.option(st.segmented_control, "Coefficients", "field", (2, 3), 2, format_func="Z/{}".format)
    with right:
        start = link.option(st.select_slider, "Slide the copy", "copy", range(4, 11), 8)
    results = {p: example_result(link, f"klein,size={SIZE}", field=p) for p in (2, 3)}
    square = square_of(results[field])
    if field == 2:  # a curve that leaves at the right must come back at the mirrored height
        pair = [
            fence(square, 1, np.rint(np.linspace(height, SIZE - 1 - height, SIZE + 1)).astype(int))
            for height in (2, start)
        ]
    else:
        pair = [fence(square, 0, np.full(SIZE + 1, place)) for place in (2, start)]
    facts = _show("klein", results[field], pair[0], pair[1], (field, start))
    for p, result in results.items():
        facts |= {f"length_z{p}": result.function(WHOLE, WHOLE), f"loops_z{p}": result.betti_numbers(WHOLE)[1]}
    mixed = results[2].with_representatives({"α": {"α": 1, "β": 1}})
    return facts | {
        "klein_square": notation.linear(results[2].multiplication_table(WHOLE)["β", "β"], 2),
        "mixed_square": notation.linear(mixed.multiplication_table(WHOLE)["α", "α"], 2),
    }
