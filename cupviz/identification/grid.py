"""Which preparations are tried on given data, and with which numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from cupviz.preparation.embeddings import PIVOTS, ClassicalScaling, SpectralEmbedding, spectrum_of_distances
from cupviz.preparation.filters import (
    DropIsolated,
    DropRepeats,
    DropSparse,
    KeepDensest,
    Sample,
    ShortestPaths,
    random_rows,
)
from cupviz.preparation.neighbours import is_euclidean
from cupviz.preparation.projections import PrincipalComponents
from cupviz.preparation.step import Prepared, Step, apply_steps, untouched
from cupviz.preparation.transforms import (
    AverageNeighbours,
    Proportions,
    SmoothInTime,
    SquareRoot,
    Standardize,
    Windows,
    signal_of,
)
from cupviz.spaces.metric import MetricData, PointCloud, distances, is_sparse
from cupviz.spaces.series import tones

Steps = tuple[Step, ...]
MOST_POINTS, MOST_IN_MATRIX = 5000, 2000  # neighbours cost the square of these
MOST_VALUES = 10_000_000  # in the sample of a very wide table
FEWEST_TO_CLEAN = 50
FEW_COLUMNS = 8  # up to here, principal components would save too little
FEWEST_COMPONENTS, MOST_COMPONENTS = 6, 20  # a projective plane needs 5, and a 3-torus 6
MOST_FILLED = 16  # columns; more that all vary alike are taken for noise
UNEVEN_COLUMNS = 2.5  # the ratio of spreads from which the columns may be in different units
UNEVEN_TOTALS = 10.0  # rows' totals vary this many times as much as counting alone would make them
SHORTEST_SERIES = 100


class Cleaning(NamedTuple):
    steps: Steps
    is_gentle: bool  # it leaves evenly spread data whole, so a hole that it shows was there before


class Base(NamedTuple):
    """Steps that give the data its coordinates, and the cleanings to try after them."""

    steps: Steps
    start: Prepared
    cleanings: list[Cleaning]


def ball_size(count: int) -> int:
    """30 points measure a density to about a fifth, but in a small sample their ball would reach off the shape."""
    return 6 * int(np.clip(count // 240, 2, 5))


def cleanings(space: MetricData, is_main: bool) -> list[Cleaning]:
    count = len(space)
    if count < FEWEST_TO_CLEAN:
        return [Cleaning((), True)]
    ball = ball_size(count)
    isolated, faint, sparse = DropIsolated(), DropSparse(6.0, ball), DropSparse(3.0, ball)
    most, half = KeepDensest(0.8, ball // 2), KeepDensest(0.5, ball // 2)
    few, many = AverageNeighbours(max(4, count // 160)), AverageNeighbours(max(8, count // 40))
    thin = DropSparse(3.0, max(30, count // 60))  # wider than the clumps that averaging makes
    gentle: list[Steps] = [(), (isolated, many), (faint, isolated, few)]
    harsh: list[Steps] = [(sparse, isolated, many)]
    if is_main:
        gentle += [(isolated,), (isolated, few), (isolated, few, thin), (faint, isolated), (faint, isolated, many)]
        gentle += [(stray := DropIsolated(neighbours=ball),), (stray, many)]  # outliers near one another go too
        harsh += [(isolated, few, thin, many), (most,), (most, many), (half,), (half, many)]
        harsh += [(isolated, SpectralEmbedding()), (most, SpectralEmbedding())]
    offers = [Cleaning(steps, steps in gentle) for steps in gentle + harsh]
    return [each for each in offers if is_euclidean(space) or not {few, many} & set(each.steps)]


def signal_rank(variances: np.ndarray, aspect: float) -> int:
    """How many variances, largest first, pass the edge of Marchenko and Pastur's law for the noise in the rest."""
    rank, edge = 0, 1.1 * (1 + aspect**0.5) ** 2
    while rank < len(variances) - 1 and (above := int((variances > edge * variances[rank:].mean()).sum())) > rank:
        rank = above
    return rank


def _component_counts(variances: np.ndarray, aspect: float) -> list[int]:
    """All that rise above the noise; and if those are many, also those before the steepest fall."""
    rank = min(max(signal_rank(variances, aspect), FEWEST_COMPONENTS), MOST_COMPONENTS)
    if rank <= FEW_COLUMNS:
        return [rank]
    counts = np.arange(FEWEST_COMPONENTS, min(rank - 1, 11))
    return [rank, int(counts[np.argmin(variances[counts] / np.maximum(variances[counts - 1], 1e-300))])]


def _projections(space: MetricData) -> list[Steps]:
    if not (isinstance(space, PointCloud) and is_euclidean(space)):
        pivots = random_rows(len(space), PIVOTS, 0)
        if len(space) < FEWEST_TO_CLEAN or not np.isfinite(block := distances(space, pivots, pivots)).all():
            return [()]
        values = np.maximum(spectrum_of_distances(block**2)[0][:50], 0.0)
        return [(), (ClassicalScaling(_component_counts(values, 0.1)[-1]),)]
    if min(space.points.shape) <= FEW_COLUMNS:
        return [()]
    points = space.points[:: 1 + len(space) // 2000]
    points = (points - points.mean(axis=0))[:, np.ptp(points, axis=0) > 0]
    short, long = sorted(points.shape)
    if short <= FEW_COLUMNS:
        return [()]
    variances = np.linalg.eigvalsh(points.T @ points if len(points) == long else points @ points.T)[::-1]
    offers: list[Steps] = [
        (PrincipalComponents(count),) for count in _component_counts(variances[: len(points) - 1], short / long)
    ]
    # Where no direction stands above the rest, the shape may fill them all, as the rotations fill their nine.
    is_filled = short <= MOST_FILLED and not signal_rank(variances, short / long)
    return [(), *offers] if is_filled else offers


def smoothing_width(points: np.ndarray) -> float | None:
    """The width at which the rows around a row predict it best, if the rows are noisy and in time order."""
    points = points[:20_000, :200]
    points = (points - points.mean(axis=0)) / np.where(np.ptp(points, axis=0) > 0, points.std(axis=0), np.inf)
    widths, errors = [width for width in 2.0 ** np.arange(-1, 8) if width <= len(points) / 100], []
    for width in widths:
        own = gaussian_filter1d(np.eye(1, 8 * int(width) + 9, 4 * int(width) + 4)[0], width).max()
        errors.append(np.mean(((points - gaussian_filter1d(points, width, axis=0)) / (1 - own)) ** 2))
        if errors[1:] and errors[-1] > errors[-2]:
            # Rows that are merely sorted into groups go on gaining from wider means, and never come here.
            is_ordered, is_noisy = errors[-2] < 0.99 * np.mean(points**2), errors[-2] > 0.02
            return float(widths[len(errors) - 2]) if is_ordered and is_noisy and width <= 64 else None
    return None


def _windows(signal: np.ndarray) -> Iterator[Steps]:
    """For the strongest one, two and three tones: dense windows one beat long, and two components for each tone."""
    found = tones(signal)
    for count in range(1, len(found) + 1):
        beat = 2 * np.pi / np.diff(np.sort(np.append(found[:count], 0.0))).min()
        if beat <= len(signal) / 12:  # in fewer windows than this, noise too passes for a tone
            delay = int(max(1, min(beat / 120, np.pi / 2 / found[:count].max())) + 0.5)
            samples = int(np.clip(beat / delay, FEWEST_COMPONENTS, 400))
            yield (Windows(samples, delay, 1 + len(signal) * samples // MOST_VALUES),)
            if count > 1:
                yield (
                    Windows(samples, delay, 1 + len(signal) * samples // MOST_VALUES),
                    PrincipalComponents(2 * count),
                    Standardize(),
                )


def _scalings(space: MetricData, seed: int) -> Iterator[Steps]:
    """The ways to start, the likeliest first."""
    if is_sparse(space):
        yield (ShortestPaths(seed=seed),)
        return
    if (signal := signal_of(space)) is not None and len(signal) >= SHORTEST_SERIES:
        yield from _windows(signal)
    if not (isinstance(space, PointCloud) and is_euclidean(space)) or signal is not None:
        yield ()
        return
    probe = space.points[:: 1 + len(space) // 5000]
    spreads = probe.std(axis=0)[np.ptp(probe, axis=0) > 0]
    are_counts = len(spreads) > FEW_COLUMNS and space.points.min() >= 0 and not (probe % 1).any()
    scaling: Steps = (SquareRoot(), Standardize()) if are_counts else ()
    if width := smoothing_width(space.points):
        yield (SmoothInTime(width), *scaling)
    yield scaling
    if are_counts and (totals := probe.sum(axis=1)).var() > UNEVEN_TOTALS * totals.mean():
        yield (Proportions(), SquareRoot())
    if not are_counts and spreads.max(initial=0.0) > UNEVEN_COLUMNS * spreads.min(initial=np.inf):
        yield (Standardize(),)


def _sampling(space: MetricData, seed: int) -> Steps:
    most = MOST_POINTS if is_euclidean(space) else MOST_IN_MATRIX
    if isinstance(space, PointCloud):
        most = min(most, max(500, MOST_VALUES // space.points.shape[1]))
    return (Sample(most, seed),) if len(space) > most and not is_sparse(space) else ()


def bases(space: MetricData, seed: int) -> list[Base]:
    """The first is the data as it is, or a sample of it."""
    sample = _sampling(space, seed)
    found = {sample: Base(sample, apply_steps(untouched(space), sample), [Cleaning((), True)])}
    for order, steps in enumerate(_scalings(space, seed)):
        start = apply_steps(untouched(space), steps)
        start = apply_steps(start, sample := _sampling(start.space, seed))
        steps += sample
        if len(DropRepeats().rows(start.space)) < len(start.space):
            steps, start = (*steps, DropRepeats()), apply_steps(start, [DropRepeats()])
        for rank, projection in enumerate(_projections(start.space)):
            own = apply_steps(start, projection)
            is_main = order == 0 and (rank == 0 or not is_euclidean(start.space))
            found[steps + projection] = Base(steps + projection, own, cleanings(own.space, is_main))
    return list(found.values())
