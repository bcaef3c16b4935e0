"""Derives from shapeless data the noise levels and the threshold of `identify`, and the scores behind `false_alarm`.

    python -m benchmarks.calibrating [FOLDER]

It writes cupviz/identification/calibration.json. The trials of each data set are kept in FOLDER, if one is given, so
that a change to the vote alone can be calibrated again in seconds. Empty the folder after a change to the search.
The search picks its closer looks by the noise levels in use, so run it afresh if those have changed much.
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from benchmarks import shapeless
from benchmarks.measuring import header, row
from cupviz.analysis import as_space
from cupviz.identification import calibration
from cupviz.identification.identify import DEGREE
from cupviz.identification.parallel import Runner
from cupviz.identification.search import search
from cupviz.identification.thresholds import Thresholds
from cupviz.identification.trials import Trial
from cupviz.identification.voting import TREATMENTS, vote, votes_by_ring
from cupviz.invariants.shape_names import RingType
from tests.identification.trial_tables import Table, line_of, tables_in

SETS, SEED = 3600, 10
NAMED = 0.006  # the share of the sets that may reach the threshold
HARDEST = 1 / 3  # the share behind `false_alarm`. An average over all would be too low for rolled or rimmed sheets
ABOVE_NOISE = 0.01  # the share of the sets with a treatment that may pass its noise level
ABOVE_NOISE_AFTER_TEST = {"scaled rows": 0.03}  # only 1 set in 10 passes the test that comes before this treatment


def recorded(path: Path, draw: Callable[[], tuple[str, Any]]) -> Table:
    """Read the trials of a data set from a file. If there is none yet, draw the set and search it."""
    if not path.exists():
        name, data = draw()
        trials = search(space := as_space(data), DEGREE, 0, Runner()).trials
        path.write_text(line_of(Table(name, calibration.data_kind(space), len(space), trials)), encoding="utf-8")
    return tables_in(path)[0]


def shapeless_tables(folder: Path) -> list[Table]:
    draws = [partial(shapeless.drawn, shapeless.CALIBRATION, number, SEED) for number in range(SETS)]
    return Parallel(-1)(delayed(recorded)(folder / f"calibration-{i}.json", draw) for i, draw in enumerate(draws))


def _last_treatment(trial: Trial, kind: RingType) -> str | None:
    return next((name for name in reversed(TREATMENTS) if TREATMENTS[name](trial, kind) and not kind.is_closed), None)


def _best_votes(sets: list[Table], treatment: str, thresholds: Thresholds) -> Iterator[float]:
    """Yield the best vote of each set among those with this treatment and no later one, if it has any."""
    for each in sets:
        votes = [(kind, one) for kind, own in votes_by_ring(each.trials, thresholds).items() for one in own]
        if strengths := [one.strength for kind, one in votes if _last_treatment(one.trial, kind) == treatment]:
            yield max(strengths)


def noise_levels(sets: list[Table]) -> dict[str, float]:
    """Derive the level of each treatment in turn, from votes that are divided by the levels before it."""
    levels: dict[str, float] = {}
    for name in TREATMENTS:
        best = list(_best_votes(sets, name, Thresholds(math.inf, levels)))
        levels[name] = max(1.0, round(float(np.quantile(best, 1 - ABOVE_NOISE_AFTER_TEST.get(name, ABOVE_NOISE))), 2))
    return levels


def scores_of(sets: list[Table], thresholds: Thresholds) -> list[float]:
    return [round(vote(each.trials, thresholds._replace(naming=math.inf)).score, 3) for each in sets]


def naming_threshold(scores: list[float]) -> float:
    return math.ceil(100 * np.quantile(scores, 1 - NAMED, method="lower") + 1e-6) / 100


def hardest(sets: list[Table], scores: list[float], data_kind: str) -> list[tuple[int, float]]:
    """List the rows and scores of the sets of one `data_kind`, from the makers whose mean squared score is highest."""
    by_maker: dict[str, list[tuple[int, float]]] = {}
    for each, score in zip(sets, scores, strict=True):
        if each.kind == data_kind:
            by_maker.setdefault(each.name.rpartition(", ")[0], []).append((each.rows, score))
    wanted, kept = max(calibration.COMPARED, HARDEST * sum(map(len, by_maker.values()))), []
    for own in sorted(by_maker.values(), key=lambda own: -np.mean([score**2 for _, score in own])):
        if len(kept) < wanted:
            kept += own
    return sorted(kept)


def calibrate(sets: list[Table]) -> Thresholds:
    scores = scores_of(sets, Thresholds(math.inf, levels := noise_levels(sets)))
    by_kind = {kind: hardest(sets, scores, kind) for kind in sorted({each.kind for each in sets})}
    document = {"threshold": (naming := naming_threshold(scores)), "noise levels": levels, "rows and scores": by_kind}
    calibration.FILE.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")
    return Thresholds(naming, levels)


def report(folder: Path) -> None:
    thresholds = calibrate(sets := shapeless_tables(folder))
    header("Treatment", "Noise level")
    for entry in thresholds.noise_levels.items():
        row(*entry)
    named = Counter(each.name.rpartition(", ")[0] for each in sets if not vote(each.trials, thresholds).shortfall)
    print(f"\nThe threshold is {thresholds.naming}. It names {named.total()} of {len(sets)} sets:", named.most_common())


@contextmanager
def kept_folder() -> Iterator[Path]:
    """Give the folder that the command names, or else a temporary one."""
    with TemporaryDirectory() as temporary:
        (folder := Path(sys.argv[1] if sys.argv[1:] else temporary)).mkdir(exist_ok=True)
        yield folder


if __name__ == "__main__":
    with kept_folder() as kept:
        report(kept)
