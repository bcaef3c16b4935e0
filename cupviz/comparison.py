"""Two results side by side: their distances, and what those prove."""

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from cupviz import limits
from cupviz.analysis import as_space, result_of
from cupviz.invariants.bottleneck import bottleneck_distance
from cupviz.invariants.erosion import Witness, check_comparable, common_threshold, erosion_by_level
from cupviz.invariants.function import clipped
from cupviz.invariants.result import Result, origin_of
from cupviz.invariants.settings import Settings, default_max_dim
from cupviz.spaces.space import Space


@dataclass(frozen=True, eq=False)
class Comparison:
    """Distances up to `threshold`, the smaller of the two. The bounds are None unless both spaces are metric."""

    results: tuple[Result, Result]
    threshold: float | None
    erosion_distance: float
    witness: Witness | None  # None at distance 0
    erosion_by_level: dict[int, float]
    bottleneck: dict[int, float]
    gromov_hausdorff_lower_bound: float | None
    gromov_hausdorff_lower_bound_from_barcodes: float | None

    def _repr_html_(self) -> str:
        from cupviz.exports.report import notebook_html  # only notebooks pay for Plotly

        return notebook_html(self)


def shared_settings(sides: list[Space | Result], options: dict[str, Any]) -> dict[str, Any]:
    """Return the options for both sides. A side that is a result sets the field and max_dim of the other."""
    given = {name: value for name, value in options.items() if value is not None}
    for side in sides:
        if isinstance(side, Result):
            given = {"field": side.field, "max_dim": side.max_dim} | given
    if "max_dim" not in given:
        given["max_dim"] = max(default_max_dim(side) for side in sides if isinstance(side, Space))
    return given


def compare(x: Result | Space | ArrayLike, y: Result | Space | ArrayLike, **options: Any) -> Comparison:
    """Measure how far apart two data sets are, by their cup-length functions and by their barcodes.

    Args:
        x, y: Results, or anything that `analyze` takes. Both get one field and one max_dim.
        **options: Those of `analyze`. For results, `threshold` compares up to that scale only.

    Returns:
        A `Comparison`, with the erosion distance and the bottleneck distance in each degree.

    Example:
        >>> comparison = cupviz.compare(cupviz.example("torus"), cupviz.example("wedge"), threshold=10)
        >>> comparison.erosion_distance, comparison.bottleneck
        (4.0, {0: 0.0, 1: 0.0, 2: 0.0})
    """
    Settings(**{name: value for name, value in options.items() if name != "progress"})  # no misspelt option passes
    sides = [side if isinstance(side, Result) else as_space(side) for side in (x, y)]
    settings = shared_settings(sides, options)
    binding = ["field", "max_dim", "min_persistence"]
    if isinstance(x, Result) and isinstance(y, Result):
        check_comparable(x, y)
        binding += ["landmarks", "backend"]  # there is no space for them to apply to
    fixed = {name: settings[name] for name in binding if name in settings}
    first, second = (result_of(side, **(fixed if isinstance(side, Result) else settings)) for side in sides)
    threshold = common_threshold(first, second)
    if settings.get("threshold", math.inf) != math.inf:
        cut = limits.real_number("threshold", settings["threshold"])
        threshold = cut if threshold is None else min(cut, threshold)
    by_level = erosion_by_level(clipped(first.diagram, threshold), clipped(second.diagram, threshold))
    distance, witness = max(reversed(by_level.values()), key=lambda entry: entry[0], default=(0.0, None))
    bottleneck = {
        dim: bottleneck_distance(clipped(a, threshold), clipped(b, threshold))
        for dim, (a, b) in enumerate(zip(first.barcode, second.barcode, strict=True))
    }

    def lower_bound(distance: float) -> float | None:
        if not (origin_of(first).is_metric and origin_of(second).is_metric):
            return None
        trimmed = max(first.min_persistence, second.min_persistence)
        return max(0.0, (distance - trimmed / 2) / 2 - first.covering_radius - second.covering_radius)

    # A length that neither diagram has shares its region with the next one that occurs.
    levels = {
        level: by_level[min(k for k in by_level if k >= level)][0] for level in range(1, max(by_level, default=0) + 1)
    }
    return Comparison(
        (first, second),
        threshold,
        distance,
        witness if distance else None,
        levels,
        bottleneck,
        lower_bound(distance),
        lower_bound(max(bottleneck.values())),
    )
