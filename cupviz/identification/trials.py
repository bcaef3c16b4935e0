"""One trial: a preparation, an analysis of what it gives, and the rings that show."""

from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from cupviz.analysis import analysis
from cupviz.engine.landmarks import farthest_points
from cupviz.errors import InputError
from cupviz.identification.angles import ring_angles
from cupviz.identification.grid import Base, Steps
from cupviz.identification.holes import Dropped, closure, crossing, dropped_between, filling, leaves_round_plane
from cupviz.invariants.result import Result, ring_of
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType, SignificantRing, common_shape, is_richer
from cupviz.preparation.filters import DropSparse, KeepDensest, random_rows, subset
from cupviz.preparation.neighbours import neighbour_graph
from cupviz.preparation.projections import NormalizeRows, RoundestPlanes
from cupviz.preparation.step import Prepared, Step
from cupviz.preparation.tangent_planes import KeepNearSurface
from cupviz.significance.rings import FAINT, candidates, richest, with_components
from cupviz.spaces.metric import MetricData, distances, is_sparse

LANDMARKS = 300  # they resolve a surface in a tenth of a second
PLANE_LANDMARKS = 120  # for one loop in a plane
MOST_LANDMARKS = 1200  # and these a 3-manifold, in a second, if each has few neighbours
NEIGHBOURS = {1: 150, 2: 150, 3: 100}
FILL_IN = 1_000_000  # past this, the cloud is noise without a shape


class ObservedRing(NamedTuple):
    """The best ring of one kind in a trial. A faint one is neither named nor unfolded."""

    ring: SignificantRing
    shape: str | None = None
    closure: float = 1.0  # of a ring that has only loops
    filling: float = 0.0  # of a single loop
    crossing: float = 0.0  # of several loops


class Trial(NamedTuple):
    """A preparation, the settings of its analysis, and all that the vote needs to know of the outcome."""

    steps: Steps
    settings: Settings
    is_close: bool = False  # a second look, with more landmarks and the next degree
    readings: tuple[ObservedRing, ...] | None = None  # None if it could not be computed
    dropped: Dropped | None = None  # measured only where a ring shows
    is_partial: bool = False  # it keeps some planes, and leaves out one that is round too

    @property
    def harshness(self) -> float:
        return sum(step.harshness for step in self.steps)

    @property
    def strength(self) -> float:
        return max((each.ring.strength for each in self.readings or ()), default=0.0)

    @property
    def is_averaged(self) -> bool:
        return any(step.averages for step in self.steps)

    @property
    def is_of_graph(self) -> bool:
        """Whether it analyses a graph's own edges, and not the lengths of its paths."""
        return self.settings.landmarks == "all"

    def has(self, *kinds: type[Step]) -> bool:
        return any(isinstance(step, kinds) for step in self.steps)


def first_filter(steps: Steps) -> int | None:
    """Find the place of the first step that drops points by their density."""
    filters = DropSparse | KeepDensest | KeepNearSurface
    return next((i for i, step in enumerate(steps) if isinstance(step, filters)), None)


def first_settings(space: MetricData, max_dim: int, steps: Steps = ()) -> Settings:
    """The settings for a first trial on a space, which these steps have made."""
    is_plane = any(isinstance(step, RoundestPlanes) and step.count == 1 for step in steps)
    landmarks = PLANE_LANDMARKS if is_plane else LANDMARKS
    return Settings(min(max_dim, 2), landmarks="all" if is_sparse(space) else landmarks)


def result_for(space: MetricData, settings: Settings) -> Result:
    """Analyse a space, and give up early with an `InputError` if it is too noisy."""
    return analysis(space, settings.checked(space), None, FILL_IN)


def _uncleaned_view(trial: Trial, base: Base) -> Prepared:
    """Give the points before the cleaning: in the trial's round plane if it has one, and else as its base has them."""
    planes = [end for end, step in enumerate(trial.steps, start=1) if isinstance(step, RoundestPlanes)]
    return base.prepared(trial.steps[: max([len(base.steps), *planes])])


def _reading(
    result: Result, rings: list[SignificantRing], trial: Trial, base: Base, prepared: Prepared
) -> ObservedRing:
    """Read the rings of one kind, and measure loops on the points as they lay before the cleaning."""
    strength = max(ring.strength for ring in rings)
    ring = richest(rings, 0.6 * strength)._replace(strength=strength)
    if strength < FAINT:
        return ObservedRing(ring)
    ring = with_components(result, ring)
    shape = common_shape(ring_of(result), ring)
    if ring.kind.has_void or is_sparse(base.start.space):
        return ObservedRing(ring, shape)
    (start, end), rows = ring.interval, np.searchsorted(base.start.rows, prepared.rows)
    angles = ring_angles(result, ring._replace(interval=(start, min(end, 1.8 * start))))  # early scales are quick
    unmoved = subset(base.unprojected or base.start.space, rows).space
    closed = closure(neighbour_graph(unmoved, min(12, max(4, len(rows) // 5))), angles)
    if ring.kind.betti != (1,) or not angles.size or trial.has(NormalizeRows):
        return ObservedRing(ring, shape, closed, crossing=crossing(angles))
    view = _uncleaned_view(trial, base)
    filled = 0.0 if view is prepared else filling(view.space, np.searchsorted(view.rows, prepared.rows), angles[:, 0])
    return ObservedRing(ring, shape, closed, filled)


def _is_outdone(rings: list[SignificantRing], others: list[SignificantRing]) -> bool:
    strength = max(ring.strength for ring in rings)
    return any(other.strength >= strength and is_richer(other.kind, rings[0].kind) for other in others)


def run_trial(trial: Trial, base: Base, prepared: Prepared) -> Trial:
    """Analyse what the trial's steps give, and read each kind of ring that has some margin."""
    try:
        result = result_for(prepared.space, trial.settings)
    except InputError:
        return trial._replace(readings=None)
    rings, by_kind = candidates(result), dict[RingType, list[SignificantRing]]()
    for ring in rings:
        by_kind.setdefault(ring.kind, []).append(ring)
    # Loops are slow to measure, and tell nothing where they are part of a stronger ring with a void.
    with_voids = [ring for ring in rings if ring.kind.has_void]
    wanted = (own for kind, own in by_kind.items() if kind.has_void or not _is_outdone(own, with_voids))
    return trial._replace(readings=tuple(_reading(result, own, trial, base, prepared) for own in wanted))


def _first_trial(base: Base, cleaning: Steps, max_dim: int) -> Trial:
    """Run the trial of one cleaning of a base."""
    steps = base.steps + cleaning
    trial = Trial(steps, first_settings(base.start.space, max_dim, steps))
    with suppress(InputError):  # as where the graph of neighbours falls apart
        trial = run_trial(trial, base, prepared := base.prepared(steps))
        if (cut := first_filter(cleaning)) is not None and trial.strength >= FAINT:
            before, after = (base.prepared(base.steps + cleaning[:end]) for end in (cut, cut + 1))
            trial = trial._replace(dropped=dropped_between(before, after))
        for place, step in enumerate(cleaning, start=len(base.steps)):
            # A single loop's next plane may be its harmonic, and gets a trial of its own.
            if isinstance(step, RoundestPlanes) and step.count > 1:
                trial = trial._replace(is_partial=leaves_round_plane(base.prepared(steps[:place]), step, prepared.rows))
    return trial


def first_trials(base: Base, cleanings: list[Steps], max_dim: int) -> list[Trial]:
    return [_first_trial(base, cleaning, max_dim) for cleaning in cleanings]


def dimension_of(space: MetricData) -> float:
    """Estimate the intrinsic dimension, from how fast balls grow up to 50 neighbours (Levina and Bickel 2004).

    It is 0 where too few distances are positive and finite to tell.
    """
    rows = random_rows(len(space), MOST_LANDMARKS, 0)
    apart = np.sort(distances(space, rows[:: 1 + len(rows) // 100], rows), axis=1)[:, 1:51]
    apart = apart[(apart > 0).all(axis=1) & np.isfinite(apart).all(axis=1)]
    return 1 / max(np.log(apart[:, -1:] / apart).mean(), 0.01) if apart.size else 0.0


def closer_settings(space: MetricData, max_dim: int, scale: float = 0.0, most: int = MOST_LANDMARKS) -> Settings:
    """Settings with as many landmarks as have few neighbours within `scale`, and the threshold that they allow."""
    points = np.array([point for point, _ in islice(farthest_points(space), most)])
    among, neighbours = distances(space, points, points), NEIGHBOURS.get(max_dim, 50)
    edges = np.tril(among <= scale, -1).sum(axis=1).cumsum()  # among the first 1, 2, … landmarks
    count = int(np.flatnonzero(2 * edges <= neighbours * np.arange(1, len(points) + 1))[-1]) + 1
    lengths = among[np.triu_indices(count, 1)]
    threshold = max(scale, np.quantile(lengths, min(0.5, neighbours / count), method="lower"))
    threshold = min(threshold, lengths[np.isfinite(lengths)].max(initial=0.0))
    # Where far-apart components meet, their rings have ended and the work grows most.
    merges = np.sort(minimum_spanning_tree(among[:LANDMARKS, :LANDMARKS]).data)
    gaps = merges[merges > max(scale, 1.25 * np.quantile(merges, 0.9))] if len(merges) else merges
    if len(gaps) and gaps[0] < threshold < 1.1 * gaps[0]:
        threshold = 0.995 * gaps[0]
    return Settings(max_dim, landmarks=count, threshold=float(f"{threshold:.4g}"))


def closer_trial(trial: Trial, base: Base, max_dim: int, scale: float, most: int) -> Trial:
    """Repeat a trial up to `max_dim`, with at most `most` landmarks, and at least up to `scale`."""
    prepared = base.prepared(trial.steps)
    if is_sparse(prepared.space):  # a graph as it is has no landmarks to add
        settings = Settings(max_dim, landmarks="all")
    else:
        settings = closer_settings(prepared.space, max_dim, scale, most)
    return run_trial(trial._replace(settings=settings, is_close=True), base, prepared)
