"""Repeats a trial on resamples of the data, to see whether its ring stays and how far its angles move."""

from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from cupviz.errors import InputError
from cupviz.identification.angles import movements, ring_angles
from cupviz.identification.grid import Steps
from cupviz.identification.parallel import Runner
from cupviz.identification.trials import Trial, result_for
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType
from cupviz.preparation.filters import Sample, ShortestPaths, subset
from cupviz.preparation.step import Prepared, apply_steps, untouched
from cupviz.preparation.time_steps import SmoothInTime
from cupviz.significance.rings import FAINT, candidates, richest
from cupviz.spaces.metric import MetricData

RESAMPLES, UNFOLDED = 10, 3  # angles cost more than a ring, so only the first few resamples get them
SHARE, SMALL_SHARE, SMALL = 0.8, 0.9, 200  # of the rows in a resample; fewer rows than SMALL can spare fewer
BLOCKS = 200  # rows in time order are left out in this many blocks, since neighbours in time stand in for each other

Angles = tuple[np.ndarray, np.ndarray]  # (n,) rows of the data, and their (n, k) angles


def _resampled_rows(total: int, is_ordered: bool, random: np.random.Generator) -> np.ndarray:
    blocks = np.arange(total) // (max(1, total // BLOCKS) if is_ordered else 1)
    is_kept = random.permutation(blocks[-1] + 1) < np.ceil((SMALL_SHARE if total < SMALL else SHARE) * (blocks[-1] + 1))
    return np.flatnonzero(is_kept[blocks])


def _repeat(
    start: Prepared, steps: Steps, settings: Settings, kind: RingType, rows: np.ndarray, before: Angles | None
) -> tuple[bool, np.ndarray | None]:
    """Take the remaining steps on some rows. Return whether the ring shows again, and its angles' `movements`."""
    try:
        prepared = apply_steps(subset(start.space, rows), steps)
        result = result_for(prepared.space, settings)
    except InputError:
        return False, None
    rings = candidates(result)
    again = max((ring for ring in rings if ring.kind == kind), key=lambda ring: ring.strength, default=None)
    if again is None:
        return False, None
    # A resample has fewer points, so its ring may be fainter.
    agrees = again.strength >= FAINT and richest(rings).kind.cup_length <= kind.cup_length
    if before is None or not before[1].size or not (angles := ring_angles(result, again)).size:
        return agrees, None
    _, old, new = np.intersect1d(before[0], start.rows[prepared.rows], return_indices=True)
    return agrees, movements(before[1][old], angles[new])


def resampled(
    space: MetricData, trial: Trial, kind: RingType, angles: Angles, seed: int, run: Runner
) -> tuple[float, list[np.ndarray]]:
    """The share of the resamples in which a trial shows this kind of ring, and the movements of its angles in some.

    Steps that draw a sample, or that read the rows' order or a graph's edges, are taken once, before the resampling.
    """
    in_time = [step.reads_samples or isinstance(step, SmoothInTime) for step in trial.steps]
    once = [i for i, step in enumerate(trial.steps) if in_time[i] or isinstance(step, Sample | ShortestPaths)]
    done = max(once, default=-1) + 1
    start, random = apply_steps(untouched(space), trial.steps[:done]), np.random.default_rng([seed, 1])
    draws = [_resampled_rows(len(start.space), any(in_time), random) for _ in range(RESAMPLES)]
    # A degree above a surface's is slow, and is no part of the ring that is to show again.
    settings = replace(trial.settings, max_dim=min(trial.settings.max_dim or 0, max(2, len(kind.betti))))
    repeat = partial(_repeat, start, trial.steps[done:], settings, kind)
    answers = run(repeat, [(rows, angles if i < UNFOLDED else None) for i, rows in enumerate(draws)])
    agreeing = [agrees for agrees, _ in answers]
    if angles[1].size and not any(agreeing[:UNFOLDED]):
        answers += run(repeat, [(rows, angles) for rows in compress(draws, agreeing)][:UNFOLDED])
    return sum(agreeing) / RESAMPLES, [moved for _, moved in answers if moved is not None]
