"""A recording's spectrum, its smooth background, and the bands that rise above it by more than chance allows."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import fft
from scipy.special import digamma, polygamma

from cupviz.preparation.phases import WIDEST, Signal

FEWEST_TURNS = 4
CELL = 0.01  # the periodogram is averaged in cells of this share of their frequency, and at least one bin
REACH = 0.55  # the background is a line in log-log, with Gaussian weights of this width in the logarithm
HALF_WIDTHS = (0.03, 0.08, 0.2)  # of the bands beside those of one and two cells, since real periods wander
FLANK = 8  # a band must also rise above the cells just below it: as many as it has, and at least these
CERTAINTY, MISFIT = 40.0, 2.5  # a background is never surer than a mean of so many bins, and may be so far too low
RIPPLE = 1.7
COPIES = 499
NEIGHBOURS = 1.75  # two peaks within this ratio may be one rhythm


class Peak(NamedTuple):
    period: float  # in ticks
    width: float  # of its band, as a share of the frequency
    strength: float  # about −log of the chance that one band rises so far
    power: float  # what it adds to the variance of the samples, in the unit of `Spectrum.excess`


class _Band(NamedTuple):
    frequency: float  # in turns over the whole recording
    low: float  # its ends, in the same unit
    high: float
    component: int
    strength: float
    power: float


def _sums(values: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The sums of (rows, cells) values over ranges of cells."""
    totals = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values, axis=1, out=totals[:, 1:])
    return totals[:, stops] - totals[:, starts]


class Cells:
    """The cells into which the spectrum of so many ticks is cut, and the bands of them that are tested."""

    def __init__(self, ticks: int) -> None:
        top = (ticks + 1) // 2
        self.edges = np.unique(np.rint(np.geomspace(1, top, int(np.log(top) / CELL) + 2)).astype(int))
        self.sizes, self.centres = np.diff(self.edges), (self.edges[:-1] + self.edges[1:] - 1) / 2
        logs, cells = np.log(self.centres), np.arange(len(self.sizes))
        self._step_gain = np.sin(np.pi * self.centres / ticks) ** 2  # of the differences between samples
        self._bias = digamma(self.sizes) - np.log(self.sizes)  # of the logarithm of a mean of exponentials

        # Lines are fitted at a few knots. The offset widens their reach among the first, sparse bins.
        places = np.log(self.centres + 3)
        knots = np.linspace(places[0], places[-1], 2 + int(5 * np.ptp(places)))
        weights = np.exp(-(((places - knots[:, None]) / REACH) ** 2) / 2)
        offsets = logs - np.interp(knots, places, logs)[:, None]
        total, first, second = ((weights * offsets**power).sum(axis=1, keepdims=True) for power in range(3))
        self._fit = weights * (second - first * offsets) / (total * second - first**2)
        self._spread = np.array([np.interp(logs, np.interp(knots, places, logs), row) for row in np.eye(len(knots))])
        certainty = 1 / ((self._fit**2 @ polygamma(1, self.sizes)) @ self._spread)

        ranges = [(cells, cells + 1), (cells[:-1], cells[:-1] + 2)]
        for half in HALF_WIDTHS:
            middles = np.exp(np.arange(logs[0], logs[-1], half / 3))
            ranges.append(tuple(np.searchsorted(self.centres, [middles / (1 + half), middles * (1 + half)])))
        starts, stops = np.unique(np.hstack(ranges), axis=1)
        is_tested = (stops > starts) & (self.edges[starts] >= FEWEST_TURNS)
        self.starts, self.stops = starts[is_tested], stops[is_tested]
        self.bins = self.edges[self.stops] - self.edges[self.starts]
        self._certainty = np.minimum(certainty[(self.starts + self.stops - 1) // 2], CERTAINTY)

    def background(self, power: np.ndarray) -> np.ndarray:
        """The smooth curve under (rows, cells) power: local lines in log-log, which outliers cannot pull far."""
        logs = np.log(power) - self._bias
        fitted = logs @ self._fit.T @ self._spread
        for _ in range(4):
            fitted = (fitted + np.clip(logs - fitted, -1.2, 1.2)) @ self._fit.T @ self._spread
        return np.exp(fitted)

    def strengths(
        self, power: np.ndarray, background: np.ndarray, gain: np.ndarray, independence: Any = 1.0, bias: Any = 1.0
    ) -> np.ndarray:
        """For (rows, cells) power, the (rows, bands) log likelihood ratio of a peak against no peak.

        Args:
            gain: What prewhitening has multiplied each cell by.
            independence: The share of the bins that are independent: below 1 where the variance comes in bursts.
            bias: How far each band may rise for reasons that noise with a smooth spectrum lacks.
        """
        starts, stops = self.starts, self.stops
        heights = _sums(power / background * self.sizes, starts, stops) / self.bins
        # No line follows the cliff in the spectrum of smoothed noise. But nothing on a cliff rises above the
        # frequencies just below it, so those, continued as a random walk's would be, are a second background.
        before = np.maximum(starts - np.maximum(FLANK, stops - starts), 0)
        as_steps = power * self._step_gain / gain
        below = np.exp(_sums(np.log(as_steps) - self._bias, before, starts) / (starts - before))
        # Its side lobes, in turn, are no higher than the average over the two octaves below them.
        capped = np.minimum(power, 10 * background) * self._step_gain / gain * self.sizes
        before = np.minimum(np.searchsorted(self.centres, self.centres[starts] / 3.5), starts - 1)
        below = np.maximum(below, _sums(capped, before, starts) / (self.edges[starts] - self.edges[before]))
        heights = np.minimum(heights, _sums(as_steps * self.sizes, starts, stops) / self.bins / below)
        bins, certainty = np.maximum(self.bins * independence, 1.0), self._certainty
        heights = np.maximum(heights / bias / MISFIT ** (bins / (bins + 3)), 1.0)
        return (bins + certainty) * np.log((bins * heights + certainty) / (bins + certainty)) - bins * np.log(heights)


def _independence(values: np.ndarray) -> np.ndarray:
    """For (ticks, k) values, (k, 1) shares of the time over which their variance is spread."""
    blocks = np.linspace(0, len(values), 1 + int(np.clip(len(values) // 12, 1, 64)), dtype=int)[:-1]
    variances = np.add.reduceat(values**2, blocks).astype(float)
    return (variances.mean(axis=0) ** 2 / np.maximum((variances**2).mean(axis=0), 1e-300))[:, None]


class Spectrum:
    """The power of a signal's components in cells, beside its background. Both are (components, cells)."""

    def __init__(self, signal: Signal) -> None:
        self.signal, self.ticks = signal, len(signal.components)
        self.cells = Cells(self.ticks)
        self.power = self.power_of(signal.components)
        self.background = self.cells.background(self.power)
        self.gain = np.abs(signal.response(self.cells.centres / self.ticks)) ** 2
        independence = _independence(signal.components)
        self.strengths = self.cells.strengths(self.power, self.background, self.gain, independence, self._bias())
        self.strength = float(self.strengths.max(initial=0.0))

    def _bias(self) -> np.ndarray:
        """(components, bands) how far a band may rise without a rhythm, beyond what chance explains.

        Principal components gather noise into a band if there are many channels for few bins. And far below its
        top, a spectrum may ripple with the side lobes of a moving average.
        """
        pooled, sizes, level = self.background.sum(axis=0), self.cells.sizes, self.background / self.gain
        gathering = 1 + min((len(self.signal.channels) - 1) * (pooled**2 @ sizes) / (pooled @ sizes) ** 2, 3.0)
        is_far_below = np.maximum.accumulate(level, axis=1) > 8 * level
        return gathering * np.where(is_far_below[:, self.cells.starts], RIPPLE, 1.0)

    def power_of(self, values: np.ndarray) -> np.ndarray:
        """The (k, cells) periodogram of (ticks, k) values, whose ends are tapered."""
        place = (np.arange(self.ticks) + 0.5) / self.ticks
        taper = np.sin(np.pi / 2 * np.minimum(1, np.minimum(place, 1 - place) / 0.15)) ** 2
        edges = self.cells.edges
        sums = [np.add.reduceat(np.abs(fft.rfft(own * taper)[: edges[-1]]) ** 2, edges[:-1]) for own in values.T]
        power = np.array(sums) / self.cells.sizes / self.ticks
        return power + 1e-4 * values.var(axis=0)[:, None] + 1e-300  # below this floor lies only rounding and leakage

    def null_strengths(self, random: np.random.Generator) -> np.ndarray:
        """The rising strengths that the same search finds in the periodograms of noise with this background."""
        cells, found = self.cells, np.zeros(COPIES)
        for background in self.background:
            power = background * random.gamma(cells.sizes, 1 / cells.sizes, (COPIES, len(background)))
            strengths = cells.strengths(power, cells.background(power), self.gain)
            found = np.maximum(found, strengths.max(axis=1, initial=0.0))
        return np.sort(found)

    @cached_property
    def excess(self) -> np.ndarray:
        """(components, cells) the variance of the samples that lies above the background."""
        return np.maximum(self.power - self.background, 0.0) * self.cells.sizes / self.gain

    def power_near(self, period: float, reach: float, excess: np.ndarray | None = None) -> float:
        """The excess in the cells within the share `reach` of a frequency, or within one and a half cells of it."""
        frequency = self.ticks / period
        is_near = np.abs(self.cells.centres - frequency) <= np.maximum(reach * frequency, 1.5 * self.cells.sizes)
        return float((self.excess if excess is None else excess)[:, is_near].sum())

    def _band(self, component: int, band: int) -> _Band:
        cells, start, stop = self.cells, self.cells.starts[band], self.cells.stops[band]
        around = slice(max(start - 1, 0), stop + 1)
        frequency = np.average(cells.centres[around], weights=self.excess[component, around] + 1e-300)
        ends, power = cells.edges[[start, stop]] - 0.5, self.excess[component, around].sum()
        return _Band(float(frequency), ends[0], ends[1], component, float(self.strengths[component, band]), power)

    def _has_valley(self, a: _Band, b: _Band) -> bool:
        """Whether the power between two bands falls far below both, or down to the background."""
        low, high = sorted(np.searchsorted(self.cells.edges, [a.frequency + 0.5, b.frequency + 0.5], "right") - 1)
        if high - low < 3:
            return False
        ratios = (self.power / self.background)[list({a.component, b.component})].max(axis=0)
        between = ratios[low + 1 : high] if high - low < 5 else ratios[low + 2 : high - 1]
        lower = min(ratios[max(cell - 1, 0) : cell + 2].max() for cell in (low, high))
        return bool(
            np.quantile(between, 0.5 if len(between) < FLANK else 0.3) < max(0.03 * lower, min(0.15 * lower, 2.0))
        )

    def _is_sideband(self, band: _Band, main: _Band) -> bool:
        """Whether two lines are one rhythm whose frequency swings. Two rhythms would make their sum beat."""
        if not 0.02 < (share := band.power / main.power) <= 1 or band.component != main.component:
            return False
        size = np.abs(self.signal.analytic(2 * self.ticks / (band.frequency + main.frequency), WIDEST)[0])
        low, high = np.quantile(size[self.signal.coverage], [0.2, 0.8])
        return bool((high - low) / (high + low) < 0.3 * share**0.5)

    def _are_one(self, band: _Band, main: _Band, swinging: set[_Band]) -> bool:
        """`swinging` collects the rhythms that have sidebands. All lines near one of those belong to it."""
        if band.low < main.frequency < band.high:
            return True
        if not 1 / NEIGHBOURS < band.frequency / main.frequency < NEIGHBOURS:
            return False
        if not self._has_valley(band, main):
            return True
        is_close = abs(band.frequency / main.frequency - 1) < 1.5 * WIDEST
        if is_close and main not in swinging and self._is_sideband(band, main):
            swinging.add(main)
        return is_close and main in swinging

    def _peak(self, band: _Band, strength: float, others: list[float]) -> Peak:
        """Centre a band on its peak, with the width that passes the most rhythm and the least noise (Mallows' Cp)."""
        centres, frequency = self.cells.centres, band.frequency
        room = min([0.5, *(abs(other / frequency - 1) / 2 for other in others)])
        own = np.abs(centres / frequency - 1) < max(room, 2 / frequency)
        ratios, excess = (self.power / self.background)[band.component, own], self.excess[:, own]
        most = min(WIDEST, 0.6 * room)
        widths = np.geomspace(min(most, max(0.8 / frequency, 0.6 * CELL)), most, 12)
        for _ in range(3):
            gains = np.exp(-(((centres[own] / frequency - 1) / widths[:, None]) ** 2) / 2)
            best = (((1 - gains) ** 2 * ratios + 3 * gains) @ self.cells.sizes[own]).argmin()
            frequency = np.average(centres[own], weights=gains[best] * excess[band.component] + 1e-300)
        return Peak(
            self.ticks / float(frequency), float(widths[best]), strength, float(excess.sum(axis=0) @ gains[best])
        )

    def peaks(self, threshold: float) -> list[Peak]:
        """The separate peaks that are stronger than `threshold`, the most powerful first."""
        passed = [self._band(*each) for each in np.argwhere(self.strengths > threshold).tolist()]
        mains, swinging = dict[_Band, float](), set[_Band]()
        # Narrow bands come first, so that two lines in one wide band stay two.
        for band in sorted(passed, key=lambda b: (b.high - b.low > max(2.5, 2.5 * CELL * b.frequency), -b.power)):
            nearest_first = sorted(mains, key=lambda main: abs(main.frequency - band.frequency))
            main = next((main for main in nearest_first if self._are_one(band, main, swinging)), band)
            mains[main] = max(mains.get(main, 0.0), band.strength)
        peaks = [
            self._peak(band, strength, [b.frequency for b in mains if b != band and b.power > 0.005 * band.power])
            for band, strength in mains.items()
        ]
        return sorted(peaks, key=lambda peak: -peak.power)

    def strength_near(self, period: float) -> float:
        """The strength of the strongest band that holds this period."""
        edges, frequency = self.cells.edges, self.ticks / period
        holds = (edges[self.cells.starts] - 1 <= frequency) & (frequency <= edges[self.cells.stops])
        return float(self.strengths[:, holds].max(initial=0.0))
