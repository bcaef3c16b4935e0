"""`identify`: from messy data to a finding."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cupviz import limits
from cupviz.analysis import analysis, analyze, as_space
from cupviz.engine.monitor import Progress, listener
from cupviz.errors import InputError
from cupviz.identification import shuffling
from cupviz.identification.calibration import thresholds
from cupviz.identification.conclusion import checked_name, conclude
from cupviz.identification.finding import Evidence, Finding, evidence_of, with_evidence
from cupviz.identification.grid import Steps
from cupviz.identification.parallel import Runner, jobs_for
from cupviz.identification.rhythms.detection import recording_reason
from cupviz.identification.rhythms.search import identify_recording
from cupviz.identification.search import search
from cupviz.identification.voting import vote
from cupviz.invariants.result import settings_of
from cupviz.preparation.step import Preparation, Step, starting_space
from cupviz.significance.rings import significant_ring
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Space, described, description_of

DEGREE = 3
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
    if hasattr(data, "to_frame") and hasattr(getattr(data, "index", None), "tz"):  # a pandas series with dates
        data = data.to_frame()
    if not isinstance(space := as_space(data), MetricData):
        return _of_complex(given(space) if given else space, max_dim, seed, listener(progress))
    space = starting_space(described(space, is_unordered=True) if ordered is False else space, given or ())
    degree, own_steps = max_dim or DEGREE, None if given is None else tuple(given)
    search_points = partial(_of_points, max_dim=degree, seed=seed, steps=own_steps)
    if order := recording_reason(space, ordered, given or ()):
        return identify_recording(space, order, given, search_points, degree, shuffles, seed, run)
    finding = search_points(space, run)
    if not shuffles:
        return finding
    run.stage("Searching shuffled copies", 1 + shuffles)
    own, score = evidence_of(finding).calibration.strength, partial(_score, max_dim=degree, seed=seed, steps=own_steps)
    p_value = shuffling.p_value(space, own, score, seed, shuffles, run)
    return with_evidence(finding, p_value, shuffles=shuffles, null=shuffling.null_for(space))


def _of_points(space: MetricData, run: Runner, max_dim: int, seed: int, steps: Steps | None) -> Finding:
    return conclude(space, search(space, max_dim, seed, run, steps), seed, steps is not None, run)


def _score(space: MetricData, max_dim: int, seed: int, steps: Steps | None) -> float:
    """The test statistic: the highest score that any ring gets from the whole search, or from the given steps."""
    try:
        return vote(search(space, max_dim, seed, Runner(), steps).trials, thresholds(math.inf)).score
    except InputError:  # steps that suit the data may not suit a copy, which then shows no ring
        return 0.0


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
