"""Switches off each rule of the vote in turn, and counts the answers that change. A rule that changes none should go.

    python -m benchmarks.ablating [FOLDER]

The threshold is derived again each time, so a rule that only holds back noise shows in the shapes that are then missed.
FOLDER keeps the trials, as for `benchmarks.calibrating`.
"""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

from benchmarks.calibrating import kept_folder, naming_threshold, recorded, scores_of, shapeless_tables
from benchmarks.identifying import SIMULATED
from benchmarks.measuring import header, row
from cupviz.identification import calibration, voting
from cupviz.identification.thresholds import Ramp, Thresholds
from cupviz.identification.trials import Trial
from cupviz.invariants.shape_names import RingType, is_richer
from tests.identification.trial_tables import Table

SEEDS = range(41, 47)
CASES = {name: case for cases in SIMULATED.values() for name, case in cases.items()}
ALWAYS, NEVER = Ramp(-200, -100), Ramp(100, 200)
Variant = tuple[str, Thresholds, AbstractContextManager[Any]]


def _drawn(name: str, seed: int) -> tuple[str, Any]:
    return name, CASES[name][1](np.random.default_rng(seed))


def _known_tables(folder: Path) -> list[Table]:
    """Search the simulated kinds, but for the single series, which are no points."""
    names = [name for name in CASES if getattr(_drawn(name, 0)[1], "ndim", 2) > 1]
    tasks = [(folder / f"{name}-{seed}.json", partial(_drawn, name, seed)) for name in names for seed in SEEDS]
    return Parallel(-1)(delayed(recorded)(*task) for task in tasks)


def _is_poorer(votes: list[voting.Vote], others: list[voting.Vote], _: Thresholds) -> bool:
    return is_richer(others[0].reading.ring.kind, votes[0].reading.ring.kind)


def _as_any_rival(_kind: RingType, _winner: RingType, score: float, thresholds: Thresholds) -> float:
    return thresholds.nearly * score


def _variants(own: Thresholds) -> Iterator[Variant]:
    for name in own.noise_levels:
        yield f"The noise level of {name}", own._replace(noise_levels={**own.noise_levels, name: 1.0}), nullcontext()
    for name in ("closure", "filling", "outlier_spread"):
        yield f"`{name}`", own._replace(**{name: ALWAYS}), nullcontext()
    for name in ("noise_spread", "outlier_contrast"):
        yield f"`{name}`", own._replace(**{name: NEVER}), nullcontext()
    yield "`projected_closure`", own._replace(projected_closure=own.closure), nullcontext()
    yield "Dropped points must lie around the rest", own._replace(noise_spread=ALWAYS), nullcontext()
    yield "Trials after one filter are one source", own, patch.object(voting, "source", lambda trial: trial.steps)
    yield "Filters for surfaces name no loops", own, patch.object(voting, "KeepNearSurface", type(None))
    yield "The richest ring wins", own, patch.object(voting, "is_richer", lambda *_: False)
    yield "A sphere beats its band", own, patch.object(voting, "_is_part", _is_poorer)
    yield "A rival contests the name", own, patch.object(voting, "_has_rival", lambda *_: False)
    yield "A faint surface contests it", own, patch.object(voting, "_rival_needs", _as_any_rival)
    yield "Crossing loops contest it", own._replace(crossing=1.0), nullcontext()
    yield "A further round plane contests it", own, patch.object(Trial, "is_partial", False)


def _answers(known: list[Table], noise: list[Table], thresholds: Thresholds) -> list[str | None]:
    thresholds = thresholds._replace(naming=naming_threshold(scores_of(noise, thresholds)))
    verdicts = (voting.vote(each.trials, thresholds) for each in known + noise)
    return [None if shortfall or not shown else shown.reading.shape for _, shown, shortfall in verdicts]


def report(folder: Path) -> None:
    known, noise, own = _known_tables(folder), shapeless_tables(folder), calibration.thresholds(math.inf)
    shapes, usual = [CASES[each.name][0] for each in known], _answers(known, noise, own)
    header("Rule left out", f"Changed, of {len(usual)}", f"Missed, of {len(known)} with a known answer", "Wrong name")
    for title, thresholds, change in [("None", own, nullcontext()), *_variants(own)]:
        with change:
            answers = _answers(known, noise, thresholds)
        wrong = [found for found, shape in zip(answers[: len(known)], shapes, strict=True) if found != shape]
        changed = sum(found != before for found, before in zip(answers, usual, strict=True))
        row(title, changed, wrong.count(None), len(wrong) - wrong.count(None))


if __name__ == "__main__":
    with kept_folder() as kept:
        report(kept)
