"""Values that the lessons quote, computed from results."""

from collections.abc import Callable

import numpy as np

from cupviz import notation
from cupviz.invariants.erosion import erosion_distance
from cupviz.invariants.function import corners
from cupviz.invariants.result import Result, cochains_of, ring_of
from cupviz.significance import grading


def region(result: Result, level: int) -> str:
    """The intervals on which the cup-length is at least `level`, in words."""
    return (
        " and ".join(notation.interval(*corner) for corner in corners(result.diagram, level).tolist()) or "no interval"
    )


def compare_barcodes(x: Result, y: Result) -> str:
    return "the same" if all(map(np.array_equal, x.barcode, y.barcode)) else "different"


def compare_functions(x: Result, y: Result) -> str:
    return "different" if erosion_distance(x, y) else "the same"


def lasting_length(result: Result) -> int:
    """The cup-length, with a fleeting product counted as 1."""
    point = grading.leading_point(result)
    if point is None:
        return 0
    return 1 if grading.grade(result, point) is grading.Grade.FLEETING else int(result.diagram[point, 2])


def class_of(result: Result, scale: float, dim: int, cocycle: Callable[[np.ndarray], np.ndarray]) -> str:
    """Writes a cocycle, given by its values on (n, dim + 1) vertices, as a sum of the bars alive at the scale."""
    ring = ring_of(result)
    alive = ring.alive(scale, scale)
    bars = alive[ring.dims[alive] == dim]
    vector = cochains_of(result, "cocycles").coordinates(dim, bars, cocycle) if len(bars) else {}
    return notation.linear({ring.names[bar]: c for bar, c in vector.items()}, result.field)
