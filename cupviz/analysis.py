"""`analyze`: from a space to its result."""

import math
import os
import warnings
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cupviz import limits
from cupviz.complement_analysis import complement_result
from cupviz.engine.assembly import listed_complex, rips_complex
from cupviz.engine.cohomology import Cocycles, persistent_cohomology
from cupviz.engine.complex import Complex
from cupviz.engine.cubical.cohomology import grid_cohomology
from cupviz.engine.cubical.products import grid_structure_constants
from cupviz.engine.landmarks import AUTO_FILL_IN, AUTO_LEAST, Sample, choose_landmarks, stage_costs
from cupviz.engine.listed import ListedComplex
from cupviz.engine.monitor import WAY_OUT, Monitor, Progress, TooNoisy
from cupviz.engine.products import coordinates, structure_constants
from cupviz.engine.ripser_backend import check_ripser_can, ripser_cocycles
from cupviz.engine.triangle_inequality import is_metric
from cupviz.errors import InputError
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.named_ring import named
from cupviz.invariants.result import Origin, Result, ring_of, settings_of
from cupviz.invariants.ring import Ring
from cupviz.invariants.settings import Settings
from cupviz.significance.bar_names import bar_names
from cupviz.spaces.alpha import Alpha, layers_up_to
from cupviz.spaces.complement import Complement
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.image import Image, corner_shape
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, is_sparse
from cupviz.spaces.space import Landmarks, Space, defaults_of, description_of


def as_space(data: Any) -> Space:
    """A space from an array, a sparse matrix, a path, a DataFrame, a networkx graph or a GUDHI SimplexTree."""
    if isinstance(data, Result):
        raise InputError("This is a result already. Use it as it is, or analyse the space that it came from.")
    if isinstance(data, Space):
        return data
    if isinstance(getattr(data, "result", None), Result):
        raise InputError("This was made from a space already. Use its `result`, or give the data that it came from.")
    if sparse.issparse(data):
        return DistanceMatrix(data)
    space, said = None, list[str]()
    if not isinstance(data, np.ndarray | list | tuple):
        from cupviz.readers.objects import space_and_warnings  # slow to import

        space, said = space_and_warnings(data)
    space = PointCloud(data) if space is None else space
    if isinstance(space, PointCloud) and not isinstance(data, str | os.PathLike):
        points = space.points
        if len(points) == points.shape[1] > 2 and not points.diagonal().any() and np.allclose(points, points.T):
            said.append(
                "This array looks like distances, but its rows were taken as points. Say which it is, with "
                "cupviz.DistanceMatrix(array) or cupviz.PointCloud(array)."
            )
    if said:
        warnings.warn(" ".join(said), stacklevel=3)
    return space


def analyze(
    space: Space | ArrayLike | Any,
    max_dim: int | None = None,
    field: int = 2,
    landmarks: Landmarks = "auto",
    threshold: float | None = None,
    min_persistence: float = 0.0,
    backend: Literal["native", "ripser"] = "native",
    progress: Progress | bool | None = None,
) -> Result:
    """The barcode, cup products and cup-length of a space. A bare (n, d) array is a point cloud.

    Args:
        space: A space, an array, or what `load` takes: a path, a DataFrame, a graph, a sparse matrix, a SimplexTree.
        max_dim: The highest degree of classes and products: 2 for metric data, a complex's own dimension.
        field: The prime p of the coefficients Z/p.
        landmarks: How many points stand for metric data: a count, "all" or "auto".
        threshold: The last scale to look at. Bars alive there get the death inf.
        min_persistence: Bars and diagram points shorter than this are dropped.
        backend: Where the bars and cocycles of metric data come from.
        progress: Called with the fraction done and the stage's name. It may raise to cancel. True prints them.

    Returns:
        A `Result`.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> result.betti_numbers(2), result.function(2, 3)
        ([1, 2, 1], 2)
    """
    space = as_space(space)
    settings = Settings(max_dim, field, landmarks, threshold, min_persistence, backend).checked(space)
    try:
        result = analysis(space, settings, progress)
    except InputError as error:
        if isinstance(space, Image) and str(error).endswith(WAY_OUT):  # an image has no landmarks
            way_out = "Noise does that. Smooth the image, or crop it."
            raise InputError(str(error).replace(WAY_OUT, way_out)) from None
        raise
    return _with_square_zero(result) if defaults_of(space).square_zero else result


def analysis(
    space: Space, settings: Settings, progress: Progress | bool | None, fill_in: int = limits.FILL_IN
) -> Result:
    max_dim, threshold = settings.max_dim or 0, settings.threshold
    with Monitor(progress) as monitor:
        monitor.most_fill_in = fill_in
        if isinstance(space, Image):
            return _image_result(space, settings, monitor)
        if isinstance(space, Complement):
            return complement_result(space, settings, monitor)
        if isinstance(space, Filtration):
            monitor.stage("Listing faces", 0.4)
            if isinstance(space, Alpha):
                complex_: Complex = ListedComplex(layers_up_to(space.layers, max_dim + 1, threshold), monitor)
            else:
                complex_ = listed_complex(listed(space), max_dim, threshold, monitor)
            return _result(space, Sample(np.arange(len(space.vertices)), 0.0), complex_, settings, monitor)
        assert isinstance(space, MetricData)
        choosing, sorting, pairing = stage_costs(space, settings.landmarks, max_dim, threshold)
        monitor.stage("Choosing landmarks", choosing / (choosing + sorting + pairing))
        sample = choose_landmarks(space, settings.landmarks, max_dim, threshold, monitor)
        if can_shrink := settings.landmarks == "auto" and len(sample.points) > AUTO_LEAST and not is_sparse(space):
            monitor.most_fill_in = AUTO_FILL_IN
        monitor.stage("Sorting edges", sorting / (sorting + pairing))
        try:
            return _result(
                space, sample, rips_complex(space, sample.points, max_dim, threshold, monitor), settings, monitor
            )
        except TooNoisy:
            if not can_shrink:
                raise
    return analysis(space, replace(settings, landmarks=AUTO_LEAST), progress)


def _image_result(image: Image, settings: Settings, monitor: Monitor) -> Result:
    max_dim, corners = settings.max_dim or 0, math.prod(corner_shape(image))
    cohomology = grid_cohomology(image, max_dim, settings.field, settings.threshold, monitor)
    monitor.stage("Cup products", 1.0)
    barcode = [degree.bars for degree in cohomology.degrees]
    ring = Ring.of(settings.field, barcode, grid_structure_constants(cohomology, monitor).tolist())
    title, cochains = description_of(image).title, Cochains(cohomology, cohomology)
    is_whole = image.dimension <= max_dim
    origin = Origin(title, corners, corners, 0.0, False, False, is_whole, image, cochains, np.arange(corners))
    return _named_result(settings, ring, replace(origin, image_shape=image.values.shape), monitor)


def _named_result(settings: Settings, ring: Ring, origin: Origin, monitor: Monitor) -> Result:
    result = Result(settings, named(ring, bar_names(ring, settings.threshold), settings.min_persistence), origin)
    monitor.report(1.0)
    return result


def _result(space: Space, sample: Sample, complex_: Complex, settings: Settings, monitor: Monitor) -> Result:
    max_dim, field, rips = settings.max_dim or 0, settings.field, None
    if isinstance(space, MetricData):
        count, metric = len(space), is_metric(space, sample.points, monitor)
        is_whole = len(sample.points) < 2 * max_dim + 4  # a flag complex needs 2k + 2 vertices for a class of degree k
        rips = check_ripser_can(space, complex_, max_dim, field) if settings.backend == "ripser" else None
    else:
        assert isinstance(space, Filtration)
        count, metric, is_whole = len(space.vertices), False, space.dimension <= max_dim
        is_whole |= isinstance(space, Alpha) and space.dimension == max_dim + 1  # a part of Rᵈ has no class of degree d

    cohomology = persistent_cohomology(complex_, max_dim, field, monitor, 0.1 if rips else 0.85)
    cocycles: Cocycles = cohomology
    if rips:
        monitor.stage("Waiting for Ripser", 0.9)
        cocycles = ripser_cocycles(rips, cohomology, monitor)
    monitor.stage("Cup products", 1.0)
    barcode = [degree.bars for degree in cohomology.degrees]
    ring = Ring.of(field, barcode, structure_constants(cohomology, cocycles, monitor).tolist())
    if rips:
        ring = ring.with_values(coordinates(cohomology, cocycles, monitor))

    cochains, title = Cochains(cohomology, cocycles), description_of(space).title
    sizes = count, len(sample.points), sample.covering_radius
    origin = Origin(title, *sizes, isinstance(space, MetricData), metric, is_whole, space, cochains, sample.points)
    origin = replace(origin, is_prepared=description_of(space).is_prepared)
    return _named_result(
        settings, ring, replace(origin, filtration="alpha" if isinstance(space, Alpha) else ""), monitor
    )


def result_of(source: Space | Result, **options: Any) -> Result:
    """Analyse a space. A result stays as it is, and refuses options that it was not computed with."""
    if isinstance(source, Space):
        return analyze(source, **options)
    for name, own in vars(replace(settings_of(source), landmarks=source.landmarks)).items():
        if options.get(name, own) != own:
            raise InputError(
                f"This result was computed with {name} {own}, and cannot be changed to {options[name]}. Analyse "
                "its space again, or leave the option out."
            )
    return source


def _with_square_zero(result: Result) -> Result:
    """Put α + β for the first bar α of degree 1, where that is allowed and makes its square zero."""
    ring = ring_of(result)
    loops = np.flatnonzero(ring.dims == 1).tolist()
    if len(loops) != 2 or not ring.times({loops[0]: 1}, loops[0]):
        return result
    alpha, beta = map(ring.bar, loops)
    if beta.death < alpha.death:
        return result
    changed = result.with_representatives({alpha.name: {alpha.name: 1, beta.name: 1}})
    return result if ring_of(changed).times({loops[0]: 1}, loops[0]) else changed
