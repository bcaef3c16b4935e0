"""Images and volumes, from the array to the products: random ones, as they are and blurred."""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter

import cupviz
from benchmarks.measuring import header, measure, row
from cupviz.spaces.image import size_in_words

SHAPES = (512, 512), (32, 32, 32), (1024, 1024), (64, 64, 64)
COLUMNS = {"Blurred": (2, False), "Blurred, periodic": (2, True), "Noise": (0, False), "Noise, periodic": (0, True)}


def _analysed(shape: tuple[int, ...], blur: float, periodic: bool) -> bool:
    values = gaussian_filter(np.random.default_rng(0).random(shape), blur, mode="wrap")
    try:
        cupviz.analyze(cupviz.Image(values, periodic=periodic))
    except cupviz.InputError:
        return False
    return True


def report() -> None:
    header("CPU seconds, and peak memory", *COLUMNS)
    for shape in SHAPES:
        runs = (
            measure(partial(_analysed, (4, 4, 4), 0, True), partial(_analysed, shape, *c)) for c in COLUMNS.values()
        )
        cells = (f"{'' if run.value else 'Refused after '}{run.cpu:.1f} s, {run.megabytes:,.0f} MB" for run in runs)
        row(size_in_words(shape), *cells)
