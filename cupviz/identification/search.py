"""The search: a trial for each preparation of the grid, and closer looks at the most promising ones."""

from typing import NamedTuple

from cupviz.identification.grid import LARGE, Base, Steps, bases, two_planes
from cupviz.identification.parallel import Runner
from cupviz.identification.trials import MOST_LANDMARKS, Trial, closer_trial, dimension_of, first_trials
from cupviz.identification.voting import Vote, vote
from cupviz.invariants.shape_names import shape_of
from cupviz.preparation.embeddings import SpectralEmbedding
from cupviz.preparation.filters import DropSparse, KeepDensest
from cupviz.preparation.neighbours import is_euclidean
from cupviz.preparation.projections import RoundestPlanes
from cupviz.preparation.step import Prepared, apply_steps, untouched
from cupviz.spaces.metric import MetricData, PointCloud

# The search does not depend on the calibrated threshold, which is derived from it.
PROMISING, DECISIVE = 0.95, 3.0  # scores: one that is worth a closer look, and one that needs no harsher trial
FURTHER = 1.5  # a ring's next degree is born within this factor of the scale from which the ring is clear
SETTLED = ("torus", "klein-bottle", "surface", "3-torus", "projective-3-space")  # no higher degree renames these
MOST_ROUNDS = 3
FEW_LANDMARKS = 300  # with which a closer look reaches the scale of a 3-sphere
MOST_DIMENSIONS = 4.5  # a cloud of more is no 3-manifold, and degree 3 would be slow in it


class Search(NamedTuple):
    bases: list[Base]
    trials: list[Trial]

    def base_of(self, steps: Steps) -> Base:
        return max((base for base in self.bases if steps[: len(base.steps)] == base.steps), key=lambda b: len(b.steps))

    def prepared(self, steps: Steps) -> Prepared:
        return self.base_of(steps).prepared(steps)


class Look(NamedTuple):
    """A trial to repeat with more landmarks and the next degree."""

    trial: Trial
    scale: float = 0.0  # to reach at least
    most: int = MOST_LANDMARKS


def _leader(trials: list[Trial], least: float) -> Vote | None:
    verdict = vote(trials, least)
    return verdict.shown if verdict.score >= least else None


def _is_settled(leader: Vote | None) -> bool:
    return leader is not None and shape_of(leader.reading.ring.kind) in SETTLED


def _further_looks(trials: list[Trial], leader: Vote | None) -> list[Look]:
    """At the clearest hint of longer products, and at the leading ring if a higher degree could rename it."""
    length = leader.reading.ring.kind.cup_length if leader else 1
    hints = [(t, each.ring) for t in trials for each in t.readings or () if each.ring.kind.cup_length > length]
    wanted = sorted(hints, key=lambda hint: -hint[1].margin)[:1]
    if leader and not _is_settled(leader) and not leader.trial.has(RoundestPlanes):
        wanted.append((leader.trial, leader.reading.ring))
    return [Look(t, min(ring.interval[1], FURTHER * ring.clear_from)) for t, ring in wanted if not t.is_close]


def _is_lightly_cleaned(trial: Trial) -> bool:
    return any(isinstance(step, DropSparse) and step.contrast > 4 for step in trial.steps) and trial.steps[-1].averages


def _looks_by_dimension(trial: Trial, space: MetricData) -> list[Look]:
    """A thin surface or a 3-manifold may need more landmarks, and a 3-sphere a larger scale."""
    is_planar = isinstance(space, PointCloud) and is_euclidean(space) and space.points.shape[1] <= 2
    if is_planar or len(space) < 100 or not 1.5 < (dimension := dimension_of(space)) < MOST_DIMENSIONS:
        return []
    return [Look(trial)] * (len(space) > LARGE) + [Look(trial, 0.0, FEW_LANDMARKS)] * int(dimension > 2.4)


def _blind_looks(found: Search) -> list[Look]:
    """Where nothing leads: at the data as it is, and at the data lightly cleaned."""
    usable = [t for t in found.trials if t.readings is not None and not t.is_close and not t.has(RoundestPlanes)]
    cleaned = list(filter(_is_lightly_cleaned, usable))
    if lone := [t for t in found.trials if t.is_close and t.strength >= 1]:  # it needs a second vote
        return [Look(trial, 0.0, int(lone[0].settings.landmarks)) for trial in cleaned[1:2]]
    trials = usable[:1] + cleaned[:1]
    return [look for trial in trials for look in _looks_by_dimension(trial, found.prepared(trial.steps).space)]


def _look_closer(found: Search, max_dim: int, run: Runner) -> None:
    done: set[tuple[Steps, int]] = set()

    def fresh(looks: list[Look]) -> dict[tuple[Steps, int], Look]:
        return {key: look for look in looks if (key := (look.trial.steps, look.most)) not in done}

    for round_ in range(MOST_ROUNDS):
        leader = _leader(found.trials, PROMISING)
        looks = fresh(_further_looks(found.trials, leader))
        if not looks and (leader is None or leader.trial.has(RoundestPlanes)):
            looks = fresh(_blind_looks(found))
        if not looks:
            break
        run.stage("Looking closer", 0.6 + 0.04 * round_)
        tasks = [(look.trial, found.base_of(look.trial.steps), max_dim, *look[1:]) for look in looks.values()]
        found.trials.extend(run(closer_trial, tasks))
        done.update(looks)


def _run_grid(found: Search, is_harsh: bool, max_dim: int, run: Runner) -> None:
    """Run the mild or the harsh cleanings. Those that begin with the same step are one task, and share it."""
    tasks: dict[tuple[Steps, Steps], tuple[Base, list[Steps], int]] = {}
    for base in found.bases:
        for cleaning in base.cleanings:
            has_harsh_step = any(isinstance(step, KeepDensest | SpectralEmbedding) for step in cleaning)
            if (has_harsh_step or sum(step.harshness for step in cleaning) >= 3.4) == is_harsh:
                tasks.setdefault((base.steps, cleaning[:1]), (base, [], max_dim))[1].append(cleaning)
    found.trials.extend(trial for own in run(first_trials, list(tasks.values())) for trial in own)


def _shows_round_plane(trial: Trial) -> bool:
    loops = (each for each in trial.readings or () if each.ring.strength >= 1 and each.closure > 0.1)
    return trial.has(RoundestPlanes) and any(loops)


def search(space: MetricData, max_dim: int, seed: int, run: Runner, steps: Steps | None = None) -> Search:
    """Run the trials of the whole grid, or those of the given `steps` alone."""
    run.stage("Sizing up the data", 0.05)
    found = Search(bases(space, seed) if steps is None else [Base(steps, apply_steps(untouched(space), steps))], [])
    run.stage("Trying preparations", 0.3)
    _run_grid(found, False, max_dim, run)
    if steps is None and not _is_settled(_leader(found.trials, DECISIVE)):
        run.stage("Trying preparations", 0.55)
        _run_grid(found, True, max_dim, run)
        if view := next(filter(_shows_round_plane, found.trials), None):  # it may be one circle of a torus
            base = found.base_of(view.steps)
            found.trials.extend(first_trials(base, two_planes(base.start.space), max_dim))
    _look_closer(found, max_dim, run)
    return found
