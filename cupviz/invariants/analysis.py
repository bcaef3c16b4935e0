"""`analyze`: from a space to its result."""

import math
import os
import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cupviz import limits
from cupviz.engine.build import listed_complex, rips_complex
from cupviz.engine.cohomology import Cocycles, persistent_cohomology
from cupviz.engine.complex import Complex
from cupviz.engine.landmarks import AUTO_FILL_IN, AUTO_LEAST, Sample, choose_landmarks
from cupviz.engine.monitor import Monitor, Progress, TooNoisy
from cupviz.engine.products import coordinates, structure_constants
from cupviz.engine.ripser_backend import check_ripser_can, ripser_cocycles
from cupviz.engine.triangle_inequality import is_metric
from cupviz.errors import InputError
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.names import bar_names
from cupviz.invariants.result import Result
from cupviz.invariants.ring import Ring
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, is_sparse
from cupviz.spaces.space import Landmarks, Space, about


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
        """With plain Python numbers, and the space's defaults filled in."""
        max_dim = default_max_dim(space) if self.max_dim is None else self.max_dim
        landmarks = self.landmarks
        if not isinstance(landmarks, str):
            landmarks = limits.whole_number("landmarks", landmarks, 1, limits.POINTS)
        elif landmarks not in ("auto", "all"):
            raise InputError(f"landmarks must be a count, 'all' or 'auto', not {landmarks!r:.40}.")
        if self.backend not in ("native", "ripser"):
            raise InputError(f"backend must be 'native' or 'ripser', not {self.backend!r:.40}.")
        if self.backend == "ripser" and isinstance(space, Filtration):
            raise InputError("Ripser takes points and distances only. Use the native backend.", "backend")
        threshold = None if isinstance(self.threshold, float) and self.threshold == math.inf else self.threshold
        lowest = 0.0 if isinstance(space, MetricData) else -limits.MAGNITUDE
        return Settings(
            limits.whole_number("max_dim", max_dim, 0, limits.DEGREE),
            prime(self.field),
            about(space).landmarks if landmarks == "auto" else landmarks,
            None if threshold is None else limits.real_number("threshold", threshold, lowest),
            limits.real_number("min_persistence", self.min_persistence, 0.0),
            self.backend,
        )


def prime(field: object) -> int:
    field = limits.whole_number("field", field, 2, limits.FIELD)
    if any(field % divisor == 0 for divisor in range(2, math.isqrt(field) + 1)):
        raise InputError(f"Z/{field} is not a field. Choose a prime such as 2, 3 or 5.", "field")
    return field


def default_max_dim(space: Space) -> int:
    if (preferred := about(space).max_dim) is not None:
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


def as_space(data: Any) -> Space:
    if isinstance(data, Result):
        raise InputError("This is a result already. Use it as it is, or analyse the space that it came from.")
    if isinstance(data, Space):
        return data
    if isinstance(data, str | os.PathLike):
        raise InputError(f"Open {str(data)!r:.60} first: with cupviz.load for a file, or cupviz.example for a name.")
    if sparse.issparse(data):
        return DistanceMatrix(data)
    points = (cloud := PointCloud(data)).points
    if len(points) == points.shape[1] > 2 and not points.diagonal().any() and np.allclose(points, points.T):
        warnings.warn(
            "This array looks like distances, but its rows were taken as points. Say which it is, with "
            "cupviz.DistanceMatrix(array) or cupviz.PointCloud(array).",
            stacklevel=3,
        )
    return cloud


def analyze(
    space: Space | ArrayLike,
    max_dim: int | None = None,
    field: int = 2,
    landmarks: Landmarks = "auto",
    threshold: float | None = None,
    min_persistence: float = 0.0,
    backend: Literal["native", "ripser"] = "native",
    progress: Progress | None = None,
) -> Result:
    """The barcode, cup products and cup-length of a space. A bare (n, d) array is a point cloud.

    Args:
        max_dim: The highest degree of classes and products: 2 for metric data, a complex's own dimension.
        field: The prime p of the coefficients Z/p.
        landmarks: How many points stand for metric data: a count, "all" or "auto".
        threshold: The last scale to look at. Bars alive there get the death inf.
        min_persistence: Bars and diagram points shorter than this are dropped.
        backend: Where the bars and cocycles of metric data come from.
        progress: Called with the fraction done and the stage's name. It may raise to cancel.
    """
    space = as_space(space)
    settings = Settings(max_dim, field, landmarks, threshold, min_persistence, backend).checked(space)
    result = _analysis(space, settings, progress)
    return _with_square_zero(result) if about(space).square_zero else result


def _analysis(space: Space, settings: Settings, progress: Progress | None) -> Result:
    max_dim, threshold = settings.max_dim or 0, settings.threshold
    with Monitor(progress) as monitor:
        if isinstance(space, Filtration):
            monitor.stage("Listing faces", until=0.2)
            complex_ = listed_complex(listed(space), max_dim, threshold, monitor)
            return _result(space, Sample(np.arange(len(space.vertices)), 0.0), complex_, settings, monitor)
        assert isinstance(space, MetricData)
        monitor.stage("Choosing landmarks", until=0.15)
        sample = choose_landmarks(space, settings.landmarks, max_dim, threshold, monitor)
        if can_shrink := settings.landmarks == "auto" and len(sample.points) > AUTO_LEAST and not is_sparse(space):
            monitor.most_fill_in = AUTO_FILL_IN
        monitor.stage("Sorting edges", until=0.2)
        try:
            return _result(
                space, sample, rips_complex(space, sample.points, max_dim, threshold, monitor), settings, monitor
            )
        except TooNoisy:
            if not can_shrink:
                raise
    return _analysis(space, replace(settings, landmarks=AUTO_LEAST), progress)


def _result(space: Space, sample: Sample, complex_: Complex, settings: Settings, monitor: Monitor) -> Result:
    max_dim, field, rips = settings.max_dim or 0, settings.field, None
    if isinstance(space, MetricData):
        count, metric = len(space), is_metric(space, sample.points, monitor)
        is_whole = len(sample.points) < 2 * max_dim + 4  # a flag complex needs 2k + 2 vertices for a class of degree k
        rips = check_ripser_can(space, complex_, max_dim, field) if settings.backend == "ripser" else None
    else:
        assert isinstance(space, Filtration)
        count, metric, is_whole = len(space.vertices), False, space.dimension <= max_dim

    cohomology = persistent_cohomology(complex_, max_dim, field, monitor, until=0.4 if rips else 0.9)
    cocycles: Cocycles = cohomology
    if rips:
        monitor.stage("Waiting for Ripser", until=0.9)
        cocycles = ripser_cocycles(rips, cohomology, monitor)
    monitor.stage("Cup products", until=1.0)
    barcode = [degree.bars for degree in cohomology.degrees]
    ring = Ring.of(field, barcode, structure_constants(cohomology, cocycles, monitor).tolist())
    if rips:
        ring = ring.with_values(coordinates(cohomology, cocycles, monitor))

    result = Result(
        field=field,
        max_dim=max_dim,
        threshold=settings.threshold,
        min_persistence=settings.min_persistence,
        points=count,
        landmarks=len(sample.points),
        covering_radius=sample.covering_radius,
        _title=about(space).title,
        _backend=settings.backend,
        _is_rips=isinstance(space, MetricData),
        _is_metric=metric,
        _is_whole_ring=is_whole,
        _has_table=True,
        _names=bar_names(ring, settings.threshold),
        _space=space,
        _cochains=Cochains(cohomology, cocycles),
        _landmark_points=sample.points,
    )._with_ring(ring)
    monitor.report(1.0)
    return result


def result_of(source: Space | Result, **options: Any) -> Result:
    """Analyse a space. A result stays as it is, and refuses options that it was not computed with."""
    if isinstance(source, Space):
        return analyze(source, **options)
    for name in ("field", "max_dim", "threshold", "min_persistence", "landmarks", "backend"):
        if options.get(name, own := getattr(source, "_backend" if name == "backend" else name)) != own:
            raise InputError(
                f"This result was computed with {name} {own}, and cannot be changed to {options[name]}. Analyse "
                "its space again, or leave the option out."
            )
    return source


def _with_square_zero(result: Result) -> Result:
    """Put α + β for the first bar α of degree 1, where that is allowed and makes its square zero."""
    loops = np.flatnonzero(result._ring.dims == 1).tolist()
    if len(loops) != 2 or not result._ring.times({loops[0]: 1}, loops[0]):
        return result
    alpha, beta = map(result._bar, loops)
    if beta.death < alpha.death:
        return result
    changed = result.with_representatives({alpha.name: {alpha.name: 1, beta.name: 1}})
    return result if changed._ring.times({loops[0]: 1}, loops[0]) else changed
