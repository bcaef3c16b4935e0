"""What a finding says about a recording."""

from typing import Literal, NamedTuple

import numpy as np

from cupviz.identification.rhythms.detection import RecordingReason

Obstacle = Literal["short", "constant", "gaps"]  # why no rhythm could be found


class Lock(NamedTuple):
    """A second peak whose ring with the first is a circle."""

    periods: tuple[float, float]  # of both, in rows
    ratio: tuple[int, int]  # the turns that each makes in their common period


class SpectrumCurves(NamedTuple):
    periods: np.ndarray  # (cells,) in rows
    power: np.ndarray
    background: np.ndarray


class RhythmEvidence(NamedTuple):
    order: RecordingReason
    time_column: str = ""
    step: float = 1.0  # the time from one row to the next
    unit: str = ""  # of that time
    turns: tuple[float, ...] = ()  # of each angle; none where the ring is not that of rhythms
    lock: Lock | None = None
    other_periods: tuple[float, ...] = ()  # of rhythms that the ring leaves out
    obstacle: Obstacle | None = None
    passes: int | None = None  # without a rhythm: how often the rows go round the loop that their points make
    is_judged_by_spectrum: bool = True  # the strength and the false alarm rate are those of a peak, not of a ring
    spectrum: SpectrumCurves | None = None  # not saved
