"""How much a diagram point is worth: whether it lasts, and what it proves for the whole data."""

import math
from enum import IntEnum

import numpy as np

from cupviz.invariants.result import Result, origin_of

LASTING = 1.1  # a rule of thumb: death over birth


class Grade(IntEnum):
    FLEETING = 0
    LASTING = 1
    PROVED = 2


def _end(result: Result, death: float) -> float:
    return death if result.threshold is None else min(death, result.threshold)


def proved_until(result: Result, point: int) -> float | None:
    """Where the interval ends on which a diagram point holds for the whole data; None if it is empty."""
    birth, death, _ = result.diagram[point]
    end = _end(result, death) - 2 * result.covering_radius
    return end if origin_of(result).is_metric and end > birth else None


def grade(result: Result, point: int) -> Grade:
    birth, death, _ = result.diagram[point]
    if not origin_of(result).is_noisy:
        return Grade.PROVED
    if _end(result, death) < LASTING * birth:
        return Grade.FLEETING
    return Grade.LASTING if proved_until(result, point) is None else Grade.PROVED


def leading_point(result: Result) -> int | None:
    """The diagram point that tells most: the longest product that may last, else the longest at all."""

    def weight(point: int) -> tuple[bool, float, float, float]:
        birth, death, length = result.diagram[point]
        may_last = math.isinf(death) or grade(result, point) > Grade.FLEETING
        return length > 1 and may_last, length, _end(result, death) - birth, -birth

    births, deaths, lengths = result.diagram.T
    lives = np.where(lengths == 1, np.minimum(deaths, _end(result, math.inf)) - births, -np.inf)
    # Of the single bars, which may be millions, only the longest can lead.
    rivals = np.flatnonzero((lengths > 1) | (lives == lives.max(initial=-np.inf)))
    return max(rivals.tolist(), key=weight, default=None)


def proved_interval(result: Result) -> tuple[float, float] | None:
    """Where the leading product among landmarks holds for the whole data. Prepared points prove nothing of that."""
    point, origin = leading_point(result), origin_of(result)
    if point is None or result.diagram[point, 2] < 2 or not origin.is_sampled or origin.is_prepared:
        return None
    end = proved_until(result, point)
    return None if end is None else (float(result.diagram[point, 0]), float(end))


def explaining_point(result: Result, a: float, b: float) -> int | None:
    """The diagram point that gives the function its value at [a, b]."""
    births, deaths, lengths = result.diagram.T
    around = np.flatnonzero((births <= a) & ((b < deaths) | np.isinf(deaths)))
    around = around[lengths[around] == lengths[around].max(initial=0)]
    return int(around[(deaths - births)[around].argmax()]) if len(around) else None
