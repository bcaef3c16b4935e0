"""The options of an analysis, and their checks."""

import math
from dataclasses import dataclass
from typing import Literal

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Landmarks, Space, defaults_of


@dataclass(frozen=True)
class Settings:
    """The options of `analyze`, as one value that can be checked, cached and passed on."""

    max_dim: int | None = None
    field: int = 2
    landmarks: Landmarks = "auto"
    threshold: float | None = None
    min_persistence: float = 0.0
    backend: Literal["native", "ripser"] = "native"

    def checked(self, space: Space) -> "Settings":
        """Check the options, and return them as plain Python numbers with the space's defaults filled in."""
        max_dim = default_max_dim(space) if self.max_dim is None else self.max_dim
        landmarks = self.landmarks
        if not isinstance(landmarks, str):
            landmarks = limits.whole_number("landmarks", landmarks, 1, limits.POINTS)
        elif landmarks not in ("auto", "all"):
            raise InputError(f"landmarks must be a count, 'all' or 'auto', not {landmarks!r:.40}.")
        if self.backend not in ("native", "ripser"):
            raise InputError(f"backend must be 'native' or 'ripser', not {self.backend!r:.40}.")
        if self.backend == "ripser" and not isinstance(space, MetricData):
            raise InputError(
                "Ripser takes the Rips filtration of points and distances only. Use the native backend.", "backend"
            )
        threshold = None if isinstance(self.threshold, float) and self.threshold == math.inf else self.threshold
        lowest = 0.0 if isinstance(space, MetricData) else -limits.MAGNITUDE
        return Settings(
            limits.whole_number("max_dim", max_dim, 0, limits.DEGREE),
            prime(self.field),
            defaults_of(space).landmarks if landmarks == "auto" else landmarks,
            None if threshold is None else limits.real_number("threshold", threshold, lowest),
            limits.real_number("min_persistence", self.min_persistence, 0.0),
            self.backend,
        )

    def checked_scale(self, scale: float) -> float:
        """Return the scale as a float, and refuse one past the threshold."""
        scale = scale if isinstance(scale, float) and scale == math.inf else limits.real_number("The scale", scale)
        if self.threshold is not None and scale > self.threshold:
            raise InputError(f"{scale:g} is past the threshold {self.threshold:g}. Raise the threshold.")
        return scale


def prime(field: object) -> int:
    """Return the field's prime, and refuse any other number."""
    field = limits.whole_number("field", field, 2, limits.FIELD)
    if any(field % divisor == 0 for divisor in range(2, math.isqrt(field) + 1)):
        raise InputError(f"Z/{field} is not a field. Choose a prime such as 2, 3 or 5.", "field")
    return field


def default_max_dim(space: Space) -> int:
    """The max_dim that a space asks for: else 2 for metric data, and the dimension of a complex."""
    if (preferred := defaults_of(space).max_dim) is not None:
        return preferred
    dim = space.dimension if isinstance(space, Filtration) else 2
    if dim > limits.DEGREE:
        raise InputError(
            f"This complex has dimension {dim}, and such a simplex has 2^{dim + 1} faces. The limit is degree "
            f"{limits.DEGREE} and {limits.LISTED_SIMPLICES:,} simplices: set max_dim (--max-dim) to a small "
            "number such as 2.",
            "max_dim",
        )
    return dim
