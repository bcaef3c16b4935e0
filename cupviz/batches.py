"""The cup-length functions of many spaces, and the erosion distances between them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cupviz import limits, notation
from cupviz.analysis import as_space, result_of
from cupviz.comparison import shared_settings
from cupviz.engine.monitor import Progress
from cupviz.errors import InputError
from cupviz.identification.finding import Finding
from cupviz.identification.parallel import Runner, jobs_for
from cupviz.invariants.erosion import costs
from cupviz.invariants.function import clipped, corners, levels
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.spaces.space import Space


class Function(NamedTuple):
    """A cup-length function. Workers give back only this, since a result holds its whole complex."""

    diagram: np.ndarray
    threshold: float | None  # infinite deaths mean "alive here"
    covering_radius: float


def sides_of(items: Iterable[Any]) -> list[Space | Result]:
    """Turn each item into a space or a result. An error names the item's position."""
    is_one = isinstance(items, str | bytes | Space | Mapping) or getattr(items, "ndim", None) == 2
    if is_one or not isinstance(items, Iterable):
        raise InputError("Give a list of spaces, arrays or results, with one entry for each data set.")
    sides = []
    for position, item in enumerate(items):
        try:
            side = item.result if isinstance(item, Finding) else item
            sides.append(side if isinstance(side, Result) else as_space(side))
        except InputError as error:
            raise _about(position, error) from None
    return sides


def _about(position: int, error: InputError) -> InputError:
    return InputError(f"Item {position}, counted from 0: {error}", error.option, error.choices)


def settings_for(sides: Sequence[Space | Result], options: dict[str, Any]) -> dict[str, Any]:
    """Return the settings for all items, with one field and one max_dim, as in `compare`."""
    Settings(**options)  # no misspelt option passes
    return {"field": 2} | shared_settings(list(sides), options) if sides else {}


def function_of(side: Space | Result, settings: dict[str, Any]) -> Function:
    """Compute the cup-length function of a space. A result must agree with the settings, and is cut off."""
    if isinstance(side, Space):
        result = result_of(side, **settings)
        return Function(result.diagram, result.threshold, result.covering_radius)
    result_of(side, **{name: settings[name] for name in ("field", "max_dim", "min_persistence") if name in settings})
    asked = settings.get("threshold", math.inf)
    cut = min(asked if asked == math.inf else limits.real_number("threshold", asked), _end(side.threshold))
    return Function(side.diagram, None if cut == math.inf else cut, side.covering_radius)


def _end(threshold: float | None) -> float:
    return math.inf if threshold is None else threshold


def _function_at(position: int, side: Space | Result, settings: dict[str, Any]) -> Function:
    try:
        return function_of(side, settings)
    except InputError as error:
        raise _about(position, error) from None


def functions_of(sides: Sequence[Space | Result], settings: dict[str, Any], run: Runner) -> list[Function]:
    run.stage("Analysing", 1.0)
    return run(_function_at, [(position, side, settings) for position, side in enumerate(sides)])


def _erosions(diagrams: Sequence[np.ndarray]) -> np.ndarray:
    """Return an (m, m) array with, at [i, j], the erosion that makes function j fit under function i."""
    needed = np.zeros((len(diagrams),) * 2)
    for level in levels(np.concatenate(diagrams)):
        regions = [corners(diagram, level) for diagram in diagrams]
        every, owners = np.concatenate(regions), np.repeat(np.arange(len(regions)), list(map(len, regions)))
        for row, region in zip(needed, regions, strict=True):
            np.maximum.at(row, owners, costs(every, region))
    return needed


def distances_between(functions: Sequence[Function]) -> np.ndarray:
    """Return the (m, m) erosion distances. Each pair is compared up to the smaller of its two thresholds."""
    matrix, ends = np.zeros((len(functions),) * 2), np.array([_end(each.threshold) for each in functions])
    for end in np.unique(ends):
        among = np.flatnonzero(ends >= end)
        diagrams = [clipped(functions[i].diagram, None if end == math.inf else end) for i in among.tolist()]
        needed = _erosions(diagrams)
        is_own = np.minimum.outer(ends[among], ends[among]) == end
        matrix[np.ix_(among, among)] += np.where(is_own, np.maximum(needed, needed.T), 0.0)
    return matrix


def reservations(functions: Sequence[Function], matrix: np.ndarray) -> list[str]:
    """Return the sentences that say what the settings leave open about the distances."""
    said = []
    if radius := max(each.covering_radius for each in functions):
        said.append(f"These are distances between landmarks, with covering radii up to {notation.number(radius)}.")
    if len({each.threshold for each in functions}) > 1:
        said.append("The thresholds differ, and each pair is compared up to its smaller one. --threshold sets one.")
    if np.isinf(matrix).any():
        said.append("Some distances are infinite. To compare up to a cut-off, set a threshold (--threshold).")
    return said


def erosion_matrix(
    items: Iterable[Any], n_jobs: int | None = None, *, progress: Progress | bool | None = None, **options: Any
) -> np.ndarray:
    """Compute the erosion distance between every two of many data sets. Each is analysed once.

    Args:
        items: Spaces, (n, d) arrays of points, or results. A finding stands for its result.
        n_jobs: Workers for joblib. By default, what a `parallel_config` says, or else one for each core.
        progress: Called with the fraction done and the stage's name. It may raise to cancel. True prints them.
        **options: Those of `analyze`. All items get one field and one max_dim, and `threshold` cuts results off too.

    Returns:
        A symmetric (m, m) array. An entry is inf where only one of the two has a product that never ends.

    Example:
        >>> cupviz.erosion_matrix([cupviz.example("torus"), cupviz.example("wedge")], threshold=10)
        array([[0., 4.],
               [4., 0.]])
    """
    run, sides = Runner(jobs_for(n_jobs), progress), sides_of(items)
    return distances_between(functions_of(sides, settings_for(sides, options), run))
