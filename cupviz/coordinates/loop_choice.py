"""Which loops are unfolded, and at which scale."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cupviz import notation
from cupviz.engine.rips import RipsComplex
from cupviz.errors import InputError
from cupviz.invariants.named_ring import Bar
from cupviz.invariants.result import Result, cochains_of, origin_of, ring_of
from cupviz.significance.bar_names import lifetimes
from cupviz.significance.rings import FAINT, candidates, significant_ring
from cupviz.spaces.metric import is_sparse

Interval = tuple[float, float]
Bars = Iterable[Bar | str] | Bar | str
MOST_LOOPS = 32
# Shares of the loops' common life. Early on, the complex has holes that distort the angles, and near the end it
# may have torsion that the shape has not.
SMOOTHED_AT, LIFTED_AT = 0.5, 0.75
LATER = 1.4  # as a ratio of scales: the loops of noise are born, and die, sooner than this
ENOUGH_EDGES, EARLIEST = 60_000, 0.1  # more edges only cost time, so many landmarks are smoothed earlier


def numbered(result: Result, bars: Bars) -> list[int]:
    """The ring's numbers of one bar or several."""
    several = [bars] if isinstance(bars, str | Bar) or not isinstance(bars, Iterable) else bars
    return list(map(ring_of(result).index, several))


def leading_bars(result: Result) -> list[int]:
    """The bars that stand out, less those that min_persistence drops."""
    return np.intersect1d(significant_ring(result).bars, ring_of(result).shown).astype(int).tolist()


def default_loops(result: Result) -> tuple[list[int], Interval | None]:
    """The loops that stand out, and the scales on which they do. Angles claim no shape, so faint ones will do."""
    ring, significant = ring_of(result), significant_ring(result)
    if not significant.bars and origin_of(result).is_noisy and not origin_of(result).saved_ring:
        faint = (each for each in candidates(result) if each.strength >= FAINT)
        significant = max(faint, key=lambda each: each.strength, default=significant)
    return [bar for bar in significant.bars if ring.dims[bar] == 1 and bar in ring.shown], significant.interval


def named_loops(result: Result, bars: Bars) -> list[int]:
    """The ring's numbers of the loops that a user has named, which must live together."""
    ring, loops = ring_of(result), list(dict.fromkeys(numbered(result, bars)))
    if not 0 < len(loops) <= MOST_LOOPS:
        raise InputError(f"Name from 1 to {MOST_LOOPS} bars of degree 1, or leave bars out for those that stand out.")
    for bar in map(ring.bar, loops):
        if bar.dim != 1:
            raise InputError(
                f"{bar.name} has degree {bar.dim}, and only a loop has an angle. Choose bars of degree 1, or ask "
                f"for the cycle of {bar.name}."
            )
    last, first = ring.bar(max(loops, key=ring.births.__getitem__)), ring.bar(min(loops, key=ring.deaths.__getitem__))
    if first.death <= last.birth:
        raise InputError(
            f"{first.name} dies at {notation.number(first.death)} and {last.name} is born at "
            f"{notation.number(last.birth)}, so no scale has both. Unfold them one at a time."
        )
    return loops


def no_loop(result: Result) -> InputError:
    """The error for a result with no loop to unfold, which says what to do."""
    ring = ring_of(result)
    loops = np.intersect1d(np.flatnonzero(ring.dims == 1), ring.shown)
    if not result.max_dim:
        return InputError("Angles come from loops, and this result stops at degree 0. Raise max_dim to 1 or more.")
    if not len(loops):
        way_out = "Use more landmarks or a higher threshold, or" if origin_of(result).is_rips else "You can still"
        return InputError(f"This result has no loop, so there is no angle to give. {way_out} look at a void's cycle.")
    longest = ring.names[loops[lifetimes(ring, result.threshold)[loops].argmax()]]
    return InputError(f"No loop stands out. To unfold a short one, choose its bar: the longest is {longest}.")


def common_life(result: Result, loops: Sequence[int]) -> Interval:
    ring = ring_of(result)
    return float(ring.births[list(loops)].max()), float(ring.deaths[list(loops)].min())


class Stops(NamedTuple):
    smoothing: float  # the scale of the complex on which the angles are smoothed
    reach: float  # how far from a landmark a point may lie
    lifting: float  # the scale until which a class must lift


def _next_loop(result: Result, birth: float) -> float:
    """Just below the scale at which a lasting loop is born well after `birth`, as where a knot's strands meet."""
    ring = ring_of(result)
    is_later = (ring.dims == 1) & (ring.births > LATER * birth) & (ring.deaths > LATER * ring.births)
    return 0.95 * float(ring.births[is_later].min(initial=math.inf))


def stops(result: Result, loops: Sequence[int], interval: Interval | None) -> Stops:
    """Choose the scales at which to unfold some loops, within `interval` if it overlaps their common life."""
    origin, (birth, death) = origin_of(result), common_life(result, loops)
    if interval and max(birth, interval[0]) < min(death, interval[1]):
        birth, death = max(birth, interval[0]), min(death, interval[1])
    cochains = cochains_of(result, "cocycles")
    assert origin.space
    end = death if result.threshold is None else min(death, result.threshold)
    is_graph = is_sparse(origin.space) and math.isinf(death)
    if origin.is_noisy and math.isfinite(end) and not is_graph:
        reach, lifting = (birth + share * (end - birth) for share in (SMOOTHED_AT, LIFTED_AT))
        complex_ = cochains.cohomology.complex
        enough = complex_.lengths[ENOUGH_EDGES:][:1].min(initial=reach) if isinstance(complex_, RipsComplex) else reach
        smoothing, joined = max(float(enough), birth + EARLIEST * (end - birth)), _next_loop(result, birth)
        return Stops(min(smoothing, joined), min(reach, joined), lifting)
    # In a complex or a graph, the last stage that has the loops has the most vertices.
    stop = math.nextafter(death, -math.inf)
    last = max(cochains.entry_values(cochains.simplices_at(dim, stop)).max(initial=birth) for dim in (0, 1))
    return Stops(float(last), float(last), stop)
