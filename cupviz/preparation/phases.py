"""The phases of a recording's rhythms, from the analytic signals of their bands."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import fft

from cupviz import limits, notation
from cupviz.errors import InputError
from cupviz.preparation.projections import principal_axes
from cupviz.preparation.step import Carry, Prepared, Step
from cupviz.preparation.time_steps import LONGEST, recording_for
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.recording import Recording

MOST_COMPONENTS, MOST_RHYTHMS, FEWEST_SAMPLES = 6, 3, 12
WIDEST = 0.25  # of a band, as a share of its frequency: a wider one would let the second harmonic in
PRESENT = 0.35  # of its usual amplitude, below which a rhythm counts as absent
GOLDEN = (5**0.5 - 1) / 2


def _clip_spikes(values: np.ndarray) -> None:
    """Clip the few values that lie far outside the range of all others, since one glitch would swamp the spectrum."""
    low, high = np.quantile(values[:: 1 + len(values) // 50_000], [0.01, 0.99], axis=0, method="nearest")
    reach = np.where(high > low, 2 * (high - low), np.inf)
    np.clip(values, low - reach, high + reach, out=values)


class Band(NamedTuple):
    """One rhythm at each tick of a recording."""

    phase: np.ndarray  # (ticks,) in radians, never falling, and not reduced modulo 2π
    amplitude: np.ndarray  # (ticks,) 1 where the rhythm is at its usual strength
    channel: int  # that shows it best; the phase is 0 where that channel's oscillation peaks


class Signal:
    """A recording made ready for its spectrum: on a regular grid, prewhitened, and in a few principal components.

    Prewhitening subtracts from each value a share of the one before, twice. That removes most of a trend, and keeps
    slow changes from leaking into the whole spectrum. It cannot make or remove a peak.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording, self.coverage = recording, recording.coverage
        values, self.channels, self.memories = self.whitened()
        probe = values[:: 1 + len(values) // 200_003]
        axes = principal_axes(probe, MOST_COMPONENTS)
        variances = (probe @ axes).var(axis=0)
        self.axes = axes[:, variances >= 1e-8 * variances.max()]  # (channels that vary, components)
        self.components = (values @ self.axes).astype(np.float32)  # (ticks, components)
        self._size = fft.next_fast_len(len(values) + min(len(values), 100_000))  # so that the ends do not meet
        self._transform = fft.rfft(self.components, self._size, axis=0)

    def whitened(self) -> tuple[np.ndarray, np.ndarray, list[float]]:
        """The (ticks, k) prewhitened channels that vary, their numbers, and the share subtracted in each round."""
        samples = self.recording.positions
        if len(self.coverage) < FEWEST_SAMPLES or not (spread := np.ptp(samples, axis=0)).any():
            raise InputError(f"A rhythm needs at least {FEWEST_SAMPLES} samples that vary. Leave this step out.")
        values = samples.take(channels := np.flatnonzero(spread), axis=1)
        values -= values[0].copy()
        values /= spread[channels]
        _clip_spikes(values)
        values = self.recording.on_grid(values)
        return values, channels, [self._whiten(values) for _ in range(2)]

    def _whiten(self, values: np.ndarray) -> float:
        """Filter the (ticks, channels) values in place, scale them, and return the share that was subtracted."""
        values -= values.mean(axis=0, where=self.coverage[:, None])
        values[~self.coverage] = 0.0
        squares = np.maximum(np.einsum("ij,ij->j", values, values), 1e-300)
        memory = max(0.0, float(np.mean(np.einsum("ij,ij->j", values[1:], values[:-1]) / squares)))
        values[1:] -= memory * values[:-1]
        is_known = self.coverage & np.append(False, self.coverage[:-1]) if memory else self.coverage
        values -= values.mean(axis=0, where=is_known[:, None]) if is_known.any() else 0.0
        values[~is_known] = 0.0
        values /= np.sqrt(np.maximum(np.einsum("ij,ij->j", values, values) / len(values), 1e-24))
        return memory

    def response(self, frequencies: np.ndarray | float) -> np.ndarray:
        """The complex factor by which prewhitening multiplies an oscillation, at frequencies in turns per tick."""
        return np.prod([1 - memory * np.exp(-1j * math.tau * frequencies) for memory in self.memories], axis=0)

    def analytic(self, period: float, width: float, channel: int | None = None) -> tuple[np.ndarray, int]:
        """The (ticks,) analytic signal of a Gaussian band, from the mix of channels that shows it best."""
        frequencies = fft.rfftfreq(self._size)
        near = slice(*np.searchsorted(frequencies, [0.4 / period, 2 / period]))
        power = np.abs(self._transform[near]).astype(float) ** 2
        noise = np.sqrt(np.median(power, axis=0) + 1e-3 * power.mean() + 1e-300)
        gain = np.exp(-(((frequencies[near] * period - 1) / max(width, 0.3 * period / self._size)) ** 2) / 2)
        band = self._transform[near] * gain[:, None] / noise
        mix = np.linalg.eigh(band.conj().T @ band)[1][:, -1]
        loadings = self.axes @ (noise * mix.conj())
        if channel is None or channel not in self.channels:
            channel = int(self.channels[np.abs(loadings).argmax()])
        turn = np.angle(loadings[self.channels == channel][0]) - np.angle(self.response(1 / period))
        spectrum = np.zeros(self._size, complex)
        spectrum[near] = band @ mix * np.exp(1j * turn)
        return fft.ifft(spectrum, overwrite_x=True)[: len(self.components)], channel

    def band(self, period: float, width: float, channel: int | None = None) -> Band:
        analytic, channel = self.analytic(period, width, channel)
        steady = math.tau / period * np.arange(len(analytic))
        phase = steady + np.unwrap(np.angle(analytic) - steady)
        rising = (np.maximum.accumulate(phase) + np.minimum.accumulate(phase[::-1])[::-1]) / 2
        amplitude = np.abs(analytic)
        return Band(rising, amplitude / (np.quantile(amplitude[self.coverage], 0.85) or 1.0), channel)


def take_turns(bands: list[Band], coverage: np.ndarray) -> bool:
    """Whether no two of these rhythms are present together for long, as where one motif follows another."""
    present = [(band.amplitude > PRESENT) & coverage for band in bands]
    return bool(bands[1:]) and all((a & b).sum() < 0.3 * min(a.sum(), b.sum()) for a, b in combinations(present, 2))


def presence(bands: list[Band], coverage: np.ndarray) -> np.ndarray:
    """(ticks, k) whether each rhythm is present. Of rhythms that take turns, only the strongest is."""
    amplitudes = np.column_stack([band.amplitude for band in bands])
    least = amplitudes.max(axis=1, keepdims=True) if take_turns(bands, coverage) else 0.0
    return (amplitudes > PRESENT) & (amplitudes >= least) & coverage[:, None]


def planes(recording: Recording, bands: list[Band], ticks: np.ndarray) -> np.ndarray:
    """The (n, 2k) cosines and sines of k phases at n times.

    Of rhythms that take turns, only the strongest is on its circle. The others are at 0.
    """
    grid = np.arange(len(recording.coverage))
    points = np.exp(1j * np.column_stack([np.interp(ticks, grid, band.phase) for band in bands]))
    if take_turns(bands, recording.coverage):
        amplitudes = np.column_stack([np.interp(ticks, grid, band.amplitude) for band in bands])
        points *= amplitudes.argmax(axis=1)[:, None] == np.arange(len(bands))
    return points.view(float)


@dataclass(frozen=True, eq=False)
class PhaseMap:
    """The carry of a preparation that ends in k phases. It also gives the angles, which are sums of those phases."""

    carry: Carry
    sums: np.ndarray  # (angles, k) whole numbers

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        return self.carry(samples)

    def angles(self, points: np.ndarray) -> np.ndarray:
        """The (n, angles) angles in radians of (n, 2k) prepared points."""
        return np.arctan2(points[:, 1::2] + 0.0, points[:, ::2] + 0.0) @ self.sums.T


@dataclass(frozen=True)
class Rhythms(Step):
    """Put each row on one circle for each rhythm, at its phase: k rhythms give points in 2k dimensions.

    `periods` are in rows, and `widths` are those of their Gaussian bands, as shares of the frequency. Any band makes
    a circle, even one of noise, so `identify` names it only if the band stands out of the spectrum.
    """

    periods: tuple[float, ...] = (25.0,)
    widths: tuple[float, ...] = (0.1,)
    harshness, reads_samples = 1.0, True

    def __post_init__(self) -> None:
        periods, widths = (np.atleast_1d(np.array(own, object)).tolist() for own in (self.periods, self.widths))
        if not 0 < len(periods) == len(widths) <= MOST_RHYTHMS:
            raise InputError(f"Give from 1 to {MOST_RHYTHMS} periods, and as many widths.")
        object.__setattr__(self, "periods", tuple(limits.real_number("period", p, 2.0, LONGEST) for p in periods))
        object.__setattr__(self, "widths", tuple(limits.real_number("width", w, 0.0, WIDEST) for w in widths))

    def bands(self, signal: Signal, channels: tuple[int | None, ...] = (None,) * MOST_RHYTHMS) -> list[Band]:
        if (length := len(signal.coverage)) < max(self.periods) / 1.5:
            raise InputError(f"{length:,} rows are too few for a period of {max(self.periods):g}. Lower the period.")
        return [signal.band(*each) for each in zip(self.periods, self.widths, channels, strict=False)]

    def _carry(self, recording: Recording, channels: tuple[int, ...], samples: np.ndarray) -> np.ndarray:
        own = recording.with_samples(samples)
        return planes(own, self.bands(Signal(own), channels), own.clock.ticks)

    def of_bands(self, recording: Recording, bands: list[Band]) -> Prepared:
        # Up to half a row off the sample, so that a few samples to a period still trace the whole circle.
        shifts = np.arange(len(recording.samples)) * GOLDEN % 1 - 0.5
        points, rows = planes(recording, bands, recording.clock.ticks + shifts), np.arange(len(recording.samples))
        is_present = recording.at_samples(np.column_stack([band.amplitude for band in bands])) > PRESENT
        is_kept = is_present.any(axis=1) if take_turns(bands, recording.coverage) else is_present.all(axis=1)
        rows = rows[is_kept] if is_kept.mean() > 0.2 else rows
        carry = partial(self._carry, recording, tuple(band.channel for band in bands))
        return Prepared(PointCloud(points[rows]), rows, carry)

    def prepare(self, space: MetricData) -> Prepared:
        recording = recording_for(space, self)
        return self.of_bands(recording, self.bands(Signal(recording)))

    def __str__(self) -> str:
        periods = " and ".join(notation.number(period, 3) for period in self.periods)
        if self.periods[1:]:
            return f"Put each row at its phases in the bands of periods near {periods} rows, one circle for each."
        return f"Put each row on a circle, at its phase in the band of periods near {periods} rows."
