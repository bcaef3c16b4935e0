"""Images and volumes, filtered by the values of their pixels."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import permutations, product

import numpy as np
from numpy.typing import ArrayLike

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.filtration import Block, Filtration

LEAST_ROUND = 3  # a circle of fewer edges is not a simplicial complex


class Image(Filtration):
    """A 1D, 2D or 3D array, in which each pixel enters at its value, as a closed interval, square or cube.

    The barcode is that of the cubical complex with these top cells. A pixel of value inf never enters.

    Args:
        values: (samples,), (rows, columns), or (slices, rows, columns).
        superlevel: Let the high values enter first. Scales must rise, so a pixel then enters at minus its value.
        periodic: Glue opposite sides: all of them, or as a list says with True or False for each axis.

    Example:
        >>> cupviz.analyze(cupviz.Image([[1, 1, 1], [1, 5, 1], [1, 1, 1]])).barcode[1]
        array([[1., 5.]])
    """

    values: np.ndarray
    superlevel: bool
    periodic: tuple[bool, ...]

    def __init__(self, values: ArrayLike, superlevel: bool = False, periodic: bool | Sequence[bool] = False) -> None:
        if not isinstance(superlevel, bool | np.bool_):
            raise InputError(f"superlevel is True or False, not {superlevel!r:.40}.", "superlevel")
        pixels = _checked_pixels(values, superlevel)
        self._set(values=pixels, superlevel=bool(superlevel), periodic=_glued_axes(periodic, pixels.ndim))
        check_size([side * count for side, count in zip(pixels.shape, cells_in_a_pixel(self), strict=True)])

    @property
    def dimension(self) -> int:
        return self.values.ndim

    # The engine needs neither of the next two. They serve those who take an image as a list of simplices.
    @cached_property
    def vertices(self) -> tuple[tuple[int, ...], ...]:  # type: ignore[override]
        return tuple(product(*map(range, corner_shape(self))))

    @cached_property
    def _blocks(self) -> tuple[Block, ...]:  # type: ignore[override]
        if (count := self.values.size * math.factorial(self.dimension)) > limits.LISTED_SIMPLICES:
            raise InputError(
                f"{size_in_words(self.values.shape)} make {count:,} simplices, and at most "
                f"{limits.LISTED_SIMPLICES:,} can be listed. Crop the image, or lower its resolution."
            )
        scales = cell_scales(self)
        simplices, enters = _triangulation(scales.shape, self.periodic), np.isfinite(scales).ravel()
        values = scales.ravel()[enters].repeat(simplices.shape[1])
        return (self._merge(simplices[enters].reshape(-1, self.dimension + 1), values),)

    def __repr__(self) -> str:
        return f"<Image of {size_in_words(self.values.shape)}>"


def size_in_words(shape: Sequence[int]) -> str:
    """A shape as "640 × 480 pixels": the width first, as is usual for pictures."""
    return f"{' × '.join(f'{side:,}' for side in reversed(shape))} {'voxels' if len(shape) == 3 else 'pixels'}"


def check_size(shape: Sequence[int]) -> None:
    """Refuse a shape that is no image, or too large. The engine works on corners, of which a thin one has more."""
    if len(shape) not in (1, 2, 3) or min(shape) < 1:
        raise InputError(f"An image is a 1D, 2D or 3D array that is not empty, and this one has shape {tuple(shape)}.")
    if (cells := math.prod(shape)) > limits.IMAGE_CELLS:
        raise InputError(
            f"{size_in_words(shape)} are {cells:,} cells, which is past the limit of {limits.IMAGE_CELLS:,}. Crop it, "
            "or lower its resolution."
        )
    if (corners := math.prod(side + 1 for side in shape)) > (most := limits.IMAGE_CELLS * 3 // 2):
        raise InputError(
            f"{size_in_words(shape)} are so thin that they have {corners:,} corners, which is past the limit of "
            f"{most:,}. Leave out the axes of length 1, or crop it."
        )


def _checked_pixels(values: ArrayLike, superlevel: bool) -> np.ndarray:
    try:
        given = np.asarray(values)
    except ValueError:
        raise InputError("The rows of an image must be equally long.") from None
    if given.dtype.kind not in "biuf":
        raise InputError(f"An image is an array of real numbers, not of type {given.dtype}.")
    check_size(given.shape)
    pixels = given.astype(float, order="C")
    if np.ma.isMaskedArray(values):
        pixels[np.ma.getmaskarray(values)] = np.inf
    is_absent = np.isinf(pixels) if superlevel else pixels == np.inf
    if not (is_valid := is_absent | ((pixels >= -limits.MAGNITUDE) & (pixels <= limits.MAGNITUDE))).all():
        place = np.unravel_index(is_valid.argmin(), pixels.shape)
        names = ("slice", "row", "column")[-pixels.ndim :] if pixels.ndim > 1 else ("position",)
        where = ", ".join(f"{name} {index + 1}" for name, index in zip(names, place, strict=True))
        value = pixels[tuple(place)]
        message = f"The value at {where} is {value}. Give it a finite one, or inf if it should never enter."
        if np.isnan(value):
            raise InputError(f"{message} For a file, drop_missing (--drop-missing) does that.", "drop_missing")
        raise InputError(message)
    if is_absent.all():
        raise InputError("No pixel has a finite value, so nothing ever enters. Check the array.")
    return pixels


def _glued_axes(periodic: object, count: int) -> tuple[bool, ...]:
    axes = np.array(periodic, object)
    if axes.shape not in ((), (count,)) or not all(isinstance(each, bool | np.bool_) for each in axes.flat):
        raise InputError(
            f"periodic is True or False, or one of those for each of the {count} axes, not {periodic!r:.40}.",
            "periodic",
        )
    return tuple(map(bool, np.broadcast_to(axes, count)))


def pixel_scales(image: Image) -> np.ndarray:
    """The scale at which each pixel enters, in a new array of the image's shape."""
    scales = 0.0 - image.values if image.superlevel else 0.0 + image.values  # neither gives −0
    scales[scales == -np.inf] = np.inf
    return scales


def cells_in_a_pixel(image: Image) -> list[int]:
    """How many cells a pixel has along each axis. A glued and very short one is cut, which changes no sublevel set."""
    sides = zip(image.values.shape, image.periodic, strict=True)
    return [math.ceil(LEAST_ROUND / side) if is_glued else 1 for side, is_glued in sides]


def cell_scales(image: Image) -> np.ndarray:
    """As `pixel_scales`, for the cells."""
    scales = pixel_scales(image)
    for axis, count in enumerate(cells_in_a_pixel(image)):
        scales = scales.repeat(count, axis) if count > 1 else scales
    return scales


def corner_shape(image: Image) -> tuple[int, ...]:
    """The shape of the array of the cells' corners, which are the vertices and are numbered as its entries."""
    axes = zip(image.values.shape, cells_in_a_pixel(image), image.periodic, strict=True)
    return tuple(side * count + (not is_glued) for side, count, is_glued in axes)


def _triangulation(shape: tuple[int, ...], periodic: tuple[bool, ...]) -> np.ndarray:
    """(cells, d!, d + 1): Kuhn's simplices, one for each path along the edges from a cell's first corner to its last.

    Neighbouring cells cut their common face alike, so any union of cells is a subcomplex.
    """
    dim, corners = len(shape), [side + (not is_glued) for side, is_glued in zip(shape, periodic, strict=True)]
    steps = np.eye(dim, dtype=np.int32)[list(permutations(range(dim)))]
    paths = np.pad(steps.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0), (0, 0)))
    places = np.indices(shape, np.int32).reshape(dim, -1, 1, 1) + np.moveaxis(paths, 2, 0)[:, None]
    return np.ravel_multi_index(tuple(places), corners, mode="wrap").astype(np.int32)
