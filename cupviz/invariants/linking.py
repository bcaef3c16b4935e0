"""Linking numbers of loops in space, and the scales at which the loops are joined."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

VIEW = Rotation.from_rotvec([0.5772156649, 1.2020569032, 0.6931471806]).as_matrix()  # along no line of any grid
BATCH = 2048


class LinkedPair(NamedTuple):
    """Two linked rings. They are closed and apart for the ball diameters from `closed` to `joined`."""

    first: str
    second: str
    number: int
    closed: float
    joined: float


class ClosedCurves(NamedTuple):
    """The rings among some points. A saved result has only the first four fields."""

    names: tuple[str, ...]
    links: tuple[LinkedPair, ...]
    are_named: bool  # by the user, so they are curves with a direction
    clusters: int  # how many have several long loops, and so may be rings that touch
    loops: tuple[int, ...] = ()  # for each ring, the loop that closes it
    voids: tuple[int, ...] = ()  # the vertices of the `MergeTree` at which rings are joined
    labels: np.ndarray | None = None  # (vertices,) the ring of each, or -1


class MergeTree(NamedTuple):
    """When components merge: at `scales[v]`, that of vertex v joins that of `parents[v]`. The root has inf.

    The smaller joins the larger, so a way to the root has at most log₂ n steps.
    """

    parents: np.ndarray
    scales: np.ndarray
    order: np.ndarray  # the vertices other than the root, as they merge

    @staticmethod
    def of(count: int, edges: np.ndarray, values: np.ndarray) -> "MergeTree":
        """From the (e, 2) edges of a connected graph, and their values."""
        by_value = np.argsort(values, kind="stable")
        ranks = sparse.csr_array((1.0 + np.arange(len(edges)), tuple(edges[by_value].T)), shape=(count, count))
        spanning = by_value[np.sort(minimum_spanning_tree(ranks).data).astype(np.int64) - 1]
        parents, sizes, order = list(range(count)), [1] * count, []
        for small, large in edges[spanning].tolist():
            while parents[small] != small or parents[large] != large:
                small, large = parents[small], parents[large]
            small, large = (small, large) if sizes[small] <= sizes[large] else (large, small)
            parents[small], sizes[large] = large, sizes[large] + sizes[small]
            order.append(small)
        scales = np.full(count, np.inf)
        scales[order] = values[spanning]
        return MergeTree(np.array(parents), scales, np.array(order, np.int64))

    def roots(self, vertices: np.ndarray, scales: np.ndarray) -> np.ndarray:
        """The vertex that stands for each vertex's component, at its finite scale."""
        while (has_merged := self.scales[vertices] <= scales).any():
            vertices = np.where(has_merged, self.parents[vertices], vertices)
        return vertices

    def joining_scales(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The scale from which each pair of vertices lies in one component."""
        scales = np.zeros(len(first))
        while (is_apart := first != second).any():
            first, second = np.where(self.scales[first] <= self.scales[second], [first, second], [second, first])
            scales[is_apart] = self.scales[first[is_apart]]
            first = np.where(is_apart, self.parents[first], first)
        return scales

    def paths(self, vertices: np.ndarray) -> sparse.csr_array:
        """(vertices, all vertices), with 1 at each vertex on the way to the root, the root left out."""
        step, total = vertices, sparse.csr_array((len(vertices), len(self.parents)), dtype=np.int64)
        while len(rows := np.flatnonzero(self.parents[step] != step)):
            total += sparse.csr_array((np.ones_like(rows), (rows, step[rows])), shape=total.shape)
            step = self.parents[step]
        return total


def linking_matrix(
    segments: np.ndarray, loops: sparse.csr_array, is_apart: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> sparse.coo_array:
    """The (loops, loops) linking numbers of integer cycles, given as (loops, m) coefficients on (m, 2, 3) segments.

    One is the sum of the signs of the crossings at which the first loop passes over the second. Only segments for
    which `is_apart` holds are compared, so an entry is right if that holds for all pairs from its two loops.
    """
    over, under, signs = np.hstack([np.empty((3, 0), np.int64), *_crossings(segments, is_apart)])
    crossings = sparse.csr_array((signs, (over, under)), shape=(len(segments),) * 2)
    return (loops @ crossings @ loops.T).tocoo()


def _crossings(segments: np.ndarray, is_apart: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Iterator[np.ndarray]:
    """Batches of columns (upper segment, lower segment, sign), where two cross as seen along `VIEW`."""
    segments = segments - segments[:1, :1]
    turned = segments / np.abs(segments).max() @ VIEW
    starts, ways, middles = turned[:, 0], turned[:, 1] - turned[:, 0], turned.mean(axis=1)[:, :2]
    lengths, tree = np.linalg.norm(ways[:, :2], axis=1), KDTree(middles)
    for start in range(0, len(segments), BATCH):
        near = tree.query_ball_point(middles[start : start + BATCH], lengths[start : start + BATCH])
        i = start + np.repeat(np.arange(len(near)), list(map(len, near)))
        j = np.fromiter(chain.from_iterable(near), np.int64)
        is_shorter = (lengths[j] < lengths[i]) | ((lengths[j] == lengths[i]) & (j < i))
        # This also parts segments on one line, whose turns below are mere rounding errors.
        is_near = 2 * np.linalg.norm(middles[i] - middles[j], axis=1) <= lengths[i] + lengths[j]
        i, j = i[is_shorter & is_near], j[is_shorter & is_near]
        on_i, on_j = (_turns(ways[a], turned[b] - starts[a, None]) for a, b in ((i, j), (j, i)))
        crosses = ((on_i[0] > 0) != (on_i[1] > 0)) & ((on_j[0] > 0) != (on_j[1] > 0))
        crosses[crosses] = is_apart(i[crosses], j[crosses])
        i, j, on_i, on_j = i[crosses], j[crosses], on_i[:, crosses], on_j[:, crosses]
        heights = [starts[a, 2] + ways[a, 2] * ends[0] / (ends[0] - ends[1]) for a, ends in ((i, on_j), (j, on_i))]
        signs = np.where(on_i[1] > 0, 1, -1)
        yield np.where(heights[0] > heights[1], [i, j, signs], [j, i, -signs])


def _turns(ways: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """(2, n): how far to the left of each of the (n, 3) ways its two (n, 2, 3) ends lie, seen from above."""
    return ways[:, 0] * ends[..., 1].T - ways[:, 1] * ends[..., 0].T
