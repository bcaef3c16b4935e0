"""Images and volumes: arrays of pixels, PNG, NIfTI and Perseus files."""

import io
import math
import re
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, Reading, Verdict, damaged
from cupviz.readers.text import numbered_lines, to_number
from cupviz.readers.video import read_video
from cupviz.spaces.image import Image, check_size, size_in_words
from cupviz.spaces.space import described

NIFTI_MAGIC = re.compile(rb"(?s).{344}n\+1\0|.{4}n\+2\0")
LUMA = np.array([299, 587, 114])  # thousandths of red, green and blue, after ITU-R BT.601
MOST_CHANNELS = 4
LEAST_ROW = 20  # any short column may start with 1 and then its length


def read_pixels(
    values: np.ndarray, name: str, options: Options, *notes: str, periodic: bool | tuple[bool, ...] = False
) -> Reading:
    """Read a 2D or 3D array as an image, or on request a 3D one as a video. `periodic` is what the file itself says."""
    kinds = ("image", "series") if values.ndim == 3 else ("image",)
    if options.kind_among("an image", *kinds) == "series":
        return read_video(values, options, *(note for note in notes if "as slices" not in note))
    check_size(values.shape)
    said = list(notes)
    if options.drop_missing and values.dtype.kind == "f" and (is_missing := np.isnan(values)).any():
        values = np.where(is_missing, np.inf, values)
        said.append(f"Pixels with no value never enter: {is_missing.sum():,} of them.")
    image = Image(values, options.superlevel, periodic if options.periodic is None else options.periodic)
    glued = ", ".join(axis for axis, is_glued in zip("xyz", reversed(image.periodic), strict=False) if is_glued)
    order = "High values enter first, at minus their value" if image.superlevel else "Low values enter first"
    summary = f"{('A 1D image', 'An image', 'A volume')[values.ndim - 1]} of {size_in_words(values.shape)}"
    summary += f"{f', with its sides glued along {glued}' if glued else ''}. {order}"
    # A saved result keeps only its title, which must therefore say how the pixels entered.
    title = name + ", superlevel sets" * image.superlevel + (f", periodic in {glued}" if glued else "")
    return Reading(described(image, title=title), "image", summary, tuple(said), kinds)


def read_volume(array: np.ndarray, name: str, options: Options) -> Reading:
    """Read an array with three axes as a volume. Ask if one of them is as short as channels or coordinates are."""
    if options.kind is None and min(array.shape) <= MOST_CHANNELS:
        raise InputError(
            f"The array has shape {array.shape}, so its shortest axis may hold colours or coordinates. If it is a "
            "thin volume, set kind to image (--kind). Otherwise save one channel, or one row for each point.",
            "kind",
            ["image"],
        )
    return read_pixels(array, name, options)


def chosen_part(
    axes: list[tuple[str, int]], options: Options, notes: set[str]
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Find the part that `variable` names, such as "time 2, channel 1", along axes given as (name, length).

    Returns its index, and the names of all parts with its own first.
    """
    if (count := math.prod(length for _, length in axes)) > 100_000:
        raise InputError(f"The file holds {count:,} images. Save the one to read in a file of its own.")
    parts = {
        ", ".join(f"{name} {i + 1}" for (name, _), i in zip(axes, index, strict=True)): index
        for index in np.ndindex(*(length for _, length in axes))
    }
    numbered = {",".join(str(i + 1) for i in index): name for name, index in parts.items()}
    if (chosen := numbered.get(str(options.variable).replace(" ", ""), str(options.variable))) not in parts:
        first, *_, last = parts
        message = f"The file holds {count:,} images. Choose one (--variable), from '{first}' to '{last}'."
        raise InputError(message, "variable", list(parts))
    notes.add(f"The file holds {count:,} images, of which {chosen} was read (--variable).")
    return parts[chosen], (chosen, *(name for name in parts if name != chosen))


def brightness(colours: np.ndarray, notes: set[str]) -> np.ndarray:
    """Turn (..., 3) red, green and blue into one number for each pixel."""
    if np.ptp(colours, axis=-1).any():
        notes.add("Colours were turned into brightness: 0.299 red + 0.587 green + 0.114 blue.")
    return colours @ LUMA / 1000


def on_a_ground(grey: np.ndarray, opacity: np.ndarray, notes: set[str], white: float = 255) -> np.ndarray:
    """Lay a transparent picture on white, or on black if all that is drawn is light. The arrays have one shape."""
    is_light = grey.min(where=opacity > 0.5, initial=white) > white / 2 and opacity.max() > 0.5
    ground = "black, so what is drawn is its light part" if is_light else "white"
    notes.add(f"The picture is partly transparent, and was laid on {ground}.")
    return opacity * grey + (1 - opacity) * (0 if is_light else white)


def pillow_pixels(picture: Any, notes: set[str]) -> np.ndarray:
    """Return one number for each pixel of a Pillow image: the stored one, unless the pixels have colours."""
    if picture.has_transparency_data and (pixels := np.asarray(picture.convert("RGBA")))[..., 3].min() < 255:
        if not picture.mode.startswith("I"):
            return on_a_ground(brightness(pixels[..., :3], notes), pixels[..., 3] / 255, notes)
        notes.add("Transparency was not used.")
    if picture.mode in ("1", "L", "F") or picture.mode.startswith("I"):
        return np.asarray(picture) != 0 if picture.mode == "1" else np.asarray(picture)
    return brightness(np.asarray(picture.convert("RGB")), notes)


def read_picture(data: bytes, name: str, options: Options) -> Reading:
    """Read a PNG, or a TIFF in colours other than red, green and blue."""
    from PIL import Image as Pillow  # rarely needed

    with damaged("PNG or TIFF image"), warnings.catch_warnings(action="ignore"):
        try:
            picture, notes = Pillow.open(io.BytesIO(data), formats=("PNG", "TIFF")), set[str]()
        except Pillow.DecompressionBombError:
            raise InputError("The image is far past the limit on pixels. Crop it, or lower its resolution.") from None
        except Pillow.UnidentifiedImageError:
            raise ValueError("its header is damaged") from None
        check_size(picture.size[::-1])
        if getattr(picture, "n_frames", 1) > 1:
            raise InputError("This is an animation, or a stack in print colours. Save it as a TIFF of grey pages.")
        values, bits = pillow_pixels(picture, notes), data[24] if picture.format == "PNG" else 8
    if bits > 8 and not picture.mode.startswith("I"):
        notes.add("Only the upper 8 of each channel's 16 bits were read.")
    if bits < 8 and picture.mode == "L":  # Pillow stretches these to 255
        values = values / (255 // (2**bits - 1))
    return read_pixels(values, name, options, *sorted(notes))


def read_nifti(data: bytes, name: str, options: Options) -> Reading:
    """Read a NIfTI volume, scaled as its header says. Its first axis becomes x, which is an array's last."""
    import nibabel  # rarely needed

    notes: set[str] = set()
    with damaged("NIfTI volume"), warnings.catch_warnings(action="ignore"):
        stored: Any = (nibabel.Nifti2Image if data[4:7] == b"n+2" else nibabel.Nifti1Image).from_bytes(data).dataobj
        size, extra = stored.shape[:3], stored.shape[3:]
        check_size(size := size[1::-1] if size[2:] == (1,) else size[::-1])
        axes = [("component" if place else "volume", length) for place, length in enumerate(extra)]
        index, names = chosen_part(axes, options, notes) if math.prod(extra) > 1 else ((0,) * len(extra), ())
        values = stored[(..., *index)].T.reshape(size)
    if values.dtype.names:
        values = brightness(np.stack([values[channel] for channel in "RGB"], axis=-1), notes)
    if (stored.slope, stored.inter) != (1, 0):
        notes.add(f"The stored values were scaled as the file says: times {stored.slope:g}, plus {stored.inter:g}.")
    return replace(read_pixels(values, name, options, *sorted(notes)), variables=names)


def perseus_verdict(head: str, data: bytes, is_told: bool = False) -> Verdict:
    """Judge whether a column starts with a dimension and sizes, and has as many values as they promise."""
    lines = [line.strip() for _, line in islice(numbered_lines(head, "#"), 16)]
    dim = int(lines[0]) if lines and re.fullmatch("[1-9]", lines[0]) else 0
    sizes, values = lines[1 : dim + 1], lines[dim + 1 :]
    if not (dim and values and all(re.fullmatch(r"-?[1-9][0-9]{0,8}", size) for size in sizes)):
        return Verdict.NO
    if is_told:
        return Verdict.STATED
    promised = math.prod(abs(int(size)) for size in sizes)
    # One that is cut short is still no series, if its values are written otherwise than its sizes.
    if dim in (2, 3) and promised >= LEAST_ROW and all("." in value for value in values):
        return Verdict.CLEAR
    if len(re.findall(rb"\S+", re.sub(rb"#.*|\0", b"", data[: 40 * promised + 2000]))) != 1 + dim + promised:
        return Verdict.NO
    return Verdict.CLEAR if promised >= (LEAST_ROW if dim == 1 else 4) else Verdict.POSSIBLE


def read_perseus(text: str, name: str, options: Options) -> Reading:
    """Read a Perseus file as GUDHI does: x runs fastest, and a negative size glues that axis."""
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
