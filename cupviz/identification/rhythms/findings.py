"""The finding for a recording's rhythms: their ring, checked over Z/3 and on resamples, and their periods."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from cupviz.analysis import analysis
from cupviz.errors import InputError
from cupviz.identification.angles import angle_evidence, movements
from cupviz.identification.finding import Evidence, Finding, TrialRecord
from cupviz.identification.parallel import Runner
from cupviz.identification.rhythms.evidence import Lock, RhythmEvidence
from cupviz.identification.rhythms.selection import Rhythm, RingTrial, mean_period, ring_at_scale, ring_trial
from cupviz.invariants.result import origin_of, ring_of, settings_of
from cupviz.invariants.shape_names import holds_over_three
from cupviz.preparation.phases import PhaseMap, Signal, planes, presence
from cupviz.preparation.step import Preparation, Prepared, in_turn
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import Recording
from cupviz.spaces.space import description_of

RESAMPLES, SHARE = 10, 0.8
TURNS_FOR_A_BEND, MOST_BENDS = 4, 12  # of a column's trend, which must be too stiff to follow the rhythm
RESAMPLED_ROWS, RESAMPLED_TURNS = 200_000, 60  # in all resamples together; and in each, at least


def _sums(trial: RingTrial, periods: tuple[float, ...]) -> tuple[np.ndarray, tuple[int, int] | None]:
    """The (angles, rhythms) whole numbers that make the angles of the phases, and the ratio of a locked pair."""
    if len(trial.rhythms) != 2 or trial.is_independent:
        return np.eye(len(trial.rhythms), dtype=int), None
    ratio = Fraction(min(periods) / max(periods)).limit_denominator(6)
    p, q = sorted((max(1, ratio.numerator), ratio.denominator), reverse=periods[0] < periods[1])
    sums = [(a, (1 - a * p) // q) for a in range(-q, q + 1) if (1 - a * p) % q == 0]  # a·p + b·q = 1
    return np.array([min(sums, key=lambda pair: abs(pair[0]) + abs(pair[1]))]), (p, q)


def _stretch(trial: RingTrial, recording: Recording) -> np.ndarray:
    """(samples,) whether each is resampled: all are, but of a very long recording the first many turns."""
    ticks, slowest = recording.clock.ticks, max(rhythm.peak.period for rhythm in trial.rhythms)
    if trial.ring.betti[0] > 1:  # each motif must be in it
        return np.ones(len(ticks), bool)
    return ticks <= ticks[trial.prepared.rows].min() + max(RESAMPLED_ROWS / RESAMPLES, RESAMPLED_TURNS * slowest)


def _resample(
    trial: RingTrial, recording: Recording, phases: PhaseMap, seed: np.random.SeedSequence
) -> tuple[bool, np.ndarray]:
    """Find the phases again from a random part of the samples. Return whether the ring stays, and the movements."""
    is_kept = _stretch(trial, recording) & (np.random.default_rng(seed).random(len(recording.samples)) < SHARE)
    ticks = recording.clock.ticks
    part = Recording(recording.samples[is_kept], ticks[is_kept], full_turn=recording.full_turn)
    try:
        signal = Signal(part)
        peaks = [
            rhythm.peak._replace(period=max(2.0, rhythm.peak.period / part.clock.step)) for rhythm in trial.rhythms
        ]
        rhythms = tuple(Rhythm(peak, signal.band(peak.period, peak.width)) for peak in peaks)
        again = ring_trial(PointCloud(part.samples), part, rhythms, 0)
    except InputError:
        return False, np.full(len(phases.sums), np.nan)
    some = slice(None, None, 1 + len(part.samples) // 2003)
    before = planes(recording, [rhythm.band for rhythm in trial.rhythms], ticks[is_kept][some])
    after = planes(part, [rhythm.band for rhythm in rhythms], part.clock.ticks[some])
    return again.ring.kind == trial.ring.kind, movements(phases.angles(before), phases.angles(after))


def rhythm_finding(
    cloud: PointCloud,
    before: tuple[Preparation, Prepared],
    recording: Recording,
    trial: RingTrial,
    trials: list[RingTrial],
    about: RhythmEvidence,
    seed: int,
    run: Runner,
) -> Finding:
    """The finding of a trial. `before` is the steps that made its `recording` of the cloud, and what they gave."""
    steps, start = before
    bands = [rhythm.band for rhythm in trial.rhythms]
    periods, turns = zip(*map(mean_period, bands, presence(bands, recording.coverage).T), strict=True)
    sums, ratio = _sums(trial, periods)
    phases, rows = PhaseMap(in_turn(start.carry, trial.prepared.carry), sums), start.rows[trial.prepared.rows]
    if ratio:
        about = about._replace(lock=Lock((periods[0], periods[1]), ratio))
        periods, turns = (periods[0] * ratio[0],), (turns[0] / ratio[0],)

    run.stage("Resampling", 0.95)
    count = int(np.clip(RESAMPLED_ROWS * 1.1 // _stretch(trial, recording).sum(), 1, RESAMPLES if len(sums) < 3 else 2))
    seeds = np.random.SeedSequence([seed, 1]).spawn(count)
    agreeing, moved = zip(*run(_resample, [(trial, recording, phases, own) for own in seeds]), strict=True)
    run.stage("Checking over Z/3", 1.0)
    result, space = trial.result, origin_of(trial.result).space
    assert isinstance(space, PointCloud)
    over_three = ring_at_scale(analysis(space, replace(settings_of(result), field=3), None))
    trend_degree = min(int(min(turns)) // TURNS_FOR_A_BEND, MOST_BENDS)
    evidence = Evidence(
        description_of(cloud).title,
        len(cloud),
        seed,
        result.max_dim,
        trial.ring,
        tuple(
            TrialRecord(Preparation([*steps, *t.steps]), settings_of(t.result), t.shape, tuple(t.ring.betti), strength)
            for t in trials
            for strength in [min(rhythm.peak.strength for rhythm in t.rhythms)]
        ),
        count,
        tuple(over_three.betti),
        angles=angle_evidence(cloud, rows, phases.angles(space.points) % (2 * np.pi), moved, trend_degree),
        periods=periods,
        rhythms=about._replace(turns=turns),
        data=cloud,
        carry=phases,
    )
    shape = trial.shape if holds_over_three(ring_of(result), trial.ring, over_three.kind) else "other"
    return Finding(shape, result, Preparation([*steps, *trial.steps]), rows, sum(agreeing) / count, None, evidence)
