"""The search: a trial for each preparation of the grid, and closer looks at the most promising ones."""

from collections.abc import Container
from functools import partial
from typing import Literal, NamedTuple

from cupviz.identification.calibration import thresholds
from cupviz.identification.grid import LARGE, Base, Steps, bases, surface_filters, two_planes
from cupviz.identification.parallel import Runner, single_threaded_blas
from cupviz.identification.trials import MOST_LANDMARKS, Trial, closer_trial, dimension_of, first_trials
from cupviz.identification.voting import Vote, source, vote, votes_by_ring
from cupviz.invariants.shape_names import SignificantRing, shape_of
from cupviz.preparation.embeddings import SpectralEmbedding
from cupviz.preparation.filters import DropSparse, KeepDensest
from cupviz.preparation.projections import RoundestPlanes
from cupviz.preparation.step import Prepared, apply_steps, untouched
from cupviz.significance.rings import FAINT
from cupviz.spaces.metric import MetricData, PointCloud, is_euclidean

# These only choose what to compute. The search does not use the threshold for a name, which is derived from it.
PROMISING, DECISIVE = 0.95, 3.0  # scores: one that is worth a closer look, and one that needs no harsher trial
# A ring with this score before any filter owes nothing to one. Far sparser points, which may be a thin part, raise it.
UNFILTERED, BESIDE_SPARSE, FAR_SPARSER = 1.5, 2.4, 10
FURTHER = 1.5  # a ring's next degree is born within this factor of the scale from which the ring is clear
SETTLED = ("torus", "klein-bottle", "surface", "3-torus", "projective-3-space")  # no higher degree renames these
MILD = 3.4  # the harshness below which a cleaning is among the first to be tried
MOST_ROUNDS = 3
FEW_LANDMARKS = 300  # with which a closer look reaches the scale of a 3-sphere
MOST_DIMENSIONS = 4.5  # a cloud of more is no 3-manifold, and degree 3 would be slow in it

Tier = Literal["mild", "further", "harsh"]  # of the grid, in the order in which they are tried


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
    verdict = vote(trials, thresholds(least))
    return verdict.shown if verdict.score >= least else None


def _is_settled(leader: Vote | None) -> bool:
    return leader is not None and shape_of(leader.reading.ring.kind) in SETTLED


def _reach(ring: SignificantRing) -> float:
    """The scale up to which a closer look at a ring must go."""
    return min(ring.interval[1], FURTHER * ring.clear_from)


def _further_looks(trials: list[Trial], leader: Vote | None) -> list[Look]:
    """At the clearest hint of longer products, and at the leading ring if a higher degree could rename it."""
    length = leader.reading.ring.kind.cup_length if leader else 1
    hints = [(t, each.ring) for t in trials for each in t.readings or () if each.ring.kind.cup_length > length]
    wanted = sorted(hints, key=lambda hint: -hint[1].margin)[:1]
    if leader and not _is_settled(leader) and not leader.trial.has(RoundestPlanes):
        wanted.append((leader.trial, leader.reading.ring))
    return [Look(t, _reach(ring)) for t, ring in wanted if not t.is_close]


def _looks_by_dimension(trial: Trial, space: MetricData) -> list[Look]:
    """A thin surface or a 3-manifold may need more landmarks, and a 3-sphere a larger scale."""
    is_planar = isinstance(space, PointCloud) and is_euclidean(space) and space.points.shape[1] <= 2
    if is_planar or len(space) < 100 or not 1.5 < (dimension := dimension_of(space)) < MOST_DIMENSIONS:
        return []
    return [Look(trial)] * (len(space) > LARGE) + [Look(trial, 0.0, FEW_LANDMARKS)] * int(dimension > 2.4)


def _repeatable(trials: list[Trial]) -> list[Trial]:
    return [t for t in trials if t.readings is not None and not t.is_close and not t.has(RoundestPlanes)]


def _difference(first: Steps, second: Steps) -> int:
    """Count the steps that only one of two preparations has. The last step matters most."""
    return len(set(first) ^ set(second)) + 2 * (first[-1:] != second[-1:])


def _second_looks(trials: list[Trial]) -> list[Look]:
    """Where only one closer look shows a ring, look in the same way after a like preparation, for a second vote."""
    looks, repeatable = [], {trial.steps: trial for trial in _repeatable(trials)}
    for (strength, trial, (ring, *_)), *others in votes_by_ring(trials, thresholds()).values():
        is_lone = all(other.strength < FAINT or source(other.trial) == source(trial) for other in others)
        rest = [steps for steps, other in repeatable.items() if source(other) != source(trial)]
        if trial.is_close and trial.harshness and strength >= PROMISING and is_lone and rest:
            alike = repeatable[min(rest, key=partial(_difference, trial.steps))]
            looks.append(Look(alike, _reach(ring), int(trial.settings.landmarks)))
    return looks


def _blind_looks(found: Search) -> list[Look]:
    """Where nothing leads: at the data as it is, and at the first trial after each filter of sparse regions."""
    usable = _repeatable(found.trials)
    by_filter = {step: trial for trial in usable[::-1] for step in trial.steps if isinstance(step, DropSparse)}
    trials = usable[:1] + list(by_filter.values())
    return [look for trial in trials for look in _looks_by_dimension(trial, found.prepared(trial.steps).space)]


def _look_closer(found: Search, max_dim: int, run: Runner) -> None:
    done: set[tuple[Steps, int]] = set()

    def fresh(looks: list[Look]) -> dict[tuple[Steps, int], Look]:
        return {key: look for look in looks if (key := (look.trial.steps, look.most)) not in done}

    for round_ in range(MOST_ROUNDS):
        leader = _leader(found.trials, PROMISING)
        looks = fresh(_further_looks(found.trials, leader) + _second_looks(found.trials))
        if not looks and (leader is None or leader.trial.has(RoundestPlanes)):
            looks = fresh(_blind_looks(found))
        if not looks:
            break
        run.stage("Looking closer", 0.6 + 0.04 * round_)
        tasks = [(look.trial, found.base_of(look.trial.steps), max_dim, *look[1:]) for look in looks.values()]
        found.trials.extend(run(closer_trial, tasks))
        done.update(looks)


def _tier(cleaning: Steps) -> Tier:
    if any(isinstance(step, KeepDensest | SpectralEmbedding) for step in cleaning):
        return "harsh"
    return "further" if sum(step.harshness for step in cleaning) >= MILD else "mild"


def _run_grid(found: Search, tiers: Container[Tier], max_dim: int, run: Runner) -> None:
    """Run the cleanings of some tiers. Those that begin with the same step are one task, and share it."""
    tasks: dict[tuple[Steps, Steps], tuple[Base, list[Steps], int]] = {}
    for base in found.bases:
        for cleaning in base.cleanings:
            if _tier(cleaning) in tiers:
                tasks.setdefault((base.steps, cleaning[:1]), (base, [], max_dim))[1].append(cleaning)
    found.trials.extend(trial for own in run(first_trials, list(tasks.values())) for trial in own)


def _shows_round_plane(trial: Trial) -> bool:
    loops = (each for each in trial.readings or () if each.ring.strength >= 1 and each.closure > 0.1)
    return trial.has(RoundestPlanes) and any(loops)


def _unfiltered(trials: list[Trial]) -> list[Trial]:
    return [trial for trial in trials if not trial.dropped and not trial.has(SpectralEmbedding)]


def _needs_no_filter(trials: list[Trial]) -> bool:
    has_sparse = any(trial.dropped and trial.dropped.contrast >= FAR_SPARSER for trial in trials)
    return _leader(_unfiltered(trials), BESIDE_SPARSE if has_sparse else UNFILTERED) is not None


def _seek_surface(found: Search, max_dim: int, run: Runner) -> None:
    """Where a ring needs a density filter, try filters that spare the thin parts of a surface, the gentlest first."""
    trials = [trial for trial in found.trials if not trial.has(RoundestPlanes)]
    filtered = [trial for trial in trials if trial.dropped and trial.strength >= PROMISING]
    if not filtered or _needs_no_filter(trials) or _is_settled(_leader(found.trials, DECISIVE)):
        return
    base, showing = found.base_of(max(filtered, key=lambda trial: trial.strength).steps), 0
    tasks = [(base, [cleaning], max_dim) for cleaning in surface_filters(base.start.space)]
    while tasks and showing < 2:  # once two show a ring, harsher ones could only cut it
        run.stage("Trying preparations", 0.58 - 0.003 * len(tasks))
        pair, tasks = [trial for (trial,) in run(first_trials, tasks[:2])], tasks[2:]
        found.trials.extend(pair)
        showing += sum(trial.strength >= 1 for trial in pair)


@single_threaded_blas()
def _run_trials(found: Search, max_dim: int, run: Runner, is_given: bool) -> None:
    run.stage("Trying preparations", 0.3)
    _run_grid(found, ["mild"], max_dim, run)
    if not is_given and not _is_settled(_leader(found.trials, DECISIVE)):
        run.stage("Trying preparations", 0.55)
        is_clear = _leader(_unfiltered(found.trials), DECISIVE)  # a round view may still add a loop to it
        _run_grid(found, ["further"] if is_clear else ["further", "harsh"], max_dim, run)
        if view := next(filter(_shows_round_plane, found.trials), None):  # it may be one circle of a torus
            base = found.base_of(view.steps)
            found.trials.extend(first_trials(base, two_planes(base.start.space), max_dim))
        _seek_surface(found, max_dim, run)
    _look_closer(found, max_dim, run)


def search(space: MetricData, max_dim: int, seed: int, run: Runner, steps: Steps | None = None) -> Search:
    """Run the trials of the whole grid, or those of the given `steps` alone."""
    run.stage("Sizing up the data", 0.05)
    found = Search(bases(space, seed) if steps is None else [Base(steps, apply_steps(untouched(space), steps))], [])
    _run_trials(found, max_dim, run, is_given=steps is not None)
    return found
