"""From a space to the complex that the reduction works on."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.complex import Complex
from cupviz.engine.landmarks import estimate_simplices
from cupviz.engine.listed import ListedComplex
from cupviz.engine.monitor import Monitor, too_large
from cupviz.engine.rips import RipsComplex
from cupviz.spaces.filtration import Block, skeleton
from cupviz.spaces.metric import DistanceMatrix, MetricData, distances

BLOCK_ENTRIES = 2**22


def listed_complex(blocks: list[Block], max_dim: int, threshold: float | None, monitor: Monitor) -> Complex:
    if threshold is not None:
        blocks = [(rows[values <= threshold], values[values <= threshold]) for rows, values in blocks]
    return ListedComplex(skeleton([block for block in blocks if len(block[0])], max_dim + 1), monitor)


def rips_complex(
    space: MetricData, points: np.ndarray, max_dim: int, threshold: float | None, monitor: Monitor
) -> Complex:
    cut = np.finfo(float).max if threshold is None else threshold
    if isinstance(space, DistanceMatrix) and len(points) > limits.LANDMARKS:
        return listed_complex(_flag_complex(space.matrix, max_dim + 1, cut), max_dim, None, monitor)

    def blocks() -> Iterator[tuple[int, np.ndarray]]:
        size = max(1, BLOCK_ENTRIES // len(points))
        for start in range(0, len(points), size):
            monitor.report()
            block = distances(space, points[start : start + size], points)
            np.fill_diagonal(block[:, start:], 0.0)
            yield start, block

    radii, sums, missing = np.hstack(
        [
            [block.max(axis=1), block.sum(axis=1, where=block < np.inf), np.isinf(block).sum(axis=1)]
            for _, block in blocks()
        ]
    )
    cut = min(cut, radii.min())  # from the enclosing radius on, the complex is a cone
    if math.comb(len(points), max_dim + 1) > limits.RIPS_SIMPLICES:
        count = estimate_simplices(space, points, max_dim, cut)
        if count > limits.RIPS_SIMPLICES:
            raise too_large(
                f"{len(points):,} points make about {count / 1e9:,.0f} billion simplices of dimension {max_dim}, "
                f"and the limit is {limits.RIPS_SIMPLICES / 1e9:g} billion."
            )
    # With central points first, links have few local minima. Equally central ones go by distance from one.
    centrality = np.round(sums / (sums.max() or 1.0), 9)
    points = points[np.lexsort((distances(space, points[:1], points)[0], centrality, missing))]
    ends, lengths = [], []
    for start, block in blocks():
        rows, columns = np.nonzero(np.tril(block <= cut, start - 1))
        ends.append(np.column_stack([rows + start, columns]).astype(np.int32))
        lengths.append(block[rows, columns])
        if sum(map(len, lengths)) > limits.EDGES:
            raise too_large(f"{len(points):,} points make more than the limit of {limits.EDGES:,} edges.")
    return RipsComplex(points, np.concatenate(ends), np.concatenate(lengths), max_dim + 1, monitor)


def _flag_complex(matrix: sparse.csr_array, top: int, cut: float) -> list[Block]:
    """The cliques of a sparse graph that has too many vertices for a table of ranks."""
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
