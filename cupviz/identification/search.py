"""The search: many trials, and closer looks at the best."""

from typing import NamedTuple

from cupviz.identification.grid import Base, Cleaning, Steps, bases
from cupviz.identification.parallel import Runner
from cupviz.identification.rejection_rules import is_unsettled
from cupviz.identification.trials import MOST_LANDMARKS, Trial, closer_trial, dimension_of, first_trials
from cupviz.identification.voting import Search, choose, hints
from cupviz.invariants.naming import shape_of
from cupviz.preparation.step import apply_steps, untouched
from cupviz.spaces.metric import MetricData

FURTHER = 1.5  # a ring's next degree is born within this factor of the scale from which the ring is clear
SETTLED = ("torus", "klein-bottle", "surface", "3-torus", "projective-3-space")  # no higher degree renames these
MOST_LOOKS = 3
FEW_LANDMARKS = 300  # with which a closer look reaches the scale of a 3-sphere
MOST_DIMENSIONS = 4.5  # a cloud of more is no 3-manifold, and degree 3 would be slow in it


class Look(NamedTuple):
    """A trial to repeat with more landmarks and the next degree."""

    trial: Trial
    scale: float = 0.0  # to reach at least
    most: int = MOST_LANDMARKS


def _further_looks(trials: list[Trial], chosen: Trial | None) -> list[Look]:
    """At the ring that is chosen, if a higher degree could rename it, and at a hint of a richer one."""
    wanted = hints(trials, chosen.reading.kind.cup_length if chosen else 1)[:1]
    if chosen and shape_of(chosen.reading.kind) not in SETTLED:
        wanted.append((chosen, chosen.reading))
    return [
        Look(trial, min(ring.interval[1], FURTHER * ring.clear_from)) for trial, ring in wanted if not trial.is_close
    ]


def _blind_looks(found: Search) -> list[Look]:
    """Where nothing shows, a 3-manifold may need more landmarks, and a 3-sphere a larger scale."""
    usable = [trial for trial in found.trials if trial.is_gentle and trial.rings is not None and not trial.is_close]
    cleaned = [t for t in usable if t.drops_sparse and t.steps[-1].averages]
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
    return found if chosen is None or is_unsettled(found, chosen, max_dim) else found._replace(chosen=chosen)


def examine(space: MetricData, steps: Steps, max_dim: int, run: Runner) -> Search:
    """The same for one given preparation, which needs no other to bear it out."""
    run.stage("Preparing the data", 0.55)
    base = Base(steps, apply_steps(untouched(space), steps), [Cleaning((), True)])
    trials = _looking_closer(Search([base], first_trials(*base, max_dim), None), max_dim, run)
    best = max(trials, key=lambda trial: (trial.reading.kind.cup_length, len(trial.reading.bars)))
    return Search([base], trials, best if best.reading.bars else None)
