"""From a space to the complex that the reduction works on."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.special import comb

from cupviz import limits
from cupviz.engine.complex import Complex
from cupviz.engine.landmarks import estimate_simplices
from cupviz.engine.listed import ListedComplex
from cupviz.engine.monitor import Monitor, too_large
from cupviz.engine.rips import RipsComplex, can_be_numbered
from cupviz.spaces.filtration import Block, skeleton
from cupviz.spaces.metric import DistanceMatrix, MetricData, distances, is_sparse

BLOCK_ENTRIES = 2**17
HUB = 64  # neighbours


def listed_complex(blocks: list[Block], max_dim: int, threshold: float | None, monitor: Monitor) -> Complex:
    if threshold is not None:
        blocks = [(rows[values <= threshold], values[values <= threshold]) for rows, values in blocks]
    return ListedComplex(skeleton([block for block in blocks if len(block[0])], max_dim + 1), monitor)


def rips_complex(
    space: MetricData, points: np.ndarray, max_dim: int, threshold: float | None, monitor: Monitor
) -> Complex:
    cut = np.finfo(float).max if threshold is None else threshold
    graph = _stored_graph if is_sparse(space) else _measured_graph
    vertices, ends, lengths, cut = graph(space, points, cut, monitor)
    degrees = np.add(*(np.bincount(end, minlength=len(points)) for end in ends.T))
    if len(points) > limits.LANDMARKS and not (
        can_be_numbered(len(points), len(ends), max_dim + 1) and degrees[ends[:, 0]].max(initial=0) <= limits.LANDMARKS
    ):
        assert isinstance(space, DistanceMatrix)
        return listed_complex(_flag_complex(space.matrix, max_dim + 1, cut), max_dim, None, monitor)
    # The estimate takes longer than many an analysis, and the degrees often bound it well enough.
    if comb(degrees, max_dim).sum() / (max_dim + 1) > limits.RIPS_SIMPLICES:
        count = estimate_simplices(space, points, max_dim, cut)
        if count > limits.RIPS_SIMPLICES:
            raise too_large(
                f"{len(points):,} points make about {count / 1e9:,.0f} billion simplices of dimension {max_dim}, "
                f"and the limit is {limits.RIPS_SIMPLICES / 1e9:g} billion."
            )
    return RipsComplex(vertices, ends, lengths, max_dim + 1, monitor)


class _Edges(NamedTuple):
    vertices: np.ndarray  # the points, in the order that the complex gives them
    ends: np.ndarray  # (edges, 2) positions in `vertices`, the greater first, sorted
    lengths: np.ndarray
    cut: float  # the threshold, or the enclosing radius if that is less: from there on, the complex is a cone


def _central_first(space: MetricData, points: np.ndarray, sums: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Sort the points by centrality, which leaves links few local minima. Ties go by distance from the first point."""
    centrality = np.round(sums / (sums.max() or 1.0), 9)
    return points[np.lexsort((distances(space, points[:1], points)[0], centrality, missing))]


def _check_edges(points: np.ndarray, edges: int) -> None:
    if edges > limits.EDGES:
        raise too_large(f"{len(points):,} points make more than the limit of {limits.EDGES:,} edges.")


def _measured_graph(space: MetricData, points: np.ndarray, cut: float, monitor: Monitor) -> _Edges:
    size = max(1, BLOCK_ENTRIES // len(points))
    sums, missing = np.zeros((2, len(points)))
    columns = None if np.array_equal(points, np.arange(len(space))) else points
    for start in range(0, len(points), size):
        monitor.report(0.1 * start / len(points))
        block = distances(space, points[start : start + size], columns)
        np.fill_diagonal(block[:, start:], 0.0)
        radii = block.max(axis=1)
        if radii.max() == np.inf:
            missing[start : start + size] = np.isinf(block).sum(axis=1)
            block[np.isinf(block)] = 0.0
        cut, sums[start : start + size] = min(cut, radii.min()), block.sum(axis=1)

    vertices, ends, lengths, count = _central_first(space, points, sums, missing), [], [], 0
    for start in range(0, len(points), size):
        monitor.report(0.1 + 0.15 * start / len(points))
        block = distances(space, vertices[start : start + size], vertices[: start + size])
        places = np.flatnonzero((block <= cut) & np.tri(len(block), block.shape[1], start - 1, bool)).astype(np.int32)
        rows = places // block.shape[1]
        ends.append(np.column_stack([rows + start, places - rows * block.shape[1]]))
        lengths.append(block.take(places))
        _check_edges(points, count := count + len(places))
    return _Edges(vertices, np.concatenate(ends), np.concatenate(lengths), cut)


def _stored_graph(space: MetricData, points: np.ndarray, cut: float, monitor: Monitor) -> _Edges:
    assert isinstance(space, DistanceMatrix)
    matrix = space.matrix if len(points) == len(space) else space.matrix[points][:, points]
    missing = len(points) - 1 - np.diff(matrix.indptr)
    if len(points) > 1 and not missing.all():
        cut = min(cut, matrix[missing == 0].max(axis=1).toarray().min())
    if len(points) <= limits.LANDMARKS:
        vertices = _central_first(space, points, matrix.sum(axis=1), missing)
    else:  # after the hubs, a breadth-first sweep keeps neighbours close in memory
        degrees = np.diff(matrix.indptr)
        sweep = reverse_cuthill_mckee(matrix, symmetric_mode=True)[::-1]
        vertices = sweep[np.argsort(-(degrees[sweep] // HUB), kind="stable")].astype(np.int64)
    position = np.full(len(space), len(points), np.int32)
    position[vertices] = np.arange(len(points))
    rows = space.matrix[vertices]
    tails, heads = np.repeat(position[vertices], np.diff(rows.indptr)), position[rows.indices]
    kept = np.flatnonzero((heads < tails) & (rows.data <= cut))
    _check_edges(points, len(kept))
    kept = kept[np.argsort(tails[kept].astype(np.int64) * len(points) + heads[kept], kind="stable")]
    return _Edges(vertices, np.column_stack([tails[kept], heads[kept]]), rows.data[kept], cut)


def _flag_complex(matrix: sparse.csr_array, top: int, cut: float) -> list[Block]:
    """List the cliques of a sparse graph, for when a `RipsComplex` cannot number its simplices or hold its links."""
    count, stored = matrix.shape[0], matrix.tocoo()
    by_degree = np.argsort(np.diff(matrix.indptr), kind="stable")  # hubs last, so that few edges lead onward
    tails, heads = np.argsort(by_degree)[np.array([stored.row, stored.col])]
    keep = (tails < heads) & (stored.data <= cut)
    codes, lengths = tails[keep] * count + heads[keep], stored.data[keep]
    codes, lengths = np.sort(codes), lengths[np.argsort(codes)]
    bounds = np.searchsorted(codes, np.arange(count + 1) * count)
    blocks: list[Block] = [(np.arange(count)[:, None], np.zeros(count))]
    for _ in range(top):
        rows, values = blocks[-1]
        sizes = np.diff(bounds)[rows[:, -1]]
        if sizes.sum() + sum(len(block[1]) for block in blocks) > 2 * limits.LISTED_SIMPLICES:
            raise too_large(f"This graph has too many cliques: the limit is {limits.LISTED_SIMPLICES:,}.")
        parent = np.repeat(np.arange(len(rows)), sizes)
        vertex = codes[(bounds[rows[:, -1]] - np.cumsum(sizes) + sizes)[parent] + np.arange(len(parent))] % count
        values = values[parent]
        for column in rows.T:
            wanted = column[parent] * count + vertex
            edge = np.searchsorted(codes, wanted).clip(max=len(codes) - 1)
            joined = codes[edge] == wanted
            parent, vertex, values = parent[joined], vertex[joined], np.maximum(values, lengths[edge])[joined]
        blocks.append((np.column_stack([rows[parent], vertex]), values))
    return [(np.sort(by_degree[rows], axis=1), values) for rows, values in blocks]
