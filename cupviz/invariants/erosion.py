"""The erosion distance between two cup-length functions, exactly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cupviz.errors import InputError
from cupviz.invariants.function import clipped, corners
from cupviz.invariants.result import Result


class Witness(NamedTuple):
    """The diagram point that needs the most erosion: of the first space (side 0) or of the second."""

    side: int
    birth: float
    death: float
    length: int


def costs(own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each corner of one region, the erosion that makes its triangle vanish or fit in the other region."""
    vanishing = (own[:, 1] - own[:, 0]) / 2
    if not len(other):
        return vanishing
    # Along a staircase one term of the shift rises and the other falls. They cross where birth + death is equal.
    crossing = np.searchsorted(other.sum(axis=1), own.sum(axis=1))
    near = other[(crossing[:, None] + np.arange(-2, 2)).clip(0, len(other) - 1)]
    with np.errstate(invalid="ignore"):  # ∞ − ∞ counts as 0, and fmax passes over its NaN
        shifts = np.fmax(near[..., 0] - own[:, :1], own[:, 1:] - near[..., 1]).min(axis=1)
    return np.minimum(vanishing, np.maximum(shifts, 0.0))


def erosion_by_level(x: np.ndarray, y: np.ndarray) -> dict[int, tuple[float, Witness]]:
    """For each length that occurs, the erosion distance between the regions of that length or more."""
    distances = {}
    for level in np.union1d(x[:, 2], y[:, 2]).astype(int).tolist():
        regions = corners(x, level), corners(y, level)
        candidates = []
        for side in (0, 1):
            if len(each := costs(regions[side], regions[1 - side])):
                birth, death = regions[side][each.argmax()].tolist()
                candidates.append((float(each.max()), Witness(side, birth, death, level)))
        distances[level] = max(candidates, key=lambda candidate: candidate[0])
    return distances


def common_threshold(*results: Result) -> float | None:
    """The least of the results' thresholds, or None if none has one."""
    return min((result.threshold for result in results if result.threshold is not None), default=None)


def check_comparable(x: Result, y: Result) -> None:
    """Refuse two results that differ in their field or max_dim."""
    if x.field != y.field:
        raise InputError(
            f"One result is over Z/{x.field} and the other over Z/{y.field}. Cohomology depends on the field, "
            "so their distance would mean nothing. Analyse both over one field."
        )
    if x.max_dim != y.max_dim:
        raise InputError(
            f"One result has max_dim {x.max_dim} and the other {y.max_dim}, so one lacks products that the "
            "other has. Analyse both with one max_dim."
        )


def _as_diagram(given: Result | ArrayLike) -> np.ndarray:
    """The checked (n, 3) diagram of a result or an array."""
    if isinstance(given, Result):
        return given.diagram
    try:
        array = np.array(given, float)
        array = array if array.size else array.reshape(0, 3)
        births, deaths, lengths = array.T
        whole = (lengths >= 1) & (lengths <= 10**6) & (lengths == np.floor(lengths))
        if array.ndim == 2 and (np.isfinite(births) & (births <= deaths) & whole).all():
            return array
    except (TypeError, ValueError):
        pass
    raise InputError("Give a result, or rows (birth, death, length) with birth ≤ death and a whole length ≥ 1.")


def erosion_distance(x: Result | ArrayLike, y: Result | ArrayLike) -> float:
    """The erosion distance between two cup-length functions.

    Args:
        x, y: Results, which are cut off at the smaller threshold, or (n, 3) diagrams, which are taken as they are.

    Returns:
        A distance in the units of the scale. It is inf if only one of the two has a product that never ends.

    Example:
        >>> cupviz.erosion_distance([[0, 4, 2]], [[1, 4, 2]])
        1.0
    """
    if isinstance(x, Result) and isinstance(y, Result):
        check_comparable(x, y)
    threshold = common_threshold(*(side for side in (x, y) if isinstance(side, Result)))
    first, second = (clipped(_as_diagram(side), threshold if isinstance(side, Result) else None) for side in (x, y))
    return max((distance for distance, _ in erosion_by_level(first, second).values()), default=0.0)
