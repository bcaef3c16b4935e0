"""Reasons to give no name after all: the chosen ring may be a part of the truth, or the work of a step."""

import numpy as np

from cupviz.identification.grid import FEWEST_COMPONENTS, FEWEST_TO_CLEAN, cleanings
from cupviz.identification.trials import Trial, first_trials
from cupviz.identification.voting import ALONE, LUCKY, Search, by_ring, contains, hints, witnesses_in
from cupviz.preparation.embeddings import SpectralEmbedding
from cupviz.preparation.filters import DropIsolated, DropSparse, random_rows, subset
from cupviz.preparation.step import untouched
from cupviz.spaces.metric import MetricData, PointCloud, distances

MANY_ASIDE = 0.3
NARROW = 2 / 3  # outliers in the square round a circle spread 0.72 times as widely as it; in many columns, more than it


def _hides_a_shape(found: Search, chosen: Trial, max_dim: int) -> bool:
    """Whether the points that a trial sets aside are many, and have another shape of their own."""
    start = found.base_of(chosen.steps).start
    aside = np.flatnonzero(~np.isin(start.rows, found.prepared(chosen.steps).rows))
    if len(aside) < max(FEWEST_TO_CLEAN, MANY_ASIDE * len(start.rows)):
        return False
    rest = untouched(subset(start.space, aside).space)
    trials = first_trials((), rest, cleanings(rest.space, False), max_dim)
    rings = [trial.reading.kind for trial in trials if trial.is_gentle]
    return any(kind.betti and kind != chosen.reading.kind for kind in rings)


def _may_be_punctured(chosen: Trial, trials: list[Trial]) -> bool:
    """A surface that loses a thin part keeps only its loops. Some other trial then tends to show its void."""
    has_void = any(trial.reading.kind.betti[1:] for trial in trials)
    return chosen.reading.kind.betti[0] > 1 and chosen.drops_sparse and has_void


def _is_contested(chosen: Trial, trials: list[Trial]) -> bool:
    """Whether a weak ring has a richer rival, which only one gentle trial shows."""
    kind, gentle = chosen.reading.kind, [trial.reading for trial in trials if trial.is_gentle]
    is_weak = not kind.is_closed and all(each.strength < ALONE for each in gentle if each.kind == kind)
    return is_weak and any(contains(each.kind, kind) and each.strength >= LUCKY for each in gentle)


def _closes_across_a_gap(chosen: Trial, witnesses: list[Trial], trials: list[Trial]) -> bool:
    """Whether weak loops vanish when distances follow the data, as where the layers of a rolled sheet come near."""
    is_weak = all(trial.reading.strength < ALONE for trial in witnesses)
    along = [t for t in trials if list(map(type, t.steps[-2:])) == [DropIsolated, SpectralEmbedding]]
    is_lost = any(trial.rings is not None for trial in along) and not any(trial.reading.bars for trial in along)
    return is_weak and is_lost and not chosen.drops_sparse  # a dense background would bridge true loops too


def _spread(space: MetricData, rows: np.ndarray) -> float:
    rows = rows[random_rows(len(rows), 500, 0)]
    return float(np.median(distances(space, rows, rows)))


def _has_a_sparse_middle(found: Search, chosen: Trial, witnesses: list[Trial]) -> bool:
    """Outliers lie all around a shape. Sparse points that lie only inside its loops are the middle of a sheet."""
    if not all(trial.drops_sparse for trial in witnesses):
        return False
    start, last = found.base_of(chosen.steps).start, list(map(type, chosen.steps)).index(DropSparse)
    is_kept = np.isin(start.rows, found.prepared(chosen.steps[: last + 1]).rows)
    if is_kept.all():
        return False
    is_wide = isinstance(start.space, PointCloud) and start.space.points.shape[1] >= FEWEST_COMPONENTS
    aside, kept = (_spread(start.space, np.flatnonzero(rows)) for rows in (~is_kept, is_kept))
    return aside < (1.0 if is_wide else NARROW) * kept


def _are_doubtful_loops(found: Search, chosen: Trial) -> bool:
    witnesses = witnesses_in(by_ring(found.trials)[chosen.reading.kind])
    return (
        _may_be_punctured(chosen, found.trials)
        or _closes_across_a_gap(chosen, witnesses, found.trials)
        or _has_a_sparse_middle(found, chosen, witnesses)
    )


def is_unsettled(found: Search, chosen: Trial, max_dim: int) -> bool:
    kind = chosen.reading.kind
    if len({trial.steps for trial, _ in hints(found.trials, kind.cup_length)}) > 1:
        return True
    has_only_loops = len(kind.betti) == 1
    if _is_contested(chosen, found.trials) or (has_only_loops and _are_doubtful_loops(found, chosen)):
        return True
    return not kind.is_closed and _hides_a_shape(found, chosen, max_dim)
