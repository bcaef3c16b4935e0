"""Binary files of numbers: NumPy, MATLAB, Excel and DIPHA. Nothing here unpickles."""

import io
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.images import read_pixels, read_volume
from cupviz.readers.reading import Options, Reading, damaged, graph_size
from cupviz.readers.tables.arrow_strings import matches
from cupviz.readers.tables.step1_cells import Cells, cells_of_rows
from cupviz.readers.tables.step2_columns import table_of_array, table_of_columns
from cupviz.readers.tables.step5_account import read_cells, read_table
from cupviz.spaces.metric import DistanceMatrix

DIPHA_MAGIC = (8067171840).to_bytes(8, "little")


def read_array(array: Any, name: str, options: Options) -> Reading:
    if sparse.issparse(array):
        space, kinds = DistanceMatrix(array), ("edges", "distances")
        summary = f"A sparse matrix: {graph_size(space)}"
        return Reading(space, options.kind_among("a sparse matrix", *kinds), summary, kinds=kinds[:1])
    fields = {field: array[field] for field in array.dtype.names or () if array[field].dtype.kind in "biufUSmM"}
    if fields and array.size and all(values.ndim == 1 for values in fields.values()):
        return read_table(table_of_columns(fields), name, options)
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


def _read_variable(variables: dict[str, Any], name: str, options: Options) -> Reading:
    """A variable that is None holds something other than numbers."""
    names = [key for key, value in variables.items() if value is not None and np.prod(value.shape, dtype=float) > 1]
    tables = [key for key in names if len(variables[key].shape) == 2 and min(variables[key].shape) > 1]
    tables = tables or [key for key in names if len(variables[key].shape) == 3]
    if not names:
        raise InputError("The file holds no array of plain numbers. Save the points or distances as one.")
    chosen = options.variable or next((keys[0] for keys in (names, tables) if len(keys) == 1), None)
    if chosen not in names:
        start = f"There is no variable {chosen!r:.40}" if chosen else "The file holds several arrays"
        raise InputError(f"{start}. Choose a variable (--variable): {', '.join(names)}.", "variable", names)
    try:
        reading = read_array(variables[chosen], name, options)
    except InputError as error:
        raise InputError(f"Variable {chosen}: {error}", error.option, error.choices) from None
    others = [key for key in names if key != chosen]
    unread = [key for key in variables if key != chosen]
    notes = [f"Variable {chosen} was read, and not {first_few(unread, 12)}."] if unread else []
    return replace(reading, variables=(chosen, *others), notes=(*notes, *reading.notes))


def _checked_archive(data: bytes) -> list[str]:
    with damaged("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"The file unpacks to more than the limit of {limits.UNPACKED_BYTES / 2**30:g} GB. Save less in it."
            )
        return archive.namelist()


def read_archive(data: bytes, name: str, options: Options) -> Reading:
    members = _checked_archive(data)
    if "xl/workbook.xml" in members:
        return _read_workbook(data, name, options)
    if not any(member.endswith(".npy") for member in members):
        raise InputError("This archive is neither .xlsx nor .npz. Unpack it, or save the data as one of those.")
    variables: dict[str, Any] = {}
    with damaged(".npz file"), np.load(io.BytesIO(data), allow_pickle=False) as archive:
        if {"format", "shape", "data"} <= set(archive.files):
            if max(archive["shape"]) > limits.POINTS:
                raise InputError(f"The sparse matrix is past the limit of {limits.POINTS:,} points.")
            variables["matrix"] = matrix = sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
        else:
            for key in archive.files:
                variables[key] = None
                try:
                    array = archive[key]
                except ValueError as error:
                    if "allow_pickle" not in str(error):
                        raise
                    continue
                if isinstance(array, np.ndarray) and array.dtype.kind not in "US":
                    variables[key] = array
    return _read_variable(variables, name, options)


def read_mat(data: bytes, name: str, options: Options) -> Reading:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's -v7.3 files are not read. In MATLAB, save it again with save(name, '-v7').")
    command = [sys.executable, "-P", str(Path(__file__).with_name("mat_child.py")), str(limits.UNPACKED_BYTES)]
    variables = {}
    with damaged("MATLAB file"):
        child = subprocess.run(command, input=data, capture_output=True, timeout=60, check=False)
        if child.returncode:
            raise ValueError(child.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it is damaged")
        for key, array in np.load(io.BytesIO(child.stdout)).items():
            storage, _, variable = key.partition(":")
            if storage == "sparse":
                where = array[:, :2].real.astype(np.int64)
                array = sparse.coo_array((array[1:, 2], tuple(where[1:].T)), shape=tuple(where[0]))
            variables[variable] = None if storage == "other" else array
    return _read_variable(variables, name, options)


def _read_workbook(data: bytes, name: str, options: Options) -> Reading:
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
