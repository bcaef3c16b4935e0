"""The Greek letters that name the bars, and which bars get the first ones."""

from collections.abc import Iterator
from itertools import chain, count

import numpy as np

from cupviz.invariants.ring import Ring
from cupviz.notation import SUBSCRIPTS, subscript

LETTERS = "αβγδζηθκλμνξρστφχψω"  # ε and π mean something else here, and ι, ο and υ look Latin
MOST_PROMINENT = 12  # in one degree


def _names() -> Iterator[str]:
    for suffix in chain([""], map(subscript, count(1))):
        yield from (letter + suffix for letter in LETTERS)


def position_of(name: str) -> int:
    """Where a name comes among all names."""
    return LETTERS.index(name[0]) + len(LETTERS) * int("0" + "".join(str(SUBSCRIPTS.index(c)) for c in name[1:]))


def lifetimes(ring: Ring, threshold: float | None) -> np.ndarray:
    """Lengths of the bars, where one that never ends counts up to a little past the last event."""
    events = np.concatenate([ring.births, ring.deaths[np.isfinite(ring.deaths)], [threshold or 0.0]])
    horizon = events.max() + (threshold is None) * (np.ptp(events) / 2 or 1.0)
    return np.minimum(ring.deaths, horizon) - ring.births


def _prominent(ring: Ring, threshold: float | None) -> np.ndarray:
    """Which bars are named first: all of a few, those well clear of the crowd, and those in the longest products."""
    lengths, positive = lifetimes(ring, threshold), ring.dims > 0
    chosen = positive & (positive.sum() <= MOST_PROMINENT // 2)
    for dim in np.unique(ring.dims[positive]):
        bars = np.flatnonzero(ring.dims == dim)
        bars = bars[np.argsort(-lengths[bars], kind="stable")][: MOST_PROMINENT + 1]
        own = lengths[bars]
        next_shorter = np.append(own[1:], own[-1] if len(bars) > MOST_PROMINENT else 0.0)
        clear = (own >= 1.5 * next_shorter) | (own == lengths[positive].max())
        last = np.flatnonzero(clear & (own >= 0.2 * lengths[positive].max())).max(initial=-1)
        chosen[bars[: min(last + 1, MOST_PROMINENT)]] = True
    ends = ring.births + lengths
    entries = [(i, j, min(value)) for i, row in ring.table.items() for j, value in row.items() if i <= j]
    for bars_of_product in sorted(entries, key=lambda e: ring.births[e[2]] - min(ends[e[0]], ends[e[1]]))[:4]:
        chosen[list(bars_of_product)] = True
    return chosen


def bar_names(ring: Ring, threshold: float | None) -> tuple[str, ...]:
    """Name each bar. Prominent bars get the first letters, by degree and birth; the rest follow by lifetime."""
    names = [""] * len(ring.dims)
    order = np.argsort(np.where(_prominent(ring, threshold), -np.inf, -lifetimes(ring, threshold)), kind="stable")
    for bar, name in zip(order[ring.dims[order] > 0].tolist(), _names(), strict=False):
        names[bar] = name
    return tuple(names)
