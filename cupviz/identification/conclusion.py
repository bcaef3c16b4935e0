"""From the verdict of a search to a finding: the ring's name, its check over Z/3, and the evidence."""

from dataclasses import replace

import numpy as np

from cupviz.errors import InputError
from cupviz.identification import calibration
from cupviz.identification.angles import angle_evidence, ring_angles
from cupviz.identification.finding import Evidence, Finding, TrialRecord, evidence_of, with_evidence
from cupviz.identification.parallel import Runner, single_threaded_blas
from cupviz.identification.resampling import RESAMPLES, resampled
from cupviz.identification.search import Search
from cupviz.identification.trials import Trial, result_for
from cupviz.identification.voting import Vote, noise_level, vote
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType, SignificantRing, common_shape, holds_over_three, ring_type
from cupviz.preparation.filters import DropSparse
from cupviz.preparation.step import Preparation, labelled
from cupviz.significance.rings import significant_ring, with_components
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import description_of

FEWEST_POINTS = 10  # fewer lie in a ring by chance too often
LAST_RESORT = 60  # landmarks, on which any noise can be computed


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


def checked_name(
    result: Result, significant: SignificantRing, over_three: Result | None
) -> tuple[str | None, tuple[int, ...] | None]:
    """The ring's name once it has been checked over Z/3, and the Betti numbers there."""
    ring = ring_of(result)
    shape = common_shape(ring, significant)
    if shape == "wedge" and result.max_dim < 2 and not origin_of(result).is_whole_ring:
        shape = "other"  # no product was looked at
    if over_three is None:
        return shape, None
    if shape is None:
        return None, tuple(significant_ring(over_three).betti)
    kind = ring_over(over_three, significant)
    return shape if holds_over_three(ring, significant, kind) else "other", (significant.betti[0], *kind.betti)


def _result_over_three(space: MetricData, settings: Settings) -> Result | None:
    try:
        return result_for(space, replace(settings, field=3))
    except InputError:  # Z/3 may be just past the limit on noise that Z/2 was within
        return None


def _torsion(space: MetricData, trial: Trial) -> tuple[int, ...] | None:
    """The Betti numbers of a ring that stands out over Z/3, if the same trial has fewer classes there over Z/2."""
    if (result := _result_over_three(space, trial.settings)) is None:
        return None
    ring, thresholds = significant_ring(result), calibration.thresholds()
    if ring.strength / noise_level(trial, ring.kind, thresholds) < thresholds.naming:
        return None
    over_two = ring_over(result_for(space, trial.settings), ring)
    return tuple(ring.betti) if sum(over_two.betti) < sum(ring.kind.betti) else None


def _trial_record(trial: Trial) -> TrialRecord:
    clear = [each for each in trial.readings or () if each.ring.strength >= 1]
    best = max(clear, key=lambda each: (each.ring.kind.cup_length, len(each.ring.bars)), default=None)
    if best is None:
        strength = None if trial.readings is None else trial.strength
        return TrialRecord(Preparation(trial.steps), trial.settings, None, (1,), strength)
    return TrialRecord(Preparation(trial.steps), trial.settings, best.shape, tuple(best.ring.betti), best.ring.strength)


def _ring_finding(space: MetricData, found: Search, shown: Vote, common: Evidence, run: Runner) -> Finding:
    """The finding for the ring that a trial shows. `common` has the evidence that does not depend on the ring."""
    trial, prepared = shown.trial, found.prepared(shown.trial.steps)
    result = result_for(labelled(prepared, space), trial.settings)
    ring = with_components(result, shown.reading.ring)
    angles = ring_angles(result, ring)
    run.stage("Resampling", 0.95)
    agreement, moved = resampled(space, trial, ring.kind, (prepared.rows, angles), common.seed, run)
    run.stage("Checking over Z/3", 0.97)
    shape, over_three = checked_name(result, ring, _result_over_three(prepared.space, trial.settings))
    showing = [t for t in found.trials if any(each.ring.kind == ring.kind for each in t.readings or ())]
    evidence = replace(
        common,
        degree=max(each.settings.max_dim or 0 for each in showing),
        ring=ring,
        resamples=RESAMPLES,
        over_three=over_three,
        angles=angle_evidence(space, prepared.rows, angles, moved),
        carry=prepared.carry,
    )
    return Finding(shape, result, Preparation(trial.steps), prepared.rows, agreement, None, evidence)


def _empty_finding(space: MetricData, found: Search, common: Evidence, run: Runner) -> Finding:
    """The finding that names nothing. It shows the mildest trial, or one with a ring that only Z/3 sees."""
    first = [trial for trial in found.trials if trial.readings is not None and not trial.is_close]
    last_resort = Trial(found.trials[0].steps, Settings(found.trials[0].settings.max_dim, landmarks=LAST_RESORT))
    trial = min(first, key=lambda trial: (trial.strength >= 1, trial.harshness), default=last_resort)
    run.stage("Checking over Z/3", 0.99)
    checked = [trial, *[each for each in first if each.has(DropSparse) and each is not trial][:1]]
    torsion = run(_torsion, [(found.prepared(each.steps).space, each) for each in checked])
    over_three = next(filter(None, torsion), None)
    trial = checked[torsion.index(over_three)]
    prepared = found.prepared(trial.steps)
    result = result_for(labelled(prepared, space), trial.settings)
    ring = with_components(result, SignificantRing())
    evidence = replace(common, ring=ring, over_three=over_three, carry=prepared.carry)
    return Finding(None, result, Preparation(trial.steps), prepared.rows, 0.0, None, evidence)


@single_threaded_blas()
def conclude(space: MetricData, found: Search, seed: int, is_given: bool, run: Runner) -> Finding:
    """Hold the vote on a search of this space. A ring that falls short becomes the candidate of an empty finding."""
    score, shown, shortfall = vote(found.trials, calibration.thresholds())
    shortfall = "few-points" if len(space) < FEWEST_POINTS else shortfall
    common = Evidence(
        description_of(space).title,
        len(space),
        seed,
        max(trial.settings.max_dim or 0 for trial in found.trials),
        SignificantRing(),
        tuple(map(_trial_record, found.trials)),
        is_given=is_given,
        calibration=calibration.calibrated(score, calibration.data_kind(space), len(space)),
        data=space,
    )
    best = shown and _ring_finding(space, found, shown, common, run)
    # A filter can cut a space that only Z/3 sees to one of its loops, just as it can cut a torus.
    may_be_part = shown and shown.trial.dropped and not shown.reading.ring.kind.has_void
    if best and not shortfall and not may_be_part:
        finding = best
    else:
        finding = _empty_finding(space, found, common, run)
        if best and not evidence_of(finding).over_three:
            finding = with_evidence(finding, candidate=with_evidence(best, shortfall=shortfall)) if shortfall else best
    run.stage("Checking over Z/3", 1.0)
    run.report(1.0)
    return finding
