"""An image or a volume, with the part that has entered at a scale."""

import math
from collections.abc import Sequence

import numpy as np

from cupviz import limits
from cupviz.engine.cubical.cohomology import GridCohomology
from cupviz.errors import InputError
from cupviz.figures.animation import LARGEST, Animation
from cupviz.figures.highlights import cycle_highlight, highlights
from cupviz.figures.spaces import pixels
from cupviz.figures.spaces.pixels import Voxel
from cupviz.figures.spaces.voxels import voxel_scene
from cupviz.invariants.result import Result, cochains_of, ring_of
from cupviz.notation import number
from cupviz.spaces.image import Image, cells_in_a_pixel, corner_shape
from cupviz.spaces.space import Space

MOST_VOXELS = 24**3  # of a solid, whose every face the browser holds
MOST_MARKED = 20_000  # in a solid


def is_volume(space: Space | None) -> bool:
    return isinstance(space, Image) and space.dimension == 3


def can_be_solid(space: Space | None) -> bool:
    """Whether this is a volume that is small enough to be drawn whole, as well as in slices."""
    return isinstance(space, Image) and is_volume(space) and space.values.size <= MOST_VOXELS


def checked_voxel(space: Space | None, voxel: Sequence[int]) -> Voxel:
    if not isinstance(space, Image) or not is_volume(space) or np.shape(voxel) != (3,):
        raise InputError("Only a volume has slices. Give the voxel where they meet, as (slice, row, column).")
    axes = zip(pixels.AXES, voxel, space.values.shape, strict=True)
    return tuple(limits.whole_number(f"The {name}", place, 0, side - 1) for name, place, side in axes)


def default_voxel(result: Result, image: Image, factors: Sequence[int]) -> Voxel:
    """Where the slices meet: at the birth of the last of the chosen bars, or else in the middle."""
    if not factors:
        return tuple(side // 2 for side in image.values.shape)
    corner = np.unravel_index(cochains_of(result, "slices").birthplaces(factors)[-1], corner_shape(image))
    return tuple(np.minimum(np.array(corner) // cells_in_a_pixel(image), np.array(image.values.shape) - 1).tolist())


def _sorted_scales(result: Result) -> np.ndarray:
    """The engine's own, which are those of the cells: finite ones first, and none past the threshold."""
    cohomology = cochains_of(result, "pixels").cohomology
    assert isinstance(cohomology, GridCohomology)
    return cohomology.morse.pixel_scales


def _cell_count(image: Image) -> int:
    return image.values.size * math.prod(cells_in_a_pixel(image))


def telling_scale(result: Result, image: Image, scale: float) -> float:
    """The scale, unless the image is full then or a solid nearly so. Else the last birth until half has entered."""
    scales, count, births = _sorted_scales(result), _cell_count(image), ring_of(result).births
    if np.searchsorted(scales, scale, "right") < (0.9 if can_be_solid(image) else 1) * count:
        return scale
    return float(births[births <= scales[(count - 1) // 2]].max(initial=scales[0]))


def image_picture(
    result: Result, image: Image, factors: Sequence[int], flat: bool = False, slices: Voxel | None = None
) -> Animation:
    """Draw an image or a volume, with the part that has entered and the cocycles of `factors`."""
    is_solid, glued = can_be_solid(image) and not flat and slices is None, all(image.periodic)
    marked = (
        list(highlights(result, factors, most=MOST_MARKED if is_solid else math.inf)) if image.dimension > 1 else []
    )
    is_whole = any(ring_of(result).dims[bar] == image.dimension for bar in factors)  # such a cycle is the whole image
    cycle, step = None if is_whole else cycle_highlight(result, factors), pixels.thinning(image)
    if is_solid:
        figure = (scene := voxel_scene(image, marked, cycle)).figure()
        notes = " Opposite sides are glued." * glued + " It is thinned for drawing." * scene.is_thinned
    elif is_volume(image):
        figure = pixels.slices_figure(image, slices or default_voxel(result, image, factors), marked, cycle)
        notes = " Curves are projected onto each slice." * bool(marked)
    elif image.dimension == 2:
        figure, notes = (
            pixels.image_figure(image, marked, cycle),
            " Sides with like arrows are glued." * any(image.periodic),
        )
    else:
        figure, notes = pixels.signal_figure(image), " The two ends are glued." * glued
    if step > 1 and not is_solid:
        notes += f" One pixel in {step:,} is drawn{' along each side' * (image.dimension > 1)}."
    scales, count = _sorted_scales(result), _cell_count(image)

    def caption(scale: float) -> str:
        share = np.searchsorted(scales, min(scale, LARGEST), "right") / count
        amount = f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"
        values = f"{number(0.0 - scale)} or more" if image.superlevel else f"{number(scale)} or less"
        said = f"Green has entered: the values of {values}, which are {amount} of all."
        if any(each.count_at(scale) for each in marked):
            said += " A cocycle is not 0 where it is marked in its colour."
        return said + notes

    return Animation(figure, caption)
