"""`identify`: from messy data to a finding."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cupviz import limits
from cupviz.analysis import analysis, analyze, as_space
from cupviz.engine.monitor import Progress, listener
from cupviz.errors import InputError
from cupviz.identification import evidence
from cupviz.identification.angles import angle_evidence, ring_angles
from cupviz.identification.finding import Calibration, Evidence, Finding, Shortfall, TrialRecord, with_evidence
from cupviz.identification.grid import Steps
from cupviz.identification.parallel import Runner, jobs_for
from cupviz.identification.rhythms.order import order_of
from cupviz.identification.rhythms.search import identify_recording
from cupviz.identification.search import examine, search
from cupviz.identification.trials import Trial, result_for, run_trial
from cupviz.identification.voting import ALONE, Search
from cupviz.invariants.naming import SignificantRing, common_shape, holds_over_three
from cupviz.invariants.result import Result, origin_of, ring_of, settings_of
from cupviz.invariants.settings import Settings
from cupviz.preparation.step import Preparation, Step, labelled, starting_space
from cupviz.significance.rings import significant_ring, with_components
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Space, described, description_of

DEGREE = 3
FEWEST_POINTS = 10  # fewer lie in a ring by chance too often
MAJORITY, MOST = 0.5, 0.8  # of the resamples, which a weak ring needs: a closed one, and any other
LAST_RESORT = 60  # landmarks, on which any noise can be computed
MOST_SHUFFLES = 10_000


def identify(
    data: Any,
    *,
    max_dim: int | None = None,
    shuffles: int = 0,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress | bool | None = None,
    steps: Iterable[Step] | None = None,
    ordered: bool | None = None,
) -> Finding:
    """Find the shape in messy data, and name it from its cohomology ring.

    Args:
        data: A space, or anything else that `analyze` takes.
        max_dim: The highest degree to look at: by default 3, or a complex's dimension.
        shuffles: How often to repeat the whole search on shuffled data, for a p-value.
        seed: The same seed gives the same finding.
        n_jobs: Workers for joblib. By default, what a `parallel_config` says, or else one for each core.
        progress: Called with the fraction done and the stage's name. It may raise to cancel. True prints them.
        steps: Steps from `cupviz.steps` to try alone, in place of the whole search.
        ordered: Whether the rows are a recording in time. By default they are if they have times or plainly follow
            one another. With True, an array of three or four axes is the frames of a video.

    Returns:
        A `Finding`, whose `shape` is None if nothing stands out of the noise.

    Example:
        >>> cupviz.identify(cupviz.example("messy-torus")).shape
        'torus'
    """
    shuffles, seed = (
        limits.whole_number("shuffles", shuffles, 0, MOST_SHUFFLES),
        limits.whole_number("seed", seed, 0, 2**32),
    )
    max_dim = None if max_dim is None else limits.whole_number("max_dim", max_dim, 1, limits.DEGREE)
    run = Runner(jobs_for(n_jobs), progress, 1 / (1 + shuffles))
    given = None if steps is None else Preparation(steps)
    if ordered and isinstance(data, np.ndarray) and data.ndim > 2:  # the frames of a video
        data = data.reshape(len(data), -1)
    if not isinstance(space := as_space(data), MetricData):
        return _of_complex(given(space) if given else space, max_dim, seed, listener(progress))
    space = starting_space(described(space, is_unordered=True) if ordered is False else space, given or ())
    look = partial(search, max_dim=max_dim or DEGREE, seed=seed)
    if given is not None:
        look = partial(examine, steps=tuple(given), max_dim=max_dim or DEGREE)

    def search_points(points: MetricData, own: Runner) -> Finding:
        return _build_finding(points, look(points, run=own), seed, own, given is not None)

    if order := order_of(space, ordered, given or ()):
        return identify_recording(space, order, given, search_points, max_dim or DEGREE, shuffles, seed, run)
    found = look(space, run=run)
    finding = _build_finding(space, found, seed, run, given is not None)
    if not shuffles:
        return finding
    run.stage("Searching shuffled copies", 1 + shuffles)
    null = evidence.null_for(space)
    p_value = evidence.p_value(space, null, found.strength, look, seed, shuffles, run)
    return with_evidence(finding, p_value, shuffles=shuffles, null=null)


def with_steps(space: MetricData, steps: Steps, progress: Progress | None = None) -> Finding:
    """The finding for one preparation that the user has chosen."""
    return identify(space, steps=steps, progress=progress)


def checked_name(
    result: Result, significant: SignificantRing, over_three: Result | None
) -> tuple[str | None, tuple[int, ...] | None]:
    """The ring's name once it has been checked over Z/3, and its Betti numbers there."""
    ring = ring_of(result)
    shape = common_shape(ring, significant)
    if shape == "wedge" and result.max_dim < 2 and not origin_of(result).is_whole_ring:
        shape = "other"  # no product was looked at
    if over_three is None or shape is None:
        return shape, None
    kind = evidence.ring_over(over_three, significant)
    return shape if holds_over_three(ring, significant, kind) else "other", (significant.betti[0], *kind.betti)


def _of_complex(space: Space, max_dim: int | None, seed: int, progress: Progress | None) -> Finding:
    result = analyze(space, max_dim, progress=progress and (lambda done, stage: progress(done / 2, stage)))
    settings = replace(settings_of(result), field=3)
    over_three = analysis(
        space, settings, progress and (lambda done, stage: progress((1 + done) / 2, "Checking over Z/3"))
    )
    shape, betti = checked_name(result, ring := significant_ring(result), over_three)
    title = description_of(space).title
    grounds = Evidence(title, result.points, seed, result.max_dim, ring, over_three=betti, data=space)
    return Finding(shape, result, Preparation(), np.arange(result.points), float(bool(shape)), None, grounds)


def _plainest(found: Search) -> Trial:
    """Where nothing stands out, the trial to show: the mildest that shows nothing."""
    computed = [trial for trial in found.trials if trial.rings is not None]
    if not computed:
        trial = found.trials[0]._replace(settings=Settings(found.trials[0].settings.max_dim, landmarks=LAST_RESORT))
        computed = [run_trial(trial, found.prepared(trial.steps).space)]
    trial = min(computed, key=lambda trial: (bool(trial.reading.bars), trial.is_close, trial.harshness))
    return trial._replace(reading=SignificantRing())


def _trial_record(trial: Trial) -> TrialRecord:
    strengths = [trial.reading.strength] if trial.reading.bars else [each.strength for each in trial.rings or []]
    strength = None if trial.rings is None else max(strengths, default=0.0)
    return TrialRecord(Preparation(trial.steps), trial.settings, trial.shape, tuple(trial.reading.betti), strength)


def _build_finding(space: MetricData, found: Search, seed: int, run: Runner, is_given: bool = False) -> Finding:
    run.stage("Resampling", 0.9)
    best = found.chosen or max(found.trials, key=lambda trial: trial.reading.strength)
    candidate = None
    if best.reading.bars:
        finding = _finding_of(space, found, best, seed, run, is_given)
        shortfall: Shortfall = "unstable" if found.chosen else "filtered"
        needed = MAJORITY if best.reading.kind.is_closed else MOST
        if len(space) < FEWEST_POINTS:
            shortfall = "few-points"
        elif found.chosen and (best.reading.strength >= ALONE or finding.agreement >= needed):
            return finding
        candidate = with_evidence(finding, shortfall=shortfall)
    return with_evidence(_finding_of(space, found, _plainest(found), seed, run, is_given), candidate=candidate)


def _finding_of(space: MetricData, found: Search, trial: Trial, seed: int, run: Runner, is_given: bool) -> Finding:
    agreement = evidence.agreement(trial, space, seed, run) if trial.reading.bars else 0.0
    run.stage("Checking over Z/3", 1.0)
    prepared = found.prepared(trial.steps)
    fields = (2, 3) if trial.reading.bars else (2,)
    result, *others = run(_result_over, [(labelled(prepared, space), trial.settings, field) for field in fields])
    assert result
    ring = with_components(result, trial.reading)
    shape, over_three = checked_name(result, ring, others[0] if others else None)
    showing = [each for each in found.trials if each.rings is not None and _has_ring_of(each, trial)]
    grounds = Evidence(
        description_of(space).title,
        len(space),
        seed,
        max((each.settings.max_dim or 0 for each in showing), default=result.max_dim),
        ring,
        tuple(map(_trial_record, found.trials)),
        evidence.RESAMPLES if ring.bars else 0,
        over_three,
        is_given=is_given,
        calibration=Calibration(found.strength),
        angles=angle_evidence(space, prepared.rows, ring_angles(result, ring)),
        data=space,
        carry=prepared.carry,
    )
    return Finding(shape, result, Preparation(trial.steps), prepared.rows, agreement, None, grounds)


def _has_ring_of(trial: Trial, chosen: Trial) -> bool:
    return not chosen.reading.bars or any(each.kind == chosen.reading.kind for each in trial.rings or [])


def _result_over(space: MetricData, settings: Settings, field: int) -> Result | None:
    try:
        return result_for(space, replace(settings, field=field))
    except InputError:  # Z/3 may be just past the limit on noise that Z/2 was within
        if field == 2:
            raise
        return None
