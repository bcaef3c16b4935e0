"""The vote: which ring the trials of a search support together, and how strongly. It computes nothing new.

Each trial votes for the rings that it shows, with their strength less a discount for the ways in which its preparation
could have made them. A ring's score is the mean of its best votes from two sources. docs/identify.md has the reasons,
and `python -m benchmarks.ablating` counts the answers that each rule changes.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cupviz.identification.finding import Shortfall
from cupviz.identification.grid import Steps
from cupviz.identification.thresholds import Thresholds
from cupviz.identification.trials import ObservedRing, Trial, first_filter
from cupviz.invariants.shape_names import RingType, is_richer
from cupviz.preparation.embeddings import SpectralEmbedding
from cupviz.preparation.projections import NormalizeRows, RoundestPlanes
from cupviz.preparation.tangent_planes import KeepNearSurface

# The treatments that make holes in shapeless data. Each has a noise level, by which it divides a vote.
TREATMENTS: dict[str, Callable[[Trial, RingType], bool]] = {
    "averaging": lambda trial, kind: trial.is_averaged and not kind.has_void,  # threads of noise enclose no void
    "embedding, for loops": lambda trial, kind: trial.has(SpectralEmbedding) and not kind.has_void,
    "embedding, for voids": lambda trial, kind: trial.has(SpectralEmbedding) and kind.has_void,
    "scaled rows": lambda trial, _: trial.has(NormalizeRows),
    "a graph's own edges": lambda trial, _: trial.is_of_graph,
}


class Vote(NamedTuple):
    strength: float
    trial: Trial
    reading: ObservedRing


class Verdict(NamedTuple):
    """The best ring with its score, the trial that shows it, and why it gets no name, if it does not."""

    score: float = 0.0
    shown: Vote | None = None  # None if no trial shows any ring
    shortfall: Shortfall | None = "weak"


def noise_level(trial: Trial, kind: RingType, thresholds: Thresholds) -> float:
    """Multiply the noise levels of a trial's treatments. It is 1 for the data as it is."""
    return math.prod(level for name, level in thresholds.noise_levels.items() if TREATMENTS[name](trial, kind))


def _gap_factor(trial: Trial, reading: ObservedRing, thresholds: Thresholds) -> float:
    """Discount a loop that does not close along the data's own neighbours, as an arc or a helix seen from its end."""
    ramp = thresholds.projected_closure if trial.has(RoundestPlanes, NormalizeRows) else thresholds.closure
    return ramp(reading.closure)


def _middle_factor(trial: Trial, reading: ObservedRing, thresholds: Thresholds) -> float:
    """Discount a hole that cleaning made of a sheet's middle. Noise and outliers lie around a ring as well."""
    factor = thresholds.filling(reading.filling)
    if trial.dropped:
        contrast, spread = trial.dropped
        is_shell = reading.ring.kind.has_void  # whose outliers lie mostly inside it
        as_outliers = min(thresholds.outlier_contrast(contrast), 1.0 if is_shell else thresholds.outlier_spread(spread))
        factor = min(factor, max(thresholds.noise_spread(spread), as_outliers))
    return factor


def _discounts(trial: Trial, reading: ObservedRing, thresholds: Thresholds) -> dict[Shortfall, float]:
    """List the factors on a vote. A closed ring has none: preparing data can cut a hole, but cannot make a surface."""
    if reading.ring.kind.is_closed:
        return {}
    return {
        "weak": 1 / noise_level(trial, reading.ring.kind, thresholds),
        "gap": _gap_factor(trial, reading, thresholds),
        "filtered": _middle_factor(trial, reading, thresholds),
    }


def votes_by_ring(
    trials: Sequence[Trial], thresholds: Thresholds, counts_all: bool = False
) -> dict[RingType, list[Vote]]:
    """List the votes for each kind of ring, the strongest first.

    The many trials that seek a surface would find some loop in any data. So only their rings with a void count, unless
    `counts_all` is set.
    """
    found: dict[RingType, list[Vote]] = {}
    for trial in trials:
        for reading in trial.readings or ():
            if counts_all or reading.ring.kind.has_void or not trial.has(KeepNearSurface):
                strength = reading.ring.strength * math.prod(_discounts(trial, reading, thresholds).values())
                found.setdefault(reading.ring.kind, []).append(Vote(strength, trial, reading))
    return {kind: sorted(votes, key=lambda vote: -vote.strength) for kind, votes in found.items()}


def source(trial: Trial) -> Steps:
    """Give the steps that a vote rests on. All that follows a density filter sees the holes that it has cut."""
    cut = first_filter(trial.steps)
    return trial.steps if cut is None or trial.dropped is None else trial.steps[: cut + 1]


def _is_alone(trials: Sequence[Trial]) -> bool:
    """Tell whether there is only one preparation, as when the user chose it."""
    return len({trial.steps for trial in trials}) == 1


def _score(votes: list[Vote], is_alone: bool) -> float:
    """Average the best votes of two sources. The data as it is, or the only preparation, may cast both."""
    best = votes[0]
    others = (
        vote for vote in votes if source(vote.trial) != source(best.trial) or is_alone or not vote.trial.harshness
    )
    return (best.strength + next((vote.strength for vote in others), 0.0)) / 2


def _shortfall(votes: list[Vote], thresholds: Thresholds) -> Shortfall:
    """Say why a ring is too weak: the largest discount, if some trial would have been enough without any."""
    _, trial, reading = max(votes, key=lambda vote: vote.reading.ring.strength)
    factors = _discounts(trial, reading, thresholds)
    is_discounted = reading.ring.strength >= thresholds.naming
    return min(factors, key=factors.__getitem__, default="weak") if is_discounted else "weak"


def _is_part(votes: list[Vote], others: list[Vote], thresholds: Thresholds) -> bool:
    """Tell whether the ring with these votes may be what is left of the ring with the others.

    It may if it is poorer. Cleaning can also cut a sphere to a band, which then needs harsher steps than the sphere.
    """

    def least_harshness(own: list[Vote]) -> float:
        return min((each.trial.harshness for each in own if each.strength >= thresholds.naming), default=math.inf)

    kind, whole = votes[0].reading.ring.kind, others[0].reading.ring.kind
    is_band = kind.betti == (1,) and whole.has_void and least_harshness(others) < least_harshness(votes)
    return is_richer(whole, kind) or is_band


def _is_cut(shown: Vote, thresholds: Thresholds) -> bool:
    """Tell whether a trial has left out a part of its shape: a further round plane, or a patch of a surface."""
    return shown.trial.is_partial or (shown.trial.dropped is not None and shown.reading.crossing > thresholds.crossing)


def _rival_needs(kind: RingType, winner: RingType, score: float, thresholds: Thresholds) -> float:
    """Give the score from which a ring contests the winner. A richer ring with a void need only near the threshold."""
    return thresholds.nearly * (thresholds.naming if kind.has_void and is_richer(kind, winner) else score)


def _has_rival(winner: RingType, score: float, trials: Sequence[Trial], thresholds: Thresholds) -> bool:
    """Tell whether a ring that is no part of the winner nearly matches it."""
    votes, is_alone = votes_by_ring(trials, thresholds, counts_all=True), _is_alone(trials)
    others = (kind for kind, own in votes.items() if kind != winner and not _is_part(own, votes[winner], thresholds))
    return any(_score(votes[kind], is_alone) >= _rival_needs(kind, winner, score, thresholds) for kind in others)


def vote(trials: Sequence[Trial], thresholds: Thresholds) -> Verdict:
    """Choose the richest ring whose score reaches the threshold, since noise hides classes and seldom adds them.

    If none does, the verdict has the ring with the highest score, and a shortfall.
    """
    is_alone = _is_alone(trials)
    votes = votes_by_ring(trials, thresholds, counts_all=is_alone)
    scores = {kind: _score(own, is_alone) for kind, own in votes.items()}
    if not scores:
        return Verdict()
    passed = [kind for kind, score in scores.items() if score >= thresholds.naming]
    richest = [kind for kind in passed if not any(_is_part(votes[kind], votes[other], thresholds) for other in passed)]
    kind = max(richest or scores, key=scores.__getitem__)
    clear = [each for each in votes[kind] if each.strength >= thresholds.nearly * votes[kind][0].strength]
    shortfall = None if passed else _shortfall(votes[kind], thresholds)
    is_cut = all(_is_cut(each, thresholds) for each in clear)
    if passed and (is_cut or _has_rival(kind, scores[kind], trials, thresholds)):
        shortfall = "contested"
    return Verdict(scores[kind], min(clear, key=lambda each: (each.trial.is_close, each.trial.harshness)), shortfall)
