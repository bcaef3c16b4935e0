"""The search: many trials, closer looks at the best, and the ring that they bear out together."""

from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

from cupviz.discovery.parallel import Runner
from cupviz.discovery.planning import Base, Cleaning, Steps, bases
from cupviz.discovery.preparation import Prepared, further, untouched
from cupviz.discovery.selecting import DropSparse
from cupviz.discovery.trials import MOST_LANDMARKS, Trial, closer_trial, first_trials
from cupviz.invariants.naming import RingType, Standout, shape_of
from cupviz.spaces.metric import MetricData

ALONE = 2.0  # the strength at which one trial is enough
CLEAR = 0.6  # a margin that needs no harsher cleaning; so does this share of the best one
FURTHER = 1.5  # a ring's next degree is born within this factor of the scale from which the ring is clear
SETTLED = ("torus", "klein-bottle", "surface", "3-torus", "projective-3-space")  # no higher degree renames these
MOST_LOOKS = 3


class Search(NamedTuple):
    bases: list[Base]
    trials: list[Trial]
    chosen: Trial | None

    def prepared(self, steps: Steps) -> Prepared:
        base = max((base for base in self.bases if steps[: len(base.steps)] == base.steps), key=lambda b: len(b.steps))
        return further(base.start, steps[len(base.steps) :])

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


def _witnesses(group: list[Trial]) -> list[Trial]:
    """Cleaning cannot make a closed ring, but it can cut holes: only gentle trials vouch for those."""
    witnesses = [trial for trial in group if trial.is_gentle or trial.reading.kind.is_closed]
    is_repeated = len({trial.steps for trial in group}) > 1
    return [each for each in witnesses if is_repeated or each.reading.strength >= ALONE or not each.harshness]


def _contains(larger: RingType, smaller: RingType) -> bool:
    """Cleaning and noise hide classes far more often than they add the same ones twice."""
    if larger.cup_length != smaller.cup_length:
        return larger.cup_length > smaller.cup_length
    return larger != smaller and all(a >= b for a, b in zip_longest(larger.betti, smaller.betti, fillvalue=0))


def _hints(trials: list[Trial], longer_than: int) -> list[tuple[Trial, Standout]]:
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
    groups = {kind: own for kind, group in by_ring(trials).items() if (own := _witnesses(group))}
    groups = {kind: own for kind, own in groups.items() if not _is_refuted(kind, own, trials)}
    richest = [own for kind, own in groups.items() if not any(_contains(other, kind) for other in groups)]
    if not richest:
        return None
    group = max(richest, key=lambda own: sum(min(trial.reading.strength, ALONE) for trial in own))
    clear = CLEAR * min(1.0, max(trial.reading.margin for trial in group))
    return min((trial for trial in group if trial.reading.margin >= clear), key=lambda t: (t.is_close, t.harshness))


def _next_looks(trials: list[Trial]) -> list[tuple[Trial, float, int]]:
    """The trials that deserve more landmarks and the next degree, with the scale to reach and the most landmarks."""
    chosen, seen = choose(trials), {trial.steps for trial in trials if trial.is_close}
    wanted = _hints(trials, chosen.reading.kind.cup_length if chosen else 1)[:1]
    if chosen and shape_of(chosen.reading.kind) not in SETTLED:
        wanted.append((chosen, chosen.reading))
    looks = [(trial, min(ring.interval[1], FURTHER * ring.clear_from), MOST_LANDMARKS) for trial, ring in wanted]
    if looks := list({look[0].steps: look for look in looks if look[0].steps not in seen}.values()):
        return looks
    if chosen or len(seen) > 1:
        return []
    # Nothing shows: a 3-manifold may need more landmarks, and a 3-sphere a larger scale.
    usable = [trial for trial in trials if trial.is_gentle and trial.rings is not None and not trial.is_close]
    cleaned = [
        t for t in usable if t.steps and t.steps[-1].averages and any(isinstance(s, DropSparse) for s in t.steps)
    ]
    blind = [(trial, 0.0, MOST_LANDMARKS) for trial in usable[:1] + cleaned[:1] if trial.steps not in seen]
    return blind + [(trial, 0.0, MOST_LANDMARKS // 3) for trial in (cleaned or usable)[:1] if blind]


def _looking_closer(found: Search, max_dim: int, run: Runner) -> list[Trial]:
    trials = found.trials
    for round_ in range(MOST_LOOKS):
        if not (looks := _next_looks(trials)):
            break
        run.stage("Looking closer", 0.6 + 0.05 * round_)
        trials = trials + run(closer_trial, [(t, found.prepared(t.steps).space, max_dim, *look) for t, *look in looks])
    return trials


def search(space: MetricData, max_dim: int, seed: int, run: Runner) -> Search:
    run.stage("Sizing up the data", 0.05)
    found = Search(bases(space, seed), [], None)
    branches: dict[tuple[Steps, Steps], tuple[Base, list[Cleaning]]] = {}
    for base in found.bases:
        for cleaning in base.cleanings:
            branches.setdefault((base.steps, cleaning.steps[:1]), (base, []))[1].append(cleaning)
    run.stage("Trying preparations", 0.55)
    tasks = [(base.steps, base.start, own, max_dim) for base, own in branches.values()]
    found.trials.extend(trial for branch in run(first_trials, tasks) for trial in branch)
    trials = _looking_closer(found, max_dim, run)
    chosen = choose(trials)
    is_unsettled = chosen and len({t.steps for t, _ in _hints(trials, chosen.reading.kind.cup_length)}) > 1
    return Search(found.bases, trials, None if is_unsettled else chosen)


def examine(space: MetricData, steps: Steps, max_dim: int, run: Runner) -> Search:
    """The same for one given preparation, which needs no other to bear it out."""
    run.stage("Preparing the data", 0.55)
    base = Base(steps, further(untouched(space), steps), [Cleaning((), True)])
    trials = _looking_closer(Search([base], first_trials(*base, max_dim), None), max_dim, run)
    best = max(trials, key=lambda trial: (trial.reading.kind.cup_length, len(trial.reading.bars)))
    return Search([base], trials, best if best.reading.bars else None)
