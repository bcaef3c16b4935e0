"""The vote: which ring the trials of a search support together, and how strongly. It computes nothing new.

Each trial votes for the rings that it shows, with their strength times the `DISCOUNTS` for the ways in which its
preparation could have made them. A ring's score is the mean of its two best votes. docs/identify.md has the reasons.
"""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from math import prod
from typing import NamedTuple

import numpy as np

from cupviz.identification.finding import Shortfall
from cupviz.identification.trials import ObservedRing, Trial
from cupviz.invariants.shape_names import RingType
from cupviz.preparation.embeddings import SpectralEmbedding
from cupviz.preparation.projections import NormalizeRows, RoundestPlanes

CLEAR = 0.6  # of the best vote: a milder trial that comes this near is the one to show
NEARLY = 0.6  # a rival with this share of the score that it needs contests the winner


class Vote(NamedTuple):
    strength: float
    trial: Trial
    reading: ObservedRing


class Verdict(NamedTuple):
    """The best ring with its score, the trial that shows it, and why it gets no name, if it does not."""

    score: float = 0.0
    shown: Vote | None = None  # None if no trial shows any ring
    shortfall: Shortfall | None = "weak"


def _ramp(value: float, zero: float, one: float) -> float:
    return float(np.clip((value - zero) / (one - zero), 0.0, 1.0))


def _has_void(reading: ObservedRing) -> bool:
    return len(reading.ring.kind.betti) > 1


def _for_smoothing(trial: Trial, reading: ObservedRing) -> float:
    """Smoothing draws noise into threads. They make loops, and far more seldom voids."""
    factor = 1.6 if trial.has(SpectralEmbedding) else 1.4 if any(step.averages for step in trial.steps) else 1.0
    return factor ** (-0.5 if _has_void(reading) else -1.0)


def _for_projection(trial: Trial, reading: ObservedRing) -> float:
    """A search for round views finds some in any data, and rows of one length open a hole in a bowl."""
    return (0.4 if trial.has(NormalizeRows) else 1.0) / (1.5 if trial.has(RoundestPlanes) else 1.0)


def _for_missing_edges(trial: Trial, reading: ObservedRing) -> float:
    """Any sparse graph has holes that no triangles fill. Its shortest paths tell which of them are large."""
    return 0.1 if trial.is_of_graph else 1.0


def _for_gaps(trial: Trial, reading: ObservedRing) -> float:
    """A loop must close along the data's own neighbours. An arc does not, nor a helix that is seen from its end."""
    if trial.has(RoundestPlanes, NormalizeRows):
        return max(0.1, _ramp(reading.closure, 0.2, 0.7))
    return max(0.35, _ramp(reading.closure, 0.0, 0.25))


def _for_filtering(trial: Trial, reading: ObservedRing) -> float:
    """What a density filter drops must lie around the rest, or be far sparser. If not, it is the middle of a sheet."""
    if trial.dropped is None:
        return 1.0
    contrast, spread = trial.dropped
    as_outliers = 1.0 if _has_void(reading) else _ramp(spread, 0.65, 0.8)  # a shell's box lies mostly inside it
    return max(0.1, _ramp(spread, 0.9, 1.2), min(_ramp(contrast, 3.0, 6.0), as_outliers))


# Each with the reason that a candidate is given if this discount takes most from it.
DISCOUNTS: tuple[tuple[Callable[[Trial, ObservedRing], float], Shortfall], ...] = (
    (_for_smoothing, "weak"),
    (_for_projection, "weak"),
    (_for_missing_edges, "weak"),
    (_for_gaps, "gap"),
    (_for_filtering, "filtered"),
)


def _discounts(trial: Trial, reading: ObservedRing) -> list[tuple[float, Shortfall]]:
    """The factors on a vote. A closed ring has none: preparing data can cut a hole, but cannot make a surface."""
    return [] if reading.ring.kind.is_closed else [(rule(trial, reading), reason) for rule, reason in DISCOUNTS]


def votes_by_ring(trials: Sequence[Trial]) -> dict[RingType, list[Vote]]:
    """The votes for each kind of ring, the strongest first."""
    found: dict[RingType, list[Vote]] = {}
    for trial in trials:
        for reading in trial.readings or ():
            strength = reading.ring.strength * prod(factor for factor, _ in _discounts(trial, reading))
            found.setdefault(reading.ring.kind, []).append(Vote(strength, trial, reading))
    return {kind: sorted(votes, key=lambda vote: -vote.strength) for kind, votes in found.items()}


def _score(votes: list[Vote], is_alone: bool) -> float:
    """The mean of the best votes of two preparations. The data as it is, or the only preparation, may cast both."""
    best = votes[0]
    others = [vote for vote in votes if vote.trial.steps != best.trial.steps or is_alone or not vote.trial.harshness]
    return (best.strength + (others[0].strength if others else 0.0)) / 2


def is_richer(larger: RingType, smaller: RingType) -> bool:
    """Whether a ring has longer products than another, or products as long and all of its classes and more."""
    if larger.cup_length != smaller.cup_length:
        return larger.cup_length > smaller.cup_length
    pairs = zip_longest(larger.betti, smaller.betti, fillvalue=0)
    return larger.betti != smaller.betti and all(own >= other for own, other in pairs)


def _shortfall(votes: list[Vote], threshold: float) -> Shortfall:
    """Why a ring is too weak: the largest discount, if some trial would have been enough without any."""
    _, trial, reading = max(votes, key=lambda vote: vote.reading.ring.strength)
    factor, reason = min(_discounts(trial, reading), default=(1.0, "weak"))
    return reason if factor < 1 and reading.ring.strength >= threshold else "weak"


def _is_contested(winner: RingType, scores: dict[RingType, float], threshold: float) -> bool:
    """Whether a ring that is no part of the winner nearly matches it, or has longer products and nearly stands out."""
    return any(
        score >= NEARLY * (threshold if kind.cup_length > winner.cup_length else scores[winner])
        for kind, score in scores.items()
        if kind != winner and not is_richer(winner, kind)
    )


def vote(trials: Sequence[Trial], threshold: float) -> Verdict:
    """The richest ring whose score reaches the threshold, since noise hides classes and seldom adds them.

    If none does, the verdict has the ring with the highest score, and a shortfall.
    """
    votes, is_alone = votes_by_ring(trials), len({trial.steps for trial in trials}) == 1
    scores = {kind: _score(own, is_alone) for kind, own in votes.items()}
    if not scores:
        return Verdict()
    passed = [kind for kind, score in scores.items() if score >= threshold]
    richest = [kind for kind in passed if not any(is_richer(other, kind) for other in passed)]
    kind = max(richest or scores, key=scores.__getitem__)
    shortfall = None if passed else _shortfall(votes[kind], threshold)
    if passed and _is_contested(kind, scores, threshold):
        shortfall = "contested"
    clear = [each for each in votes[kind] if each.strength >= CLEAR * votes[kind][0].strength]
    return Verdict(scores[kind], min(clear, key=lambda each: (each.trial.is_close, each.trial.harshness)), shortfall)
