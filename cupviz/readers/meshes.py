"""A mesh as a surface, as a surface filtered by height, or as a cloud of its vertices."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cupviz.errors import InputError
from cupviz.notation import counted, first_few
from cupviz.readers.reading import Account, ColumnUse, Options, Reading, ShownRow, cloud_summary
from cupviz.spaces.drawing import Drawing
from cupviz.spaces.filtration import from_blocks
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.simplices import colex_codes, faces
from cupviz.spaces.space import described

Polygons = np.ndarray | Sequence[Sequence[int]]
MESH_KINDS = ("complex", "height", "points")


def _triangulated(positions: np.ndarray, polygons: Polygons) -> tuple[np.ndarray, np.ndarray]:
    """Fans of triangles. A polygon gets a vertex in its middle where a diagonal would double another edge."""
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
    """For each vertex, the first one at its place. Only open seams are closed, so sheets that merely cross or
    touch stay apart."""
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


def read_mesh(positions: np.ndarray, polygons: Polygons, options: Options, skipped: Sequence[str] = ()) -> Reading:
    """`skipped` names what else the file holds."""
    positions = PointCloud(positions).points
    axes = (
        tuple("xyz"[: positions.shape[1]])
        if positions.shape[1] <= 3
        else tuple(str(i + 1) for i in range(positions.shape[1]))
    )
    kinds = MESH_KINDS if len(polygons) else ("points",)
    kind = options.kind_among("a mesh" if len(polygons) else "a file of points without faces", *kinds)
    chosen = tuple(map(str, options.columns or ())) or (axes[-1:] if kind == "height" else axes)
    if len(set(chosen) & set(axes)) < len(chosen) or (kind == "height" and len(chosen) > 1):
        raise InputError(f"Choose {'one' if kind == 'height' else 'some'} of the columns {', '.join(axes)}.", "columns")
    coordinates, notes = [axes.index(axis) for axis in chosen], []
    if skipped:
        notes.append(f"The file's other parts were left out: {first_few(skipped, 12)}.")

    role = "height" if kind == "height" else "coordinate"
    uses = tuple(ColumnUse(axis, role if axis in chosen else "unused", axis in chosen) for axis in axes)
    first = tuple(ShownRow(i, tuple(f"{value:.7g}" for value in row)) for i, row in enumerate(positions[:6], start=1))
    account = Account(uses, first, "vertex", len(positions))

    if len(polygons):
        given = len(positions)
        for number, polygon in enumerate(polygons if isinstance(polygons, list) else polygons[:1], start=1):
            if len(polygon) < 3:
                raise InputError(f"Face {number} has fewer than three corners. Remove it.")
        corners = np.concatenate(polygons) if isinstance(polygons, list) else np.ravel(polygons)
        if not 0 <= corners.min() <= corners.max() < given or (corners % 1).any():
            raise InputError(f"A face names a vertex that is not among the {given:,} in the file. Export it again.")
        positions, triangles = _triangulated(positions, polygons)
        target = _welded(positions, triangles)
        triangles = target[triangles]
        if merged := np.count_nonzero(target != np.arange(len(target))):
            notes.append(f"{merged:,} corners that repeat another were merged with it.")
        if kind == "points":
            if faceless := given - len(np.unique(corners)):
                notes.append(f"{faceless:,} vertices lie in no face, and were used as points like the others.")
            positions = positions[np.unique(target[:given])]
    if kind == "points":
        cloud = PointCloud(positions[:, coordinates], options.metric)
        return Reading(cloud, kind, cloud_summary(cloud), tuple(notes), kinds, account, axes, chosen)

    proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    used, triangles = np.unique(triangles[proper], return_inverse=True)
    if not len(used):
        raise InputError("Every face of this mesh is degenerate. Set kind to points to use its vertices.", "kind")
    if not proper.all():
        notes.append(f"{np.count_nonzero(~proper):,} degenerate triangles were left out.")
    if lone := len(positions) - merged - len(used):
        notes.append(f"{lone:,} vertices that lie in no face were left out.")
    positions, triangles = positions[used], np.sort(triangles.reshape(-1, 3), axis=1)
    summary = f"A surface of {counted(len(triangles), 'triangle')} on {len(used):,} vertices"
    if kind == "height":
        heights = positions[:, coordinates[0]]
        simplices = [faces(triangles, dim).reshape(-1, dim + 1) for dim in range(3)]
        space = from_blocks([(rows, heights[rows].max(axis=1)) for rows in simplices], used.tolist())
        summary += f", filtered by its height along {chosen[0]}"
    else:
        space = from_blocks([(triangles, np.array(0.0))], used.tolist())
    if len(axes) <= 3:
        space = described(space, drawing=Drawing.of_mesh(np.pad(positions, ((0, 0), (0, 3 - len(axes)))), triangles))
    return Reading(space, kind, summary, tuple(notes), kinds, account, axes if kind == "height" else (), chosen)
