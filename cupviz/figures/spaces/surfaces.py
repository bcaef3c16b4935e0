"""A drawn complex, and cochains on it."""

from collections.abc import Sequence

import numpy as np

from cupviz.figures.scene import Scene
from cupviz.figures.style import GREY, INK
from cupviz.spaces.drawing import Drawing, lattice
from cupviz.spaces.simplices import find_rows

SKIN, CAP = "#a9b6cc", "#f0cf3a"
MOST_WIRES = 2500
SIDES = ((0, 1), (0, 2), (1, 2))


def _lattice_index(steps: int) -> np.ndarray:
    index, grid = np.zeros((steps + 2, steps + 2), int), lattice(steps)
    index[grid[:, 1], grid[:, 2]] = np.arange(len(grid))
    return index


def small_triangles(drawing: Drawing, chosen: np.ndarray, flat: bool) -> np.ndarray:
    """The chosen patches as straight triangles, (n, 3, 3)."""
    steps, index = drawing.steps, _lattice_index(drawing.steps)
    cells = [(i, j) for i in range(steps) for j in range(steps - i)]
    pieces = [(index[i, j], index[i + 1, j], index[i, j + 1]) for i, j in cells]
    pieces += [(index[i + 1, j], index[i + 1, j + 1], index[i, j + 1]) for i, j in cells if i + j < steps - 1]
    return drawing.patches[chosen][:, [(0, index[steps, 0], index[0, steps])] if flat else pieces].reshape(-1, 3, 3)


def _on_patches(drawing: Drawing, triangles: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Points with barycentric `weights` (triangles, points, 3)."""
    (i, u), (j, v) = (np.divmod(weights[..., corner] * drawing.steps * (1 - 1e-9), 1) for corner in (1, 2))
    index, i, j, flip = _lattice_index(drawing.steps), i.astype(int), j.astype(int), (u + v > 1).astype(int)
    terms = (
        (i + flip, j + flip, np.abs(1 - u - v)),
        (i + 1, j, np.where(flip, 1 - v, u)),
        (i, j + 1, np.where(flip, 1 - u, v)),
    )
    return np.sum(
        [share[..., None] * drawing.patches[triangles[:, None], index[a, b]] for a, b, share in terms], axis=0
    )


def _fence(drawing: Drawing, filled: np.ndarray, edges: np.ndarray, place: float) -> np.ndarray:
    """The curve that crosses the given edges, each at the share `place` from its lower-numbered end."""
    crossed = np.column_stack([find_rows(np.sort(drawing.triangles[:, side]), edges) >= 0 for side in SIDES])
    triangles = np.flatnonzero(crossed.any(axis=1) & filled)
    posts = np.zeros((len(triangles), 3, 3))
    for post, (first, second) in enumerate(SIDES):
        share = np.where(drawing.triangles[triangles, first] < drawing.triangles[triangles, second], place, 1 - place)
        posts[:, post, first], posts[:, post, second] = 1 - share, share
    crossed = crossed[triangles]
    meeting = (posts * crossed[..., None]).sum(axis=1) / crossed.sum(axis=1, keepdims=True)
    row, side = np.nonzero(crossed)
    paths = np.linspace(posts[row, side], meeting[row], 1 + max(1, drawing.steps // 3), axis=1)
    return _on_patches(drawing, triangles[row], paths)


def _covered(drawing: Drawing, ends: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """Which of all the edges, given by their sorted `ends`, bound a `filled` triangle."""
    return find_rows(ends, ends[len(drawing.edges) :][np.tile(filled, 3)]) >= 0


def everything(drawing: Drawing) -> list[np.ndarray]:
    """For `draw_complex`, when all of the drawing has entered."""
    parts = drawing.all_vertices()[0], drawing.all_edges()[0], drawing.triangles
    return [np.ones(len(rows), bool) for rows in parts]


def draw_complex(
    scene: Scene,
    drawing: Drawing,
    present: list[np.ndarray],
    flat: bool,
    see_through: bool,
    coloured: Sequence[np.ndarray] = (),
) -> None:
    """`present` says which of the drawing's vertices, edges and triangles have entered. The rest is a ghost.

    The `coloured` edges are left to `draw_cochain`: of two lines in one place, either may hide the other.
    """
    (vertices, spots), (ends, curves) = drawing.all_vertices(), drawing.all_edges()
    scene.triangles(small_triangles(drawing, ~present[2], flat), SKIN, 0.07)
    opacity = 0.25 if flat else 0.4 if see_through else 1.0
    scene.triangles(small_triangles(drawing, present[2] & ~drawing.is_cap, flat), SKIN, opacity)
    scene.triangles(small_triangles(drawing, present[2] & drawing.is_cap, flat), CAP, 0.7, "disc")
    covered = np.concatenate([np.zeros(len(drawing.edges), bool), np.tile(present[2], 3)])
    ends = np.sort(ends)
    bare = present[1] & ~_covered(drawing, ends, present[2])
    for edges in coloured:
        bare &= find_rows(ends, edges) < 0
    if len(curves) <= MOST_WIRES:
        scene.curves(curves[covered], GREY, 1.5, opacity=0.55)
    scene.curves(curves[: len(drawing.edges)][~present[1][: len(drawing.edges)]], GREY, 2, opacity=0.2)
    scene.curves(curves[bare][:MOST_WIRES], INK, 6 if len(curves) <= MOST_WIRES else 2)
    scene.points(spots[present[0] & ~np.isin(vertices, ends[present[1]])][:MOST_WIRES], INK, 5)


def draw_cochain(
    scene: Scene,
    drawing: Drawing,
    filled: np.ndarray,
    simplices: np.ndarray,
    name: str,
    colour: str,
    flat: bool,
    place: float = 0.5,
) -> None:
    """The edges or triangles on which a cochain is not 0. In `filled` triangles, a curve crosses those edges."""
    if simplices.shape[1] == 3:
        chosen = find_rows(np.sort(drawing.triangles), simplices) >= 0
        scene.triangles(small_triangles(drawing, chosen, flat), colour, 0.55 if flat else 0.99, name)
        return
    ends, curves = drawing.all_edges()
    ends = np.sort(ends)
    chosen = find_rows(ends, simplices) >= 0
    fence, on_surface = _fence(drawing, filled, simplices, place), _covered(drawing, ends, filled)
    scene.curves(curves[chosen & on_surface], colour, 3.5, opacity=0.55 if flat else 0.75)
    scene.curves(curves[chosen & ~on_surface], colour, 11, "" if len(fence) else name)
    scene.curves(fence, colour, 7 if flat else 9, name)


def draw_cycle(scene: Scene, drawing: Drawing, simplices: np.ndarray, name: str, colour: str, flat: bool) -> None:
    if simplices.shape[1] == 2:
        ends, curves = drawing.all_edges()
        scene.curves(curves[find_rows(np.sort(ends), simplices) >= 0], colour, 9, name)
    elif simplices.shape[1] == 3:
        chosen = find_rows(np.sort(drawing.triangles), simplices) >= 0
        scene.triangles(small_triangles(drawing, chosen, flat), colour, 0.4, name)
