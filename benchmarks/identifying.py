"""How often `identify` finds a known shape or claims a false one, beside plain `analyze`, and how long it takes."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

import cupviz
from benchmarks import clouds
from benchmarks.held_out import HELD_OUT
from benchmarks.inputs import DATA
from benchmarks.measuring import header, measure, row
from cupviz.invariants.naming import common_shape
from cupviz.invariants.result import ring_of
from cupviz.significance.rings import significant_ring
from tests import messy

SEEDS, SHAPELESS = (31, 32, 33), range(2000, 2200)  # these shapeless clouds were not used in tuning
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


def _tally(shapes: list[str | None]) -> str:
    return ", ".join(f"{shape or 'nothing'} ×{count}" for shape, count in Counter(shapes).most_common())


def _timed(data: Any) -> tuple[cupviz.Finding, float]:
    start = time.process_time()
    return cupviz.identify(data, n_jobs=1), time.process_time() - start


def simulated() -> None:
    header("Cloud", "`analyze`", "`identify`", "Least agreement", "CPU s")
    right: Counter[str] = Counter()
    for name, (shape, make) in messy.CASES.items():
        samples = [make(np.random.default_rng(seed))[0] for seed in SEEDS]
        plain, (findings, times) = list(map(_by_analyze, samples)), zip(*map(_timed, samples), strict=True)
        found = [each.shape for each in findings]
        right.update(analyze=plain.count(shape), identify=found.count(shape))
        row(name, _tally(plain), _tally(found), min(each.agreement for each in findings), f"{np.median(times):.1f}")
    row(f"Right, of {len(messy.CASES) * len(SEEDS)}", right["analyze"], right["identify"], "", "")


def measured() -> None:
    header("File", "Known ring (Betti numbers)", "`analyze`", "`identify`", "Agreement", "CPU s")
    for name, (known, options) in MEASURED.items():
        if not (DATA / name).exists():
            print(f"Skipped {name}: set CUPVIZ_DATA to the folder of public data.")
            continue
        finding, seconds = _timed(space := cupviz.load(DATA / name, **options))
        found = f"{finding.shape} {tuple(finding.betti)}" if finding.shape else "nothing"
        row(f"`{name}`", known, _by_analyze(space) or "nothing", found, finding.agreement, f"{seconds:.0f}")


def _kinds(cases: dict[str, tuple[str | None, clouds.Maker]]) -> Iterator[tuple[str, str | None, Any]]:
    return ((name, shape, make(np.random.default_rng(SEEDS[0]))) for name, (shape, make) in cases.items())


def _shapeless() -> Iterator[tuple[str, str | None, Any]]:
    return ((name, None, data) for name, data in map(clouds.shapeless, SHAPELESS))


SETS: dict[str, Callable[[], Iterator[tuple[str, str | None, Any]]]] = {
    "Used for tuning": partial(_kinds, clouds.TUNED_ON),
    "Made after tuning": partial(_kinds, HELD_OUT),
    "Shapeless": _shapeless,
}


def other_kinds() -> None:
    header("Kinds of data", "Cases", "Right", "Nothing found", "Wrong name")
    for title, cases in SETS.items():
        answers = [(name, shape, _timed(data)[0].shape) for name, shape, data in cases()]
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
    for table in (simulated, measured, other_kinds, speed):
        table()
        print()
