"""Cocycles on a glued square that are given by the curve which crosses their edges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cupviz.figures import style
from cupviz.figures.animation import at_scale
from cupviz.figures.highlights import Highlight
from cupviz.figures.scene import Scene
from cupviz.figures.spaces import surfaces
from cupviz.figures.style import Spec
from cupviz.invariants.result import Result, origin_of
from cupviz.spaces.drawing import Drawing
from cupviz.spaces.simplices import find_rows

SIZE, WHOLE = 12, 2.0  # the squares along a side, and the scale at which the surface is complete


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


def upright(square: Drawing, place: int) -> Fence:
    """The vertical curve just after the column `place`."""
    return fence(square, 0, np.full(SIZE + 1, place))


def slanted(square: Drawing, height: int) -> Fence:
    """A curve across a Klein bottle, from `height` on one side to the mirrored height on the other."""
    return fence(square, 1, np.rint(np.linspace(height, SIZE - 1 - height, SIZE + 1)).astype(int))


def cup(front: Fence, back: Fence) -> Callable[[np.ndarray], np.ndarray]:
    """The product of two fences, as a function from (n, 3) sorted vertices to n values."""
    return lambda triangles: front(triangles[:, :2]) * back(triangles[:, 1:])


def product_triangles(square: Drawing, front: Fence, back: Fence) -> np.ndarray:
    triangles = np.sort(square.triangles)
    return triangles[cup(front, back)(triangles) != 0]


def fences_figure(
    square: Drawing, curves: Sequence[tuple[str, str, Fence]], triangles: np.ndarray, name: str = "product"
) -> Spec:
    """Draws the square with fences, each given with its name and colour, and (n, 3) pink triangles."""
    scene = Scene(square.all_points(), flat=True)
    everything = surfaces.everything(square)
    surfaces.draw_complex(scene, square, everything, flat=True, see_through=True)
    surfaces.draw_cochain(scene, square, everything, Highlight(name, style.PINK, triangles), flat=True)
    for name, colour, each in curves:
        surfaces.draw_cochain(scene, square, everything, Highlight(name, colour, each.edges), flat=True)
    return at_scale(scene.figure(square.twisted), 0)
