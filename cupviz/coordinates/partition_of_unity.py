"""A partition of unity, which carries values from the landmarks to any point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData, PointCloud, distances, distances_between
from cupviz.spaces.space import Space

BLOCK_ENTRIES = 2**17  # distances at a time, which then stay in the processor's cache
WIDTH = 0.5  # of the scale: landmarks within it of one point are all joined to one another


@dataclass(frozen=True, eq=False)
class Partition:
    space: Space
    landmarks: np.ndarray
    scale: float

    def of_own(self, values: np.ndarray) -> np.ndarray:
        """For each point of the space, the weighted mean of the (landmarks, m) values."""
        space = self.space
        assert isinstance(space, MetricData)
        if isinstance(space, PointCloud):
            return self._of_points(space, space.points, values)
        rows = np.arange(len(space))
        return self._means(len(space), lambda part: self._squares(distances(space, rows[part], self.landmarks)), values)

    def of_new(self, points: ArrayLike, values: np.ndarray) -> np.ndarray:
        """Those means for new points, given by coordinates for a cloud, and else by distances to all its points."""
        space, given = self.space, checked_points(self.space, points)
        if isinstance(space, PointCloud):
            return self._of_points(space, given, values)
        return self._means(len(given), lambda part: self._squares(given[part, self.landmarks]), values)

    def _of_points(self, cloud: PointCloud, points: np.ndarray, values: np.ndarray) -> np.ndarray:
        landmarks = cloud.points[self.landmarks]
        if cloud.metric != "euclidean" or cloud.box is not None:
            return self._means(
                len(points), lambda part: self._squares(distances_between(cloud, points[part], landmarks)), values
            )
        centre, unit = landmarks.mean(axis=0), self.scale or 1.0
        landmarks = (landmarks - centre) / unit
        norms = (landmarks**2).sum(axis=1)

        def squares(part: slice) -> np.ndarray:  # one product of matrices, which is far quicker in high dimension
            own = (points[part] - centre) / unit
            return own @ (-2 * landmarks.T) + norms + (own**2).sum(axis=1, keepdims=True)

        return self._means(len(points), squares, values)

    def _squares(self, apart: np.ndarray) -> np.ndarray:
        return (apart / (self.scale or 1.0)) ** 2

    def _means(self, count: int, squares: Callable[[slice], np.ndarray], values: np.ndarray) -> np.ndarray:
        """Average the landmarks' values at each point, from its squared distances in units of the scale.

        A point that no edge would join to a landmark gets NaN.
        """
        means, size = np.empty((count, values.shape[1])), max(1, BLOCK_ENTRIES // len(self.landmarks))
        for start in range(0, count, size):
            with np.errstate(all="ignore"):  # distances may be infinite
                block = squares(part := slice(start, start + size))
                nearest = block.min(axis=1, keepdims=True)
                # Noise in many dimensions adds the same to all of a point's squares, so only the excess counts.
                weights = np.maximum(nearest + WIDTH**2 - block, 0.0)
                weights *= weights
                means[part] = np.where(nearest <= 1 + 1e-9, weights @ values / weights.sum(axis=1)[:, None], np.nan)
        return means


def checked_points(space: Space, points: ArrayLike) -> np.ndarray:
    """Check new points of a space, and return them as rows. One point may be given alone."""
    if not isinstance(space, MetricData):
        raise InputError("A complex has no points but its vertices, whose angles are in `angles`.")
    is_cloud = isinstance(space, PointCloud)
    width = space.points.shape[1] if isinstance(space, PointCloud) else len(space)
    form = f"a row of {width:,} {'coordinates' if is_cloud else 'distances, one to each point of the data'}"
    if isinstance(points, PointCloud):
        points = points.points
    elif sparse.issparse(points):
        stored = sparse.coo_array(points)
        points = np.full(stored.shape, 0.0 if is_cloud else np.inf)
        points[stored.coords] = stored.data
    try:
        if np.iscomplexobj(points) or np.ma.is_masked(points):
            raise TypeError
        given = np.asarray(points, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The new points must be real numbers. Give each as {form}.") from None
    if given.shape[-1:] != (width,) or given.ndim > 2:
        raise InputError(f"The new points have shape {given.shape}. Give each as {form}.")
    given = np.atleast_2d(given)
    if (is_bad := ~(np.isfinite(given) if is_cloud else given >= 0)).any():
        row, column = np.argwhere(is_bad)[0]
        raise InputError(
            f"Row {row + 1}, column {column + 1} of the new points is {given[row, column]}. Correct or remove that row."
        )
    return given
