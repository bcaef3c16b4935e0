"""Data frames as pandas stores them in HDF5, in blocks of columns of one type. Nothing is unpickled."""

import pickletools

import numpy as np

from cupviz.readers.arrays import Columns
from cupviz.readers.hdf5_layouts import Node
from cupviz.readers.variables import Variable


def _listed(pickle: object) -> list[str]:
    """Return the strings and whole numbers that are written in a pickle. It is only scanned, never run."""
    try:
        tokens = list(pickletools.genops(str(pickle).encode()))
    except ValueError:
        return []
    return [str(value) for code, value, _ in tokens if code.name in ("UNICODE", "INT", "LONG")]


def _block(names: list[str], values: np.ndarray, dtype: object) -> Columns:
    """Split a (rows, columns) block. Dates and categories are stored as whole numbers, which measure nothing."""
    if str(dtype).startswith("datetime64"):
        values = values.astype(f"datetime64[{str(dtype)[11:].rstrip(']').partition(',')[0] or 'ns'}]")
    elif dtype == "category":
        values = np.char.add("category ", values.astype(str))
    columns = values.reshape(len(values), -1).T
    names = names if len(names) == len(columns) else [f"{names[0]} {place + 1}" for place in range(len(columns))]
    return list(zip(names, columns, strict=True))


def _in_order(columns: Columns, order: list[str]) -> Columns:
    """Sort columns as the frame had them, with the index first unless it only counts from 0."""
    places = {name: place for place, name in enumerate(order)} | {"": -1}
    kept = [(name, values) for name, values in columns if name or not np.array_equal(values, np.arange(len(values)))]
    return sorted(kept, key=lambda column: places.get(column[0], len(places)))


def _appendable(group: Node) -> Variable:
    """Read the format "table": one array of records, whose attributes name the columns."""
    table = group.members["table"]
    fields, stated = list(table.members), table.attributes
    index = ["index", *_listed(group.attributes.get("levels"))]

    def build(*blocks: np.ndarray) -> Columns:
        columns: Columns = []
        for field, values in zip(fields, blocks, strict=True):
            kind = stated.get(f"{field}_kind")
            dtype = "category" if stated.get(f"{field}_meta") == "category" else stated.get(f"{field}_dtype", kind)
            columns += _block([""] if field in index else _listed(kind) or [field], values, dtype)
        return _in_order(columns, _listed(group.attributes.get("non_index_axes"))[1:])

    return Variable("table", (*table.shape, len(fields)), table.paths(*fields), build)


def _fixed(group: Node) -> Variable | None:
    """Read the format "fixed": an array of names and one of values for each block. Text is pickled there."""
    members = group.members
    blocks = [name.removesuffix("_items") for name in members if name.endswith("_items")]
    plain = [block for block in blocks if members[f"{block}_values"].holds == "numbers"]
    if "axis0" not in members or not plain:
        return None
    index = ["axis1"] if members.get("axis1", Node("other")).shape else []
    names = ["axis0", *index, *(f"{block}_{part}" for block in plain for part in ("items", "values"))]

    def build(*arrays: np.ndarray) -> Columns:
        stored = dict(zip(names, arrays, strict=True))
        columns = _block([""], stored["axis1"], members["axis1"].attributes.get("kind")) if index else []
        for block in plain:
            dtype = members[f"{block}_values"].attributes.get("value_type")
            columns += _block(stored[f"{block}_items"].astype(str).tolist(), stored[f"{block}_values"], dtype)
        order, read = stored["axis0"].astype(str).tolist(), dict(columns)
        unread = np.full(len(columns[0][1]), "(pickled, so not read)")
        return _in_order(columns + [(name, unread) for name in order if name not in read], order)

    shape = members[f"{plain[0]}_values"].shape[0], *members["axis0"].shape
    return Variable("table", shape, group.paths(*names), build)


def pandas_frame(group: Node) -> Variable | None:
    form = group.attributes.get("pandas_type")
    return _fixed(group) if form == "frame" else _appendable(group) if form in ("frame_table", "series_table") else None
