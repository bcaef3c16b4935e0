"""The search for unordered points, on the samples of a recording that has no rhythm."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cupviz.errors import InputError
from cupviz.identification.angles import ring_angles
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.parallel import Runner
from cupviz.identification.rhythms.detection import RecordingReason, enough_rows, is_path, passes
from cupviz.invariants.shape_names import SignificantRing
from cupviz.preparation.filters import Sample
from cupviz.preparation.step import Preparation, Prepared, Step, apply_steps, in_turn, labelled, untouched
from cupviz.preparation.time_steps import Windows
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.recording import Recording, recording_of
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import described, description_of

PointSearch = Callable[[MetricData, Runner], Finding]
SHORTEST_FOR_WINDOWS = 50


def unnamed(finding: Finding) -> Finding:
    """The same result, with no ring named in it."""
    blank = replace(evidence_of(finding), ring=SignificantRing(), resamples=0, over_three=None, shortfall=None)
    blank = replace(blank, angles=(), periods=(), carry=None)
    return Finding(None, finding.result, finding.preparation, finding.rows, 0.0, None, blank)


def _after(steps: list[Step], prepared: Prepared, cloud: PointCloud, finding: Finding) -> Finding:
    """A finding about the points that some steps made of the cloud, as a finding about the cloud."""
    own = evidence_of(finding)
    evidence = replace(
        own,
        points=len(cloud),
        trials=tuple(trial._replace(preparation=Preparation([*steps, *trial.preparation])) for trial in own.trials),
        candidate=own.candidate and _after(steps, prepared, cloud, own.candidate),
        data=cloud,
        carry=in_turn(prepared.carry, own.carry or np.asarray),
    )
    preparation, rows = Preparation([*steps, *finding.preparation]), prepared.rows[finding.rows]
    return Finding(finding.shape, finding.result, preparation, rows, finding.agreement, None, evidence)


def search_samples(
    cloud: PointCloud, order: RecordingReason, search_points: PointSearch, seed: int, run: Runner
) -> Finding:
    """Search the samples as points. A series is cut into windows first, and a smooth path is thinned."""
    recording, prepared, steps = recording_of(cloud), untouched(cloud), list[Step]()
    window = recording.window
    if not window and recording.positions.shape[1] == 1 and len(cloud) >= SHORTEST_FOR_WINDOWS:
        window = recording_of(delay_embedding(recording.samples)).window
    if window:
        with suppress(InputError):  # no window fits between the gaps
            prepared, steps = apply_steps(prepared, [Windows(*window)]), [Windows(*window)]
    assert isinstance(prepared.space, PointCloud)
    if is_path(recording, order) and (count := enough_rows(recording_of(prepared.space).positions)):
        steps.append(Sample(count, seed))
        prepared = apply_steps(prepared, steps[-1:])
    if not steps:
        return search_points(cloud, run)
    points = described(labelled(prepared, cloud), title=description_of(cloud).title)
    return _after(steps, prepared, cloud, search_points(points, run))


def fewest_passes(finding: Finding | None, recording: Recording) -> int | None:
    """How often the rows go round the finding's loops. None where it has a void, which no path makes by chance."""
    if finding is None or not finding.shape or len(finding.betti) > 2:
        return None
    angles = ring_angles(finding.result, evidence_of(finding).ring)
    in_time = np.argsort(recording.clock.ticks[finding.rows], kind="stable")
    return min((passes(angle) for angle in angles[in_time].T), default=0)
