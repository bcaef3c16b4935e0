"""How often `identify` finds a known shape in measured and in simulated data, and how long it takes."""

import sys
import time
from functools import cache, partial
from typing import Any

import numpy as np

import cupviz
from benchmarks import clouds
from benchmarks.hidden_loops import HIDDEN_LOOPS
from benchmarks.inputs import DATA
from benchmarks.measuring import header, measure, row
from benchmarks.more_clouds import MORE_CLOUDS
from cupviz.identification.finding import evidence_of
from cupviz.invariants.result import ring_of
from cupviz.invariants.shape_names import common_shape
from cupviz.significance.rings import significant_ring
from tests import messy

SEED = 31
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
    "Counts, graphs, distances, series and more": clouds.CLOUDS | MORE_CLOUDS,
}


def simulated(seed: int = SEED) -> None:
    header("Simulated data", "Kinds", "Right", "Nothing named", "Wrong name")
    for title, cases in SIMULATED.items():
        answers = [
            (name, shape, cupviz.identify(make(np.random.default_rng(seed))).shape)
            for name, (shape, make) in cases.items()
        ]
        missed = [name for name, shape, found in answers if shape and not found]
        wrong = [f"{name} ({found})" for name, shape, found in answers if found and found != shape]
        right = len(answers) - len(missed) - len(wrong)
        row(title, len(answers), right, "; ".join(missed) or "none", "; ".join(wrong) or "none")


@cache
def _torus(count: int, dim: int) -> np.ndarray:
    return clouds.spoil(partial(clouds.torus, count=count), noise=0.2, outliers=0.05, dim=dim)(np.random.default_rng(0))


def _warm_up(count: int, dim: int) -> None:
    _torus(count, dim)
    cupviz.identify(clouds.circle(np.random.default_rng(0), 100))


def _identified(count: int, dim: int) -> str | None:
    return cupviz.identify(_torus(count, dim)).shape


def speed() -> None:
    header("A torus with noise and 5% outliers", "Found", "CPU s / wall s / peak MB")
    for size in ((4000, 50), (1_000_000, 10)):
        cost = measure(partial(_warm_up, *size), partial(_identified, *size))
        row("{:,} × {}".format(*size), cost.value, cost)


def report() -> None:
    for table in (measured, simulated, speed):
        table()
        print()


if __name__ == "__main__":  # python -m benchmarks.identifying [measured] [simulated] [speed]
    for part in sys.argv[1:] or ["report"]:
        {"measured": measured, "simulated": simulated, "speed": speed, "report": report}[part]()
