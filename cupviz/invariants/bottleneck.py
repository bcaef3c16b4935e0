"""The bottleneck distance between two barcodes of one degree, infinite bars included."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow
from scipy.spatial import KDTree

from cupviz.errors import InputError

PAIRS = 3_000_000  # that may have to be matched: about ten seconds' work


class _Matching:
    """Matches the bars that are too long for the diagonal to bars of the other side. Equal bars count once."""

    def __init__(self, own: np.ndarray, other: np.ndarray) -> None:
        self._own, self._demand = np.unique(own, axis=0, return_counts=True)
        other, self._supply = np.unique(other, axis=0, return_counts=True)
        self._other = KDTree(other)
        self._halves = (self._own[:, 1] - self._own[:, 0]) / 2

    def _pairs(self, longer_than: float, within: float) -> np.ndarray:
        long = np.flatnonzero(self._halves > longer_than)
        tree = KDTree(self._own[long])
        if tree.count_neighbors(self._other, within, p=np.inf) > PAIRS:
            raise InputError("Too many bars to match. Drop the short ones with min_persistence.", "min_persistence")
        pairs = tree.sparse_distance_matrix(self._other, within, p=np.inf, output_type="ndarray")
        pairs["i"] = long[pairs["i"]]
        return pairs

    def _exists(self, pairs: np.ndarray, cost: float) -> bool:
        demand = self._demand * (self._halves > cost)
        pairs = pairs[(pairs["v"] <= cost) & (demand[pairs["i"]] > 0)]
        own, other = 2 + np.arange(len(demand)), 2 + len(demand) + np.arange(len(self._supply))
        tails = np.concatenate([0 * own, own[pairs["i"]], other]).astype(np.int32)
        heads = np.concatenate([own, other[pairs["j"]], 0 * other + 1]).astype(np.int32)
        capacity = np.concatenate([demand, demand[pairs["i"]], self._supply]).astype(np.int32)
        network = sparse.csr_array((capacity, (tails, heads)), shape=(other[-1] + 1,) * 2)
        return maximum_flow(network, 0, 1).flow_value == demand.sum()

    def least_cost(self, low: float) -> float:
        """The least cost from `low` on at which the matching exists."""
        nearest = self._other.query(self._own, p=np.inf)[0]
        low = high = max(low, np.minimum(nearest, self._halves).max())
        while not self._exists(pairs := self._pairs(low, high), high):
            low, high = high, max(1.25 * high, self._halves.max() / 1000)
        candidates = np.unique(np.concatenate([pairs["v"], self._halves, [low, high]]))
        candidates = candidates[(candidates >= low) & (candidates <= high)]
        while len(candidates) > 1:
            middle = (len(candidates) - 1) // 2
            exists = self._exists(pairs, candidates[middle])
            candidates = candidates[: middle + 1] if exists else candidates[middle + 1 :]
            pairs = pairs[pairs["v"] <= candidates[-1]]
        return float(candidates[0])


def _born_together(birth: float, x: np.ndarray, y: np.ndarray) -> float:
    """Bars with one birth, such as the components of metric data, are best matched in the order of their deaths."""
    count = max(len(x), len(y))
    x, y = (np.sort(np.append(deaths, np.full(count - len(deaths), birth))) for deaths in (x, y))
    return float(np.minimum(np.abs(x - y), (np.maximum(x, y) - birth) / 2).max())


def bottleneck_distance(x: np.ndarray, y: np.ndarray) -> float:
    endless = [np.sort(bars[np.isinf(bars[:, 1]), 0]) for bars in (x, y)]
    if len(endless[0]) != len(endless[1]):
        return math.inf
    cost = float(np.abs(endless[0] - endless[1]).max(initial=0.0))
    x, y = (bars[np.isfinite(bars[:, 1])] for bars in (x, y))
    if not len(x) or not len(y):
        return max(cost, float(np.diff(np.concatenate([x, y])).max(initial=0.0)) / 2)
    if not np.ptp(np.concatenate([x[:, 0], y[:, 0]])):
        return max(cost, _born_together(x[0, 0], x[:, 1], y[:, 1]))
    # If the long bars of each side can be matched on their own, both can at once (Mendelsohn and Dulmage).
    return _Matching(y, x).least_cost(_Matching(x, y).least_cost(cost))
