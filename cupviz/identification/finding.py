"""What `identify` returns."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from cupviz.coordinates.unfolding import PreparedResult
from cupviz.identification.angles import AngleEvidence
from cupviz.identification.rhythms.evidence import RhythmEvidence
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import SignificantRing
from cupviz.preparation.step import Carry, Preparation
from cupviz.spaces.space import Space

Null = Literal["columns", "shifts", "samples", "distances", "edges", "spectrum"]  # what a shuffled copy destroys
# Why a candidate is not established. `prose.findings` has the sentences.
Shortfall = Literal["weak", "few-points", "gap", "filtered", "contested", "one-turn", "few-turns", "no-peak"]


class TrialRecord(NamedTuple):
    """One preparation that was tried, and what it showed."""

    preparation: Preparation
    settings: Settings
    shape: str | None
    betti: tuple[int, ...]
    strength: float | None  # of its significant ring, or of the nearest miss; None if it could not be computed


class Rival(NamedTuple):
    """Another ring that stood out: how many trials gave it, and the mildest preparation that did."""

    shape: str | None
    betti: tuple[int, ...]
    tries: int
    preparation: Preparation


class Calibration(NamedTuple):
    """The strength of a search's best ring, beside the strengths that the same search gets in shapeless data."""

    strength: float = 0.0
    null_strengths: tuple[float, ...] = ()  # rising; none for a complex, or for a finding saved without them
    threshold: float = 1.0  # a ring is named from this strength on

    @property
    def false_alarm(self) -> float:
        """The share of the shapeless sets that are as strong, counting the data as one of them."""
        return (1 + sum(other >= self.strength for other in self.null_strengths)) / (1 + len(self.null_strengths))


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a finding rests on. A saved one lacks `data` and `carry`."""

    title: str
    points: int  # of the data
    seed: int
    degree: int  # up to which the ring was seen
    ring: SignificantRing  # among the bars of the finding's result; it has no bars where nothing is named
    trials: tuple[TrialRecord, ...] = ()
    resamples: int = 0  # none are drawn where there is no ring to repeat
    over_three: tuple[int, ...] | None = None  # the Betti numbers over Z/3
    shuffles: int = 0
    null: Null | None = None
    is_given: bool = False  # the steps were the user's choice
    calibration: Calibration = Calibration()  # noqa: RUF009
    shortfall: Shortfall | None = None  # set on a candidate, and only there: why it is not established
    candidate: "Finding | None" = None
    angles: tuple[AngleEvidence, ...] = ()  # one for each column of `unfold(finding).angles`
    periods: tuple[float, ...] = ()  # of a recording's angles, in rows
    rhythms: RhythmEvidence | None = None  # where the data was taken as a recording
    data: Space | None = None
    carry: Carry | None = None


class Finding(PreparedResult):
    """A shape named from its cohomology ring, with the evidence and the preparation that shows it."""

    shape: str | None  # None where nothing stands out of the noise
    betti: list[int]  # over Z/2, from degree 0
    cup_length: int
    interval: tuple[float, float] | None
    false_alarm: float  # in (0, 1]: how often shapeless data of this kind and size gets a ring this strong
    candidate: "Finding | None"  # where `shape` is None, the best ring that fell short
    periods: list[float]  # for a recording, the period of each angle in rows
    agreement: float
    p_value: float | None
    preparation: Preparation
    _evidence: Evidence

    def __init__(
        self,
        shape: str | None,
        result: Result,
        preparation: Preparation,
        rows: np.ndarray,
        agreement: float,
        p_value: float | None,
        evidence: Evidence,
    ) -> None:
        ring = evidence.ring
        super().__init__(result, ring, rows, evidence.data, evidence.carry)
        self._set(shape=shape, betti=ring.betti, cup_length=ring.kind.cup_length, preparation=preparation)
        self._set(interval=ring.interval if ring.bars else None, agreement=agreement, p_value=p_value)
        self._set(false_alarm=evidence.calibration.false_alarm, candidate=evidence.candidate)
        self._set(periods=list(evidence.periods), _evidence=evidence)

    @property
    def rivals(self) -> tuple[Rival, ...]:
        """The other rings that stood out in some trial, the most frequent first. Rhythms have none."""
        if self.periods:  # their trials add one rhythm after another, and do not compete
            return ()
        groups: dict[tuple[str | None, tuple[int, ...]], list[Preparation]] = {}
        for trial in self._evidence.trials:
            if trial.shape and (trial.shape, list(trial.betti)) != (self.shape, self.betti):
                groups.setdefault((trial.shape, trial.betti), []).append(trial.preparation)
        found = [Rival(*ring, len(own), min(own, key=len)) for ring, own in groups.items()]
        return tuple(sorted(found, key=lambda rival: -rival.tries))

    def __repr__(self) -> str:
        if self.shape is None:
            return f"<Finding: nothing stands out{f', candidate {self.candidate.shape}' if self.candidate else ''}>"
        what = self.shape + " (a candidate, not established)" * bool(self._evidence.shortfall)
        chance = f", false alarm {self.false_alarm:.2g}" * bool(self._evidence.calibration.null_strengths)
        return f"<Finding: {what}, Betti numbers {self.betti}, cup-length {self.cup_length}{chance}>"

    def _repr_html_(self) -> str:
        from cupviz.exports.report import notebook_html  # only notebooks pay for Plotly

        return notebook_html(self)


def evidence_of(finding: Finding) -> Evidence:
    return finding._evidence  # noqa: SLF001


def best_column(finding: Finding) -> str | None:
    """Name the column that follows an angle best. One that was left out of the analysis comes first."""
    matches = [angle.best_column for angle in evidence_of(finding).angles if angle.best_column]
    return min(matches, key=lambda match: (match.is_used, -match.share)).name if matches else None


def with_evidence(finding: Finding, p_value: float | None = None, **changes: Any) -> Finding:
    """The same finding, with some fields of its `Evidence` changed, and with `p_value` if one is given."""
    evidence, p_value = replace(evidence_of(finding), **changes), p_value or finding.p_value
    return Finding(
        finding.shape, finding.result, finding.preparation, finding.rows, finding.agreement, p_value, evidence
    )
