"""Recordings: the measured ones, series without a period, and a million samples. `python -m benchmarks.recordings`."""

import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import signal

import cupviz
from benchmarks.inputs import DATA
from benchmarks.measuring import header, measure, row
from cupviz.prose.rhythms import rhythm_phrase
from tests import recordings
from tests.recordings import phase_error, red

NUMBERS = range(100_000, 101_000)  # these seeds were not used in tuning
SKEW = 3  # half of the series are shorter than 180 samples, where chance loops are commonest; a fifth pass 1,000


class Measured(NamedTuple):
    path: Path
    shape: str | None  # None for one with too few turns, or with no rhythm
    within: float = 0.0  # degrees, for the phase; 0 where there is none


MEASURED = {
    name: Measured(DATA / "measured" / f"{name}.csv", *case)
    for name, *case in [
        ("gait_hipknee", "circle", 20), ("run_ankle", "circle", 40), ("ppg", "circle", 25), ("lynx", "circle", 20),
        ("elec_taylor", "torus", 10), ("co2", "circle", 10), ("jfk_weather", "circle", 30), ("liver_clock", None, 25),
        ("canada_temp", None, 25), ("www", None), ("eustocks", None), ("sp500_monthly", None), ("unemployment", None),
        ("nile", None),
    ]
}  # fmt: skip


def measured_error(finding: cupviz.Finding, case: Measured) -> float:
    """The mean error in degrees of the worst angle, against the true phase that it matches best."""
    truth = pd.read_csv(case.path.with_suffix(".truth.csv"), skip_blank_lines=False).to_numpy(float).T
    signs = (1,) if finding.periods else (1, -1)  # only a rhythm's phase has a direction
    angles = cupviz.unfold(finding).angles.T
    return max(min(phase_error(sign * angle, true) for true in truth for sign in signs) for angle in angles)


def measured() -> None:
    header("Recording", "Answer", "Phase error", "Aim")
    for name, case in MEASURED.items():
        if not case.path.exists():
            print(f"Skipped {name}: set CUPVIZ_DATA to the folder of public data.")
            continue
        finding = cupviz.identify(cupviz.load(case.path))
        best = finding if finding.shape or not case.within else finding.candidate or finding
        answer = f"{'candidate ' * (best is not finding)}{best.shape or 'nothing'}: {rhythm_phrase(best)}".strip(": ")
        error = f"{measured_error(best, case):.0f}°" if best.shape and case.within else ""
        row(f"`{name}`", answer, error, f"{case.within}°" * bool(case.within))


def _pink(random: Generator, shape: tuple[int, int]) -> np.ndarray:
    spectrum = np.fft.rfft(random.normal(size=(4 * shape[0], shape[1])), axis=0)
    return np.fft.irfft(spectrum / np.arange(1, len(spectrum) + 1)[:, None] ** random.uniform(0.3, 1.5), axis=0)[
        : shape[0]
    ]


def _filtered(random: Generator, shape: tuple[int, int], *coefficients: np.ndarray) -> np.ndarray:
    return signal.lfilter(*coefficients, random.normal(size=(shape[0] + 500, shape[1])), axis=0)[500:]


def _regimes(random: Generator, shape: tuple[int, int]) -> np.ndarray:
    regime = np.cumsum(random.random(shape[0]) < 10 / shape[0])
    return random.normal(0, 2, (regime[-1] + 1, shape[1]))[regime] + red(random, shape, 0.5)


# None of these kinds was in view when the method was tuned.
UNSEEN: dict[str, Callable[[Generator, tuple[int, int]], np.ndarray]] = {
    "walk with heavy tails": lambda r, shape: np.cumsum(r.standard_t(3, shape), axis=0),
    "walk in a box": lambda r, shape: np.abs(np.cumsum(r.normal(0, r.uniform(0.02, 0.2), shape), axis=0) % 2 - 1),
    "prices": lambda r, shape: np.exp(np.cumsum(r.normal(0.0003, 0.02, shape), axis=0)),
    "walk of a walk": lambda r, shape: np.cumsum(np.cumsum(r.normal(size=shape), axis=0), axis=0),
    "power-law noise": _pink,
    "Butterworth low-pass": lambda r, shape: _filtered(
        r, shape, *signal.butter(r.integers(2, 7), 0.02 * 15 ** r.random())
    ),
    "Hann smoothing": lambda r, shape: _filtered(r, shape, np.hanning(r.integers(7, 60)), np.ones(1)),
    "counts of a drifting rate": lambda r, shape: r.poisson(5 * np.exp(0.7 * red(r, shape, 0.97))) * 1.0,
    "regimes": _regimes,
}


def without_period(count: int = len(NUMBERS)) -> None:
    """`count` takes only the first series, since each costs over a second, nearly all in the unordered search."""
    kinds, counts, named = UNSEEN | recordings.APERIODIC, Counter[tuple[bool, str]](), []
    start = time.process_time()
    for number in NUMBERS[:count]:
        kind, series = recordings.aperiodic(number, kinds, SKEW)
        finding = cupviz.identify(series, n_jobs=1)
        outcomes = {"series": True, "named": finding.shape is not None, "low": finding.false_alarm <= 0.05}
        counts.update((kind in UNSEEN, outcome) for outcome, holds in outcomes.items() if holds)
        if finding.shape:
            named.append(f"{kind}, {series.shape}, seed {number}: {finding.shape} {np.round(finding.periods, 1)}")
            print(named[-1], file=sys.stderr, flush=True)
    header("Series without a period", "Series", "Given a shape", "`false_alarm` ≤ 0.05")
    for title, is_unseen in (("Kinds not used in tuning", True), ("Kinds used in tuning, new seeds", False)):
        row(title, *(counts[is_unseen, outcome] for outcome in ("series", "named", "low")))
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes.")


@cache
def _long_recording(rhythms: int) -> np.ndarray:
    random, count = np.random.default_rng(0), 1_000_000
    samples = red(random, (count, 10), 0.8)
    for period in (230.0, 1370.0)[:rhythms]:
        phase = recordings.wandering(random, count, period, 0.0, 0.01) + np.cumsum(random.normal(0, 0.003, count))
        for channel in samples.T:
            channel += np.sin(phase + recordings.TAU * random.random())
    return samples


class _Job(NamedTuple):
    rhythms: int

    def warm_up(self) -> None:
        cupviz.identify(_long_recording(self.rhythms)[:3000, :2])

    def run(self) -> str:
        return str(cupviz.identify(_long_recording(self.rhythms)).shape)


def speed() -> None:
    header("1,000,000 samples of 10 channels", "Found", "CPU s / wall s / peak MB")
    for job in map(_Job, range(3)):
        cost = measure(job.warm_up, job.run)
        row(("no rhythm", "one rhythm", "two rhythms")[job.rhythms], cost.value, cost)


TABLES: dict[str, Callable[[], None]] = {"measured": measured, "without-period": without_period, "speed": speed}


def report(*names: str) -> None:
    """Print the named tables. A number stands for the table of so many series without a period."""
    for name in names or TABLES:
        if name.isdigit():
            without_period(int(name))
        else:
            TABLES[name]()
        print()


if __name__ == "__main__":
    report(*sys.argv[1:])
