"""How often `identify` finds a known shape or claims a false one, and how long it takes."""

import sys
import time
from collections import Counter
from functools import cache, partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import cupviz
from benchmarks import clouds, shapeless
from benchmarks.hidden_loops import HIDDEN_LOOPS
from benchmarks.inputs import DATA
from benchmarks.measuring import header, measure, row
from benchmarks.more_clouds import MORE_CLOUDS
from benchmarks.uneven_surfaces import UNEVEN_SURFACES
from cupviz.identification.finding import evidence_of
from cupviz.invariants.result import ring_of
from cupviz.invariants.shape_names import common_shape
from cupviz.significance.rings import significant_ring
from tests import messy

SEEDS = (701, 702, 703)  # not used in tuning
CHECKED, CHECK_SEED = 1000, 12  # shapeless sets
MEASURED: dict[str, tuple[str, dict[str, Any]]] = {
    "javaplex/nk15c30Dct.mat": ("wedge (1, 5)", {}),
    "ripser/pointsCycloOctane.csv": ("wedge (1, 1, 2)", {}),
    "gudhi/little_car.off": ("circle (1, 1)", {}),
    "eff-ph/pallium_scVI_IPC.h5": ("circle (1, 1)", {"variable": "scVI"}),
    "utide/can1998.dtf": ("torus (1, 2, 1)", {"columns": [6]}),
    "ripser/o3_1024.txt": ("projective-3-space (2, 2, 2, 2)", {}),
    "javaplex/n50000Dct.mat": ("klein-bottle (1, 2, 1)", {}),
}


def _by_analyze(data: Any) -> str | None:
    try:
        result = cupviz.analyze(data)
    except cupviz.InputError:
        return "refused"
    return common_shape(ring_of(result), significant_ring(result))


def _timed(data: Any) -> tuple[cupviz.Finding, float]:
    start = time.process_time()
    return cupviz.identify(data, n_jobs=1), time.process_time() - start


def measured() -> None:
    header("File", "Known ring (Betti numbers)", "`analyze`", "`identify`", "Strength", "CPU s")
    for name, (known, options) in MEASURED.items():
        if not (DATA / name).exists():
            print(f"Skipped {name}: set CUPVIZ_DATA to the folder of public data.")
            continue
        finding, seconds = _timed(space := cupviz.load(DATA / name, **options))
        found = f"{finding.shape} {tuple(finding.betti)}" if finding.shape else "nothing"
        row(
            f"`{name}`",
            known,
            _by_analyze(space) or "nothing",
            found,
            f"{evidence_of(finding).calibration.strength:.2f}",
            f"{seconds:.0f}",
        )


SIMULATED: dict[str, dict[str, tuple[str | None, clouds.Maker]]] = {
    "Messy clouds (`tests/messy.py`)": {
        name: (shape, lambda random, make=make: make(random)[0]) for name, (shape, make) in messy.CASES.items()
    },
    "Hidden loops": HIDDEN_LOOPS,
    "Uneven surfaces among outliers": UNEVEN_SURFACES,
    "Counts, graphs, distances, series and more": clouds.CLOUDS | MORE_CLOUDS,
}


def _tally(names: list[str]) -> str:
    return "; ".join(f"{name} ×{count}" for name, count in Counter(names).items()) or "none"


def _answer(title: str, name: str, seed: int) -> tuple[str, str | None, str | None]:
    shape, make = SIMULATED[title][name]
    return name, shape, cupviz.identify(make(np.random.default_rng(seed))).shape


def simulated() -> None:
    header("Simulated data", "Sets", "Right", "Nothing named", "Wrong name")
    for title, cases in SIMULATED.items():
        answers = Parallel(-1)(delayed(_answer)(title, name, seed) for name in cases for seed in SEEDS)
        missed = [name for name, shape, found in answers if shape and not found]
        wrong = [f"{name} ({found})" for name, shape, found in answers if found and found != shape]
        right = len(answers) - len(missed) - len(wrong)
        row(title, len(answers), right, _tally(missed), _tally(wrong))


def _shapeless_answer(number: int) -> tuple[str, str | None, float]:
    name, data = shapeless.drawn(shapeless.CHECK, number, CHECK_SEED)
    finding = cupviz.identify(data)
    return name.rpartition(", ")[0], finding.shape, finding.false_alarm


def false_alarms() -> None:
    """Check the calibration on other kinds and seeds, through all of `identify`."""
    header("Kinds", "Sets", "Named", "`false_alarm` ≤ 0.05", "≤ 0.01", "Which were named")
    kinds, shapes, alarms = zip(*Parallel(-1)(map(delayed(_shapeless_answer), range(CHECKED))), strict=True)
    named = [kind for kind, shape in zip(kinds, shapes, strict=True) if shape]
    rare = [sum(alarm <= level for alarm in alarms) for level in (0.05, 0.01)]
    row(len(shapeless.CHECK), CHECKED, len(named), *rare, _tally(named))


def _torus(count: int, dim: int) -> clouds.Maker:
    return clouds.spoil(partial(clouds.torus, count=count), noise=0.2, outliers=0.05, dim=dim)


TIMED: dict[str, clouds.Maker] = {
    "Torus with 5% outliers, 4,000 × 50": _torus(4000, 50),
    "Wedge, 4,000 × 50": lambda random: messy.CASES["look-alike in R50"][1](random)[0],
    "Circle with 10% outliers, 4,000 × 50": clouds.spoil(
        partial(clouds.circle, count=4000), noise=0.2, outliers=0.1, dim=50
    ),
    "Gaussian, 4,000 × 50": lambda random: random.normal(size=(4000, 50)),
    "Torus with 5% outliers, 1,000,000 × 10": _torus(1_000_000, 10),
}


@cache
def _cloud(name: str) -> np.ndarray:
    return TIMED[name](np.random.default_rng(0))


def _warm_up(name: str) -> None:
    _cloud(name)
    cupviz.identify(clouds.circle(np.random.default_rng(0), 100))


def _identified(name: str) -> str:
    return cupviz.identify(_cloud(name)).shape or "nothing"


def speed() -> None:
    header("Noisy cloud", "Found", "CPU s / wall s / peak MB")
    for name in TIMED:
        cost = measure(partial(_warm_up, name), partial(_identified, name))
        row(name, cost.value, cost)


TABLES = {table.__name__: table for table in (measured, simulated, false_alarms, speed)}


def report(*names: str) -> None:
    for name in names or TABLES:
        TABLES[name]()
        print()


if __name__ == "__main__":  # python -m benchmarks.identifying [measured] [simulated] [false_alarms] [speed]
    report(*sys.argv[1:])
