"""Files of one array or table: NumPy, Matrix Market, Excel and DIPHA. Nothing here unpickles."""

import codecs
import io
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.images import read_pixels, read_volume
from cupviz.readers.reading import Options, Reading, damaged, graph_size
from cupviz.readers.tables.arrow_strings import matches
from cupviz.readers.tables.step1_cells import Cells, cells_of_rows, check_size
from cupviz.readers.tables.step2_columns import table_of_array, table_of_columns
from cupviz.readers.tables.step5_account import read_cells, read_table
from cupviz.spaces.metric import DistanceMatrix

DIPHA_MAGIC = (8067171840).to_bytes(8, "little")


def _without_loops(matrix: Any) -> Any:
    stored = sparse.coo_array(matrix)
    kept = stored.row != stored.col
    return sparse.coo_array((stored.data[kept], (stored.row[kept], stored.col[kept])), shape=stored.shape)


def read_array(array: Any, name: str, options: Options) -> Reading:
    if sparse.issparse(array) and array.shape[0] == array.shape[-1] and array.ndim == 2 and options.kind != "points":
        kind = options.kind_among("a sparse matrix", "edges", "distances", "points")
        space = DistanceMatrix(_without_loops(array) if options.weights == "strength" else array)
        return Reading(space, kind, f"A sparse matrix: {graph_size(space)}", kinds=("edges", "points"))
    if sparse.issparse(array):
        check_size(array.shape[0], array.shape[-1])
        array = array.toarray()
    fields = {field: array[field] for field in array.dtype.names or () if array[field].dtype.kind in "biufUSmM"}
    if fields and array.size and array.ndim == 1:  # a field may hold a vector, such as a position
        columns = [
            (f"{field} {place}" if values.ndim > 1 else field, column)
            for field, values in fields.items()
            for place, column in enumerate(values.reshape(len(array), -1).T, start=1)
        ]
        return read_table(table_of_columns(columns), name, options)
    if array.ndim == 3 or (array.ndim == 2 and options.kind == "image"):
        return (read_volume if array.ndim == 3 else read_pixels)(array, name, options)
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or not 0 < 8 * array.size <= limits.UNPACKED_BYTES:
        raise InputError(
            f"The array has shape {array.shape} and type {array.dtype}. Save real numbers, one row for each "
            f"point, and at most {limits.UNPACKED_BYTES // 8:,} of them."
        )
    numbers = np.asarray(array, float).reshape(len(array), -1)
    return read_table(table_of_array(numbers), name, options)


def read_npy(data: bytes, name: str, options: Options) -> Reading:
    with damaged(".npy file of plain numbers"):
        array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    return read_array(array, name, options)


def read_matrix_market(data: bytes, name: str, options: Options) -> Reading:
    from scipy.io import mminfo, mmread  # rarely needed

    with damaged("Matrix Market file"):
        if b"\0" in (
            data := data.removeprefix(codecs.BOM_UTF8) + b"\n"
        ):  # scipy's parser crashes on a null, or no last line end
            raise ValueError("it holds null bytes")
        rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(data))
        check_size(max(rows, columns), 1)
        if not rows * columns or entries > len(data):
            raise ValueError("it ends early" if entries else "it is empty")
        matrix = mmread(io.BytesIO(data))
    if layout == "coordinate" and field == "pattern" and rows == columns and options.kind != "points":
        reading = read_array(_without_loops(matrix), name, options)
        return replace(reading, notes=("No lengths are given, so every edge has length 1.", *reading.notes))
    return read_array(matrix, name, options)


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
    others = [title for title in sheets if title != chosen]
    try:
        reading = read_cells(cut[chosen], name, options)
    except InputError as error:
        hint = f" Or choose another sheet (--sheet): {', '.join(others)}." if others else ""
        raise InputError(f"Sheet {chosen}: {error}{hint}", error.option, error.choices) from None
    notes = [f"Sheet {chosen} was read, and not {', '.join(others)}."] if others else []
    return replace(reading, sheets=(chosen, *others), notes=(*notes, *reading.notes))


def read_dipha(data: bytes, name: str, options: Options) -> Reading:
    kind, count = (int.from_bytes(data[start : start + 8], "little") for start in (8, 16))
    if kind != 7:
        raise InputError(f"This DIPHA file is of type {kind}. Only distance matrices, type 7, are read.")
    if not count or len(data) != 24 + 8 * count**2:
        raise InputError(f"This DIPHA file promises {count:,} points, but has another length. Export it again.")
    matrix = np.frombuffer(data, "<f8", offset=24).reshape(count, count)
    return read_array(matrix, name, replace(options, kind=options.kind_among("a distance matrix", "distances")))
