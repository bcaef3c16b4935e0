"""Turns an HDF5 file on standard input into an .npz: the tree of its contents, and the arrays that are asked for.

It gets a process of its own because the HDF5 library can crash or hang on a damaged file. Only hard links are followed,
and no dataset is touched whose values lie in another file.
"""

import io
import json
import math
import re
import sys
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np

TOO_LARGE = 3  # the exit status, as in subprocesses.py
SMALL = 2**22  # values. All arrays of such a file are sent at once, which saves a second process.
BUILT_IN_FILTERS = (*range(1, 7), h5py.h5z.FILTER_LZF)
ATTRIBUTES = re.compile(
    r"MATLAB_\w+|encoding-type|h5sparse_\w+|shape|_index|column-order|pandas_type|non_index_axes|(.*_)?kind|levels|"
    r"value_type|.*_(dtype|meta)|NAME|bounds|_FillValue|_Unsigned|missing_value|valid_(min|max|range)|scale_factor|add_offset"
)
readers: dict[str, tuple[int, Callable[[], np.ndarray]]] = {}  # for each path: its bytes, and how to read it


def attributes(node: Any) -> dict[str, Any]:
    """Return those attributes that say what the values mean, as numbers, text or lists of them."""
    found = {}
    for name in filter(ATTRIBUTES.fullmatch, node.attrs):
        values = np.ravel(node.attrs[name]).tolist()
        values = [value.decode(errors="replace") if isinstance(value, bytes) else value for value in values]
        if all(isinstance(value, str | int | float) for value in values):
            found[name] = values[0] if len(values) == 1 else values
    if "DIMENSION_LIST" in node.attrs and node.dtype.kind in "iuf" and node.fillvalue:  # NetCDF's default
        found["default_fill"] = node.fillvalue.item()
    return found


def array_node(path: str, dataset: Any, field: str | None = None) -> dict[str, Any]:
    """Describe a dataset, or one field of its records, and note how to read it."""
    dtype = dataset.dtype[field] if field else dataset.dtype
    shape, is_text = (dataset.shape or ()) + dtype.shape, bool(h5py.check_string_dtype(dtype.base))
    if not dataset.shape or not (is_text or dtype.base.kind in "biuf"):
        return {"holds": "other"}

    def read() -> np.ndarray:
        storage = dataset.id.get_create_plist()
        for code, _, _, name in map(storage.get_filter, range(storage.get_nfilters())):
            if code not in BUILT_IN_FILTERS:
                sys.exit(f"it is compressed with the plugin {name.decode('latin-1') or code!s:.30}, not with gzip")
        values = dataset[field or ()]
        if is_text:
            return np.array(np.frompyfunc(lambda text: text[:400].decode(errors="replace")[:100], 1, 1)(values), str)
        return np.asarray(values).view(dtype.base.str)  # without h5py's metadata

    readers[path] = max(math.prod(shape), math.prod(dataset.chunks or ())) * max(8, dtype.base.itemsize), read
    return {"holds": "text" if is_text else "numbers", "shape": shape}


def tree(node: Any, path: str, seen: set[Any]) -> dict[str, Any]:
    """Describe a group or a dataset as the fields of a `Node`."""
    if isinstance(node, h5py.Group) and node.id not in seen:
        seen.add(node.id)
        names = [name for name in node if name not in ("#refs#", "#subsystem#", "_i_table")]  # MATLAB's, pandas'
        is_here = {name: isinstance(node.get(name, getlink=True), h5py.HardLink) for name in names}
        members = {n: tree(node[n], f"{path}/{n}", seen) if is_here[n] else {"holds": "link"} for n in names}
        return {"holds": "group", "path": path, "attributes": attributes(node), "members": members}
    if not isinstance(node, h5py.Dataset):
        return {"holds": "group"}
    if node.is_virtual or node.external:
        return {"holds": "link"}
    if node.dtype.names and node.ndim == 1:
        members = {n: array_node(f"{path}/{n}", node, n) | {"path": f"{path}/{n}"} for n in node.dtype.names}
        return {"holds": "records", "shape": node.shape, "attributes": attributes(node), "members": members}
    return array_node(path, node) | {"path": path, "attributes": attributes(node)}


if __name__ == "__main__":
    request = json.loads(sys.stdin.buffer.readline())
    root = tree(h5py.File(io.BytesIO(sys.stdin.buffer.read()), "r")["/"], "", set())
    is_small = sum(size for size, _ in readers.values()) <= 8 * SMALL
    sent = request or (list(readers) if is_small else [])
    if sum(readers[path][0] for path in sent) > int(sys.argv[1]):
        sys.exit(TOO_LARGE)
    np.savez(output := io.BytesIO(), *(readers[path][1]() for path in sent), index=json.dumps([root, sent]))
    sys.stdout.buffer.write(output.getbuffer())
