"""Files as sources: each holds a space, or a result that was saved earlier."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cupviz.comparison import Comparison
from cupviz.errors import InputError
from cupviz.exports import finding_json, json_formats
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.readers.formats import File, read, read_path
from cupviz.readers.objects import read_object
from cupviz.readers.reading import Options, Reading


def open_bytes(data: bytes, name: str, options: Options) -> Reading | Result | Finding | Comparison:
    """Reads a file's bytes. Of a saved comparison, the variable "A" or "B" gives that side's result."""
    try:
        file = File(data, name)
        if file.document.get("format") == json_formats.FORMAT:
            return json_formats.result_from(file.document, name)
        if file.document.get("format") == finding_json.FORMAT:
            return finding_json.finding_from(file.document, name)
        if file.document.get("format") == json_formats.COMPARISON_FORMAT:
            comparison = json_formats.comparison_from(file.document, name)
            sides: dict[str | None, Comparison | Result] = {
                None: comparison,
                "A": comparison.results[0],
                "B": comparison.results[1],
            }
            if options.variable not in sides:
                raise InputError("The variable of a saved comparison is A or B.", "variable", ("A", "B"))
            return sides[options.variable]
        return read(file, options)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.option, error.choices) from None


def load(
    path: str | os.PathLike[str] | Any,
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
    weights: str | None = None,
    shortest_paths: bool = False,
) -> Any:
    """Read the space in a file, or what was saved in it. A space's `notes` say how it was read.

    Args:
        path: A file or a 10x folder. Or a DataFrame, a networkx graph, a sparse matrix or a SimplexTree.
        kind: Overrides the guess: points, distances, correlations, edges, complex, height, series or image.
        metric: For points and series: a scipy metric, "angles" or "degrees".
        columns: The columns to use, as names, or as ints that count from 1. For a height, the axis.
        sheet: The sheet of a workbook.
        variable: The array in an .npz, .mat or HDF5 file; the weight of a graph's edges; a molecule's model;
            the channel or time of a TIFF or NIfTI file; the side of a saved comparison, "A" or "B".
        decimal: The decimal mark, "." or ",".
        header: Whether a first row of numbers names the columns.
        transpose: Whether the columns are the points.
        drop_missing: Leave out the rows that lack a value.
        embed_dim: For a series, the samples in a window.
        delay: For a series, the steps between those samples.
        superlevel: For an image, let the high values enter first.
        periodic: For an image, glue opposite sides: all, or as a list says for each axis of the array.
            For a molecule, use the periodic box that its file states.
        weights: For a graph, whether a weight is a "length", as by default, or a "strength" w, of length 1/w.
        shortest_paths: For a graph, measure along the shortest paths, so that points without an edge are joined too.

    Returns:
        A `PointCloud`, `DistanceMatrix`, `Filtration` or `Image`; or the saved `Result`, `Finding` or `Comparison`.

    Example:
        >>> import numpy as np
        >>> np.savetxt("square.csv", [[0, 0], [1, 0], [1, 1], [0, 1]], delimiter=",")
        >>> cupviz.load("square.csv").notes
        ('4 points in R².',)
    """
    if not isinstance(header, bool | np.bool_ | None):  # pandas' header=0 would mean the opposite here
        raise InputError(f"header is True, False or None, not {header!r:.40}.")
    given = [] if columns is None else np.atleast_1d(np.array(columns, object)).tolist()
    chosen = tuple(int(key) if isinstance(key, int | np.integer) else str(key) for key in given) or None
    options = Options(kind, metric, chosen, sheet, variable, decimal, header, transpose, drop_missing, embed_dim, delay)
    glued: Any = tuple(periodic) if isinstance(periodic, list | np.ndarray) else periodic
    options = replace(options, superlevel=superlevel, periodic=glued, weights=weights, shortest_paths=shortest_paths)
    if not isinstance(path, str | os.PathLike):
        if not (reading := read_object(path, options)):
            raise InputError(f"load takes the path of a file, a DataFrame or a graph, not {path!r:.40}.")
        return reading.space
    found = open_bytes(read_path(path), Path(path).name, options)
    return found.space if isinstance(found, Reading) else found
