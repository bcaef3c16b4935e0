"""Which bars stand out of the noise. Each constant has its reason beside it.

The bars that span an interval form a ring. Its margin is how much longer, in logarithms, that interval is than any
other bar's stay in it: so how far the ring is from being another one.
"""

import math
from collections.abc import Iterator

import numpy as np

from cupviz.invariants.result import Result, derived, origin_of, ring_of
from cupviz.invariants.shape_names import RingType, SignificantRing, ring_type
from cupviz.significance.bar_names import MOST_PROMINENT, lifetimes
from cupviz.significance.components import bars_by_component, spacing_of
from cupviz.significance.grading import LASTING
from cupviz.spaces.extent import Scales, measure_scales

CLOSED_MARGIN = math.log(LASTING)  # noise makes hardly any product, and none that lasts
LEAST_MARGIN = 0.4  # for other rings: a square grid's holes have log √2
LARGE = 0.18  # and margin × size must reach this, since the holes of noise are small beside the whole data
WIDE_MARGIN = 1.6  # or else the margin this, whatever the size
SHARED_MARGIN = 0.7  # or this for several classes, since noise does not set a few holes so far apart from the rest
LOOSE_LIFE = math.log(3)  # beside a product, a bar that is in none counts if it is this long
HIGH_DEGREE = 2.0  # from degree 3 on, noise is at most half as long
GAP, GAP_COST = 2.0, 0.7  # a loop that closes at over twice the points' spacing pays for that, up to this much margin
APART = 3.0  # clusters are this many times the points' spacing apart
FAINT = 0.5  # the strength of a ring that shows, but would not be named
HINT = 0.05  # a product with this margin proves nothing, but is worth a closer look
MOST_BARS = 40  # in a ring, and among which its ends are sought in each degree


def _strength(kind: RingType, margin: float, size: float, loose_life: float) -> float:
    """A ring's margin in units of what noise reaches, so that it stands out from 1 on.

    `size` is the clear part of its interval over the data's radius, and `loose_life` is the logarithmic length of its
    shortest bar that is in no product.
    """
    if kind.is_closed:
        return margin * (kind.cup_length - 1) / CLOSED_MARGIN
    if kind.cup_length > 1 and LOOSE_LIFE <= loose_life < math.inf:
        return margin / (2 * CLOSED_MARGIN)
    if not any(kind.betti[:2]):
        margin, size = HIGH_DEGREE * margin, HIGH_DEGREE * size
    wide = SHARED_MARGIN if sum(kind.betti) > 1 else WIDE_MARGIN
    return max(min(margin / LEAST_MARGIN, margin * size / LARGE), margin / wide)


def _windows(births: np.ndarray, deaths: np.ndarray, leading: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """The bars that span the interval between two leading ones' ends, with their margin. All in logarithms."""
    for start in np.unique(births[leading]):
        ends = np.unique(deaths[leading][(births[leading] <= start) & (deaths[leading] > start + HINT)])[:, None]
        spans = (births <= start) & (deaths >= ends)
        stays = np.where(spans, 0.0, np.minimum(deaths, ends) - np.maximum(births, start))
        margins = ends[:, 0] - start - stays.max(axis=1, initial=0.0)
        is_tight = (spans & (births == start)).any(axis=1)
        for row in np.flatnonzero(is_tight & (margins >= HINT) & (spans.sum(axis=1) <= MOST_BARS)):
            yield np.flatnonzero(spans[row]), float(margins[row])


def candidates(result: Result) -> list[SignificantRing]:
    """Every ring of a result on metric data that has some margin, with its strength."""
    ring, (radius, grain) = ring_of(result), _scales(result)
    last = radius if result.threshold is None else result.threshold  # a graph's holes may never be filled
    bars, merges = np.flatnonzero(ring.dims), ring.deaths[(ring.dims == 0) & np.isfinite(ring.deaths)]
    if not len(bars) or not len(merges) or not last:
        return []
    spacing, dims = spacing_of(ring), ring.dims[bars]
    births = np.maximum(ring.births[bars], merges.min())  # edges of length 0 can close a loop at 0
    deaths = np.maximum(np.where(np.isinf(ring.deaths[bars]), last, ring.deaths[bars]), births)
    longest = np.argsort(births - deaths, kind="stable")
    leading = np.concatenate([longest[dims[longest] == dim][:MOST_BARS] for dim in np.unique(dims)])
    found = []
    for own, margin in _windows(np.log(births), np.log(deaths), leading):
        start, end, members = float(ring.births[bars[own]].max()), float(deaths[own].min()), bars[own].tolist()
        products = [(i, j, k) for i in members for j in members for k in ring.table.get(i, {}).get(j, {})]
        if any(k not in members and ring.births[k] * math.exp(HINT) < end for _, _, k in products):
            continue  # it is part of a larger ring
        loose = own[~np.isin(members, [each for each in products if each[2] in members])]
        loose_life = np.log(deaths[loose] / births[loose]).min(initial=math.inf)
        closing = births[own][dims[own] == 1].max(initial=GAP * spacing)
        margin = min(margin, math.log(end / (2 * grain)) if grain else math.inf)  # a grid's own holes die by then
        margin -= min(GAP_COST, math.log(closing / (GAP * spacing)))
        if margin >= HINT:
            kind, size = ring_type(ring, members), end * (1 - math.exp(-margin)) / radius
            found.append(
                SignificantRing(tuple(members), (start, end), kind, margin, _strength(kind, margin, size, loose_life))
            )
    return found


def richest(found: list[SignificantRing], demand: float = 1.0) -> SignificantRing:
    """Of the rings whose strength reaches `demand`, the one with the longest products and then the most bars."""
    clear = (each for each in found if each.strength >= demand)
    return max(clear, key=lambda each: (each.kind.cup_length, len(each.bars), each.margin), default=SignificantRing())


def _long_bars(result: Result) -> SignificantRing:
    """The significant ring of a complex, which has no noise: it is read where most of the long bars live."""
    ring, lives = ring_of(result), lifetimes(ring_of(result), result.threshold)
    is_endless = (ring.dims > 0) & np.isinf(ring.deaths)
    is_long = (ring.dims > 0) & (lives >= lives[ring.dims > 0].max(initial=0.0) / 3)
    long = np.flatnonzero(is_endless if (is_long & ~is_endless).sum() > MOST_PROMINENT else is_long | is_endless)
    if not len(long):
        return SignificantRing()
    births, deaths = ring.births[long], ring.deaths[long]
    living = np.searchsorted(np.sort(births), births, "right") - np.searchsorted(np.sort(deaths), births, "right")
    start = float(births[living == living.max()].max())
    end = float(deaths[(births <= start) & (deaths > start)].min())
    bars = np.flatnonzero((ring.dims > 0) & (ring.births <= start) & (ring.deaths >= end)).tolist()
    end = end if result.threshold is None else min(end, result.threshold)
    return SignificantRing(tuple(bars), (start, end), ring_type(ring, bars), math.inf, math.inf)


def _in_metric_data(result: Result) -> SignificantRing:
    """The significant ring of metric data. A graph's holes that are never filled count too, if they are few."""
    found, ring = richest(candidates(result)), ring_of(result)
    endless = np.flatnonzero((ring.dims > 0) & np.isinf(ring.deaths)).tolist()
    if found.bars or result.threshold is not None or not 0 < len(endless) <= MOST_BARS:
        return found
    interval = float(ring.births[endless].max()), math.inf
    return SignificantRing(tuple(endless), interval, ring_type(ring, endless), math.inf, math.inf)


def with_components(result: Result, significant: SignificantRing) -> SignificantRing:
    """Add a ring's components. In metric data they count if they stay apart well after the noise has died."""
    start, end = significant.clear_from, significant.interval[1]
    if not origin_of(result).is_noisy or math.isinf(end):
        scale = math.nextafter(end, start) if significant.bars else math.inf
    else:
        scale = min(GAP * start, math.sqrt(start * end)) if significant.bars else APART * spacing_of(ring_of(result))
    return significant._replace(components=bars_by_component(result, significant.bars, scale))


def _find_ring(result: Result) -> SignificantRing:
    return with_components(result, _in_metric_data(result) if origin_of(result).is_noisy else _long_bars(result))


def significant_ring(result: Result) -> SignificantRing:
    """The ring that stands out of the noise. A saved result lacks the points to find it from, and so brings it."""
    return origin_of(result).saved_ring or derived(result, _find_ring)


def _scales(result: Result) -> Scales:
    origin, deaths = origin_of(result), ring_of(result).deaths
    if origin.metric_data is not None and origin.landmark_points is not None:
        return measure_scales(origin.metric_data, origin.landmark_points)
    return Scales(float(deaths[np.isfinite(deaths)].max(initial=0.0)))  # all that an old saved result tells
