"""Whether the rows of a table may be one shape times a gain, so that scaling them to one length is worth a trial.

The rows must stay clear of the origin. If they do not, scaling them tears a hole into any sheet.
"""

import numpy as np
from scipy.stats import poisson

from cupviz.preparation.projections import principal_axes, unit_rows

IN_CONE = 0.25  # the cosine between a cone's axis and nearly all of its rows
UNEVEN_LENGTHS = 0.2  # their standard deviation over their mean
IN_PLANE = 0.7  # the share of the rows' squared lengths
ONE_SIDED = 0.5  # the length of the rows' mean direction
DISC_RANGE = 3.0  # an even disc's ninth decile of lengths over its first. A sheet with a sparse middle has less
# How often a sheet may pass by chance. A plane gets the stricter test, since its scaled rows always lie on a circle.
CONE_CHANCE, PLANE_CHANCE = 0.05, 0.005


def _chance_of_gap(gains: np.ndarray) -> float:
    """Measure how often the distances from a point on an even sheet stay as far from 0 as these positive gains."""
    gains, few, many = np.sort(gains), len(gains) // 200, len(gains) // 10
    return float(poisson.cdf(few, many * (gains[few] / gains[many]) ** 2)) if gains[few] > 0 else 1.0


def _is_log_symmetric(gains: np.ndarray) -> bool:
    """Tell whether the gains' logarithms reach hardly farther down than up, as those of a product of many causes do."""
    if np.sort(gains)[len(gains) // 200] <= 0:
        return False
    low, middle, high = np.log(np.quantile(gains, [0.01, 0.5, 0.99], method="higher"))
    return middle - low < 1.4 * (high - middle)


def _fills_cone(points: np.ndarray) -> bool:
    """Tell whether the points lie in a cone, at very different distances from its tip, as rows with a baseline do."""
    directions, lengths = unit_rows(points), np.linalg.norm(points, axis=1)
    axis = unit_rows(directions.mean(axis=0, keepdims=True))[0]
    is_cone = np.quantile(directions @ axis, 0.05) > IN_CONE and lengths.std() > UNEVEN_LENGTHS * lengths.mean()
    return is_cone and (_chance_of_gap(points @ axis) < CONE_CHANCE or _is_log_symmetric(points @ axis))


def _surrounds_origin(points: np.ndarray) -> bool:
    """Tell whether the points lie in a plane, around a small hole at the origin, as rows without a baseline do."""
    directions = unit_rows(points)
    gains = np.linalg.norm(points @ principal_axes(directions, 2), axis=1)
    low, high = np.quantile(gains, [0.1, 0.9])
    is_planar = (gains**2).sum() > IN_PLANE * (points**2).sum()
    is_around = np.linalg.norm(directions.mean(axis=0)) < ONE_SIDED
    return bool(is_planar and is_around and high > DISC_RANGE * low and _chance_of_gap(gains) < PLANE_CHANCE)


def may_vary_in_gain(points: np.ndarray) -> bool:
    """Tell whether (n, d) points look like a shape under a varying gain, with or without a baseline."""
    varying = np.count_nonzero(np.ptp(points, axis=0))
    return bool((varying > 2 and _fills_cone(points)) or (varying > 1 and _surrounds_origin(points)))
