"""Other libraries' objects as spaces. They are known by what they offer, so that none of those libraries is needed."""

import math
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.arrays import read_array
from cupviz.readers.formats import File, read, read_path, read_source
from cupviz.readers.frames import read_frame
from cupviz.readers.graphs import read_networkx
from cupviz.readers.images import pillow_pixels, read_pixels
from cupviz.readers.reading import Options, Reading
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.space import Space


def _frame(frame: Any, options: Options) -> Reading:
    """Read the rows of a data frame as points, whatever its shape, unless the options say otherwise."""
    frame = frame if hasattr(frame, "iloc") else frame.to_pandas()
    return read_frame(frame, "", replace(options, kind=options.kind or "points", transpose=bool(options.transpose)))


def _simplex_tree(tree: Any, options: Options) -> Reading:
    space = Filtration((simplex, value) for simplex, value in tree.get_filtration() if value != math.inf)
    summary = f"A complex of dimension {space.dimension} on {len(space.vertices):,} vertices"
    return Reading(space, options.kind_among("a simplex tree", "complex"), summary)


def _picture(picture: Any, options: Options) -> Reading:
    notes: set[str] = set()
    return read_pixels(pillow_pixels(picture, notes), "", options, *sorted(notes))


def _reader(data: Any) -> Callable[[Any, Options], Reading] | None:
    def offers(*names: str) -> bool:
        return all(hasattr(type(data), name) for name in names)

    if offers("columns", "iloc") or offers("columns", "to_pandas"):  # pandas; Polars or Arrow
        return _frame
    if offers("nodes", "edges", "is_directed"):
        return read_networkx
    if offers("getpixel", "save"):  # Pillow
        return _picture
    if offers("get_filtration"):
        return _simplex_tree
    return (lambda matrix, options: read_array(matrix, "", options)) if sparse.issparse(data) else None


def read_object(data: Any, options: Options) -> Reading | None:
    """Read a data frame, graph, picture, simplex tree or sparse matrix. Return None for anything else."""
    return read_source(partial(reader, data, options), "", options) if (reader := _reader(data)) else None


def space_and_warnings(data: Any) -> tuple[Space | None, list[str]]:
    """Read a path or an object. Also return the notes that a caller who never sees the space must be warned of."""
    is_path = isinstance(data, str | os.PathLike)
    if is_path and not os.path.exists(data):
        raise InputError(f"There is no file {str(data)!r:.200}. Check the path, or open a name with cupviz.example.")
    name = os.path.basename(data) if is_path else ""
    try:
        reading = read(File(read_path(data), name), Options()) if is_path else read_object(data, Options())
    except InputError as error:
        hint = " cupviz.load takes the options." if error.option else ""
        raise InputError(f"{name}{': ' * is_path}{error}{hint}", error.option, error.choices) from None
    if not reading:
        return None, []
    uses = reading.account.columns if reading.account else ()
    drops_numbers = any(use.is_numeric and not use.is_used and "without a heading" not in use.why for use in uses)
    warnings = [
        note
        for note in reading.notes
        if re.search("left out|was used as|not evenly|, and not ", note)
        and (drops_numbers or not re.fullmatch(r"Columns? .* left out\.", note))
    ]
    return reading.space, [reading.summary + ".", *warnings, "cupviz.load takes the options."] if warnings else []
