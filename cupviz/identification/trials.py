"""One trial: a preparation, an analysis of what it gives, and the rings that show."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from cupviz.analysis import analysis
from cupviz.coordinates import harmonic
from cupviz.engine.landmarks import farthest_points
from cupviz.errors import InputError
from cupviz.identification.angles import ring_angles
from cupviz.identification.grid import Base, Steps, ball_size
from cupviz.invariants.result import Result, ring_of
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType, SignificantRing, common_shape
from cupviz.preparation.filters import DropSparse, KeepDensest, random_rows, subset
from cupviz.preparation.neighbours import nearest, neighbour_graph
from cupviz.preparation.projections import RoundestPlanes
from cupviz.preparation.step import Prepared, Step, apply_steps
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


class Dropped(NamedTuple):
    """How the points that a density filter has dropped compare with those that it has kept."""

    contrast: float  # how many times as sparse they are
    spread: float  # their median distance from one another, over that of the kept points


class Trial(NamedTuple):
    """A preparation, the settings of its analysis, and all that the vote needs to know of the outcome."""

    steps: Steps
    settings: Settings
    is_close: bool = False  # a second look, with more landmarks and the next degree
    readings: tuple[ObservedRing, ...] | None = None  # None if it could not be computed
    dropped: Dropped | None = None  # measured only where a ring shows

    @property
    def harshness(self) -> float:
        return sum(step.harshness for step in self.steps)

    @property
    def strength(self) -> float:
        return max((each.ring.strength for each in self.readings or ()), default=0.0)

    @property
    def is_of_graph(self) -> bool:
        """Whether it analyses a graph's own edges, and not the lengths of its paths."""
        return self.settings.landmarks == "all"

    def has(self, *kinds: type[Step]) -> bool:
        return any(isinstance(step, kinds) for step in self.steps)


def first_settings(space: MetricData, max_dim: int, steps: Steps = ()) -> Settings:
    """The settings for a first trial on a space, which these steps have made."""
    is_plane = any(isinstance(step, RoundestPlanes) and step.count == 1 for step in steps)
    landmarks = PLANE_LANDMARKS if is_plane else LANDMARKS
    return Settings(min(max_dim, 2), landmarks="all" if is_sparse(space) else landmarks)


def result_for(space: MetricData, settings: Settings) -> Result:
    """Analyse a space, and give up early with an `InputError` if it is too noisy."""
    return analysis(space, settings.checked(space), None, FILL_IN)


def closure(graph: sparse.csr_array, angles: np.ndarray) -> float:
    """How well loops close along a graph's edges: 0 on an arc, a spiral or clusters, and 1 on an even circle.

    It is the harmonic share of the energy of the (n, k) angles' differences, in their combination where that is least.
    """
    ends = np.column_stack(sparse.triu(graph, format="coo").coords)
    ends = ends[np.isfinite(angles).all(axis=1)[ends].all(axis=1)]
    if not len(ends) or not angles.size:
        return 1.0
    turns = np.angle(np.exp(1j * (angles[ends[:, 1]] - angles[ends[:, 0]])))
    energies = harmonic.potentials(harmonic.Graph(len(angles), ends, np.ones(len(ends))), turns)[1]
    shares = np.linalg.eigvals(np.linalg.pinv(turns.T @ turns) @ energies).real
    return float(np.clip(shares.min(), 0.0, 1.0))


def _reading(result: Result, rings: list[SignificantRing], unmoved: Callable[[], MetricData]) -> ObservedRing:
    """Read the rings of one kind. `unmoved` gives the result's points as they lay before the cleaning."""
    strength = max(ring.strength for ring in rings)
    ring = richest(rings, 0.6 * strength)._replace(strength=strength)
    if strength < FAINT:
        return ObservedRing(ring)
    ring = with_components(result, ring)
    shape = common_shape(ring_of(result), ring)
    if len(ring.kind.betti) > 1 or is_sparse(space := unmoved()):
        return ObservedRing(ring, shape)
    start, end = ring.interval
    angles = ring_angles(result, ring._replace(interval=(start, min(end, 1.8 * start))))  # early scales are quick
    return ObservedRing(ring, shape, closure(neighbour_graph(space, min(12, max(4, len(space) // 5))), angles))


def run_trial(trial: Trial, base: Base, prepared: Prepared) -> Trial:
    """Analyse what the trial's steps give, and read each kind of ring that has some margin."""
    try:
        result = result_for(prepared.space, trial.settings)
    except InputError:
        return trial._replace(readings=None)

    def unmoved() -> MetricData:
        return subset(base.unprojected or base.start.space, np.searchsorted(base.start.rows, prepared.rows)).space

    by_kind: dict[RingType, list[SignificantRing]] = {}
    for ring in candidates(result):
        by_kind.setdefault(ring.kind, []).append(ring)
    return trial._replace(readings=tuple(_reading(result, rings, unmoved) for rings in by_kind.values()))


def _dropped(before: Prepared, after: Prepared) -> Dropped | None:
    is_kept, ball = np.isin(before.rows, after.rows), ball_size(len(before.rows))
    if is_kept.all():
        return None
    apart = nearest(before.space, ball + 1).distances[:, 1:]
    within = (apart[~is_kept] <= np.median(apart[is_kept, -1])).sum(axis=1)
    samples = (rows[random_rows(len(rows), 400, 0)] for rows in (np.flatnonzero(is_kept), np.flatnonzero(~is_kept)))
    kept, dropped = (float(np.median(distances(before.space, rows, rows))) for rows in samples)
    return Dropped(ball / max(float(np.median(within)), 1.0), dropped / kept if 0 < kept < math.inf else 1.0)


def first_trials(base: Base, cleanings: list[Steps], max_dim: int) -> list[Trial]:
    """The trials of some cleanings of one base. Cleanings that begin alike share that work."""
    made: dict[Steps, Prepared] = {(): base.start}
    trials = []
    for own in cleanings:
        trial = Trial(base.steps + own, first_settings(base.start.space, max_dim, base.steps + own))
        with suppress(InputError):  # as where the graph of neighbours falls apart
            for end in range(1, len(own) + 1):
                if own[:end] not in made:
                    made[own[:end]] = apply_steps(made[own[: end - 1]], [own[end - 1]])
            trial = run_trial(trial, base, made[own])
            filters = [i for i, step in enumerate(own) if isinstance(step, DropSparse | KeepDensest)]
            if filters and trial.strength >= FAINT:
                trial = trial._replace(dropped=_dropped(made[own[: filters[0]]], made[own[: filters[0] + 1]]))
        trials.append(trial)
    return trials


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
    points = np.array([point for point, _ in islice(farthest_points(space), LANDMARKS)])
    lengths = distances(space, points, points)[np.triu_indices(len(points), 1)]
    neighbours = NEIGHBOURS.get(max_dim, 50)
    count = int(min(most, len(space), neighbours / max((lengths <= scale).mean(), 1e-9)))
    threshold = max(scale, np.quantile(lengths, min(0.5, neighbours / count), method="lower"))
    threshold = min(threshold, lengths[np.isfinite(lengths)].max(initial=0.0))
    # Where far-apart components meet, their rings have ended and the work grows most.
    merges = np.sort(minimum_spanning_tree(distances(space, points, points)).data)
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
