"""Files as sources: each holds a space, or a result that was saved earlier."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cupviz import limits
from cupviz.discovery.finding import Finding
from cupviz.errors import InputError
from cupviz.exports import finding_json, json_formats
from cupviz.invariants.result import Result
from cupviz.readers.formats import File, read
from cupviz.readers.reading import Options, Reading


def read_path(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be opened: {getattr(error, 'strerror', error)}. Check the path.") from None


def open_bytes(data: bytes, name: str, options: Options) -> Reading | Result | Finding:
    try:
        file = File(data, name)
        if file.document and file.document.get("format") == json_formats.FORMAT:
            return json_formats.result_from(file.document, name)
        if file.document and file.document.get("format") == finding_json.FORMAT:
            return finding_json.finding_from(file.document, name)
        return read(file, options)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.option, error.choices) from None


def load(
    path: str | os.PathLike[str],
    kind: str | None = None,
    *,
    metric: str = "euclidean",
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    transpose: bool | None = None,
    drop_missing: bool = False,
    embed_dim: int | None = None,
    delay: int | None = None,
    superlevel: bool = False,
    periodic: bool | Sequence[bool] | None = None,
) -> Any:
    """The space in a file, or the Result or Finding that was saved in it. A space's `notes` say how it was read.

    Args:
        kind: Overrides the guess: points, distances, correlations, edges, complex, height, series or image.
        metric: For points and series: a scipy metric, "angles" or "degrees".
        columns: The columns to use, as names, or as ints that count from 1. For a height, the axis.
        sheet: The sheet of a workbook.
        variable: The array in an .npz or .mat file.
        decimal: The decimal mark, "." or ",".
        header: Whether a first row of numbers names the columns.
        transpose: Whether the columns are the points.
        drop_missing: Leave out the rows that lack a value.
        embed_dim: For a series, the samples in a window.
        delay: For a series, the steps between those samples.
        superlevel: For an image, let the high values enter first.
        periodic: For an image, glue opposite sides: all, or as a list says for each axis of the array.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the path of a file, not {path!r:.40}.")
    if not isinstance(header, bool | np.bool_ | None):  # pandas' header=0 would mean the opposite here
        raise InputError(f"header is True, False or None, not {header!r:.40}.")
    given = [] if columns is None else np.atleast_1d(np.array(columns, object)).tolist()
    chosen = tuple(int(key) if isinstance(key, int | np.integer) else str(key) for key in given) or None
    options = Options(kind, metric, chosen, sheet, variable, decimal, header, transpose, drop_missing, embed_dim, delay)
    glued: Any = tuple(periodic) if isinstance(periodic, list | np.ndarray) else periodic
    options = replace(options, superlevel=superlevel, periodic=glued)
    found = open_bytes(read_path(path), Path(path).name, options)
    return found.space if isinstance(found, Reading) else found
