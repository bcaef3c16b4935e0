"""The trials of a search, and the ring that they bear out together."""

from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

from cupviz.identification.grid import Base, Steps
from cupviz.identification.trials import Trial
from cupviz.invariants.naming import RingType, SignificantRing
from cupviz.preparation.step import Prepared, apply_steps

ALONE = 2.0  # the strength at which one trial is enough
LUCKY = 1.2  # the best of many cleanings can come this far by chance
CLEAR = 0.6  # a margin that needs no harsher cleaning; so does this share of the best one


class Search(NamedTuple):
    bases: list[Base]
    trials: list[Trial]
    chosen: Trial | None

    def base_of(self, steps: Steps) -> Base:
        return max((base for base in self.bases if steps[: len(base.steps)] == base.steps), key=lambda b: len(b.steps))

    def prepared(self, steps: Steps) -> Prepared:
        base = self.base_of(steps)
        return apply_steps(base.start, steps[len(base.steps) :])

    @property
    def strength(self) -> float:
        """The test statistic: how far the chosen ring stands out at best, or else any ring that could be chosen."""
        rings = [each for trial in self.trials for each in trial.rings or [] if trial.is_gentle or each.kind.is_closed]
        return max(
            (each.strength for each in rings if not self.chosen or each.kind == self.chosen.reading.kind), default=0.0
        )


def by_ring(trials: list[Trial]) -> dict[RingType, list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        if trial.reading.bars:
            groups[trial.reading.kind].append(trial)
    return groups


def witnesses_in(group: list[Trial]) -> list[Trial]:
    """Cleaning cannot make a closed ring, but it can cut holes: only gentle trials vouch for those."""
    witnesses = [trial for trial in group if trial.is_gentle or trial.reading.kind.is_closed]
    is_repeated = len({trial.steps for trial in group}) > 1
    if all(each.harshness and each.reading.strength < LUCKY and not each.reading.kind.is_closed for each in witnesses):
        return []
    return [each for each in witnesses if is_repeated or each.reading.strength >= ALONE or not each.harshness]


def contains(larger: RingType, smaller: RingType) -> bool:
    """Cleaning and noise hide classes far more often than they add the same ones twice."""
    if larger.cup_length != smaller.cup_length:
        return larger.cup_length > smaller.cup_length
    return larger != smaller and all(a >= b for a, b in zip_longest(larger.betti, smaller.betti, fillvalue=0))


def hints(trials: list[Trial], longer_than: int) -> list[tuple[Trial, SignificantRing]]:
    """Rings with longer products, however faint, the clearest first."""
    found = [
        (trial, each) for trial in trials for each in trial.rings or [] if each.kind.cup_length > max(1, longer_than)
    ]
    return sorted(found, key=lambda hint: -hint[1].margin)


def _is_refuted(kind: RingType, group: list[Trial], trials: list[Trial]) -> bool:
    """Whether a closer look at one of its preparations failed to show it."""
    looks = [
        trial
        for trial in trials
        if trial.is_close and trial.rings is not None and any(trial.steps == own.steps for own in group)
    ]
    return (
        bool(looks) and not kind.is_closed and not any(each.kind == kind for look in looks for each in look.rings or [])
    )


def choose(trials: list[Trial]) -> Trial | None:
    """The mildest trial that shows clearly the richest ring that has witnesses."""
    groups = {kind: own for kind, group in by_ring(trials).items() if (own := witnesses_in(group))}
    groups = {kind: own for kind, own in groups.items() if not _is_refuted(kind, own, trials)}
    richest = [own for kind, own in groups.items() if not any(contains(other, kind) for other in groups)]
    if not richest:
        return None
    group = max(richest, key=lambda own: sum(min(trial.reading.strength, ALONE) for trial in own))
    clear = CLEAR * min(1.0, max(trial.reading.margin for trial in group))
    return min((trial for trial in group if trial.reading.margin >= clear), key=lambda t: (t.is_close, t.harshness))
