"""The search: many trials, closer looks at the best, and the ring that they bear out together."""

from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cupviz.discovery.parallel import Runner
from cupviz.discovery.planning import FEWEST_TO_CLEAN, Base, Cleaning, Steps, bases, cleanings
from cupviz.discovery.preparation import Prepared, further, untouched
from cupviz.discovery.selecting import DropSparse, only
from cupviz.discovery.trials import MOST_LANDMARKS, Trial, closer_trial, dimension_of, first_trials
from cupviz.invariants.naming import RingType, Standout, shape_of
from cupviz.spaces.metric import MetricData

ALONE = 2.0  # the strength at which one trial is enough
LUCKY = 1.2  # the best of many cleanings can come this far by chance
CLEAR = 0.6  # a margin that needs no harsher cleaning; so does this share of the best one
FURTHER = 1.5  # a ring's next degree is born within this factor of the scale from which the ring is clear
SETTLED = ("torus", "klein-bottle", "surface", "3-torus", "projective-3-space")  # no higher degree renames these
MOST_LOOKS = 3
FEW_LANDMARKS = 300  # with which a closer look reaches the scale of a 3-sphere
MOST_DIMENSIONS = 4.5  # a cloud of more is no 3-manifold, and degree 3 would be slow in it
MANY_ASIDE = 0.3


class Search(NamedTuple):
    bases: list[Base]
    trials: list[Trial]
    chosen: Trial | None

    def base_of(self, steps: Steps) -> Base:
        return max((base for base in self.bases if steps[: len(base.steps)] == base.steps), key=lambda b: len(b.steps))

    def prepared(self, steps: Steps) -> Prepared:
        base = self.base_of(steps)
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
    if all(each.harshness and each.reading.strength < LUCKY and not each.reading.kind.is_closed for each in witnesses):
        return []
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


class Look(NamedTuple):
    """A trial to repeat with more landmarks and the next degree."""

    trial: Trial
    scale: float = 0.0  # to reach at least
    most: int = MOST_LANDMARKS


def _further_looks(trials: list[Trial], chosen: Trial | None) -> list[Look]:
    """At the ring that is chosen, if a higher degree could rename it, and at a hint of a richer one."""
    wanted = _hints(trials, chosen.reading.kind.cup_length if chosen else 1)[:1]
    if chosen and shape_of(chosen.reading.kind) not in SETTLED:
        wanted.append((chosen, chosen.reading))
    return [
        Look(trial, min(ring.interval[1], FURTHER * ring.clear_from)) for trial, ring in wanted if not trial.is_close
    ]


def _blind_looks(found: Search) -> list[Look]:
    """Where nothing shows, a 3-manifold may need more landmarks, and a 3-sphere a larger scale."""
    usable = [trial for trial in found.trials if trial.is_gentle and trial.rings is not None and not trial.is_close]
    cleaned = [t for t in usable if t.steps and t.steps[-1].averages and DropSparse in map(type, t.steps)]
    if lone := [trial for trial in found.trials if trial.is_close and trial.is_gentle and trial.reading.bars]:
        return [Look(trial, 0.0, int(lone[0].settings.landmarks)) for trial in cleaned[1:2]]  # for a second witness
    return [
        Look(trial, 0.0, most)
        for trial in usable[:1] + cleaned[:1]
        if 0 < dimension_of(found.prepared(trial.steps).space) < MOST_DIMENSIONS
        for most in (MOST_LANDMARKS, FEW_LANDMARKS)
    ]


def _looking_closer(found: Search, max_dim: int, run: Runner) -> list[Trial]:
    done: set[tuple[Steps, int]] = set()

    def fresh(looks: list[Look]) -> dict[tuple[Steps, int], Look]:
        return {key: look for look in looks if (key := (look.trial.steps, look.most)) not in done}

    for round_ in range(MOST_LOOKS):
        chosen = choose(found.trials)
        if not (looks := fresh(_further_looks(found.trials, chosen)) or fresh([] if chosen else _blind_looks(found))):
            break
        run.stage("Looking closer", 0.6 + 0.04 * round_)
        tasks = [(look.trial, found.prepared(look.trial.steps).space, max_dim, *look[1:]) for look in looks.values()]
        found.trials.extend(run(closer_trial, tasks))
        done.update(looks)
    return found.trials


def _hides_a_shape(found: Search, chosen: Trial, max_dim: int) -> bool:
    """Whether the points that a trial sets aside are many, and have another shape of their own."""
    start = found.base_of(chosen.steps).start
    aside = np.flatnonzero(~np.isin(start.rows, found.prepared(chosen.steps).rows))
    if len(aside) < max(FEWEST_TO_CLEAN, MANY_ASIDE * len(start.rows)):
        return False
    rest = untouched(only(start.space, aside).space)
    trials = first_trials((), rest, cleanings(rest.space, False), max_dim)
    rings = [trial.reading.kind for trial in trials if trial.is_gentle]
    return any(kind.betti and kind != chosen.reading.kind for kind in rings)


def _may_be_punctured(chosen: Trial, trials: list[Trial]) -> bool:
    """A surface that loses a thin part keeps only its loops. Some other trial then tends to show its void."""
    betti = chosen.reading.kind.betti
    has_void = any(trial.reading.kind.betti[1:] for trial in trials)
    return len(betti) == 1 and betti[0] > 1 and DropSparse in map(type, chosen.steps) and has_void


def _is_contested(chosen: Trial, trials: list[Trial]) -> bool:
    """Whether a weak ring has a richer rival, which only one gentle trial shows."""
    kind, gentle = chosen.reading.kind, [trial.reading for trial in trials if trial.is_gentle]
    is_weak = not kind.is_closed and all(each.strength < ALONE for each in gentle if each.kind == kind)
    return is_weak and any(_contains(each.kind, kind) and each.strength >= LUCKY for each in gentle)


def _is_unsettled(found: Search, chosen: Trial, max_dim: int) -> bool:
    if len({trial.steps for trial, _ in _hints(found.trials, chosen.reading.kind.cup_length)}) > 1:
        return True
    if _may_be_punctured(chosen, found.trials) or _is_contested(chosen, found.trials):
        return True
    return not chosen.reading.kind.is_closed and _hides_a_shape(found, chosen, max_dim)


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
    chosen = choose(_looking_closer(found, max_dim, run))
    return found if chosen is None or _is_unsettled(found, chosen, max_dim) else found._replace(chosen=chosen)


def examine(space: MetricData, steps: Steps, max_dim: int, run: Runner) -> Search:
    """The same for one given preparation, which needs no other to bear it out."""
    run.stage("Preparing the data", 0.55)
    base = Base(steps, further(untouched(space), steps), [Cleaning((), True)])
    trials = _looking_closer(Search([base], first_trials(*base, max_dim), None), max_dim, run)
    best = max(trials, key=lambda trial: (trial.reading.kind.cup_length, len(trial.reading.bars)))
    return Search([base], trials, best if best.reading.bars else None)
