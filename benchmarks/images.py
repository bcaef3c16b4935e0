"""Images and volumes: cupviz's whole job, from the array to the products, beside the barcodes of cripser and GUDHI.

`python -m benchmarks.images` prints both tables. With the argument `peers` or `largest`, it prints one.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scipy.ndimage import gaussian_filter

import cupviz
from benchmarks.measuring import header, measure, row
from cupviz.spaces.image import size_in_words

SHAPES, LARGEST = ((1024, 1024), (64, 64, 64), (128, 128, 128)), ((4096, 4096), (256, 256, 256))
GUDHI_CELLS = 2**20  # it is left out past that, to keep the benchmark short


def noise(shape: tuple[int, ...]) -> np.ndarray:
    return np.random.default_rng(0).random(shape)


def blurred(shape: tuple[int, ...]) -> np.ndarray:
    return gaussian_filter(noise(shape), 2, mode="wrap")


def gyroid(shape: tuple[int, ...]) -> np.ndarray:
    """Two periods along each axis. A flat image is one slice of it."""
    angles = np.meshgrid(*(4 * np.pi * np.arange(side) / side for side in shape), indexing="ij", sparse=True)
    x, y, z = (*angles, np.array(1.0))[:3]
    return np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x)


def porous(shape: tuple[int, ...]) -> np.ndarray:
    """Half solid and half pore."""
    values = blurred(shape)
    return (values > np.median(values)).astype(float)


KINDS = {"Blurred noise": blurred, "Noise": noise, "Gyroid": gyroid, "Binary porous": porous}


def cupviz_bars(values: np.ndarray, periodic: bool) -> int:
    return sum(map(len, cupviz.analyze(cupviz.Image(values, periodic=periodic)).barcode))


def cripser_bars(values: np.ndarray) -> int:
    import cripser

    return len(cripser.computePH_T(values, maxdim=values.ndim - 1))  # with pixels as top cells, as here


def gudhi_bars(values: np.ndarray, periodic: bool) -> int:
    import gudhi

    complex_ = gudhi.PeriodicCubicalComplex(top_dimensional_cells=values, periodic_dimensions=[periodic] * values.ndim)
    return len(complex_.persistence(2))


def timed(job: Callable[[], int]) -> tuple[int, str]:
    """The job's answer, and its CPU seconds on all cores together: the median of the runs that start in a second."""
    times: list[float] = []
    while sum(times) < 1:
        start, answer = time.process_time(), job()
        times.append(time.process_time() - start)
    return answer, f"{statistics.median(times):.2f}"


def _warm_up() -> None:
    cupviz_bars(noise((8, 8, 8)), True)


def peers() -> None:
    """cripser glues no sides, so its one time stands beside both of cupviz's."""
    _warm_up()
    header("CPU seconds", "Bars", "cupviz", "Periodic", "cripser", "GUDHI", "GUDHI, periodic")
    for shape, (name, kind) in product(SHAPES, KINDS.items()):
        values = kind(shape)
        jobs = [partial(cupviz_bars, values, False), partial(cupviz_bars, values, True), partial(cripser_bars, values)]
        if values.size <= GUDHI_CELLS:
            jobs += [partial(gudhi_bars, values, False), partial(gudhi_bars, values, True)]
        bars, times = zip(*map(timed, jobs), strict=True)
        if bars[0] != bars[2] or bars[3:] not in ((), bars[:2]):
            raise AssertionError(f"The programs count different numbers of bars: {bars}")
        row(f"{name}, {size_in_words(shape)}", f"{bars[0]:,}", *(*times, "", "")[:5])


def _made_and_analysed(kind: Callable[..., np.ndarray], shape: tuple[int, ...], periodic: bool) -> float:
    values, start = kind(shape), time.process_time()
    cupviz_bars(values, periodic)
    return time.process_time() - start


def largest() -> None:
    header("CPU seconds, peak memory", *(size_in_words(shape) + end for shape in LARGEST for end in ("", ", periodic")))
    for name, kind in KINDS.items():
        jobs = (partial(_made_and_analysed, kind, *case) for case in product(LARGEST, (False, True)))
        row(
            name,
            *(f"{run.value:.1f} s, {run.megabytes / 1024:.1f} GB" for run in map(partial(measure, _warm_up), jobs)),
        )


def report() -> None:
    peers()
    print()
    largest()


if __name__ == "__main__":
    {"peers": peers, "largest": largest}[sys.argv[1]]() if sys.argv[1:] else report()
