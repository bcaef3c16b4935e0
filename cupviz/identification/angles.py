"""What an angle means: the columns that follow it, and how far it moves between resamples."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from cupviz.coordinates.unfolding import unfolding_of
from cupviz.errors import InputError
from cupviz.invariants.result import Result
from cupviz.invariants.shape_names import SignificantRing
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.point_names import records_of

MOST_ROWS, MOST_SECTORS = 1000, 12
LEAST_SHARE, GOOD_SHARE = 0.2, 0.5
MOST_COLUMNS = 3  # of those that were analysed, and as many of those that were left out
MOST_MIXED = 3  # with more angles than this, a resample's are matched one by one, and not as sums


class ColumnMatch(NamedTuple):
    name: str  # a heading of the file, "coordinate 3" where there are none, or "row number"
    share: float  # of the variance of its ranks that the angle explains; for text, of the angle's that it explains
    is_used: bool  # in the analysis


class AngleEvidence(NamedTuple):
    columns: tuple[ColumnMatch, ...]  # the closest first
    movement: float | None  # in degrees: how far a row's angle moves in a typical resample, on average

    @property
    def best_column(self) -> ColumnMatch | None:
        """The column to colour by. A good match among those left out says more than any that made the angle."""
        outside = [column for column in self.columns if not column.is_used and column.share >= GOOD_SHARE]
        return next(iter(outside or self.columns), None)


def ring_angles(result: Result, ring: SignificantRing) -> np.ndarray:
    """The (points, k) angles of a result's own points on a ring's loops. k is 0 if no loop has an angle."""
    try:
        return unfolding_of(result, ring.bars, ring.interval).angles
    except InputError:
        return np.empty((result.points, 0))


def movements(angles: np.ndarray, resampled: np.ndarray) -> np.ndarray:
    """For each of the (n, k) angles, its mean distance in degrees from the (n, k) angles of a resample.

    Angles are defined only up to a turn, a sign and sums of one another, so the closest of those counts.
    """
    count = resampled.shape[1]
    sums = product((-1, 0, 1), repeat=count) if count <= MOST_MIXED else [*np.eye(count), *-np.eye(count)]
    is_placed = np.isfinite(np.hstack([angles, resampled])).all(axis=1)
    if not is_placed.any():
        return np.full(angles.shape[1], np.nan)
    mixed = resampled[is_placed] @ np.array([each for each in sums if any(each)]).T
    return np.array([_least_movement(angle, mixed) for angle in angles[is_placed].T])


def _least_movement(angle: np.ndarray, others: np.ndarray) -> float:
    """The mean distance in degrees from an (n,) angle to the closest of (n, m) others, each turned to fit best."""
    _, values, counts = np.unique(angle.round(4), return_inverse=True, return_counts=True)
    varies = counts[values] <= max(counts.min(), len(angle) // 20)  # it is constant on components without its loop
    gaps = np.exp(1j * (angle[varies, None] - others[varies]))
    return float(np.degrees(np.abs(np.angle(gaps * gaps.mean(axis=0).conj())).mean(axis=0).min()))


def _explained(values: np.ndarray, groups: np.ndarray) -> float:
    """The share of the variance of (n,) values that lies between groups, less what chance gives (Kelley's ε²)."""
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if len(values) < 3 * len(sizes) or len(sizes) < 2 or not (total := values.var(ddof=1)):
        return 0.0
    means = (np.bincount(groups, values.real) + 1j * np.bincount(groups, values.imag)) / sizes
    return float(1 - (np.abs(values - means[groups]) ** 2).sum() / (len(values) - len(sizes)) / total)


def _share(angle: np.ndarray, values: np.ndarray) -> float:
    is_placed = np.isfinite(angle)
    if values.dtype.kind not in "iuf":
        return _explained(np.exp(1j * angle[is_placed]), values[is_placed].astype(str))
    is_placed &= np.isfinite(values)
    sectors = np.floor(angle[is_placed] / (2 * np.pi) * np.clip(is_placed.sum() // 6, 3, MOST_SECTORS))
    return _explained(rankdata(values[is_placed]), sectors)


def _columns(data: MetricData, rows: np.ndarray) -> Iterator[tuple[str, np.ndarray, bool]]:
    """Each column's name, its values in some rows of the data, and whether it is one of the coordinates."""
    records = records_of(data)
    coordinates = data.points[rows].T if isinstance(data, PointCloud) else np.empty((0, len(rows)))
    used = {values.tobytes() for values in coordinates}
    for name, values in records.columns.items():
        own = values[records.used[rows]]
        yield name, own, own.dtype.kind in "iuf" and own.astype(float).tobytes() in used
    if not records.columns:
        yield from ((f"coordinate {number}", values, True) for number, values in enumerate(coordinates, start=1))
    if "row number" not in records.columns:
        yield "row number", records.used[rows], False


def angle_evidence(
    data: MetricData, rows: np.ndarray, angles: np.ndarray, moved: Sequence[np.ndarray] = ()
) -> tuple[AngleEvidence, ...]:
    """Describe the (n, k) angles that n rows of the data have. `moved` holds the `movements` of each resample."""
    inside = np.flatnonzero(rows < len(data))  # a series can have more windows than it was read with
    some = np.random.default_rng(0).permutation(inside)[:MOST_ROWS]
    columns, found = list(_columns(data, rows[some])), []
    for number, angle in enumerate(angles[some].T):
        matches = [ColumnMatch(name, round(_share(angle, values), 3), is_used) for name, values, is_used in columns]
        matches = sorted((each for each in matches if each.share >= LEAST_SHARE), key=lambda each: -each.share)
        best = [[each for each in matches if each.is_used == is_used][:MOST_COLUMNS] for is_used in (True, False)]
        own = [each[number] for each in moved if np.isfinite(each[number])]
        movement = round(float(np.median(own)), 1) if own else None
        found.append(AngleEvidence(tuple(sorted(best[0] + best[1], key=lambda each: -each.share)), movement))
    return tuple(found)
