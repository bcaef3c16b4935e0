"""The bottleneck distance between two barcodes of one degree, infinite bars included."""

import math

import numpy as np
from scipy.spatial import KDTree

from cupviz.engine.matching import Matching


def _least_cost(own: np.ndarray, other: np.ndarray, low: float) -> float:
    """The least cost from `low` on at which the bars that are too long for the diagonal have partners."""
    own = own[np.argsort(own[:, 0])]
    matching, halves = Matching(own, other), (own[:, 1] - own[:, 0]) / 2

    def achieved(cost: float) -> float:
        """What some matching within this cost really takes, or inf."""
        return max(matching.longest(halves > cost, cost), halves[halves <= cost].max(initial=0.0))

    low, high = max(low, np.minimum(KDTree(other).query(own, p=np.inf)[0], halves).max()), halves.max()
    if achieved(low) <= low:
        return float(low)
    while (lower := achieved(math.nextafter(high, 0))) < high:  # until nothing less will do
        middle = (low + lower) / 2
        high = min(lower, achieved(middle))
        low = middle if high > middle else low
    return float(high)


def _born_together(birth: float, x: np.ndarray, y: np.ndarray) -> float:
    """The distance between bars with one birth, given by their deaths. They are best matched in that order."""
    count = max(len(x), len(y))
    x, y = (np.sort(np.append(deaths, np.full(count - len(deaths), birth))) for deaths in (x, y))
    return float(np.minimum(np.abs(x - y), (np.maximum(x, y) - birth) / 2).max())


def bottleneck_distance(x: np.ndarray, y: np.ndarray) -> float:
    """The bottleneck distance between two (n, 2) arrays of births and deaths."""
    infinite = [np.sort(bars[np.isinf(bars[:, 1]), 0]) for bars in (x, y)]
    if len(infinite[0]) != len(infinite[1]):
        return math.inf
    cost = float(np.abs(infinite[0] - infinite[1]).max(initial=0.0))
    x, y = (bars[np.isfinite(bars[:, 1])] for bars in (x, y))
    if not len(x) or not len(y):
        return max(cost, float(np.diff(np.concatenate([x, y])).max(initial=0.0)) / 2)
    if not np.ptp(np.concatenate([x[:, 0], y[:, 0]])):
        return max(cost, _born_together(x[0, 0], x[:, 1], y[:, 1]))
    # If the long bars of each side can be matched on their own, both can at once (Mendelsohn and Dulmage).
    return _least_cost(y, x, _least_cost(x, y, cost))
