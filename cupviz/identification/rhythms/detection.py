"""Whether the rows of a table are a recording, and how often a path without a rhythm goes round a loop."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from cupviz.errors import InputError
from cupviz.preparation.phases import Rhythms
from cupviz.preparation.step import Step
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.point_names import records_of
from cupviz.spaces.recording import Recording, recording_of, rows_follow

RecordingReason = Literal["times", "series", "rows", "asked"]  # why the rows were taken as a recording
FEWEST_PASSES = 3
SECTORS, LARGEST_BLOCK, RASTER_COLUMNS = 12, 6, 10
FARTHER = 1.2  # two steps of a random walk go √2 times as far as one
CLOSELY = 0.3  # of the radius of a path, for its usual step


def _step_lengths(samples: np.ndarray) -> tuple[np.ndarray, float, float]:
    """In scaled columns: the steps between rows, the step from the last to the first, and the radius of the rows."""
    rows = samples[:: 1 + len(samples) // 200_000, :: 1 + samples.shape[1] // 200]
    rows = (rows - rows.mean(axis=0)) / np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), np.inf)
    steps = np.linalg.norm(np.diff(rows, axis=0, append=rows[:1]), axis=1)
    return steps[:-1], float(steps[-1]), math.sqrt(rows.var(axis=0).sum())


def _lone_jumps(steps: np.ndarray) -> np.ndarray:
    """Return the positions of the steps that are far longer than both their neighbours."""
    return 1 + np.flatnonzero(steps[1:-1] > 2.5 * np.maximum(steps[:-2], steps[2:]))


def _is_raster(samples: np.ndarray) -> bool:
    """Whether the rows make lone jumps as a grid does at each new line: for most of their way, or at even intervals.

    Single columns count too, since a column of noise, once it is scaled, hides the jumps of the others.
    """
    steps = _step_lengths(samples[:200_000])[0]
    if (steps[_lone_jumps(steps)] ** 2).sum() > 0.5 * (steps**2).sum():
        return True
    columns = np.abs(np.diff(samples[:20_000, :RASTER_COLUMNS], axis=0)).T
    return any(len(jumps) > 2 and not np.ptp(np.diff(jumps)) for jumps in map(_lone_jumps, (steps, *columns)))


def _is_in_blocks(space: PointCloud) -> bool:
    """Whether a column of the file cycles through a few values, as where each subject has a row for each condition."""
    columns = (values[:200] for values in records_of(space).columns.values() if len(values) >= 4 * LARGEST_BLOCK)
    sizes = range(2, LARGEST_BLOCK + 1)
    return any(len(set(own[:size])) == size and (own[size:] == own[:-size]).all() for own in columns for size in sizes)


def recording_reason(space: MetricData, ordered: bool | None, steps: Sequence[Step] = ()) -> RecordingReason | None:
    """Why the space is a recording, or None if it is not one."""
    if not isinstance(ordered, bool | None):
        raise InputError(f"ordered is True, False or None, not {ordered!r:.40}.")
    if not isinstance(space, PointCloud):
        if ordered:
            raise InputError("A recording is a table of samples, and this is distances. Leave ordered out.")
        return None
    recording, has_rhythms = recording_of(space), Rhythms in map(type, steps)
    if ordered is False and not has_rhythms:
        return None
    if recording.time_column:
        return "times"
    if recording.window or recording.unit or (recording.samples.shape[1] == 1 and not recording.full_turn):
        return "series"
    if ordered or has_rhythms:
        return "asked"
    if space.box is not None:  # atoms are listed along their lattice, and wrapped coordinates are no signal
        return None
    positions = recording.positions
    return "rows" if rows_follow(positions) and not _is_raster(positions) and not _is_in_blocks(space) else None


def may_list_a_surface(samples: np.ndarray) -> bool:
    """Whether the rows before a row predict it as well as they do where a surface is listed line by line."""
    rows = samples[:5000, :: 1 + samples.shape[1] // 20]
    rows = rows - rows.mean(axis=0)
    past = np.hstack([rows[lag : lag - 3] for lag in range(3)])
    rest = rows[3:] - past @ np.linalg.lstsq(past, rows[3:])[0]
    return samples.shape[1] > 2 and bool((rest**2).sum() < 0.15 * (rows**2).sum())


def is_path(recording: Recording, order: RecordingReason) -> bool:
    """Whether the rows are one path through space, and not points of a shape that were merely sorted.

    Without times, sorted points give themselves away: they end where they began, or jump from part to part.
    """
    positions = recording.positions
    if order != "rows":
        has_own_times = len(np.unique(recording.clock.ticks)) > len(positions) / 2
        return has_own_times and (positions.shape[1] == 1 or rows_follow(positions))
    steps, closing, radius = _step_lengths(positions)
    return closing > 1.5 * steps.max() and steps.max() < max(4 * np.quantile(steps, 0.95), 0.5 * radius)


def wanders(positions: np.ndarray) -> bool:
    """Tell whether (n, k) rows get farther in two steps than in one, unlike rows that are only sorted into groups."""
    one, two = (np.median(_step_lengths(rows)[0]) for rows in (positions, positions[::2]))
    return bool(two > FARTHER * one)


def enough_rows(path: np.ndarray) -> int | None:
    """A few rows that still trace a path of (n, k) rows closely, if there are so few. More would tell nothing new."""
    for count in (count for count in (200, 400, 800) if 1.5 * count < len(path)):
        steps, _, radius = _step_lengths(path[:: len(path) // count])
        if np.mean(steps**2) < (CLOSELY * radius) ** 2:
            return count
    return None


def passes(angles: np.ndarray) -> int:
    """How often a path's (n,) angles cross the third of their circle that they cross least often, either way."""
    path, counts = np.unwrap(angles[np.isfinite(angles)]) / math.tau, []
    for start in np.arange(SECTORS) / SECTORS:
        # Outside that third, the number of the turn that the path is on changes only when it has crossed.
        turns = np.floor(path - start)[(path - start) % 1 > 1 / 3]
        counts.append(int(np.abs(np.diff(turns)).sum()))
    return min(counts)
