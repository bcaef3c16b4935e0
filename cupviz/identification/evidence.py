"""How sure a reading is: resamples, shuffled copies, and the ring over Z/3."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from cupviz.errors import InputError
from cupviz.identification.finding import Null
from cupviz.identification.grid import MOST_IN_MATRIX, smoothing_width
from cupviz.identification.parallel import Runner
from cupviz.identification.trials import Trial, run_trial
from cupviz.identification.voting import Search
from cupviz.invariants.naming import RingType, SignificantRing, ring_type
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.preparation.filters import Sample, ShortestPaths, random_rows, subset
from cupviz.preparation.step import apply_steps, untouched
from cupviz.preparation.transforms import SmoothInTime, Windows, signal_of
from cupviz.significance.rings import FAINT
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, distances, is_sparse
from cupviz.spaces.series import delay_embedding

RESAMPLES = 10
SHARE, SMALL_SHARE, SMALL = 0.8, 0.9, 200  # of the rows in a resample; fewer rows than SMALL can spare fewer
BLOCKS = 200  # rows in time order are left out in this many blocks, since neighbours in time stand in for each other


def _resampled_rows(total: int, is_ordered: bool, random: np.random.Generator) -> np.ndarray:
    blocks = np.arange(total) // (max(1, total // BLOCKS) if is_ordered else 1)
    is_kept = random.permutation(blocks[-1] + 1) < np.ceil((SMALL_SHARE if total < SMALL else SHARE) * (blocks[-1] + 1))
    return np.flatnonzero(is_kept[blocks])


def _agrees(trial: Trial, space: MetricData, done: int, seed: np.random.SeedSequence) -> bool:
    """On a resample of `space`, which the first `done` steps have made."""
    random, steps = np.random.default_rng(seed), trial.steps[done:]
    is_ordered = any(isinstance(step, SmoothInTime | Windows) for step in trial.steps)
    rows = _resampled_rows(len(space), is_ordered, random)
    for step in steps:
        if isinstance(step, Sample):  # a fresh one each time
            rows = np.sort(random.permutation(rows)[: step.count])
    try:
        return _shows(trial, apply_steps(subset(space, rows), steps).space)
    except InputError:
        return False


def _shows(trial: Trial, space: MetricData) -> bool:
    """A resample has fewer points, so its ring may be fainter."""
    again = run_trial(trial, space)
    if not trial.reading.bars:
        return not again.reading.bars
    is_richer = again.reading.kind.cup_length > trial.reading.kind.cup_length
    return not is_richer and any(r.kind == trial.reading.kind and r.strength >= FAINT for r in again.rings or [])


def agreement(trial: Trial, space: MetricData, seed: int, run: Runner) -> float:
    """Steps that read the order of the rows, or a graph's edges, come before the resampling. The rest is redone."""
    whole = [i for i, step in enumerate(trial.steps, 1) if isinstance(step, SmoothInTime | Windows | ShortestPaths)]
    done = max(whole, default=0)
    start = apply_steps(untouched(space), trial.steps[:done]).space
    seeds = np.random.SeedSequence([seed, 1]).spawn(RESAMPLES)
    return sum(run(_agrees, [(trial, start, done, own) for own in seeds])) / RESAMPLES


def null_for(space: MetricData) -> Null:
    if signal_of(space) is not None:
        return "samples"
    if isinstance(space, PointCloud):
        return "shifts" if smoothing_width(space.points) else "columns"
    return "edges" if is_sparse(space) else "distances"


def shuffled(space: MetricData, null: Null, random: np.random.Generator) -> MetricData:
    if isinstance(space, PointCloud):
        if (signal := signal_of(space)) is not None:
            signal = random.permutation(signal)
            return PointCloud(signal) if signal.shape == space.points.shape else delay_embedding(signal)
        if null == "shifts":
            shifted = [np.roll(column, random.integers(len(space))) for column in space.points.T]
            return PointCloud(np.column_stack(shifted), space.metric, space.box)
        return PointCloud(random.permuted(space.points, axis=0), space.metric, space.box)
    if null == "distances":
        rows = random_rows(len(space), MOST_IN_MATRIX, int(random.integers(2**32)))
        return DistanceMatrix(squareform(random.permutation(squareform(distances(space, rows, rows), checks=False))))
    assert isinstance(space, DistanceMatrix)
    edges = sparse.triu(space.matrix, 1, format="coo")
    ends = np.sort(random.permutation(np.concatenate([edges.row, edges.col])).reshape(2, -1), axis=0)
    distinct = np.unique(ends, axis=1, return_index=True)[1]
    distinct = distinct[ends[0, distinct] != ends[1, distinct]]
    return DistanceMatrix(sparse.coo_array((edges.data[distinct], tuple(ends[:, distinct])), shape=edges.shape))


def _shuffled_strength(
    space: MetricData, null: Null, look: Callable[..., Search], own: np.random.SeedSequence
) -> float:
    return look(shuffled(space, null, np.random.default_rng(own)), run=Runner()).strength


def p_value(
    space: MetricData, null: Null, strength: float, look: Callable[..., Search], seed: int, count: int, run: Runner
) -> float:
    seeds = np.random.SeedSequence([seed, 2]).spawn(count)
    strengths = run(_shuffled_strength, [(space, null, look, own) for own in seeds])
    return (1 + sum(other >= strength for other in strengths)) / (1 + count)


def ring_over(result: Result, significant: SignificantRing) -> RingType:
    """The ring that a result over another field has where `significant` was read.

    Bars end at slightly other scales there, so in metric data they may fall short by half of the margin.
    """
    ring, (start, end) = ring_of(result), significant.interval
    if origin_of(result).is_rips:
        start = max(start, 1e-300)
        stays = np.minimum(ring.deaths, end) / np.maximum(ring.births, start)
        spans = stays >= end / start * np.exp(-significant.margin / 2)
    else:
        spans = (ring.births < end) & (ring.deaths >= end) if start < end else ring.deaths > end
    return ring_type(ring, np.flatnonzero(spans & (ring.dims > 0)).tolist())
