"""The nearest points of metric data, to its own points or to new ones."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData, PointCloud, distances, distances_between

TREE_DIMENSIONS = 8  # above this a tree looks at nearly every point, and more slowly than plain products do
BLOCK_ENTRIES = 2**22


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


def nearest(space: MetricData, count: int, new: np.ndarray | None = None) -> Nearest:
    count = min(count, len(space))
    if isinstance(space, PointCloud) and is_euclidean(space):
        centre = space.points.mean(axis=0)  # products of coordinates lose the digits that an offset takes
        own = space.points - centre
        asked = own if new is None else new - centre
        if own.shape[1] <= TREE_DIMENSIONS:
            return Nearest(*(part.reshape(-1, count) for part in KDTree(own).query(asked, count)))
        from cupviz.preparation.sklearn_backend import nearest_by_products

        return Nearest(*nearest_by_products(own, asked, count))
    every, parts = np.arange(len(space)), []
    size = max(1, BLOCK_ENTRIES // len(space))
    for start in range(0, len(space if new is None else new), size):
        part = slice(start, start + size)
        block = distances(space, every[part]) if new is None else distances_to(space, new[part], every)
        points = np.argpartition(block, count - 1, axis=1)[:, :count]
        points = np.take_along_axis(points, np.take_along_axis(block, points, 1).argsort(axis=1, kind="stable"), 1)
        parts.append((np.take_along_axis(block, points, 1), points))
    return Nearest(*map(np.concatenate, zip(*parts, strict=True)))


def coordinates_of(space: object, step: object) -> np.ndarray:
    if not (isinstance(space, PointCloud) and is_euclidean(space)):
        raise InputError(
            f"{type(step).__name__} needs points with the Euclidean metric and no periodic box. For other data, apply "
            "ClassicalScaling or SpectralEmbedding first."
        )
    return space.points
