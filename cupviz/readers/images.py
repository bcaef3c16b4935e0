"""Images and volumes: PNG, TIFF, Perseus files, and arrays of pixels."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.text import numbered_lines, to_number
from cupviz.spaces.image import Image, check_size, size_in_words
from cupviz.spaces.space import described

PICTURE_MAGIC = (b"\x89PNG", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
LUMA = np.array([299, 587, 114])  # thousandths of red, green and blue, after ITU-R BT.601
MOST_CHANNELS = 4
LEAST_ROW = 20  # any short column may start with 1 and then its length
# TIFF's tags
_SUBFILE, _BITS, _PHOTOMETRIC, _DESCRIPTION, _SAMPLE_FORMAT = 254, 258, 262, 270, 339
_THUMBNAIL = 1


def read_pixels(
    values: np.ndarray, name: str, options: Options, *notes: str, periodic: bool | tuple[bool, ...] = False
) -> Reading:
    """`periodic` is what the file itself says."""
    options.kind_among("an image", "image")
    check_size(values.shape)
    said = list(notes)
    if options.drop_missing and values.dtype.kind == "f" and (is_missing := np.isnan(values)).any():
        values = np.where(is_missing, np.inf, values)
        said.append(f"Pixels with no value never enter: {is_missing.sum():,} of them.")
    image = Image(values, options.superlevel, periodic if options.periodic is None else options.periodic)
    glued = ", ".join(axis for axis, is_glued in zip("xyz", reversed(image.periodic), strict=False) if is_glued)
    order = "High values enter first, at minus their value" if image.superlevel else "Low values enter first"
    summary = f"{'An image' if values.ndim == 2 else 'A volume'} of {size_in_words(values.shape)}"
    summary += f"{f', with its sides glued along {glued}' if glued else ''}. {order}"
    # A saved result keeps only its title, which must therefore say how the pixels entered.
    title = name + ", superlevel sets" * image.superlevel + (f", periodic in {glued}" if glued else "")
    return Reading(described(image, title=title), "image", summary, tuple(said), ("image",))


def read_volume(array: np.ndarray, name: str, options: Options) -> Reading:
    """An array with three axes, which is a volume unless one of them is as short as channels or coordinates are."""
    if options.kind is None and min(array.shape) <= MOST_CHANNELS:
        raise InputError(
            f"The array has shape {array.shape}, so its shortest axis may hold colours or coordinates. If it is a "
            "thin volume, set kind to image (--kind). Otherwise save one channel, or one row for each point.",
            "kind",
            ["image"],
        )
    return read_pixels(array, name, options)


def read_picture(data: bytes, name: str, options: Options) -> Reading:
    from PIL import Image as Pillow  # rarely needed

    with damaged("PNG or TIFF image"), warnings.catch_warnings(action="ignore"):
        try:
            picture = Pillow.open(io.BytesIO(data), formats=("PNG", "TIFF"))
        except Pillow.DecompressionBombError:
            raise InputError("The image is far past the limit on pixels. Crop it, or lower its resolution.") from None
        except Pillow.UnidentifiedImageError:
            raise InputError(
                "This image is damaged, or has pixels of a type that is not read, such as 64-bit numbers. Save it as "
                ".npy, or with 8, 16 or 32 bits for each pixel."
            ) from None
        shape, notes, slices = picture.size[::-1], set[str](), list[np.ndarray]()
        check_size(shape)
        if picture.format == "PNG" and getattr(picture, "n_frames", 1) > 1:
            raise InputError("This PNG is an animation. Save one frame of it, or all as the pages of a TIFF.")
        bits = data[24] if picture.format == "PNG" else max(picture.tag_v2.get(_BITS, (1,)))
        if bits > 8 and not picture.mode.startswith(("I", "F")):
            notes.add("Only the upper 8 of each channel's 16 bits were read.")
        for page in _pages(picture, notes):
            if page.size[::-1] != shape:
                raise InputError(f"Page {page.tell() + 1} differs in size from the first. Save one page, or a stack.")
            if slices:
                check_size((len(slices) + 1, *shape))
            slices.append(_grey(page, notes))
    return read_pixels(np.array(slices) if slices[1:] else slices[0], name, options, *sorted(notes))


def _pages(picture: Any, notes: set[str]) -> Iterator[Any]:
    from PIL import ImageSequence

    if picture.format != "TIFF":
        return iter([picture])
    # ImageJ and OME interleave the pages of channels, slices and times.
    axes = r'\b(channels=|slices=|frames=|Size[CZT]=")(\d+)'
    stated = re.findall(axes, str(picture.tag_v2.get(_DESCRIPTION, "")))
    long = {axis: int(size) for axis, size in stated if int(size) > 1}
    channels = long.get("channels=") or long.get('SizeC="', 0)
    if len(long) > 1 or 0 < channels <= MOST_CHANNELS:
        raise InputError("This TIFF has several channels, or both slices and times. Save one channel at one time.")
    if channels:  # as tifffile writes a stack for ImageJ unless it is told the axes
        notes.add(f"The file calls its {channels:,} pages channels. They were taken as slices.")
    pages = enumerate(ImageSequence.Iterator(picture))
    return (page for place, page in pages if not (place and page.tag_v2.get(_SUBFILE, 0) & _THUMBNAIL))


def _grey(page: Any, notes: set[str]) -> np.ndarray:
    """One number for each pixel: the one that is stored, unless the pixels have colours."""
    tags = getattr(page, "tag_v2", {})
    bits, is_signed = max(tags.get(_BITS, (1,))), 2 in tags.get(_SAMPLE_FORMAT, ())
    if page.has_transparency_data and (pixels := np.asarray(page.convert("RGBA")))[..., 3].min() < 255:
        if page.mode.startswith("I") or getattr(page, "n_frames", 1) > 1:
            notes.add("Transparency was not used.")
        else:
            return _on_a_ground(_brightness(pixels[..., :3], notes), pixels[..., 3] / 255, notes)
    if page.mode in ("1", "L") and tags.get(_PHOTOMETRIC) == 0:
        notes.add("This TIFF stores white as 0. It was read as it looks, with white highest.")
    if page.mode in ("1", "L", "F") or page.mode.startswith("I"):
        values = np.asarray(page)
        # Pillow has no signed bytes and no unsigned 32-bit numbers, and gives the same bits as the other type.
        if tags and (page.mode, bits, is_signed) in (("L", 8, True), ("I", 32, False)):
            return values.view(np.int8 if is_signed else np.uint32)
        return values != 0 if page.mode == "1" else values
    return _brightness(np.asarray(page.convert("RGB")), notes)


def _on_a_ground(brightness: np.ndarray, opacity: np.ndarray, notes: set[str]) -> np.ndarray:
    """Lays a transparent picture on white, or on black if all that is drawn is light. All are (rows, columns)."""
    is_light = brightness.min(where=opacity > 0.5, initial=255) > 127.5 and opacity.max() > 0.5
    notes.add(f"The picture is partly transparent, and was laid on {'black' if is_light else 'white'}.")
    return opacity * brightness + (1 - opacity) * (0 if is_light else 255)


def _brightness(colours: np.ndarray, notes: set[str]) -> np.ndarray:
    if np.ptp(colours, axis=2).any():
        notes.add("Colours were turned into brightness: 0.299 red + 0.587 green + 0.114 blue.")
    return colours @ LUMA / 1000


def is_perseus(head: str, data: bytes, is_told: bool) -> bool:
    """A single column that starts with a dimension and sizes, and has as many values as they promise."""
    lines = [line.strip() for _, line in islice(numbered_lines(head, "#"), 16)]
    dim = int(lines[0]) if lines and re.fullmatch("[1-9]", lines[0]) else 0
    sizes, values = lines[1 : dim + 1], lines[dim + 1 :]
    if not (dim and values and all(re.fullmatch(r"-?[1-9][0-9]{0,8}", size) for size in sizes)):
        return False
    if is_told:
        return True
    promised = math.prod(abs(int(size)) for size in sizes)
    if promised < (LEAST_ROW if dim == 1 else 4):
        return False
    # One that is cut short is still no series, if its values are written otherwise than its sizes.
    is_unlike = dim in (2, 3) and promised >= LEAST_ROW and all("." in value for value in values)
    return (
        is_unlike
        or len(re.findall(rb"\S+", re.sub(rb"#.*|\0", b"", data[: 40 * promised + 2000]))) == 1 + dim + promised
    )


def read_perseus(text: str, name: str, options: Options) -> Reading:
    """As GUDHI reads it: x runs fastest, and a negative size glues that axis."""
    words = ((number, word) for number, line in numbered_lines(text, "#") for word in line.split())
    sides = [int(next(words)[1]) for _ in range(int(next(words)[1]))][::-1]
    sides = [1, *sides] if len(sides) == 1 else sides
    check_size(shape := tuple(map(abs, sides)))
    values = []
    for number, word in words:
        if (value := to_number(word)) is None:
            raise InputError(f"Line {number} holds {word!r:.40}, which is not a number. Correct it.")
        values.append(value)
    if len(values) != math.prod(shape):
        raise InputError(
            f"This Perseus file promises {size_in_words(shape)}, but holds {len(values):,} values. Export it again, "
            "or if it is a time series, set kind to series (--kind).",
            "kind",
            ["series"],
        )
    pixels = np.reshape(values, shape)
    notes = []
    if set(pixels[pixels < 0]) == {-1} and (np.floor(pixels) == pixels).all():
        notes.append("−1 was read as a value, as GUDHI reads it. Write inf for a cell that never enters.")
    return read_pixels(pixels, name, options, *notes, periodic=tuple(side < 0 for side in sides))
