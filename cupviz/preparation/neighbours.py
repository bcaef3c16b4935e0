"""The nearest points of metric data, to its own points or to new ones."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData, PointCloud, distances, distances_between, is_euclidean

TREE_DIMENSIONS = 8  # above this a tree looks at nearly every point, and more slowly than plain products do
LEAF_SIZE = 32  # a quarter quicker than scipy's 10, in six dimensions
BLOCK_ENTRIES, MOST_REMEMBERED = 2**18, 200_000
FEWEST_GROUPS = 128  # with fewer, numpy spends more on its loops than on the minima


class Nearest(NamedTuple):
    """For each point asked about, its neighbours by rising distance. A point of the space is its own first."""

    distances: np.ndarray
    points: np.ndarray


_remembered: WeakKeyDictionary[MetricData, dict[int, Nearest]] = WeakKeyDictionary()


def distances_to(space: MetricData, new: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """From new points to some of the space's. For a matrix, a new point is its row of distances."""
    if not isinstance(space, PointCloud):
        return new[:, columns]
    return distances_between(space, new, space.points[columns])


def _upper_bounds(values: np.ndarray, count: int) -> np.ndarray:
    """Find for each row a value that at least `count` entries do not pass, and usually few more.

    The minima of groups of columns are enough for that. On some processors it is far slower to partition whole rows.
    """
    rows, columns = values.shape
    groups = min(columns, max(2 * count, FEWEST_GROUPS))
    size = columns // groups
    minima = values[:, : size * groups].reshape(rows, size, groups).min(axis=1)
    return np.partition(minima, count - 1, axis=1)[:, count - 1, None]


def _smallest(block: np.ndarray, count: int) -> Nearest:
    """Find the `count` smallest entries in each row of distances. Of equal ones, the first are taken."""
    # Floats from 0 up sort as their bits do. With the column in the last bits, no argsort is needed.
    bits, last_bits = block.view(np.int64), 2 ** block.shape[1].bit_length() - 1
    rows, columns = np.divmod(np.flatnonzero(bits <= _upper_bounds(bits, count) | last_bits), block.shape[1])
    sizes = np.bincount(rows)
    keys = np.full((len(block), sizes.max(initial=count)), np.iinfo(np.int64).max)
    keys[np.arange(keys.shape[1]) < sizes[:, None]] = bits[rows, columns] & ~last_bits | columns
    points = np.sort(keys, axis=1)[:, :count] & last_bits
    return Nearest(np.take_along_axis(block, points, 1), points)


def _joined(parts: Iterable[Nearest]) -> Nearest:
    return Nearest(*map(np.concatenate, zip(*parts, strict=True)))


def _by_tree(own: np.ndarray, asked: np.ndarray, count: int) -> Nearest:
    return Nearest(*(part.reshape(-1, count) for part in KDTree(own, LEAF_SIZE).query(asked, count)))


def _by_products(own: np.ndarray, asked: np.ndarray, count: int) -> Nearest:
    """Search in blocks, by |a − b|² = |a|² + |b|² − 2 a·b. Unlike scikit-learn's search, this is safe after a fork."""
    lengths = (asked**2).sum(axis=1)  # squared
    left, right = np.c_[asked, np.ones(len(asked)), lengths], np.c_[-2 * own, (own**2).sum(axis=1), np.ones(len(own))]
    parts = np.array_split(left, 1 + len(asked) * len(own) // BLOCK_ENTRIES)
    squares, points = _joined(_smallest(part @ right.T, count) for part in parts)
    apart = np.sqrt(np.maximum(squares, 0.0))
    if (is_blurred := squares[:, -1] < 1e-10 * lengths).any():  # by rounding, in a small cluster far from the centre
        apart[is_blurred], points[is_blurred] = _by_tree(own, asked[is_blurred], count)
    return Nearest(apart, points)


def _suits_a_tree(points: np.ndarray, count: int) -> bool:
    """Tell whether a k-d tree finds `count` neighbours sooner than products do. Its work grows with the dimension."""
    size, dimension = points.shape
    return dimension <= 4 or (dimension <= TREE_DIMENSIONS and 6 * count * dimension**2 < size)


def _search(space: MetricData, count: int, new: np.ndarray | None) -> Nearest:
    if isinstance(space, PointCloud) and is_euclidean(space):
        centre = np.median(space.points, axis=0)  # products of coordinates lose the digits that an offset takes
        own = space.points - centre
        search = _by_tree if _suits_a_tree(own, count) else _by_products
        return search(own, own if new is None else new - centre, count)
    every, total = np.arange(len(space)), len(space if new is None else new)
    batches = np.array_split(np.arange(total), min(total, 1 + total * len(space) // BLOCK_ENTRIES))
    blocks = (distances(space, rows) if new is None else distances_to(space, new[rows], every) for rows in batches)
    return _joined(_smallest(np.asarray(block, float), count) for block in blocks)


def nearest(space: MetricData, count: int, new: np.ndarray | None = None) -> Nearest:
    """Find the `count` nearest points of the space to each of its own, or to each `new` one: two (n, count) arrays."""
    count = min(count, len(space))
    if new is not None or count * len(space) > MOST_REMEMBERED:
        return _search(space, count, new)
    known = _remembered.setdefault(space, {})  # several filters ask the same of one space
    if count not in known:
        known[count] = _search(space, count, None)
    return known[count]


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
