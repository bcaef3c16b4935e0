"""A recording: samples of one or more channels, their times, and the gaps between them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cupviz.spaces.metric import PointCloud
from cupviz.spaces.space import Space, appearance_of, described, description_of

GAP = 4.5  # in rows: a longer interval is a gap, and a shorter one is bridged by a straight line
MOST_TICKS = 200_000  # longer gaps are shortened, so that the grid has about this many ticks or 3 for each sample
FULL_TURNS = {"angles": 2 * np.pi, "degrees": 360.0}
NEIGHBOURLY = 0.3  # the correlation between nearby rows from which they plainly follow one another


class Clock(NamedTuple):
    ticks: np.ndarray  # (samples,) each sample's time in rows, from 0; not always whole, distinct or rising
    step: float  # the time from one row to the next


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples in time. The space that holds it has the samples as its points, or for a series their windows."""

    samples: np.ndarray  # (samples, channels)
    times: np.ndarray | None = None  # (samples,); None if they are evenly spaced in the order of the rows
    unit: str = ""  # of the times, such as "s" or "years"; empty where the file names none
    time_column: str = ""  # empty where the times only count rows
    channels: tuple[str, ...] = ()  # their names, where they have any
    rows: np.ndarray | None = None  # (samples,) the row of the user's table that each came from
    window: tuple[int, int] | None = None  # for a series, the samples in a window and the delay between them
    full_turn: float = 0.0  # where the samples are angles, 2π or 360

    @property
    def positions(self) -> np.ndarray:
        """(samples, k) the samples, with a cosine and a sine in place of each angle, so that a full turn is no jump."""
        return np.exp(2j * np.pi / self.full_turn * self.samples).view(float) if self.full_turn else self.samples

    @cached_property
    def clock(self) -> Clock:
        return _clock(self.times, self.samples)

    @cached_property
    def is_even(self) -> bool:
        """Whether the samples are in order, one row apart."""
        return bool(np.allclose(self.clock.ticks, np.arange(len(self.samples)), rtol=0, atol=0.01))

    @cached_property
    def coverage(self) -> np.ndarray:
        """(ticks,) whether each whole tick is outside the gaps."""
        known = np.unique(self.clock.ticks)
        grid = np.arange(round(known[-1]) + 1)
        after = np.clip(np.searchsorted(known, grid), 0, len(known) - 1)
        right, left = known[after], known[np.maximum(after - 1, 0)]
        return (right - left < GAP) | (np.minimum(right - grid, grid - left) <= 0.5)

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """Interpolate (samples, k) values to every whole tick. Samples of the same time are averaged."""
        if self.is_even:
            return values
        known, groups, sizes = np.unique(self.clock.ticks, return_inverse=True, return_counts=True)
        grid = np.arange(len(self.coverage))
        return np.column_stack([np.interp(grid, known, np.bincount(groups, own) / sizes) for own in values.T])

    def at_samples(self, values: np.ndarray) -> np.ndarray:
        """Interpolate (ticks, k) values back to the samples."""
        if self.is_even:
            return values
        return np.column_stack([np.interp(self.clock.ticks, np.arange(len(own)), own) for own in values.T])

    def with_samples(self, samples: np.ndarray) -> "Recording":
        """Other samples at the same times. If they differ in number, they are taken as evenly spaced."""
        if len(samples) == len(self.samples):
            return replace(self, samples=samples, window=None)
        return Recording(samples, full_turn=self.full_turn)


def _neighbour_correlation(centred: np.ndarray, lag: int = 1) -> np.ndarray:
    """For each of the (n, k) columns of mean 0, its correlation with itself `lag` rows later."""
    return np.einsum("ij,ij->j", centred[lag:], centred[:-lag]) / np.maximum((centred**2).sum(axis=0), 1e-300)


def rows_follow(samples: np.ndarray) -> bool:
    """Whether (n, k) rows plainly follow one another: some column is correlated with itself a row or two later."""
    probe = samples[:20_000, :: 1 + samples.shape[1] // 500]
    probe, needed = probe - probe.mean(axis=0), max(NEIGHBOURLY, 4.5 / len(probe) ** 0.5)
    return any(np.abs(_neighbour_correlation(probe, lag)).max() > needed for lag in (1, 2))


def _usual_step(intervals: np.ndarray) -> float:
    """The step of a regular clock from which samples may be missing, or else the mean interval between the gaps."""
    multiples = intervals / np.quantile(intervals, 0.1, method="lower")
    is_regular = np.mean(np.abs(multiples - np.rint(multiples)) < 0.15) > 0.8 and np.median(multiples) < GAP
    return float(intervals[np.rint(multiples) == 1 if is_regular else intervals < 8 * np.median(intervals)].mean())


def _restarts(is_restart: np.ndarray, samples: np.ndarray) -> np.ndarray | float:
    """The rows that pass where a clock restarts: one, unless the samples jump there, as between subjects.

    Then the gaps differ in length, since equal ones would make a rhythm of what all the subjects have in common.
    """
    changes = np.diff(samples[:, :20], axis=0) ** 2
    if not (changes[is_restart].mean(axis=0) > 3 * changes[~is_restart].mean(axis=0)).any():
        return 1.0
    lengths = np.random.default_rng(0).random(len(is_restart)) / is_restart.mean()
    return np.ceil(GAP + lengths)


def _clock(times: np.ndarray | None, samples: np.ndarray) -> Clock:
    rows = np.arange(len(samples), dtype=float)
    if times is None or (is_known := np.isfinite(times)).sum() < 2 or not np.ptp(times[is_known]):
        return Clock(rows, 1.0)
    times = np.interp(rows, rows[is_known], times[is_known])
    distinct, groups, sizes = np.unique(times, return_inverse=True, return_counts=True)
    step, steps = _usual_step(np.diff(distinct)), np.diff(times)
    if np.median(sizes) > 2 and (steps >= 0).all():
        means = np.column_stack([np.bincount(groups, own) / sizes for own in samples.T[:20]])
        if _neighbour_correlation(samples[:, :20] - means[groups]).max() > 0.5:  # a coarse clock, and no replicates
            return Clock(rows, step / float(np.median(sizes)))
    if len(distinct) < 0.75 * len(times) and 0 < np.mean(steps < 0) < 0.2:  # it restarts with each trial or day
        times = np.append(0.0, np.cumsum(np.where(steps < 0, step * _restarts(steps < 0, samples), steps)))
        distinct, groups = np.unique(times, return_inverse=True)
    intervals, longest = np.diff(distinct) / step, float(max(MOST_TICKS, 3 * len(times)))
    while np.minimum(intervals, longest).sum() > max(MOST_TICKS, 3 * len(times)) and longest > 2 * GAP:
        longest /= 2
    return Clock(np.append(0.0, np.cumsum(np.minimum(intervals, longest)))[groups], step)


def recording_of(cloud: PointCloud) -> Recording:
    """The cloud's recording. One that came from no table has its points as evenly spaced samples."""
    recording = description_of(cloud).recording or Recording(cloud.points)
    full_turn = FULL_TURNS.get(cloud.metric, 0.0)
    return recording if full_turn == recording.full_turn else replace(recording, full_turn=full_turn)


def sample_cloud(space: Space) -> PointCloud:
    """The cloud with a point for each sample. That is the cloud itself, unless it holds the windows of a series."""
    assert isinstance(space, PointCloud)
    if appearance_of(space).signal is None:
        return space
    own, recording = description_of(space), recording_of(space)
    cloud = PointCloud(recording.samples, space.metric)
    records = own.records and replace(own.records, used=recording.rows)  # type: ignore[arg-type]
    return described(cloud, title=own.title, notes=own.notes, records=records, recording=recording)
