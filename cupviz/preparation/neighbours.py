"""The nearest points of metric data, to its own points or to new ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData, PointCloud, distances, distances_between

TREE_DIMENSIONS = 8  # above this a tree looks at nearly every point, and more slowly than plain products do
BLOCK_ENTRIES = 2**19


class Nearest(NamedTuple):
    """For each point asked about, its neighbours by rising distance. A point of the space is its own first."""

    distances: np.ndarray
    points: np.ndarray


def is_euclidean(space: object) -> bool:
    return isinstance(space, PointCloud) and space.metric == "euclidean" and space.box is None


def distances_to(space: MetricData, new: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """From new points to some of the space's. For a matrix, a new point is its row of distances."""
    if not isinstance(space, PointCloud):
        return new[:, columns]
    return distances_between(space, new, space.points[columns])


def _smallest(block: np.ndarray, count: int) -> Nearest:
    points = np.argpartition(block, count - 1, axis=1)[:, :count]
    points = np.take_along_axis(points, np.take_along_axis(block, points, 1).argsort(axis=1, kind="stable"), 1)
    return Nearest(np.take_along_axis(block, points, 1), points)


def _by_products(own: np.ndarray, asked: np.ndarray, count: int) -> Iterator[Nearest]:
    """In blocks, from |a − b|² = |a|² + |b|² − 2 a·b. Unlike scikit-learn's search, this is safe after a fork."""
    squares = (own**2).sum(axis=1)
    for part in np.array_split(asked, 1 + len(asked) * len(own) // BLOCK_ENTRIES):
        block = part @ (-2 * own.T)
        block += squares
        partial_squares, points = _smallest(block, count)
        yield Nearest(np.sqrt(np.maximum(partial_squares + (part**2).sum(axis=1, keepdims=True), 0.0)), points)


def nearest(space: MetricData, count: int, new: np.ndarray | None = None) -> Nearest:
    """The `count` nearest points of the space to each of its own, or to each `new` one, as two (n, count) arrays."""
    count = min(count, len(space))
    if isinstance(space, PointCloud) and is_euclidean(space):
        centre = space.points.mean(axis=0)  # products of coordinates lose the digits that an offset takes
        own = space.points - centre
        asked = own if new is None else new - centre
        if own.shape[1] <= TREE_DIMENSIONS:
            return Nearest(*(part.reshape(-1, count) for part in KDTree(own).query(asked, count)))
        parts = _by_products(own, asked, count)
    else:
        every, total = np.arange(len(space)), len(space if new is None else new)
        batches = np.array_split(np.arange(total), min(total, 1 + total * len(space) // BLOCK_ENTRIES))
        blocks = (distances(space, rows) if new is None else distances_to(space, new[rows], every) for rows in batches)
        parts = (_smallest(block, count) for block in blocks)
    return Nearest(*map(np.concatenate, zip(*parts, strict=True)))


def neighbour_graph(space: MetricData, count: int) -> sparse.csr_array:
    """The symmetric (n, n) matrix with a 1 wherever one point is among the `count` nearest of the other."""
    size, (apart, points) = len(space), nearest(space, count + 2)
    # One more counts if it ties with the last, or else rounding would make an even circle uneven.
    is_near = apart <= apart[:, : count + 1][:, -1:] * (1 + 1e-9)
    joined = (is_near & np.isfinite(apart) & (points != np.arange(size)[:, None])).ravel()
    ends = np.arange(size).repeat(points.shape[1])[joined], points.ravel()[joined]
    graph = sparse.csr_array((np.ones(joined.sum()), ends), shape=(size, size))
    return graph.maximum(graph.T)


def coordinates_of(space: object, step: object) -> np.ndarray:
    """The (n, d) points of a Euclidean cloud. Any other space gets an error that names the step."""
    if not (isinstance(space, PointCloud) and is_euclidean(space)):
        raise InputError(
            f"{type(step).__name__} needs points with the Euclidean metric and no periodic box. For other data, apply "
            "ClassicalScaling or SpectralEmbedding first."
        )
    return space.points
