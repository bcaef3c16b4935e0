"""The grid of preparations: a few bases that give the data coordinates, each followed by some cleanings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import gaussian_filter1d

from cupviz.identification.gain import may_vary_in_gain
from cupviz.preparation.embeddings import PIVOTS, ClassicalScaling, SpectralEmbedding, spectrum_of_distances
from cupviz.preparation.filters import (
    DropIsolated,
    DropRepeats,
    DropSparse,
    KeepDensest,
    Sample,
    ShortestPaths,
    random_rows,
    subset,
)
from cupviz.preparation.projections import NormalizeRows, PrincipalComponents, RoundestPlanes
from cupviz.preparation.step import Prepared, Step, apply_steps, untouched
from cupviz.preparation.tangent_planes import KeepNearSurface
from cupviz.preparation.time_steps import SmoothInTime
from cupviz.preparation.transforms import AverageNeighbours, Proportions, SquareRoot, Standardize
from cupviz.spaces.metric import MetricData, PointCloud, distances, is_euclidean, is_sparse
from cupviz.spaces.space import description_of

Steps = tuple[Step, ...]
MOST_POINTS, MOST_IN_MATRIX = 5000, 2000  # neighbours cost the square of these
MOST_VALUES = 10_000_000  # in the sample of a very wide table
SMALL, MEDIUM, LARGE = 50, 300, 600  # numbers of points
MOST_IN_VIEW = 10  # components among which a round plane is sought
FEW_COLUMNS = 8  # up to here, principal components would save too little
FEWEST_COMPONENTS, MOST_COMPONENTS = 6, 20  # a projective plane needs 5, and a 3-torus 6
MOST_FILLED = 16  # columns; more that all vary alike are taken for noise
SURFACE_SHARES = (0.98, 0.95, 0.91, 0.86, 0.8, 0.73, 0.65, 0.57, 0.48)
UNEVEN_COLUMNS = 2.5  # the ratio of spreads from which the columns may be in different units
UNEVEN_TOTALS = 10.0  # rows' totals vary this many times as much as counting alone would make them


@dataclass(frozen=True)
class Base:
    """Steps that give the data its coordinates, what they give, and the cleanings to try after them."""

    steps: Steps
    start: Prepared
    cleanings: Sequence[Steps] = ((),)
    unprojected: MetricData | None = None  # the same rows before a step that lays distant points on one another
    _made: dict[Steps, Prepared] = field(default_factory=dict)

    def prepared(self, steps: Steps) -> Prepared:
        """Apply a preparation that begins with this base's steps. Preparations that begin alike share that work."""
        if steps == self.steps:
            return self.start
        made = self._made.get(steps) or apply_steps(self.prepared(steps[:-1]), steps[-1:])
        if is_euclidean(made.space):  # matrices are too large to keep
            self._made[steps] = made
        return made


def ball_size(count: int) -> int:
    """How many neighbours measure a density. 30 do so to about a fifth, but would reach off a small sample's shape."""
    return 6 * int(np.clip(count // 240, 2, 5))


def _columns(space: MetricData) -> int:
    return space.points.shape[1] if isinstance(space, PointCloud) and is_euclidean(space) else 0


def _view_components(space: MetricData) -> int:
    """Among how many components to seek a round plane. A few points lie round in some plane of many components."""
    return min(max(_columns(space), 2), MOST_IN_VIEW, max(3, len(space) // 8))


def cleanings(space: MetricData, is_main: bool) -> list[Steps]:
    """What is tried after a base's steps, the mildest first. Only the main base gets all of it."""
    count, ball, columns = len(space), ball_size(len(space)), _columns(space)
    isolated, stray = DropIsolated(), DropIsolated(neighbours=ball)  # the second drops small groups of outliers too
    faint, sparse = DropSparse(6.0, ball), DropSparse(3.0, ball)
    most, half = KeepDensest(0.8, ball // 2), KeepDensest(0.5, ball // 2)
    few, many = AverageNeighbours(max(4, count // 160)), AverageNeighbours(max(8, count // 40))
    ridge = KeepDensest(0.65, max(15, count // 30))  # only so wide a ball tells a thick ring from its middle
    plane, leading, spectral = RoundestPlanes(1, _view_components(space)), RoundestPlanes(1, 2), SpectralEmbedding()
    grid: list[tuple[Steps, int, bool]] = [  # the steps, the fewest points for them, and whether they suit this base
        ((), 0, True),
        ((isolated,), SMALL, is_main),
        ((isolated, few), LARGE, is_main),
        ((isolated, many), SMALL, True),
        ((stray, many), LARGE, is_main),
        ((faint, isolated, few), SMALL if is_main else LARGE, True),
        ((faint, isolated, many), LARGE, is_main),
        ((sparse, isolated, many), MEDIUM, is_main),
        ((most, many), SMALL, is_main),
        ((half, many), LARGE, is_main),
        ((isolated, spectral), MEDIUM, is_main),
        ((most, spectral), LARGE, is_main),
        ((plane,), 0, is_main and columns > 2),
        ((isolated, plane, most, many), MEDIUM, is_main and columns > 2),
        ((leading, ridge, many), MEDIUM, is_main and columns >= 2),
    ]
    offers = dict.fromkeys(steps for steps, fewest, is_suited in grid if count >= fewest and is_suited)
    return [steps for steps in offers if columns or not {few, many} & set(steps)]  # a mean needs coordinates


def two_planes(space: MetricData) -> list[Steps]:
    """The cleaning that follows a round plane with a second one, if the space has room for that."""
    components, few = _view_components(space), AverageNeighbours(max(4, len(space) // 160))
    isolated, faint = DropIsolated(), DropSparse(6.0, ball_size(len(space)))
    return [(isolated, RoundestPlanes(2, components), faint, isolated, few)] if components >= 4 else []


def surface_filters(space: MetricData) -> list[Steps]:
    """List the cleanings that look for a thin surface among outliers, one for each share that these may have."""
    is_suited = _columns(space) > 2 and len(space) >= LARGE
    return [(KeepNearSurface(share), DropIsolated()) for share in SURFACE_SHARES if is_suited]


def signal_rank(variances: np.ndarray, aspect: float) -> int:
    """How many variances, largest first, pass the edge of Marchenko and Pastur's law for the noise in the rest."""
    rank, edge = 0, 1.1 * (1 + aspect**0.5) ** 2
    while rank < len(variances) - 1 and (above := int((variances > edge * variances[rank:].mean()).sum())) > rank:
        rank = above
    return rank


def _component_counts(variances: np.ndarray, aspect: float) -> list[int]:
    """How many components to keep: all above the noise, and if those are many, also those before the steepest fall."""
    rank = min(max(signal_rank(variances, aspect), FEWEST_COMPONENTS), MOST_COMPONENTS)
    if rank <= FEW_COLUMNS:
        return [rank]
    counts = np.arange(FEWEST_COMPONENTS, min(rank - 1, 11))
    return [rank, int(counts[np.argmin(variances[counts] / np.maximum(variances[counts - 1], 1e-300))])]


def _projections(space: MetricData) -> list[Steps]:
    """The ways to give a space few coordinates, the likeliest first."""
    if not (isinstance(space, PointCloud) and is_euclidean(space)):
        pivots = random_rows(len(space), PIVOTS, 0)
        if len(space) < SMALL or not np.isfinite(block := distances(space, pivots, pivots)).all():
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


def _scalings(space: MetricData, seed: int) -> Iterator[Steps]:
    """The ways to start, the likeliest first."""
    if is_sparse(space):
        yield (ShortestPaths(seed=seed),)
        return
    if not (isinstance(space, PointCloud) and is_euclidean(space)):
        yield ()
        return
    probe = space.points[:: 1 + len(space) // 5000]
    spreads = probe.std(axis=0)[np.ptp(probe, axis=0) > 0]
    are_counts = len(spreads) > FEW_COLUMNS and space.points.min() >= 0 and not (probe % 1).any()
    scaling: Steps = (SquareRoot(), Standardize()) if are_counts else ()
    if not description_of(space).is_unordered and (width := smoothing_width(space.points)):
        yield (SmoothInTime(width), *scaling)
    yield scaling
    if are_counts and (totals := probe.sum(axis=1)).var() > UNEVEN_TOTALS * totals.mean():
        yield (Proportions(), SquareRoot())
    if not are_counts and spreads.max(initial=0.0) > UNEVEN_COLUMNS * spreads.min(initial=np.inf):
        yield (Standardize(),)
    if not are_counts and may_vary_in_gain(probe):
        yield (NormalizeRows(),)


def _sampling(space: MetricData, seed: int) -> Steps:
    most = MOST_POINTS if is_euclidean(space) else MOST_IN_MATRIX
    if isinstance(space, PointCloud):
        most = min(most, max(500, MOST_VALUES // space.points.shape[1]))
    return (Sample(most, seed),) if len(space) > most and not is_sparse(space) else ()


def bases(space: MetricData, seed: int) -> list[Base]:
    """The bases that suit some data. The first is the data as it is, or a sample of it."""
    sample = _sampling(space, seed)
    found = {sample: Base(sample, apply_steps(untouched(space), sample))}
    scalings = list(_scalings(space, seed))
    # Rows that are sorted into batches can pass for rows in time order, so a smoothed base is never the only main one.
    mains = 2 if any(isinstance(step, SmoothInTime) for step in scalings[0]) else 1
    for order, steps in enumerate(scalings):
        start = apply_steps(untouched(space), steps)
        start = apply_steps(start, sample := _sampling(start.space, seed))
        steps += sample
        if len(DropRepeats().rows(start.space)) < len(start.space):
            steps, start = (*steps, DropRepeats()), apply_steps(start, [DropRepeats()])
        before = subset(space, start.rows).space if NormalizeRows() in steps else None
        projections = _projections(start.space)
        for rank, projection in enumerate(projections if order < mains else projections[-1:]):
            own = apply_steps(start, projection)
            is_main = order < mains and (rank == 0 or not is_euclidean(start.space))
            found[steps + projection] = Base(steps + projection, own, cleanings(own.space, is_main), before)
    return list(found.values())
