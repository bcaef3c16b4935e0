"""What every view of a result puts first: the bars that stand out, and a scale at which they show."""

import math

import numpy as np

from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.significance import grading
from cupviz.significance.bar_names import MOST_PROMINENT
from cupviz.significance.rings import candidates, significant_ring


def emphasised(result: Result) -> np.ndarray:
    """Return a mask of the bars that get a name and a colour: the significant ones, or all of a small complex."""
    is_hole = ring_of(result).dims > 0
    if not origin_of(result).is_noisy and is_hole.sum() <= MOST_PROMINENT:
        return is_hole
    return np.isin(np.arange(len(is_hole)), significant_ring(result).bars)


def _answering_interval(result: Result) -> tuple[float, float] | None:
    """Return where all significant bars live, unless the headline is about a product that lives elsewhere."""
    if (point := grading.leading_point(result)) is None:
        return None
    significant = significant_ring(result)
    if not significant.bars and origin_of(result).is_noisy:  # then show what comes nearest to standing out
        significant = max(candidates(result), key=lambda each: each.margin * len(each.bars), default=significant)
    birth, death, length = result.diagram[point].tolist()
    if not significant.bars:
        return birth, death
    if length == 1 or grading.grade(result, point) is grading.Grade.FLEETING:
        return significant.interval
    start, end = max(birth, significant.interval[0]), min(death, significant.interval[1])
    return (start, end) if start < end else (birth, death)


def _quietest(result: Result, start: float, end: float) -> float:
    """Return the first scale in [start, end) with the fewest bars, rounded up if that changes no bar."""
    births, deaths = np.sort(ring_of(result).births), np.sort(ring_of(result).deaths)
    events = np.unique(np.concatenate([[start, end], births, deaths]))
    events = events[(events >= start) & (events <= end)]
    living = np.searchsorted(births, events, "right") - np.searchsorted(deaths, events, "right")
    if len(events) < 2 or (scale := float(events[(first := living[:-1].argmin())])) <= 0:
        return start
    step = 10.0 ** (math.floor(math.log10(scale)) - 2)
    rounded = float(f"{math.ceil(scale / step - 1e-9) * step:.3g}")
    return rounded if scale <= rounded < events[first + 1] else scale


def answering_scale(result: Result) -> float:
    """Return a scale that shows the answer, with as little noise beside it as possible."""
    if (interval := _answering_interval(result)) is None:
        events = np.concatenate([ring_of(result).births, ring_of(result).deaths])
        return float(max(events[np.isfinite(events)], default=result.threshold or 0.0))
    start, end = interval
    if origin_of(result).rings and math.isfinite(end):  # there the rings are well apart, and thin enough to see through
        return rounded if start <= (rounded := float(f"{0.3 * start + 0.7 * end:.1g}")) < end else start
    if not origin_of(result).is_noisy:
        return start
    return _quietest(result, start, end if result.threshold is None else min(end, result.threshold))
