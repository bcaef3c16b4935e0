"""A mesh as a surface, as a surface filtered by height, or as a cloud of its vertices."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cupviz.errors import InputError
from cupviz.notation import counted
from cupviz.readers.reading import Account, ColumnUse, Options, Reading, ShownRow, cloud_summary
from cupviz.spaces.drawing import Drawing
from cupviz.spaces.filtration import Filtration, from_blocks
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.simplices import colex_codes, faces
from cupviz.spaces.space import described

Polygons = np.ndarray | Sequence[Sequence[int]]
MESH_KINDS = ("complex", "height", "points")


def _triangulated(positions: np.ndarray, polygons: Polygons) -> tuple[np.ndarray, np.ndarray]:
    """Cut polygons into fans of triangles, with a new vertex in the middle where a diagonal would double an edge."""
    if all(len(polygon) == 3 for polygon in polygons):
        return positions, np.array(polygons, np.int64)
    rings = [[int(vertex) for vertex in polygon] for polygon in polygons]
    uses = Counter(frozenset(pair) for ring in rings for pair in zip(ring, ring[1:] + ring[:1], strict=True))
    uses.update(frozenset((ring[0], vertex)) for ring in rings for vertex in ring[2:-1])
    triangles, middles = [], list[np.ndarray]()
    for ring in rings:
        if any(uses[frozenset((ring[0], vertex))] > 1 for vertex in ring[2:-1]):
            ring = [len(positions) + len(middles), *ring, ring[0]]
            middles.append(positions[ring[1:-1]].mean(axis=0))
        triangles += [(ring[0], ring[i], ring[i + 1]) for i in range(1, len(ring) - 1)]
    return np.vstack([positions, *middles]), np.array(triangles, np.int64)


def _welded(positions: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Map each vertex to the first one at its place. Only open seams close: sheets that cross or touch stay apart."""
    edges = faces(np.sort(triangles, axis=1), 1).reshape(-1, 2)
    _, first, uses = np.unique(colex_codes(edges), return_index=True, return_counts=True)
    seam, target = np.unique(edges[first[uses == 1]]), np.arange(len(positions))
    side = np.median(np.linalg.norm(positions[edges[:, 0]] - positions[edges[:, 1]], axis=1))
    if not len(seam) or not side:
        return target
    places, place = np.unique(positions[seam], axis=0, return_inverse=True)
    reach = min(1e-6 * np.ptp(positions, axis=0).max(), 1e-3 * side)
    near = KDTree(places).query(places, k=8, distance_upper_bound=reach)[1]
    tails, column = np.nonzero(near < len(places))
    graph = sparse.coo_array((np.ones(len(tails)), (tails, near[tails, column])), shape=(len(places),) * 2)
    group = connected_components(graph, directed=False)[1][place.ravel()]
    target[seam] = seam[np.unique(group, return_index=True)[1]][group]
    return target


def _merged_triangles(positions: np.ndarray, polygons: Polygons) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Check and triangulate the polygons. Return the positions, the (n, 3) triangles, and what each vertex became."""
    sizes = [len(polygon) for polygon in polygons] if isinstance(polygons, list) else [len(polygons[0])]
    if min(sizes) < 3:
        raise InputError(f"Face {np.argmax(np.less(sizes, 3)) + 1} has fewer than three corners. Remove it.")
    corners = np.concatenate(polygons) if isinstance(polygons, list) else np.ravel(polygons)
    if not 0 <= corners.min() <= corners.max() < len(positions) or (corners % 1).any():
        raise InputError(
            f"A face names a vertex that is not among the {len(positions):,} in the file. Export it again."
        )
    positions, triangles = _triangulated(positions, polygons)
    return positions, triangles, _welded(positions, triangles)


def _surface(
    positions: np.ndarray, triangles: np.ndarray, axis: int | None, notes: list[str]
) -> tuple[Filtration, str]:
    """Build the complex of the triangles, filtered by the height along an axis if one is given, and its summary."""
    proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    used, triangles = np.unique(triangles[proper], return_inverse=True)
    if not len(used):
        raise InputError("Every face of this mesh is degenerate. Set kind to points to use its vertices.", "kind")
    if not proper.all():
        notes.append(f"{np.count_nonzero(~proper):,} degenerate triangles were left out.")
    positions, triangles = positions[used], np.sort(triangles.reshape(-1, 3), axis=1)
    if axis is None:
        space = from_blocks([(triangles, np.array(0.0))], used.tolist())
    else:
        simplices = [faces(triangles, dim).reshape(-1, dim + 1) for dim in range(3)]
        space = from_blocks([(rows, positions[rows, axis].max(axis=1)) for rows in simplices], used.tolist())
    if (dim := positions.shape[1]) <= 3:
        space = described(space, drawing=Drawing.of_mesh(np.pad(positions, ((0, 0), (0, 3 - dim))), triangles))
    return space, f"A surface of {counted(len(triangles), 'triangle')} on {len(used):,} vertices"


def _chosen_axes(dim: int, kind: str, options: Options) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the names of all axes, and of those that are used."""
    axes = tuple("xyz"[:dim]) if dim <= 3 else tuple(str(i + 1) for i in range(dim))
    chosen = tuple(map(str, options.columns or ())) or (axes[-1:] if kind == "height" else axes)
    if len(set(chosen) & set(axes)) < len(chosen) or (kind == "height" and len(chosen) > 1):
        raise InputError(f"Choose {'one' if kind == 'height' else 'some'} of the columns {', '.join(axes)}.", "columns")
    return axes, chosen


def read_mesh(positions: np.ndarray, polygons: Polygons, notes: list[str], options: Options) -> Reading:
    """Read (n, d) vertices and their polygons as the kind that the options ask for."""
    positions, kinds = PointCloud(positions).points, MESH_KINDS if len(polygons) else ("points",)
    kind = options.kind_among("a mesh" if len(polygons) else "a file of points without faces", *kinds)
    axes, chosen = _chosen_axes(positions.shape[1], kind, options)
    coordinates, given = [axes.index(axis) for axis in chosen], len(positions)

    role = "height" if kind == "height" else "coordinate"
    uses = tuple(ColumnUse(axis, role if axis in chosen else "unused", axis in chosen) for axis in axes)
    first = tuple(ShownRow(i, tuple(f"{value:.7g}" for value in row)) for i, row in enumerate(positions[:6], start=1))
    account = Account(uses, first, "vertex", given)

    if len(polygons):
        positions, triangles, target = _merged_triangles(positions, polygons)
        if merged := np.count_nonzero(target != np.arange(len(target))):
            notes.append(f"{merged:,} corners that repeat another were merged with it.")
        if kind != "points":
            space, summary = _surface(positions, target[triangles], coordinates[0] if kind == "height" else None, notes)
            if lone := len(positions) - merged - len(space.vertices):
                notes.append(f"{lone:,} vertices that lie in no face were left out.")
            summary += f", filtered by its height along {chosen[0]}" if kind == "height" else ""
            return Reading(space, kind, summary, tuple(notes), kinds, account, axes if kind == "height" else (), chosen)
        if faceless := len(positions) - len(np.unique(triangles)):
            notes.append(f"{faceless:,} vertices lie in no face, and were used as points like the others.")
        positions = positions[np.unique(target[:given])]
    cloud = PointCloud(positions[:, coordinates], options.metric)
    return Reading(cloud, kind, cloud_summary(cloud), tuple(notes), kinds, account, axes, chosen)
