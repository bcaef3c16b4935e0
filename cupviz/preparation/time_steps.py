"""Steps along the time of a recording. They honour its gaps and uneven times."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from cupviz import limits
from cupviz.errors import InputError
from cupviz.preparation.neighbours import coordinates_of
from cupviz.preparation.step import Prepared, Step
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.recording import GAP, Recording, recording_of

LONGEST = float(limits.POINTS)  # of a width or a period, in rows


def recording_for(space: MetricData, step: Step) -> Recording:
    if not isinstance(space, PointCloud):
        raise InputError(f"{type(step).__name__} needs a table of samples, not distances. Leave this step out.")
    return recording_of(space)


class SampleTransform(Step):
    """Gives a recording new samples at the same times."""

    reads_samples = True

    @abstractmethod
    def transform(self, recording: Recording) -> np.ndarray: ...

    def _carry(self, recording: Recording, samples: np.ndarray) -> np.ndarray:
        return self.transform(recording.with_samples(samples))

    def prepare(self, space: MetricData) -> Prepared:
        samples = self.transform(recording := recording_for(space, self))
        return Prepared(PointCloud(samples), np.arange(len(samples)), partial(self._carry, recording))


@dataclass(frozen=True)
class Logarithm(SampleTransform):
    """Take the logarithm of every sample. For positive values whose swings grow with their level."""

    harshness = 0.25

    def transform(self, recording: Recording) -> np.ndarray:
        if (least := recording.samples.min()) <= 0:
            raise InputError(f"Logarithm needs values above 0, but one is {least:g}. Leave this step out.")
        return np.log(recording.samples)

    def __str__(self) -> str:
        return "Take logarithms, which evens out swings that grow with the level."


def local_line(recording: Recording, width: float) -> np.ndarray:
    """The (samples, channels) trend: at each time, a straight line fitted with Gaussian weights of this width."""
    weights = recording.coverage[:, None].astype(float)
    reach = int(min(4 * width + 1, len(weights)))
    offsets, size = np.arange(-reach, reach + 1)[:, None] / width, fft.next_fast_len(len(weights) + 2 * reach)

    def sums(values: np.ndarray, power: int) -> np.ndarray:
        kernel = fft.rfft(offsets**power * np.exp(-(offsets**2) / 2), size, axis=0)
        return fft.irfft(fft.rfft(values, size, axis=0) * kernel, size, axis=0)[reach : reach + len(values)]

    mean = recording.samples.mean(axis=0)
    values = recording.on_grid(recording.samples - mean) * weights
    total, first, second = (sums(weights, power) for power in range(3))
    second += 1e-9  # a lone sample has no slope
    levels = (second * sums(values, 0) - first * sums(values, 1)) / np.maximum(total * second - first**2, 1e-12)
    return mean + recording.at_samples(levels)


@dataclass(frozen=True)
class Detrend(SampleTransform):
    """Subtract the trend: a line fitted around each sample, with Gaussian weights of this width in rows."""

    width: float = 50.0
    harshness = 0.5

    def __post_init__(self) -> None:
        limits.real_number("width", self.width, 1.0, LONGEST)

    def transform(self, recording: Recording) -> np.ndarray:
        return recording.samples - local_line(recording, self.width)

    def __str__(self) -> str:
        return f"Remove the trend, fitted over about {self.width:g} rows each way."


@dataclass(frozen=True)
class BandPass(SampleTransform):
    """Keep the oscillations whose periods lie between `shortest` and `longest` rows."""

    shortest: float = 10.0
    longest: float = 100.0
    harshness, averages = 1.0, True

    def __post_init__(self) -> None:
        limits.real_number("shortest", self.shortest, 2.0, LONGEST)
        limits.real_number("longest", self.longest, self.shortest, LONGEST)

    def transform(self, recording: Recording) -> np.ndarray:
        values = recording.on_grid(recording.samples - local_line(recording, self.longest))
        size = fft.next_fast_len(2 * len(values))
        periods = 1 / np.maximum(fft.rfftfreq(size), 1 / LONGEST**2)[:, None]
        gain = 1 / (1 + (periods / self.longest) ** 8) / (1 + (self.shortest / periods) ** 8)  # Butterworth's
        spectrum = fft.rfft(values * recording.coverage[:, None], size, axis=0)
        return recording.at_samples(fft.irfft(gain * spectrum, size, axis=0)[: len(values)])

    def __str__(self) -> str:
        return f"Keep the oscillations with periods from {self.shortest:g} to {self.longest:g} rows."


@dataclass(frozen=True)
class SmoothInTime(Step):
    """For rows in time order: average along them, with Gaussian weights of this standard deviation in rows."""

    width: float = 2.0
    harshness, averages = 0.75, True

    def __post_init__(self) -> None:
        limits.real_number("width", self.width, 0.1, 10_000.0)

    def _smoothed(self, recording: Recording, points: np.ndarray) -> np.ndarray:
        smooth = partial(gaussian_filter1d, sigma=self.width, axis=0)
        # Rows that share a time are different things, and must not be merged into one.
        if (own := recording.with_samples(points)).is_even or len(np.unique(own.clock.ticks)) < 0.9 * len(points):
            return smooth(points)
        weights = own.coverage[:, None].astype(float)
        return own.at_samples(smooth(own.on_grid(points) * weights)) / own.at_samples(smooth(weights))

    def prepare(self, space: MetricData) -> Prepared:
        points, smooth = coordinates_of(space, self), partial(self._smoothed, recording_for(space, self))
        return Prepared(PointCloud(smooth(points)), np.arange(len(points)), smooth)

    def __str__(self) -> str:
        return f"Smooth along the rows, which are in time order, over about {self.width:g} rows each way."


@dataclass(frozen=True)
class Windows(Step):
    """For a series: a point is a window of `samples` readings, `delay` apart. One starts at every `stride`-th.

    No window runs across a gap.
    """

    samples: int = 30
    delay: int = 1
    stride: int = 1
    harshness, reads_samples = 0.25, True

    def __post_init__(self) -> None:
        limits.whole_number("samples", self.samples, 1, 1000)
        limits.whole_number("delay", self.delay, 1, limits.POINTS)
        limits.whole_number("stride", self.stride, 1, limits.POINTS)

    def _starts(self, recording: Recording) -> np.ndarray:
        """The samples at which a whole window starts. On a regular clock, one missing sample is a gap."""
        ticks, span = recording.clock.ticks, (self.samples - 1) * self.delay
        is_regular = np.mean(np.abs(np.diff(ticks) - 1) < 0.15) > 0.5 if len(ticks) > 1 else True
        gaps = np.append(0, np.cumsum(np.abs(np.diff(ticks)) > (1.5 if is_regular else GAP)))
        return np.flatnonzero(gaps[span:] == gaps[: max(0, len(gaps) - span)])

    def _windows(self, signal: np.ndarray, starts: np.ndarray) -> np.ndarray:
        if len(starts) * self.samples * signal[0].nbytes > limits.UNPACKED_BYTES:
            raise InputError(f"{len(signal):,} samples are too many for these windows. Lower samples.")
        return np.hstack([signal[starts + step * self.delay] for step in range(self.samples)])

    def _carry(self, recording: Recording, signal: np.ndarray) -> np.ndarray:
        """The window that starts at each sample, or NaN where none does."""
        found = self._windows(signal, starts := self._starts(recording.with_samples(signal)))
        windows = np.full((len(signal), found.shape[1]), np.nan)
        windows[starts] = found
        return windows

    def prepare(self, space: MetricData) -> Prepared:
        recording = recording_for(space, self)
        if not len(starts := self._starts(recording)[:: self.stride]):
            between = "" if recording.is_even else " between their gaps"
            raise InputError(
                f"{len(recording.samples):,} samples are too few for these windows{between}. Lower samples or delay."
            )
        cloud = PointCloud(self._windows(recording.samples, starts), space.metric)  # type: ignore[attr-defined]
        return Prepared(cloud, starts, partial(self._carry, recording))

    def __str__(self) -> str:
        return f"Make a point of each window of {self.samples:,} samples, {self.delay:,} apart."
