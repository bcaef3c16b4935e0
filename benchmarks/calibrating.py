"""Derives the threshold of `identify` and the scores behind `false_alarm` from shapeless data, and checks them.

    python -m benchmarks.calibrating [FOLDER]

It writes cupviz/identification/calibration.json. The trials of each data set are kept in FOLDER, if one is given, so
that a change to the vote alone can be calibrated again in seconds. Empty the folder after a change to the search.
"""

import json
import math
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from joblib import Parallel, delayed

from benchmarks import shapeless
from benchmarks.measuring import header, row
from cupviz.analysis import as_space
from cupviz.identification import calibration
from cupviz.identification.identify import DEGREE
from cupviz.identification.parallel import Runner
from cupviz.identification.search import search
from cupviz.identification.voting import vote
from tests.identification.trial_tables import Table, line_of, tables_in

# Each part's kinds, seed and number of sets. All but the last calibrate.
SETS = {"plain": (shapeless.PLAIN, 0, 1000), "more": (shapeless.MORE, 1, 1000), "check": (shapeless.CHECK, 2, 1000)}
NAMED = 0.0075  # the share of the calibration's sets that may reach the threshold


def table(folder: Path, part: str, number: int) -> Table:
    """The trials of one of a part's data sets, which are computed unless the folder has them."""
    if not (path := folder / f"{part}-{number}.json").exists():
        kinds, seed, _ = SETS[part]
        name, data = shapeless.drawn(kinds, number, seed)
        trials = search(space := as_space(data), DEGREE, 0, Runner()).trials
        path.write_text(line_of(Table(name, calibration.data_kind(space), len(space), trials)), encoding="utf-8")
    return tables_in(path)[0]


def tables(folder: Path, part: str) -> list[Table]:
    return Parallel(-1)(delayed(table)(folder, part, number) for number in range(SETS[part][2]))


def calibrate(sets: list[Table]) -> None:
    scores = [round(vote(each.trials, math.inf).score, 3) for each in sets]
    by_kind: dict[str, list[tuple[int, float]]] = {}
    for each, score in zip(sets, scores, strict=True):
        by_kind.setdefault(each.kind, []).append((each.rows, score))
    threshold = math.ceil(100 * np.quantile(scores, 1 - NAMED, method="lower") + 1e-6) / 100
    document = {"threshold": threshold, "rows and scores": {kind: sorted(own) for kind, own in by_kind.items()}}
    calibration.FILE.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")


def summarise(title: str, kinds: int, sets: list[Table]) -> None:
    verdicts = [(each, vote(each.trials, calibration.threshold())) for each in sets]
    named = Counter(each.name.rpartition(", ")[0] for each, verdict in verdicts if not verdict.shortfall)
    alarms = np.array([calibration.calibrated(v.score, each.kind, each.rows).false_alarm for each, v in verdicts])
    row(
        title,
        kinds,
        len(sets),
        named.total(),
        (alarms <= 0.05).sum(),
        (alarms <= 0.01).sum(),
        ", ".join(f"{k} ×{n}" for k, n in named.most_common()),
    )


def report(folder: Path) -> None:
    calibrate(known := tables(folder, "plain") + tables(folder, "more"))
    print(f"The threshold is {calibration.threshold()}.\n")
    header("Shapeless data", "Kinds", "Sets", "Named", "`false_alarm` ≤ 0.05", "≤ 0.01", "Which were named")
    summarise("Calibration", len(shapeless.PLAIN) + len(shapeless.MORE), known)
    summarise("Check", len(shapeless.CHECK), tables(folder, "check"))


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        (kept := Path(sys.argv[1] if sys.argv[1:] else temporary)).mkdir(exist_ok=True)
        report(kept)
