"""Tables whose columns have their types already: DataFrames, Parquet files and JSON records."""

import json
import re
from typing import Any

import numpy as np
import pyarrow as pa

from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.arrays import Columns, columns_of
from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.subprocesses import run_reader
from cupviz.readers.tables.as_complex import SIMPLEX
from cupviz.readers.tables.step1_cells import check_size
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table


def _values(column: Any) -> np.ndarray:
    """Return a column as numbers with NaN, or as objects with "", where a value is missing."""
    kind = column.dtype.kind
    if kind in "biu" and not column.isna().any():
        return column.to_numpy(getattr(column.dtype, "numpy_dtype", None))
    if kind == "f":
        return column.to_numpy(float, na_value=np.nan)
    if kind == "M":
        return column.to_numpy("datetime64[us]")
    if kind == "m":
        return column.dt.total_seconds().to_numpy(float, na_value=np.nan)
    return column.astype(object).where(column.notna(), "").to_numpy(object)


def _numbers(cell: Any) -> np.ndarray:
    is_nested = isinstance(cell, np.ndarray) and cell.dtype == object
    return np.array(cell.tolist() if is_nested else [] if isinstance(cell, str) else cell, float).ravel()


def _vectors(cells: np.ndarray, first: Any) -> np.ndarray:
    """Stack lists of numbers, as embeddings are kept, into (rows, length), with NaN for what is missing.

    Lists that may be simplices stay as they are. Any others become a text that says why they are not read.
    """
    try:
        rows = [_numbers(cell) for cell in cells]
    except (TypeError, ValueError, OverflowError):
        return cells if all(map(np.isscalar, first)) else np.full(len(cells), "nested lists")
    lengths = np.array([len(row) for row in rows])
    if not lengths.any() or (len(set(lengths) - {0}) > 1 and not any((row % 1).any() for row in rows)):
        return cells
    if 2 * np.count_nonzero(lengths == lengths.max()) < np.count_nonzero(lengths):
        return np.full(len(cells), "lists of different lengths")
    check_size(len(rows), lengths.max())
    vectors = np.full((len(rows), lengths.max()), np.nan)
    vectors[np.arange(lengths.max()) < lengths[:, None]] = np.concatenate(rows)
    return vectors


def _spread(heading: str, column: Any) -> Columns:
    """Split a column of lists or of structs into one column for each number."""
    values = _values(column)
    first = next((cell for cell in values if not isinstance(cell, str) or cell), None)
    if isinstance(first, dict):
        import pandas as pd  # loaded already

        fields = pd.DataFrame([cell if isinstance(cell, dict) else {} for cell in values])
        return [each for key, field in fields.items() for each in _spread(f"{heading}.{key}", field)]
    if isinstance(first, list | tuple | np.ndarray) and not SIMPLEX.fullmatch(heading.lower()):
        values = _vectors(values, first)
    return columns_of(heading, values) if values.ndim == 2 else [(heading, values)]


def read_frame(frame: Any, name: str, options: Options) -> Reading:
    if frame.empty:
        raise InputError("The table is empty.")
    check_size(*frame.shape)
    index, columns = frame.index, list[tuple[str, np.ndarray]]()
    if any(index.names) or index.dtype.kind not in "iu" or not np.array_equal(index, np.arange(len(index))):
        columns += [("", _values(index.get_level_values(level).to_series())) for level in range(index.nlevels)]
    for label, column in frame.items():
        heading = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        columns += _spread(heading, column)
    if not columns:
        raise InputError("The table is empty.")
    labels = [str(label) for label, column in frame.items() if column.dtype.name == "category"]
    names = [str(level or "index") for level in index.names][: sum(not heading for heading, _ in columns)]
    return read_table(table_of_columns(columns, labels, names), name, options)


def read_parquet(data: bytes, name: str, options: Options) -> Reading:
    with damaged("Parquet file"):
        table = pa.ipc.open_stream(run_reader("parquet_child.py", data)).read_all()
        check_size(table.num_rows, table.num_columns)
        metadata = table.schema.pandas_metadata or {}
        stated = metadata.get("columns", [])
        for each in (each for each in stated if re.match(r"(large_|fixed_size_)?list|struct|map", each["numpy_type"])):
            each["numpy_type"] = "object"  # pandas cannot read back the names that it gives Arrow's nested types
        coded = [each["name"] for each in stated if each["pandas_type"] == "categorical"]  # Parquet keeps only text so
        frame = table.replace_schema_metadata({"pandas": json.dumps(metadata)} if metadata else None).to_pandas()
        frame = frame.astype({heading: "category" for heading in coded if heading in frame})
    return read_frame(frame, name, options)


def read_json_table(value: Any, name: str, options: Options) -> Reading:
    """Read records, or an object of columns, or one that holds either under a key, as pandas and web services write."""
    import pandas as pd  # slow to import

    def is_records(part: Any) -> bool:
        return isinstance(part, list) and bool(part) and all(isinstance(record, dict) for record in part)

    with damaged("JSON table"):
        parts = {} if is_records(value) else dict(value.items())
        inner = [key for key, part in parts.items() if is_records(part)]
        lists, objects = ([key for key in parts if isinstance(parts[key], sort)] for sort in (list, dict))
        if is_records(value) or len(inner) == 1:
            used, frame = inner, pd.json_normalize(parts[inner[0]] if inner else value)
        elif {"columns", "data"} <= parts.keys():
            used, frame = lists, pd.DataFrame(parts["data"], parts.get("index"), parts["columns"])
        elif not inner and (used := lists or objects):
            frame = pd.DataFrame({key: parts[key] for key in used})
            is_by_rows = not lists and all(map(str.isdigit, used)) and not all(map(str.isdigit, frame.index))
            frame = frame.T.infer_objects() if is_by_rows else frame
        else:
            raise InputError(
                "This JSON is neither a built space, a result nor one table. Give records, a list of lists, or CSV."
            )
    reading, unread = read_frame(frame, name, options), [key for key in parts if key not in used]
    notes = [f"The file's other parts were left out: {first_few(unread, 12)}."] if unread else []
    return reading.with_notes(*notes)
