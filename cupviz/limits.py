"""The sizes past which cupviz refuses, and the checks of plain numbers. docs/formats.md lists them."""

import math
import numbers

from cupviz.errors import InputError

FILE_BYTES = 500 * 2**20
UNPACKED_BYTES = 2**30
POINTS = 10_000_000
MATRIX_POINTS = 10_000
LANDMARKS = 10_000
EDGES = 25_000_000
LISTED_SIMPLICES = 8_000_000
DELAUNAY_CELLS = 2_500_000
BUILT_SIMPLICES = 2_000_000
BUILT_POINTS = 5_000
IMAGE_CELLS = 20_000_000  # pixels or voxels
RIPS_SIMPLICES = 5_000_000_000
PRODUCTS = 1_000_000
MATCHING_STEPS = 40_000_000  # for a bottleneck distance: about ten seconds
DEGREE = 16
FIELD = 32_749
FILL_IN = 100_000_000  # living classes, times the squared size of their relations
WORKING_BYTES = 3 * 2**29
MAGNITUDE = 1e150  # squares and sums of such numbers still fit a float64


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r:.40}.")
    return int(value)


def real_number(name: str, value: object, least: float = -MAGNITUDE, most: float = MAGNITUDE) -> float:
    try:
        number = float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    except OverflowError:
        number = math.nan
    if not least <= number <= most:
        bounds = f" from {least:g} to {most:g}" if most < MAGNITUDE else f", {least:g} or more"
        raise InputError(f"{name} must be a finite number{bounds if least > -MAGNITUDE else ''}, not {value!r:.40}.")
    return number
