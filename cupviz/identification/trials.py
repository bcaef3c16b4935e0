"""One trial: a preparation, an analysis of what it gives, and the rings that show."""

import math
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from cupviz.analysis import analysis
from cupviz.engine.landmarks import farthest_points
from cupviz.errors import InputError
from cupviz.identification.grid import Cleaning, Steps, ball_size
from cupviz.invariants.naming import SignificantRing, common_shape
from cupviz.invariants.result import Result, ring_of
from cupviz.invariants.settings import Settings
from cupviz.preparation.filters import DropSparse, random_rows
from cupviz.preparation.neighbours import nearest
from cupviz.preparation.step import Prepared, apply_steps
from cupviz.significance.rings import candidates, richest, with_components
from cupviz.spaces.metric import MetricData, distances, is_sparse

LANDMARKS = 300  # they resolve a surface in a tenth of a second
MOST_LANDMARKS = 1200  # and these a 3-manifold, in a second, if each has few neighbours
NEIGHBOURS = {1: 150, 2: 150, 3: 100}
FILL_IN = 1_000_000  # past this, the cloud is noise without a shape
OUTLYING = 4.0  # points that are less than this many times as sparse may be a thin part of the shape itself
AVERAGED = 1.4  # averaging draws noise into threads, whose holes are this much larger


class Trial(NamedTuple):
    steps: Steps
    is_gentle: bool
    settings: Settings
    is_close: bool = False  # a second look, with more landmarks and the next degree
    rings: list[SignificantRing] | None = None  # None if it could not be computed
    reading: SignificantRing = SignificantRing()  # the richest of them that stands out
    shape: str | None = None  # its name

    @property
    def harshness(self) -> float:
        return sum(step.harshness for step in self.steps)

    @property
    def drops_sparse(self) -> bool:
        return DropSparse in map(type, self.steps)


def first_settings(space: MetricData, max_dim: int) -> Settings:
    return Settings(min(max_dim, 2), landmarks="all" if is_sparse(space) else LANDMARKS)


def result_for(space: MetricData, settings: Settings) -> Result:
    return analysis(space, settings.checked(space), None, FILL_IN)


def run_trial(trial: Trial, space: MetricData) -> Trial:
    """`space` is what the trial's steps give."""
    try:
        result = result_for(space, trial.settings)
    except InputError:
        return Trial(trial.steps, trial.is_gentle, trial.settings, trial.is_close)
    rings = candidates(result)
    if any(step.averages for step in trial.steps):
        rings = [each if each.kind.is_closed else each._replace(strength=each.strength / AVERAGED) for each in rings]
    reading = with_components(result, richest(rings))
    return trial._replace(rings=rings, reading=reading, shape=common_shape(ring_of(result), reading))


def _contrast(before: Prepared, after: Prepared) -> float:
    """How many times as many points a ball holds around those that were kept as around those that were set aside."""
    is_kept, ball = np.isin(before.rows, after.rows), ball_size(len(before.rows))
    apart = nearest(before.space, ball + 1).distances[:, 1:]
    if is_kept.all():
        return math.inf
    within = (apart[~is_kept] <= np.median(apart[is_kept, -1])).sum(axis=1)
    return ball / max(float(np.median(within)), 1.0)


def first_trials(steps: Steps, start: Prepared, cleanings: list[Cleaning], max_dim: int) -> list[Trial]:
    """Cleanings that begin alike share that work."""
    made: dict[Steps, Prepared] = {(): start}
    trials = []
    for own, is_gentle in cleanings:
        trial = Trial(steps + own, is_gentle, first_settings(start.space, max_dim))
        with suppress(InputError):  # as where the graph of neighbours falls apart
            for end in range(1, len(own) + 1):
                if own[:end] not in made:
                    made[own[:end]] = apply_steps(made[own[: end - 1]], [own[end - 1]])
            trial = run_trial(trial, made[own].space)
        if is_gentle and trial.reading.kind.cup_length == 1 and DropSparse in map(type, own):
            trial = trial._replace(is_gentle=_contrast(start, made[own]) >= OUTLYING)
        trials.append(trial)
    return trials


def dimension_of(space: MetricData) -> float:
    """How fast balls grow from a few neighbours to as many as a closer look has (Levina and Bickel 2004).

    It is 0 where too few distances are positive and finite to tell.
    """
    rows = random_rows(len(space), MOST_LANDMARKS, 0)
    apart = np.sort(distances(space, rows[:: 1 + len(rows) // 100], rows), axis=1)[:, 1:51]
    apart = apart[(apart > 0).all(axis=1) & np.isfinite(apart).all(axis=1)]
    return 1 / max(np.log(apart[:, -1:] / apart).mean(), 0.01) if apart.size else 0.0


def closer_settings(space: MetricData, max_dim: int, scale: float = 0.0, most: int = MOST_LANDMARKS) -> Settings:
    """A threshold buys landmarks: as many as have few neighbours within `scale`, and the threshold that they allow."""
    points = np.array([point for point, _ in islice(farthest_points(space), LANDMARKS)])
    lengths = distances(space, points, points)[np.triu_indices(len(points), 1)]
    neighbours = NEIGHBOURS.get(max_dim, 50)
    count = int(min(most, len(space), neighbours / max((lengths <= scale).mean(), 1e-9)))
    threshold = max(scale, np.quantile(lengths, min(0.5, neighbours / count), method="lower"))
    threshold = min(threshold, lengths[np.isfinite(lengths)].max(initial=0.0))
    # Where far-apart pieces meet, their rings have ended and the work grows most.
    merges = np.sort(minimum_spanning_tree(distances(space, points, points)).data)
    gaps = merges[merges > max(scale, 1.25 * np.quantile(merges, 0.9))] if len(merges) else merges
    if len(gaps) and gaps[0] < threshold < 1.1 * gaps[0]:
        threshold = 0.995 * gaps[0]
    return Settings(max_dim, landmarks=count, threshold=float(f"{threshold:.4g}"))


def closer_trial(trial: Trial, space: MetricData, max_dim: int, scale: float, most: int) -> Trial:
    if is_sparse(space):  # a graph as it is has no landmarks to add
        return run_trial(trial._replace(settings=Settings(max_dim, landmarks="all"), is_close=True), space)
    return run_trial(trial._replace(settings=closer_settings(space, max_dim, scale, most), is_close=True), space)
