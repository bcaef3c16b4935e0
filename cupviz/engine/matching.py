"""Matches points of the plane to others within a given distance in both coordinates, without listing the pairs.

The others are the leaves of a k-d tree, in which node i has the children 2i and 2i + 1. As in Efrat, Itai and Katz's
algorithm, a search takes each point that it meets out of the tree, so its work does not grow with the pairs in reach.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from cupviz import limits
from cupviz.engine.bitsets import NONE
from cupviz.engine.jit import kernel, subroutine
from cupviz.errors import InputError


@subroutine
def take(boxes: np.ndarray, filled: np.ndarray, x: float, y: float, reach: float) -> int:
    """Takes out the first leaf in reach. `filled` says which nodes still have a leaf below them."""
    node, leaves = 1, len(boxes) // 2
    while True:
        gap = max(max(boxes[node, 0] - x, boxes[node, 1] - y), max(x - boxes[node, 2], y - boxes[node, 3]))
        if not filled[node] or gap > reach:
            node = (node + 1) >> trailing_zeros(node + 1)
            if node == 1:
                return NONE
        elif node < leaves:
            node *= 2
        else:
            leaf, filled[node] = node - leaves, False
            while node > 1 and not filled[node ^ 1]:
                node >>= 1
                filled[node] = False
            return leaf


@kernel
def augment(
    points: np.ndarray,
    roots: np.ndarray,
    reach: float,
    boxes: np.ndarray,
    trees: np.ndarray,
    mates: np.ndarray,
    path: np.ndarray,
) -> bool:
    """One round of Pothen and Fan's searches for disjoint alternating paths, from each root to a free leaf. False if
    the first finds none: no other search was in its way, so not all roots can be matched."""
    free, unseen, leaves = trees[0], trees[1], len(mates)
    for node in range(leaves - 1, 0, -1):
        free[node], unseen[node] = free[2 * node] | free[2 * node + 1], unseen[2 * node] | unseen[2 * node + 1]
    for root in roots:
        depth, is_new = 0, True
        while depth >= 0:
            point = mates[path[depth - 1]] if depth else root
            path[depth] = take(boxes, free, points[point, 0], points[point, 1], reach) if is_new else NONE
            if path[depth] != NONE:
                for i in range(depth, -1, -1):
                    mates[path[i]] = mates[path[i - 1]] if i else root
                break
            path[depth] = take(boxes, unseen, points[point, 0], points[point, 1], reach)
            is_new = path[depth] != NONE
            depth += 1 if is_new else -1
        if depth < 0 and root == roots[0]:
            return False
    return True


def _in_tree_order(points: np.ndarray) -> np.ndarray:
    """Order the points for the tree, padded to a power of two. Positions past the end wrap round."""
    depth = (len(points) - 1).bit_length()
    order = np.arange(2**depth)
    for level in range(depth):
        nodes = order.reshape(2**level, -1)
        x, y = points.T[:, nodes % len(points)]
        along = np.where((np.ptp(x, axis=1) >= np.ptp(y, axis=1))[:, None], x, y)
        order = np.take_along_axis(nodes, np.argsort(along, axis=1), axis=1).ravel()
    return order


class Matching:
    """Keeps its pairs from one question to the next, since most of them still serve."""

    def __init__(self, points: np.ndarray, others: np.ndarray) -> None:
        order = _in_tree_order(others)
        self._points, self._is_real = np.ascontiguousarray(points, float), order < len(others)
        self._leaves, self._mates = others[order % len(others)], np.full(len(order), NONE)
        levels = [np.tile(self._leaves, 2)]
        while len(below := levels[-1]) > 1:
            low, high = np.minimum(below[::2], below[1::2]), np.maximum(below[::2], below[1::2])
            levels.append(np.hstack([low[:, :2], high[:, 2:]]))
        self._boxes = np.vstack([np.zeros(4), *reversed(levels)])
        self._steps = 0

    def _lengths(self) -> np.ndarray:
        return np.maximum(*np.abs(self._points[self._mates] - self._leaves).T)

    def longest(self, wanted: np.ndarray, reach: float) -> float:
        """The longest pair in some matching of all the wanted points within reach, or inf if there is none."""
        mates, path = self._mates, np.empty(len(self._mates) + 1, np.int64)
        mates[~wanted[mates] | (self._lengths() > reach)] = NONE
        while len(roots := np.flatnonzero(wanted & ~np.isin(np.arange(len(wanted)), mates))):
            trees = np.tile([self._is_real & (mates == NONE), mates != NONE], 2)
            may_exist = augment(self._points, roots, reach, self._boxes, trees, mates, path)
            self._steps += int(np.count_nonzero((mates != NONE) & ~trees[1, len(mates) :]))
            if self._steps > limits.MATCHING_STEPS:
                raise InputError("Too many bars to match. Drop the short ones with min_persistence.", "min_persistence")
            if not may_exist:
                return np.inf
        return float(self._lengths()[mates != NONE].max(initial=0.0))
