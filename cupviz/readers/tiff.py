"""TIFF images and stacks, through tifffile, with the metadata of ImageJ, OME and GDAL."""

import io
import logging
import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.arrays import check_shape
from cupviz.readers.compressed import check_unpacked_size
from cupviz.readers.images import MOST_CHANNELS, brightness, chosen_part, on_a_ground, read_picture, read_pixels
from cupviz.readers.reading import Options, Reading, damaged

MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_AXIS_NAMES = {"C": "channel", "S": "band", "T": "time", "Z": "slice", "R": "image"}
_LOST_PIXELS = re.compile(r"page offset|offset to|tag list|corrupted file|missing \d|missing data|incorrect Strip")
_GDAL_METADATA, _GDAL_NODATA = 42112, 42113  # tags


@contextmanager
def _refusing_lost_pixels() -> Iterator[None]:
    """Raise where tifffile only logs that a file is cut short, and returns the pages that it found."""
    thread, messages, logger = threading.get_ident(), list[str](), logging.getLogger("tifffile")

    def is_from_another_thread(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            messages.append(record.getMessage())
        return record.thread != thread

    logger.addFilter(is_from_another_thread)
    try:
        yield
    finally:
        logger.removeFilter(is_from_another_thread)
    if any(map(_LOST_PIXELS.search, messages)):
        raise ValueError("some of its pixels are missing")


def _is_coloured(page: Any) -> bool:
    return bool(page.photometric == 2 or (page.photometric == 6 and page.compression in (6, 7)))  # RGB, or JPEG's


def _has_alpha(page: Any) -> bool:
    return page.extrasamples in ((1,), (2,)) and page.samplesperpixel == (4 if _is_coloured(page) else 2)


def _spatial_axes(axes: str, shape: tuple[int, ...], page: Any, notes: set[str]) -> tuple[list[int], list[int]]:
    """Return the places of the axes that make one image or volume, and of those along which the user must choose."""
    holds_colours = _has_alpha(page) or (_is_coloured(page) and page.samplesperpixel == 3)
    extra = [i for i, axis in enumerate(axes) if shape[i] > 1 and axis not in ("YXS" if holds_colours else "YX")]
    depth = ([i for i in extra if axes[i] == "Z"] or [i for i in extra if axes[i] not in "CSR"])[-1:]
    # tifffile writes a stack as channels unless it is told the axes, and each page may be an image of its own.
    if not depth and len(extra) == 1 and (axes[extra[0]] == "R" or shape[extra[0]] > MOST_CHANNELS):
        depth = extra
    notes |= {
        f"The file's {shape[i]:,} {_AXIS_NAMES[axes[i]]}s were taken as slices." for i in depth if axes[i] in "CST"
    }
    return [*depth, axes.index("Y"), axes.index("X")], [i for i in extra if i not in depth]


def _grey(values: np.ndarray, series: Any, notes: set[str]) -> np.ndarray:
    """Turn (..., samples) values into one number for each pixel: the stored one, unless the pixels have colours."""
    page = series.keyframe
    peak = 1 if values.dtype.kind == "f" else 2**page.bitspersample - 1
    is_picture = series.kind != "imagej"  # whose colour table is only for display
    if page.photometric == 3 and is_picture:
        palette = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        return brightness(palette[values[..., 0]], notes)
    grey = brightness(values[..., :3], notes) if values.shape[-1] > 2 else values[..., 0]
    # tifffile marks any array of true and false so, whatever it shows.
    if page.photometric == 0 and is_picture and series.kind != "shaped" and values.dtype.kind in "bu":
        notes.add("This TIFF stores white as 0. It was read as it looks, with white highest.")
        grey = peak - grey
    if _has_alpha(page) and values[..., -1].min() < peak:
        return on_a_ground(grey, values[..., -1] / peak, notes, peak)
    return grey


def _calibrated(values: np.ndarray, file: Any, page: Any, band: int, notes: set[str]) -> np.ndarray:
    """Apply GDAL's no-data value, and the scale and offset that GDAL or ImageJ states."""
    if (blank := page.tags.valueof(_GDAL_NODATA)) is not None:
        number = float(blank.replace(",", "."))
        if (is_blank := values == (values.dtype.type(number) if values.dtype.kind == "f" else number)).any():
            notes.add(f"The no-data value {number:g} marks missing pixels.")
            values = np.where(is_blank, np.nan, values)
    stated = re.findall(rf'sample="{band}" role="(scale|offset)">([^<]*)', page.tags.valueof(_GDAL_METADATA, ""))
    scale, offset = float(dict(stated).get("scale", 1)), float(dict(stated).get("offset", 0))
    if (imagej := file.imagej_metadata or {}).get("cf") == 0:  # a straight line
        scale, offset = float(imagej.get("c1", 1)), float(imagej.get("c0", 0))
    elif "cf" in imagej:
        notes.add("ImageJ's calibration curve was not applied: the values are the stored ones.")
    if (scale, offset) == (1, 0):
        return values
    notes.add(f"The stored values were scaled as the file says: times {scale:g}, plus {offset:g}.")
    return values * np.float64(scale) + offset


def _images(file: Any, options: Options, notes: set[str]) -> tuple[list[Any], tuple[str, ...]]:
    """Return the series to read, which are alike, and the names of the images if one of them had to be chosen."""
    found = [each for each in file.series if not (each.keyframe.is_reduced or each.keyframe.is_mask)] or file.series
    if any(each.keyframe.is_mask for each in file.series):
        notes.add("The file's transparency mask was not used.")
    if file.is_ome and found[0].kind != "ome":
        notes.add("The axes in the file's OME metadata were not used, since they are damaged or span several files.")
    if len({(each.shape, each.axes, each.keyframe.photometric) for each in found}) == 1:
        return found, ()
    (place,), names = chosen_part([("image", len(found))], options, notes)
    return [found[place]], names


def read_tiff(data: bytes, name: str, options: Options) -> Reading:
    """Read an image or a volume. Of several channels, times or images, `variable` chooses one."""
    import tifffile  # rarely needed

    notes: set[str] = set()
    with (
        damaged("TIFF image"),
        warnings.catch_warnings(action="ignore"),
        _refusing_lost_pixels(),
        tifffile.TiffFile(io.BytesIO(data), _multifile=False, is_ndtiff=False) as file,  # which open no other file
    ):
        images, names = _images(file, options, notes)
        series, page = images[0], images[0].keyframe
        if page.photometric in (5, 6, 8) and not _is_coloured(page):  # CMYK, YCbCr and Lab, which Pillow converts
            return read_picture(data, name, options)
        axes, shape = "R" + series.axes, (len(images), *series.shape)
        if not {"X", "Y"} <= set(axes):  # tifffile's name for axes that it was not told
            axes = axes[:-2] + "YX"
        spatial, extra = _spatial_axes(axes, shape, page, notes)
        size = [shape[i] for i in spatial]
        check_shape(tuple(size), replace(options, kind=options.kind or "image"))
        check_unpacked_size(max(math.prod(shape), math.prod(page.chunks)) * series.dtype.itemsize)
        if extra and names:
            raise InputError(f"The {names[0]} of this TIFF has the shape {series.shape}. Save it in a file of its own.")
        index: tuple[int, ...] = ()
        if extra:
            index, names = chosen_part([(_AXIS_NAMES.get(axes[i], "part"), shape[i]) for i in extra], options, notes)
        values = np.stack([each.asarray(maxworkers=1) for each in images]).reshape(shape)
        values = np.moveaxis(values, extra + spatial, range(len(extra + spatial)))[index].reshape(*size, -1)
        values = _calibrated(_grey(values, series, notes), file, page, index[-1] if index else 0, notes)
    return replace(read_pixels(values, name, options, *sorted(notes)), variables=names)
