"""The Greek letters that name the bars, and which bars get the first ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cupviz.engine.graph import stable_order
from cupviz.invariants.ring import Ring
from cupviz.notation import SUBSCRIPTS, subscript

LETTERS = "αβγδζηθκλμνξρστφχψω"  # ε and π mean something else here, and ι, ο and υ look Latin
MOST_PROMINENT = 12  # in one degree


@dataclass(frozen=True, eq=False)
class BarNames(Sequence[str]):
    """The names of bars, each made when it is asked for. An image can have millions."""

    positions: np.ndarray  # as `position_of` gives them, or −1 for a bar that has no name

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, bar: Any) -> Any:
        turn, letter = divmod(self.positions.item(bar), len(LETTERS))
        return LETTERS[letter] + subscript(turn) if turn > 0 else LETTERS[letter] * (turn == 0)

    def index(self, name: Any, start: int = 0, stop: int | None = None) -> int:
        is_ours = isinstance(name, str) and 0 < len(name) < 12 and name.rstrip(SUBSCRIPTS) in tuple(LETTERS)
        bars = np.flatnonzero(self.positions[start:stop] == (position_of(name) if is_ours else -2)) + start
        if not len(bars) or self[bars[0]] != name:
            raise ValueError(name)
        return int(bars[0])


def position_of(name: str) -> int:
    """Where a name comes among all names."""
    return LETTERS.index(name[0]) + len(LETTERS) * int("0" + "".join(str(SUBSCRIPTS.index(c)) for c in name[1:]))


def lifetimes(ring: Ring, threshold: float | None) -> np.ndarray:
    """Lengths of the bars, where one that never ends counts up to a little past the last event."""
    events = np.concatenate([ring.births, ring.deaths[np.isfinite(ring.deaths)], [threshold or 0.0]])
    horizon = events.max() + (threshold is None) * (np.ptp(events) / 2 or 1.0)
    return np.minimum(ring.deaths, horizon) - ring.births


def longest_first(bars: np.ndarray, lengths: np.ndarray, most: int) -> np.ndarray:
    """The `most` longest of some bars, in order. Equally long ones keep their order."""
    if len(bars) > most > 0:
        bars = bars[lengths[bars] >= np.partition(lengths[bars], -most)[-most]]
    return bars[stable_order(-lengths[bars])][:most]


def _prominent(ring: Ring, lengths: np.ndarray) -> np.ndarray:
    """Which bars are named first: all of a few, those well clear of the crowd, and those in the longest products."""
    positive = ring.dims > 0
    chosen = positive & (positive.sum() <= MOST_PROMINENT // 2)
    for dim in np.flatnonzero(np.bincount(ring.dims[positive])):
        bars = np.flatnonzero(ring.dims == dim)
        bars = longest_first(bars, lengths, MOST_PROMINENT + 1)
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


def bar_names(ring: Ring, threshold: float | None) -> BarNames:
    """Name each bar. Prominent bars get the first letters, by degree and birth; the rest follow by lifetime."""
    lengths, bars, positions = lifetimes(ring, threshold), np.flatnonzero(ring.dims), np.full(len(ring.dims), -1)
    lengths[_prominent(ring, lengths)] = np.finfo(float).max
    positions[longest_first(bars, lengths, len(bars))] = np.arange(len(bars))
    return BarNames(positions)
