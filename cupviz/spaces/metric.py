"""Metric data, whose filtration is the Vietoris-Rips complex."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.linalg import issymmetric
from scipy.spatial.distance import cdist, squareform

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.periodic import box_vectors, periodic_distances, reduced_basis
from cupviz.spaces.space import Description, Space

# Each metric, and whether it obeys the triangle inequality on all data.
METRICS = {
    "euclidean": True, "cityblock": True, "chebyshev": True, "angles": True, "degrees": True,
    "minkowski": True, "seuclidean": True, "mahalanobis": True, "canberra": True, "hamming": True,
    "jensenshannon": True, "sqeuclidean": False, "cosine": False, "correlation": False,
    "braycurtis": False, "jaccard": True, "dice": False, "rogerstanimoto": False, "russellrao": False,
    "sokalsneath": False, "yule": False,
}  # fmt: skip
SYNONYMS = {"manhattan": "cityblock", "l1": "cityblock", "l2": "euclidean"}
BOOLEAN_METRICS = ("jaccard", "dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
ROUNDING = 1e-6  # of an entry, or of a typical one: float32 errs by less


class MetricData(Space, ABC):
    """Points with distances between them. `len` gives their number."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _distances(self, rows: np.ndarray, columns: np.ndarray | None = None) -> np.ndarray: ...


def distances(space: MetricData, rows: np.ndarray, columns: np.ndarray | None = None) -> np.ndarray:
    """The (rows, columns) block of the distance matrix, with all columns by default. inf means no edge."""
    return space._distances(rows, columns)  # noqa: SLF001


def _real_array(data: ArrayLike, what: str) -> np.ndarray:
    try:
        if np.iscomplexobj(data) or np.ma.is_masked(data):
            raise TypeError
        return np.array(data, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be real numbers, none missing, in rows of equal length.") from None


class PointCloud(MetricData):
    """Points, and the way to measure the distances between them.

    Args:
        points: An (n, d) array, with a row for each point.
        metric: The name of one of scipy's metrics, or "angles" (radians) or "degrees" for a flat torus.
        box: Makes the space periodic, so that distances are to the nearest copy of a point. Give d lengths, with
            inf for an axis that does not repeat, or the vectors along which the space repeats, one in each row.

    Example:
        >>> square = cupviz.PointCloud([[0, 0], [1, 0], [1, 1], [0, 1]], metric="manhattan")
        >>> cupviz.analyze(square).barcode[1]
        array([[1., 2.]])
        >>> cupviz.analyze(cupviz.PointCloud([0, 1, 2, 3], box=[4])).barcode[1]
        array([[1., 2.]])
    """

    points: np.ndarray
    metric: str
    box: np.ndarray | None = None  # (k, d): the vectors along which the space repeats
    _parameters: dict[str, Any]

    def __init__(self, points: ArrayLike, metric: str = "euclidean", box: ArrayLike | None = None) -> None:
        array = _real_array(points, "The points")
        array = array[:, None] if array.ndim == 1 else array
        if array.ndim != 2 or not array.size:
            volume = " For a volume, call cupviz.Image(values)." * (array.ndim == 3)
            raise InputError(f"The points have shape {array.shape}. Give one row for each point.{volume}")
        if len(array) > limits.POINTS:
            raise InputError(f"{len(array):,} points are past the limit of {limits.POINTS:,}. Give a sample.")
        if (bad := ~(np.abs(array) <= limits.MAGNITUDE)).any():
            row, column = np.argwhere(bad)[0]
            raise InputError(
                f"Row {row + 1}, column {column + 1} of the points is {array[row, column]}. Coordinates must "
                f"be finite and below {limits.MAGNITUDE:g}: correct or remove that row."
            )
        may_be_tiny = np.abs(array[0] - array[-1]).max() < 1 / limits.MAGNITUDE  # a quick test, to skip the slow one
        if may_be_tiny and 0 < np.ptp(array, axis=0).max() < 1 / limits.MAGNITUDE:
            raise InputError("The points are too close together to measure in float64. Scale them up.")
        if not isinstance(metric, str) or (metric := SYNONYMS.get(metric, metric)) not in METRICS:
            raise InputError(f"There is no metric {metric!r}. Choose one of {', '.join(METRICS)}.", "metric")
        self._set(points=array, metric=metric, _parameters=_whole_cloud_parameters(array, metric))
        self._set(_description=Description(notes=_metric_notes(array, metric)))
        if box is not None:
            if metric != "euclidean":
                raise InputError(f"A periodic box needs the Euclidean metric, not {metric}.", "metric")
            vectors = box_vectors(_real_array(box, "The box's entries"), array.shape[1])
            self._set(box=vectors, _parameters={"basis": reduced_basis(vectors)})

    def __len__(self) -> int:
        return len(self.points)

    def _distances(self, rows: np.ndarray, columns: np.ndarray | None = None) -> np.ndarray:
        left, right = self.points[rows], self.points if columns is None else self.points[columns]
        if self.box is not None:
            return periodic_distances(left, right, **self._parameters)
        if self.metric in ("angles", "degrees"):
            return _flat_torus_distances(left, right, math.tau if self.metric == "angles" else 360.0)
        if self.metric in BOOLEAN_METRICS:
            left, right = left != 0, right != 0
        block = cdist(left, right, self.metric, **self._parameters)
        if self.metric == "jensenshannon" and self.points.min() >= 0 and self.points.any(axis=1).all():
            block[np.isnan(block)] = 0.0  # the root of a rounding error below 0
        if not np.isfinite(block.max()):
            i, j = np.argwhere(~np.isfinite(block))[0]
            raise InputError(
                f"The {self.metric} distance between the points in rows {rows[i] + 1} and "
                f"{(j if columns is None else columns[j]) + 1} is not defined. Choose another metric.",
                "metric",
            )
        return np.maximum(block, 0.0, out=block)

    def __repr__(self) -> str:
        metric = self.metric if self.box is None else "in a periodic box"
        return f"<PointCloud of {len(self):,} points in dimension {self.points.shape[1]}, {metric}>"


def distances_between(cloud: PointCloud, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """(m, n) distances between any (m, d) and (n, d) points, measured in the same way as the cloud's own."""
    both = copy.copy(cloud)
    both.__setstate__({"points": np.vstack([left, right])})
    return distances(both, np.arange(len(left)), len(left) + np.arange(len(right)))


def _metric_notes(points: np.ndarray, metric: str) -> tuple[str, ...]:
    if metric in BOOLEAN_METRICS and ((points != 0) & (points != 1)).any():
        alike = " No number here is 0, so all the points are alike." if points.all() else ""
        return (f"The {metric} metric is for true-or-false data, so every non-zero number was taken as true.{alike}",)
    if metric == "hamming" and (points % 1).any():
        return ("The hamming metric counts the coordinates that differ at all, however little.",)
    return ()


def _whole_cloud_parameters(points: np.ndarray, metric: str) -> dict[str, Any]:
    """The variances or the inverse covariance that a metric needs, from all the (n, d) points.

    scipy would estimate them from each block of distances, and so change the metric from block to block.
    """
    if metric not in ("seuclidean", "mahalanobis"):
        return {}
    if len(points) > 1 and metric == "seuclidean" and (variance := points.var(axis=0, ddof=1)).all():
        return {"V": variance}
    if len(points) > points.shape[1] and metric == "mahalanobis":
        covariance = np.atleast_2d(np.cov(points.T))
        if np.linalg.matrix_rank(covariance) == len(covariance):
            return {"VI": np.linalg.inv(covariance)}
    raise InputError(
        f"The {metric} metric needs points that vary in every direction. Leave out constant or dependent "
        "columns, or choose another metric.",
        "metric",
    )


def _flat_torus_distances(left: np.ndarray, right: np.ndarray, period: float) -> np.ndarray:
    """(m, n) distances between (m, d) and (n, d) points whose coordinates are angles with this period."""
    squares = np.zeros((len(left), len(right)))
    for a, b in zip(left.T, right.T, strict=True):
        turn = a[:, None] - b
        squares += (turn - period * np.rint(turn / period)) ** 2
    return np.sqrt(squares)


class DistanceMatrix(MetricData):
    """Points that are known only by the distances between them.

    An edge that sparse input lacks never enters, nor does one of length inf. A stored 0 is an edge.

    Args:
        matrix: Square, one triangle of a square, a ragged lower triangle, condensed as by `pdist`, or sparse.

    Example:
        >>> cupviz.analyze(cupviz.DistanceMatrix([[], [1], [2, 1], [1, 2, 1]])).barcode[1]
        array([[1., 2.]])
    """

    matrix: Any  # (n, n): an array, or a symmetric sparse array without a diagonal

    def __init__(self, matrix: Any) -> None:
        if sparse.issparse(matrix):
            self._set(matrix=_symmetric_sparse(matrix))
            return
        array, notes = _symmetric_dense(_real_array(_square_from_ragged(matrix), "The distances"))
        self._set(matrix=array, _description=Description(notes=notes))

    def __len__(self) -> int:
        return self.matrix.shape[0]

    def _distances(self, rows: np.ndarray, columns: np.ndarray | None = None) -> np.ndarray:
        block = self.matrix[rows]
        if sparse.issparse(block):
            stored, block = block.tocoo(), np.full(block.shape, np.inf)
            block[stored.row, stored.col] = stored.data
            block[np.arange(len(rows)), rows] = 0.0
        return block if columns is None else block.take(columns, axis=1)

    def __repr__(self) -> str:
        return f"<DistanceMatrix of {len(self):,} points>"


def _square_from_ragged(rows: Any) -> Any:
    """Fill a ragged lower triangle, with or without its diagonal, to a square. Return anything else unchanged."""
    is_listed = isinstance(rows, list | tuple) or (
        isinstance(rows, np.ndarray) and rows.dtype == object and rows.ndim == 1
    )
    if not is_listed or len(rows) < 2 or not all(isinstance(row, list | tuple) or np.ndim(row) == 1 for row in rows):
        return rows
    if (lengths := [len(row) for row in rows]) not in (list(range(len(rows))), list(range(1, len(rows) + 1))):
        if len(set(lengths)) > 1:
            raise InputError("The rows of distances differ in length. In a lower triangle, each is longer by one.")
        return rows
    check_matrix_size(len(rows))
    rows = [_real_array(row, "The distances") for row in rows]
    if any(row.ndim > 1 for row in rows):
        return rows
    if lengths[0] and any(abs(row[-1]) > _rounding_tolerance(rows[-1]) or np.isnan(row[-1]) for row in rows):
        rows = [np.zeros(0), *rows]  # it has no diagonal, and no empty first row
    square = np.zeros((len(rows),) * 2)
    for place, row in enumerate(rows):
        square[place, : len(row)] = square[: len(row), place] = row
    return square


def is_euclidean(space: object) -> bool:
    return isinstance(space, PointCloud) and space.metric == "euclidean" and space.box is None


def is_sparse(space: Space) -> bool:
    return isinstance(space, DistanceMatrix) and sparse.issparse(space.matrix)


def _entry(row: int, column: int, value: float) -> str:
    return f"row {row + 1}, column {column + 1} is {value:.15g}"


def _not_a_distance(row: int, column: int, value: float) -> InputError:
    return InputError(
        f"The entry in {_entry(row, column, value)}, but a distance is a number from 0 to "
        f"{limits.MAGNITUDE:g}, and 0 from a point to itself. Correct it, or read the data as another kind.",
        "kind",
    )


def _asymmetry(row: int, column: int, value: float, mirrored: float) -> InputError:
    return InputError(
        f"The distance matrix is not symmetric: {_entry(row, column, value)}, but "
        f"{_entry(column, row, mirrored)}. Make the two equal, or give one triangle only."
    )


def _rounding_tolerance(values: np.ndarray) -> float:
    """The largest error that counts as rounding. It uses the median, since a huge entry may stand for "no edge"."""
    usual = values[(values > 0) & np.isfinite(values)]
    return ROUNDING * float(np.median(usual)) if len(usual) else 0.0


def _out_of_range(values: np.ndarray, tolerance: float) -> np.ndarray:
    return ~(values >= -tolerance) | ((values > limits.MAGNITUDE) & (values < np.inf))


def check_matrix_size(count: int) -> None:
    if count > limits.MATRIX_POINTS:
        raise InputError(
            f"A matrix of {count:,} points is past the limit of {limits.MATRIX_POINTS:,} points, or "
            f"{limits.MATRIX_POINTS**2:,} cells. Give the points themselves, or an edge list."
        )


def _symmetric_dense(array: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Check square or condensed distances, and return a symmetric (n, n) matrix with notes on what was repaired."""
    count = (1 + math.isqrt(1 + 8 * array.size)) // 2 if array.ndim == 1 else math.isqrt(array.size)
    if not count or array.shape not in ((count, count), (count * (count - 1) // 2,)):
        raise InputError(
            f"The distances have shape {array.shape}. Give a square matrix, or n(n − 1)/2 numbers in a row."
        )
    check_matrix_size(count)
    array = squareform(array, checks=False) if array.ndim == 1 else array
    is_in_range = array.max() <= limits.MAGNITUDE and not np.signbit(array).any()
    if is_in_range and not array.diagonal().any() and issymmetric(array):
        return array, ()
    tolerance = _rounding_tolerance(array[:: 1 + count // 100])
    bad = _out_of_range(array, tolerance)
    np.fill_diagonal(bad, ~(np.abs(array.diagonal()) <= tolerance))
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise _not_a_distance(row, column, array[row, column])
    rounded = bool(array.diagonal().any() or array.min() < 0)
    np.fill_diagonal(np.maximum(array, 0.0, out=array), 0.0)
    notes = []
    lower, upper = (any(line[:i].any() for i, line in enumerate(half)) for half in (array, array.T))
    if lower != upper:
        notes.append(f"Only the {'lower' if lower else 'upper'} half of the matrix is filled; it was mirrored.")
    source = array.T if upper and not lower else array
    for row in range(count):  # row by row, so that a large matrix is never copied
        values, mirrored = source[row, :row], source[:row, row]
        if lower and upper and (values != mirrored).any():
            rounded = True
            if (differs := ~np.isclose(values, mirrored, rtol=ROUNDING, atol=tolerance)).any():
                other = int(differs.argmax())
                raise _asymmetry(other, row, mirrored[other], values[other])
        mirrored[:] = values
    if rounded:
        notes.append("Rounding errors in the matrix (on its diagonal, or between its halves) were evened out.")
    return array, tuple(notes)


def _symmetric_sparse(matrix: Any) -> Any:
    """Check sparse distances, and return a symmetric (n, n) sparse array with no diagonal and no infinite entry."""
    count = matrix.shape[0]
    if matrix.shape != (count, count) or not 0 < count <= limits.POINTS:
        raise InputError(
            f"The sparse matrix has shape {matrix.shape}. Give a square one of 1 to {limits.POINTS:,} points."
        )
    stored = matrix.tocoo()
    rows, columns = stored.row.astype(np.int64), stored.col.astype(np.int64)
    values = _real_array(stored.data, "The distances")
    tolerance = _rounding_tolerance(values)
    if (bad := _out_of_range(values, 0.0) | ((rows == columns) & (values > tolerance))).any():
        i = bad.argmax()
        raise _not_a_distance(rows[i], columns[i], values[i])
    pairs = np.minimum(rows, columns) * count + np.maximum(rows, columns)
    _, first, places = np.unique(pairs, return_index=True, return_inverse=True)
    if (differs := ~np.isclose(values, values[first][places], rtol=ROUNDING, atol=tolerance)).any():
        i = differs.argmax()
        raise InputError(
            f"The distance in {_entry(rows[i], columns[i], values[i])}, but the same pair of points also has "
            f"{values[first[places[i]]]:.15g}. Give each edge one length."
        )
    keep = first[(rows[first] != columns[first]) & np.isfinite(values[first])]
    ends = np.concatenate([rows[keep], columns[keep]]), np.concatenate([columns[keep], rows[keep]])
    return sparse.csr_array((np.tile(values[keep], 2), ends), shape=(count, count))
