"""What an angle means: the columns that follow it, and how far it moves between resamples."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.linalg import orth
from scipy.special import betaincc
from scipy.stats import rankdata

from cupviz.coordinates.unfolding import unfolding_of
from cupviz.errors import InputError
from cupviz.invariants.result import Result
from cupviz.invariants.shape_names import SignificantRing
from cupviz.spaces.metric import MetricData, PointCloud, is_sparse
from cupviz.spaces.point_names import records_of

MOST_ROWS, MOST_HARMONICS = 1000, 6
LEAST_SHARE, GOOD_SHARE = 0.2, 0.5
CHANCE = 0.01  # a match counts if an unrelated column would be as close less often than this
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


def _adjusted(share: float, terms: int, freedom: int) -> float:
    """Take from the share of variance that a fit explains what chance gives. It is 0 if chance could give it all."""
    if not 0 < terms < freedom or betaincc(terms / 2, (freedom - terms) / 2, min(share, 1.0)) > CHANCE:
        return 0.0
    return min(1.0, 1 - (1 - share) * freedom / (freedom - terms))


def _share_of_groups(angle: np.ndarray, labels: np.ndarray) -> float:
    """Measure the share of an (n,) angle's variance that lies between the groups of (n,) labels."""
    _, groups, sizes = np.unique(labels.astype(str), return_inverse=True, return_counts=True)
    if len(angle) < 3 * len(sizes) or not (total := np.exp(1j * angle).var()):
        return 0.0
    means = (np.bincount(groups, np.cos(angle)) + 1j * np.bincount(groups, np.sin(angle))) / sizes
    return _adjusted(means[groups].var() / total, len(sizes) - 1, len(angle) - 1)


def _share_of_ranks(angle: np.ndarray, values: np.ndarray, trends: np.ndarray) -> float:
    """Measure the share of the variance of (n,) values' ranks that waves in the angle explain, beyond (n, m) trends."""
    turns = angle[:, None] * np.arange(1, np.clip(len(angle) // 12, 1, MOST_HARMONICS) + 1)
    ranks, level = rankdata(values), orth(trends)
    rest, waves = (own - level @ (level.T @ own) for own in (ranks, np.c_[np.cos(turns), np.sin(turns)]))
    if rest @ rest <= 1e-6 * (ranks @ ranks):
        return 0.0
    weights, _, terms, _ = np.linalg.lstsq(waves, rest, rcond=1e-6)
    return _adjusted(rest @ waves @ weights / (rest @ rest), int(terms), len(angle) - level.shape[1])


def _share(angle: np.ndarray, values: np.ndarray, trends: np.ndarray) -> float:
    is_numeric = values.dtype.kind in "iuf"
    known = np.flatnonzero(np.isfinite(angle) & (np.isfinite(values) if is_numeric else True))
    if len(known) < 4:
        return 0.0
    if is_numeric:
        return _share_of_ranks(angle[known], values[known], trends[known])
    return _share_of_groups(angle[known], values[known])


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
    if "row number" not in records.columns and not is_sparse(data):  # a graph's rows are its edges
        yield "row number", records.used[rows], False


def angle_evidence(
    data: MetricData, rows: np.ndarray, angles: np.ndarray, moved: Sequence[np.ndarray] = (), trend_degree: int = 0
) -> tuple[AngleEvidence, ...]:
    """Describe the (n, k) angles that n rows of the data have. `moved` holds the `movements` of each resample.

    A polynomial of `trend_degree` along the rows is first taken from each column.
    """
    inside = np.flatnonzero(rows < len(data))  # a series can have more windows than it was read with
    some = np.random.default_rng(0).permutation(inside)[:MOST_ROWS]
    columns, found = list(_columns(data, rows[some])), []
    trends = chebvander(2 * rows[some] / len(data) - 1, trend_degree)
    for number, angle in enumerate(angles[some].T):
        matches = [ColumnMatch(name, round(_share(angle, own, trends), 3), is_used) for name, own, is_used in columns]
        matches = sorted((each for each in matches if each.share >= LEAST_SHARE), key=lambda each: -each.share)
        best = [[each for each in matches if each.is_used == is_used][:MOST_COLUMNS] for is_used in (True, False)]
        own = [each[number] for each in moved if np.isfinite(each[number])]
        movement = round(float(np.median(own)), 1) if own else None
        found.append(AngleEvidence(tuple(sorted(best[0] + best[1], key=lambda each: -each.share)), movement))
    return tuple(found)
