"""What `identify` returns."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cupviz.identification.evidence import Null
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.preparation.step import Carry, Preparation
from cupviz.significance.rings import significant_ring
from cupviz.spaces.space import Frozen, Space


class Attempt(NamedTuple):
    """One preparation that was tried, and what it showed."""

    preparation: Preparation
    settings: Settings
    shape: str | None
    betti: tuple[int, ...]
    strength: float | None  # of the ring that stood out, or of the nearest miss; None if it was too noisy to compute


class Rival(NamedTuple):
    """Another ring that stood out: how many tries gave it, and the mildest preparation that did."""

    shape: str | None
    betti: tuple[int, ...]
    tries: int
    preparation: Preparation


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a finding rests on. A saved one lacks the last two."""

    title: str
    points: int  # of the data
    seed: int
    degree: int  # up to which the ring was seen
    attempts: tuple[Attempt, ...] = ()
    resamples: int = 0
    over_three: tuple[int, ...] | None = None  # the Betti numbers over Z/3
    shuffles: int = 0
    null: Null | None = None
    is_given: bool = False  # the steps were the user's choice
    data: Space | None = None
    carry: Carry | None = None


class Finding(Frozen):
    """A shape named from its cohomology ring, with the evidence and the preparation that shows it."""

    shape: str | None  # None where nothing stands out of the noise
    betti: list[int]  # over Z/2, from degree 0
    cup_length: int
    interval: tuple[float, float] | None
    agreement: float
    p_value: float | None
    preparation: Preparation
    rows: np.ndarray
    result: Result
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
        standout = significant_ring(result)
        self._set(shape=shape, betti=standout.betti, cup_length=standout.kind.cup_length, result=result)
        self._set(interval=standout.interval if standout.bars else None, agreement=agreement, p_value=p_value)
        self._set(preparation=preparation, rows=rows, _evidence=evidence)

    @property
    def rivals(self) -> tuple[Rival, ...]:
        """The other rings that stood out in some try, the most frequent first."""
        groups: dict[tuple[str | None, tuple[int, ...]], list[Preparation]] = {}
        for attempt in self._evidence.attempts:
            if attempt.shape and (attempt.shape, list(attempt.betti)) != (self.shape, self.betti):
                groups.setdefault((attempt.shape, attempt.betti), []).append(attempt.preparation)
        found = [Rival(*ring, len(own), min(own, key=len)) for ring, own in groups.items()]
        return tuple(sorted(found, key=lambda rival: -rival.tries))

    def __repr__(self) -> str:
        what = f"{self.shape}, Betti numbers {self.betti}" if self.shape else "nothing stands out"
        return f"<Finding: {what}, cup-length {self.cup_length}, agreement {self.agreement:.0%}>"

    def _repr_html_(self) -> str:
        from cupviz.exports.report import notebook_html  # only notebooks pay for Plotly

        return notebook_html(self)


def evidence_of(finding: Finding) -> Evidence:
    return finding._evidence  # noqa: SLF001
