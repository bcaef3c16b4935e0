"""Files of one array or table: NumPy, Matrix Market, Excel and DIPHA. Nothing here unpickles."""

import codecs
import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.graphs import graph_of_matrix, without_loops
from cupviz.readers.images import read_pixels, read_volume
from cupviz.readers.reading import Options, Reading, damaged, graph_size
from cupviz.readers.tables.arrow_strings import matches
from cupviz.readers.tables.step1_cells import Cells, cells_of_rows, check_size
from cupviz.readers.tables.step2_columns import table_of_array, table_of_columns
from cupviz.readers.tables.step5_account import read_cells, read_table
from cupviz.spaces import image
from cupviz.spaces.metric import check_matrix_size

DIPHA_MAGIC = (8067171840).to_bytes(8, "little")


Columns = list[tuple[str, np.ndarray]]


def check_shape(shape: tuple[int, ...], options: Options) -> None:
    """Refuse an array that is past a limit from its shape alone, before its values are read."""
    sides, kind = tuple(side for side in shape if side != 1), options.kind
    if (len(sides) == 3 and kind != "series") or (len(sides) == 2 and kind == "image"):
        image.check_size(sides)
    elif shape:
        check_size(shape[0], math.prod(shape[1:]))
    if len(shape) == 2 and shape[0] == shape[1] and kind not in ("points", "series", "image"):
        try:
            check_matrix_size(shape[0])
        except InputError as error:
            raise InputError(f"{error} If the rows are points, set kind to points (--kind points).", "kind") from None


def columns_of(heading: str, values: np.ndarray) -> Columns:
    """Split a field of records into columns. It may hold a vector, such as a position, or fields of its own."""
    if fields := values.dtype.names:
        return [each for field in fields for each in columns_of(f"{heading} {field}".strip(), values[field])]
    values = values if values.dtype.kind in "biufUSmM" else np.full(len(values), f"({values.dtype}, so not read)")
    if values.ndim == 1:
        return [(heading, values)]
    return [(f"{heading} {place}", each) for place, each in enumerate(values.reshape(len(values), -1).T, start=1)]


def _read_sparse(matrix: Any, name: str, options: Options, names: Sequence[str]) -> Reading:
    """Read a square sparse matrix as a graph, and any other as a table."""
    if matrix.shape == matrix.shape[:1] * 2 and options.kind not in ("points", "image"):
        kind = options.kind_among("a sparse matrix", "edges", "distances", "points", "image")
        space, notes = graph_of_matrix(matrix, options)
        return Reading(space, kind, f"A sparse matrix: {graph_size(space)}", tuple(notes), ("edges", "points"))
    is_table = matrix.ndim == 2 and not options.transpose and options.kind != "image"
    if is_table and 8 * math.prod(matrix.shape) > limits.UNPACKED_BYTES:  # most genes are seen in no cell
        kept = np.unique(sparse.coo_array(matrix).col)
        check_size(matrix.shape[0], len(kept))
        names = [names[place] if len(names) == matrix.shape[1] else str(place + 1) for place in kept]
        reading = read_array(sparse.csr_array(matrix)[:, kept].toarray(), name, options, names)
        return reading.with_notes(f"Columns that hold only zeros were left out: {matrix.shape[1] - len(kept):,}.")
    check_shape(matrix.shape, options)
    return read_array(matrix.astype(np.result_type(matrix.dtype, float)).toarray(), name, options, names)


def read_array(array: Any, name: str, options: Options, names: Sequence[str] = ()) -> Reading:
    """Read an array or a sparse matrix as a table, a graph, an image or a volume. `names` are those of its columns."""
    if sparse.issparse(array):
        return _read_sparse(array, name, options, names)
    if array.dtype.names and array.size and array.ndim == 1:
        return read_table(table_of_columns(columns_of("", array)), name, options)
    array = np.squeeze(array) if array.ndim > 3 else array  # as NetCDF keeps one time, or one level
    if array.ndim == 3 or (array.ndim == 2 and options.kind == "image"):
        return (read_volume if array.ndim == 3 else read_pixels)(array, name, options)
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or not array.size:
        raise InputError(
            f"The array has shape {array.shape} and type {array.dtype!s:.80}. Save real numbers, as one row for each "
            "point, or as one image or volume."
        )
    check_shape(array.shape, options)
    return read_table(table_of_array(np.asarray(array, float).reshape(len(array), -1), names), name, options)


def npy_header(stream: Any) -> tuple[tuple[int, ...], np.dtype]:
    """Read the shape and the type of an .npy file."""
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def read_npy(data: bytes, name: str, options: Options) -> Reading:
    with damaged(".npy file of plain numbers"):
        check_shape(npy_header(io.BytesIO(data))[0], options)
        array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    return read_array(array, name, options)


def parse_matrix_market(data: bytes) -> Any:
    from scipy.io import mminfo, mmread  # rarely needed

    data = data.removeprefix(codecs.BOM_UTF8) + b"\n"
    with damaged("Matrix Market file"):
        if b"\0" in data:  # scipy's parser crashes on a null, or without a last line end
            raise ValueError("it holds null bytes")
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        check_size(max(rows, columns), 1)
        if not rows * columns or entries > len(data):
            raise ValueError("it ends early" if entries else "it is empty")
        return mmread(io.BytesIO(data))


def read_matrix_market(data: bytes, name: str, options: Options) -> Reading:
    """Read a matrix or a graph. Counts from Cell Ranger have genes as rows, and are transposed."""
    matrix, banner = parse_matrix_market(data), data[:1000].partition(b"\n")[0].lower()
    is_graph = sparse.issparse(matrix) and matrix.shape[0] == matrix.shape[1] and options.kind != "points"
    if re.search(rb"\n%metadata_json", data[:1000]) and options.transpose is not False:
        reading = read_array(matrix.T, name, replace(options, kind=options.kind or "points", transpose=False))
        return reading.with_notes(
            "Cell Ranger stores genes as rows, so each column was taken as a cell (--no-transpose)."
        )
    if is_graph and b"pattern" in banner:
        reading = read_array(without_loops(matrix), name, options)
        return reading.with_notes("No lengths are given, so every edge has length 1.")
    reading = read_array(matrix, name, options)
    if sparse.issparse(matrix) and not is_graph and options.transpose is None and reading.kind == "points":
        hint = "10x Genomics writes genes as rows. For such counts, give the whole folder, or transpose (--transpose)."
        return reading.with_notes(hint)
    return reading


def _has_formulas_without_values(data: bytes) -> bool:
    """Whether a program saved a workbook's formulas without working them out."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(re.search(rb"</f>(<v ?/>|<v></v>|</c>)", sheet) for sheet in sheets)


def read_workbook(data: bytes, name: str, options: Options) -> Reading:
    from openpyxl import load_workbook  # slow to import, and rarely needed

    def cells_of(sheet: Any) -> Cells:
        sheet.reset_dimensions()  # the stated size is often wrong
        return cells_of_rows(enumerate(sheet.iter_rows(values_only=True), start=1), "row")

    def numbers_in(cells: Cells) -> int:
        return int(matches(cells.texts, r"^[-+−]?[.,]?\d[\d.,eE+-]*$").sum())

    with damaged("Excel workbook"):
        sheets = {
            sheet.title: sheet for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        }
        if options.sheet not in (None, *sheets):
            raise InputError(
                f"There is no sheet {options.sheet!r:.40}. Choose one of {', '.join(sheets)}.", "sheet", list(sheets)
            )
        cut = {title: cells_of(sheets[title]) for title in ([options.sheet] if options.sheet else sheets)}
        chosen = max(cut, key=lambda title: numbers_in(cut[title]))
        warning = "Formulas without a saved value were read as empty. To work them out, save the file in Excel."
        notes = [warning] if _has_formulas_without_values(data) else []
    others = [title for title in sheets if title != chosen]
    try:
        reading = read_cells(cut[chosen], name, options)
    except InputError as error:
        hint = f" Or choose another sheet (--sheet): {', '.join(others)}." if others else ""
        raise InputError(f"Sheet {chosen}: {error}{hint}", error.option, error.choices) from None
    notes += [f"Sheet {chosen} was read, and not {', '.join(others)}."] if others else []
    return replace(reading, sheets=(chosen, *others), notes=(*notes, *reading.notes))


def read_dipha(data: bytes, name: str, options: Options) -> Reading:
    kind, count = (int.from_bytes(data[start : start + 8], "little") for start in (8, 16))
    if kind != 7:
        raise InputError(f"This DIPHA file is of type {kind}. Only distance matrices, type 7, are read.")
    if not count or len(data) != 24 + 8 * count**2:
        raise InputError(f"This DIPHA file promises {count:,} points, but has another length. Export it again.")
    matrix = np.frombuffer(data, "<f8", offset=24).reshape(count, count)
    return read_array(matrix, name, replace(options, kind=options.kind_among("a distance matrix", "distances")))
