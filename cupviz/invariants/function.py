"""The cup-length function of a diagram: its value at [a, b] is the largest length on an interval around it."""

import numpy as np


def corners(diagram: np.ndarray, level: int) -> np.ndarray:
    """The corners (birth, death) of the region where the function is at least `level`. Both rise."""
    points = diagram[diagram[:, 2] >= level, :2]
    points = points[np.lexsort((-points[:, 1], points[:, 0]))]
    reached = np.maximum.accumulate(np.append(-np.inf, points[:, 1]))[:-1]
    return points[points[:, 1] > reached]


def levels(diagram: np.ndarray) -> range:
    """The values above 0 that the function of an (n, 3) diagram can take."""
    return range(1, int(diagram[:, 2].max(initial=0)) + 1)


def evaluate(diagram: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The function of an (n, 3) diagram on the intervals [a, b], whose ends broadcast."""
    values = np.zeros(np.broadcast(a, b).shape, np.int64)
    for level in levels(diagram):
        births, deaths = corners(diagram, level).T
        reach = np.append(-np.inf, deaths)[np.searchsorted(births, a, side="right")]
        values += (b < reach) | (reach == np.inf)
    return values


def clipped(points: np.ndarray, threshold: float | None) -> np.ndarray:
    """Cut rows that start with (birth, death) off at a threshold."""
    if threshold is None:
        return points
    points = points[points[:, 0] <= threshold]
    points[:, 1] = np.minimum(points[:, 1], threshold)
    return points
