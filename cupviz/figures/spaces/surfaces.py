"""A drawn complex, and cochains on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cupviz.figures.animation import Lifetime
from cupviz.figures.highlights import Highlight
from cupviz.figures.scene import Scene
from cupviz.figures.style import GREY, INK
from cupviz.spaces.drawing import Drawing, lattice
from cupviz.spaces.simplices import distinct, find_rows

SKIN, CAP = "#a9b6cc", "#f0cf3a"
MOST_WIRES = 2500
SIDES = ((0, 1), (0, 2), (1, 2))


class Entries(NamedTuple):
    """The scales at which a drawing's `all_vertices`, `all_edges` and `triangles` enter; inf for never."""

    vertices: np.ndarray
    edges: np.ndarray
    triangles: np.ndarray


def _lattice_index(steps: int) -> np.ndarray:
    index, grid = np.zeros((steps + 2, steps + 2), int), lattice(steps)
    index[grid[:, 1], grid[:, 2]] = np.arange(len(grid))
    return index


def _draw_patches(
    scene: Scene, drawing: Drawing, lifetime: Lifetime, flat: bool, colour: str, opacity: float, name: str = ""
) -> None:
    """Draw each curved patch as small straight triangles, for its lifetime."""
    steps, index = drawing.steps, _lattice_index(drawing.steps)
    cells = [(i, j) for i in range(steps) for j in range(steps - i)]
    parts = [(index[i, j], index[i + 1, j], index[i, j + 1]) for i, j in cells]
    parts += [(index[i + 1, j], index[i + 1, j + 1], index[i, j + 1]) for i, j in cells if i + j < steps - 1]
    parts = [(0, index[steps, 0], index[0, steps])] if flat else parts
    starts, ends = np.broadcast_arrays(*lifetime)
    corners = drawing.patches[shown := starts < ends][:, parts].reshape(-1, 3, 3)
    scene.triangles(corners, colour, opacity, name, (starts[shown].repeat(len(parts)), ends[shown].repeat(len(parts))))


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


def _starts_of(rows: np.ndarray, mark: Highlight) -> np.ndarray:
    """Return the scale from which a highlight covers each sorted row; inf for never."""
    return np.append(mark.lifetime[0], np.inf)[find_rows(rows, mark.simplices)]


def _fence(drawing: Drawing, entries: Entries, mark: Highlight, place: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the curves that cross a cocycle's edges, and the scale at which each appears.

    An edge is crossed at the share `place` from its lower-numbered end.
    """
    starts = np.column_stack([_starts_of(np.sort(drawing.triangles[:, side]), mark) for side in SIDES])
    crossed = starts < np.inf
    triangles = np.flatnonzero(crossed.any(axis=1) & (entries.triangles < mark.end))
    posts = np.zeros((len(triangles), 3, 3))
    for post, (first, second) in enumerate(SIDES):
        share = np.where(drawing.triangles[triangles, first] < drawing.triangles[triangles, second], place, 1 - place)
        posts[:, post, first], posts[:, post, second] = 1 - share, share
    crossed = crossed[triangles]
    meeting = (posts * crossed[..., None]).sum(axis=1) / crossed.sum(axis=1, keepdims=True)
    row, side = np.nonzero(crossed)
    paths = np.linspace(posts[row, side], meeting[row], 1 + max(1, drawing.steps // 3), axis=1)
    appearances = np.maximum(entries.triangles[triangles[row]], starts[triangles[row], side])
    return _on_patches(drawing, triangles[row], paths), appearances


def _first_of(rows: np.ndarray, table: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return for each row the least value of its copies in the table; inf if it has none."""
    table, least, _ = distinct(table, values)
    return np.append(least, np.inf)[find_rows(rows, table)]


def _covering(drawing: Drawing, ends: np.ndarray, entries: Entries) -> np.ndarray:
    """Return the scale at which each edge, given by its sorted `ends`, gets its first triangle."""
    return _first_of(ends, ends[len(drawing.edges) :], np.tile(entries.triangles, 3))


def _longest_lived(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return the positions of the intervals that are not empty, or of the longest ones if they are too many."""
    shown = np.flatnonzero(starts < ends)
    return shown[np.argsort(starts[shown] - ends[shown], kind="stable")[:MOST_WIRES]]


def everything(drawing: Drawing) -> Entries:
    """Return the entries of a drawing that is all there from the start."""
    parts = drawing.all_vertices()[0], drawing.all_edges()[0], drawing.triangles
    return Entries(*(np.full(len(rows), -np.inf) for rows in parts))


def draw_complex(
    scene: Scene, drawing: Drawing, entries: Entries, flat: bool, see_through: bool, marks: Sequence[Highlight] = ()
) -> None:
    """Draw each simplex from its entry on, and as a ghost before that.

    The edges in `marks` are left out while those are drawn: of two lines in one place, either may hide the other.
    """
    (vertices, spots), (ends, curves) = drawing.all_vertices(), drawing.all_edges()
    ends, loose, is_fine = np.sort(ends), len(drawing.edges), len(curves) <= MOST_WIRES
    opacity = 0.25 if flat else 0.4 if see_through else 1.0
    _draw_patches(scene, drawing, (-np.inf, entries.triangles), flat, SKIN, 0.07)
    _draw_patches(scene, drawing, (np.where(drawing.is_cap, np.inf, entries.triangles), np.inf), flat, SKIN, opacity)
    _draw_patches(scene, drawing, (np.where(drawing.is_cap, entries.triangles, np.inf), np.inf), flat, CAP, 0.7, "disc")
    if is_fine:
        scene.curves(curves[loose:], GREY, 1.5, opacity=0.55, lifetime=(np.tile(entries.triangles, 3), np.inf))
    scene.curves(curves[:loose], GREY, 2, opacity=0.2, lifetime=(-np.inf, entries.edges[:loose]))

    hidden_from, hidden_until = np.full(len(ends), np.inf), np.full(len(ends), -np.inf)
    for mark in marks:
        starts = _starts_of(ends, mark)
        hidden_from = np.minimum(hidden_from, starts)
        hidden_until[starts < np.inf] = np.maximum(hidden_until[starts < np.inf], mark.end)
    covered = _covering(drawing, ends, entries)
    starts = np.concatenate([entries.edges, np.maximum(hidden_from, hidden_until)])
    stops = np.concatenate([np.minimum(covered, hidden_from), covered])
    bare = _longest_lived(starts, stops)
    scene.curves(curves[bare % max(1, len(curves))], INK, 6 if is_fine else 2, lifetime=(starts[bare], stops[bare]))

    joined = _first_of(vertices[:, None], ends.reshape(-1, 1), entries.edges.repeat(2))
    lone = _longest_lived(entries.vertices, joined)
    scene.points(spots[lone], INK, 5, lifetime=(entries.vertices[lone], joined[lone]))


def draw_cochain(
    scene: Scene, drawing: Drawing, entries: Entries, mark: Highlight, flat: bool, place: float = 0.5
) -> None:
    """Draw the edges or triangles on which a cochain is not 0. Inside triangles, a curve crosses those edges."""
    name, colour, end = mark.name, mark.colour, mark.end
    if mark.simplices.shape[1] == 3:
        lifetime = _starts_of(np.sort(drawing.triangles), mark), end
        _draw_patches(scene, drawing, lifetime, flat, colour, 0.55 if flat else 0.99, name)
        return
    ends, curves = drawing.all_edges()
    starts, covered = _starts_of(np.sort(ends), mark), _covering(drawing, np.sort(ends), entries)
    fence, appearances = _fence(drawing, entries, mark, place)
    fenced, bare_until = appearances.min(initial=end), np.minimum(covered, end)
    scene.curves(curves, colour, 3.5, opacity=0.55 if flat else 0.75, lifetime=(np.maximum(starts, covered), end))
    # The legend names the bare edges until there is a curve to name.
    scene.curves(curves, colour, 11, name, lifetime=(starts, np.minimum(bare_until, fenced)))
    scene.curves(curves, colour, 11, lifetime=(np.maximum(starts, fenced), bare_until))
    scene.curves(fence, colour, 7 if flat else 9, name, lifetime=(appearances, end))


def draw_cycle(scene: Scene, drawing: Drawing, cycle: Highlight, flat: bool) -> None:
    """Draw a cycle of edges or of triangles."""
    if cycle.simplices.shape[1] == 2:
        ends, curves = drawing.all_edges()
        scene.curves(curves, cycle.colour, 9, cycle.name, lifetime=(_starts_of(np.sort(ends), cycle), cycle.end))
    elif cycle.simplices.shape[1] == 3:
        lifetime = _starts_of(np.sort(drawing.triangles), cycle), cycle.end
        _draw_patches(scene, drawing, lifetime, flat, cycle.colour, 0.4, cycle.name)
