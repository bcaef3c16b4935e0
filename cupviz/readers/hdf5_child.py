"""Turns an HDF5 file on standard input into an .npz: the shapes of its arrays, and those that are asked for.

It gets a process of its own because the HDF5 library can crash or hang on a damaged file. Only hard links are followed,
and no dataset is touched whose values lie in another file.
"""

import io
import json
import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np

SMALL = 2**22  # values. All arrays of such a file are sent at once, which saves a second process.
Entry = tuple[str, tuple[int, ...], Callable[[], Any]]  # what it holds, its shape, and how to read it
OTHER: Entry = "other", (), tuple


def attribute(node: Any, name: str) -> str:
    value = node.attrs.get(name, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def member(group: Any, name: str) -> Any:
    """None for a link, and for a dataset that is stored elsewhere."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        return None
    if isinstance(node := group[name], h5py.Dataset) and (node.is_virtual or node.external):
        return None
    return node


def values(dataset: Any) -> np.ndarray:
    if not isinstance(dataset, h5py.Dataset):
        raise ValueError("a part of an array is missing, or lies in another file")
    if max(dataset.size, math.prod(dataset.chunks or ())) * max(8, dataset.dtype.itemsize) > int(sys.argv[1]):
        sys.exit(f"it unpacks to more than {int(sys.argv[1]) / 2**30:g} GB")
    if h5py.check_string_dtype(dataset.dtype):
        return np.array(np.frompyfunc(lambda text: text[:100], 1, 1)(dataset.asstr("utf-8", "replace")[()]), str)
    if dataset.dtype.names:
        fields = {name: dataset[name] for name in dataset.dtype.names}
        plain = {name: each.astype("S100") if each.dtype == object else each for name, each in fields.items()}
        types = [(name, each.dtype.str, each.shape[dataset.ndim :]) for name, each in plain.items()]
        return np.rec.fromarrays(list(plain.values()), types)
    return np.array(dataset[()], dataset.dtype.str)


def stored_entries(group: Any, parts: tuple[str, ...], shape: tuple[int, ...], is_by_columns: bool) -> np.ndarray:
    """A compressed sparse matrix as rows of (row, column, value), below one with its shape."""
    data, places, starts = (values(member(group, part)).ravel() if part in group else np.zeros(0) for part in parts)
    if starts[0] or starts[-1] != len(data):
        raise ValueError("a sparse matrix has lost entries")
    ends = np.repeat(np.arange(len(starts) - 1), np.diff(starts).astype(np.int64)), places
    return np.vstack([[*shape, 0], np.column_stack([*ends[:: -1 if is_by_columns else 1], data])])


def categories(group: Any) -> np.ndarray:
    return np.append(values(member(group, "categories")).astype(str), "")[values(member(group, "codes"))]


def masked(group: Any) -> np.ndarray:
    given = values(member(group, "values"))
    return np.where(values(member(group, "mask")), "" if given.dtype.kind == "U" else np.nan, given)


def entry(node: Any) -> Entry | None:
    """None for a group that only holds others."""
    matlab = attribute(node, "MATLAB_class")
    if isinstance(node, h5py.Dataset):
        kind, is_text = node.dtype.kind, bool(h5py.check_string_dtype(node.dtype))
        if not node.shape or (kind not in "biuf" and not is_text and (matlab or not node.dtype.names)):
            return OTHER
        if matlab == "char" or {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
            return OTHER
        if matlab:  # which stores the axes in reverse
            return "dense", node.shape[::-1], lambda: values(node).T
        return "text" if is_text else "dense", node.shape, partial(values, node)
    if not isinstance(node, h5py.Group):
        return OTHER
    encoding = attribute(node, "encoding-type") or attribute(node, "h5sparse_format")
    if "MATLAB_sparse" in node.attrs:
        shape: tuple[int, ...] = int(node.attrs["MATLAB_sparse"]), len(values(member(node, "jc"))) - 1
        return "sparse", shape, partial(stored_entries, node, ("data", "ir", "jc"), shape, True)
    if encoding.startswith(("csr", "csc")):
        shape = tuple(map(int, node.attrs.get("shape", node.attrs.get("h5sparse_shape"))))
        return "sparse", shape, partial(stored_entries, node, ("data", "indices", "indptr"), shape, "csc" in encoding)
    if encoding == "categorical" or encoding.startswith("nullable"):
        part, read = ("codes", categories) if encoding == "categorical" else ("values", masked)
        return ("text", inner.shape, partial(read, node)) if (inner := member(node, part)) is not None else OTHER
    return None


def entries(group: Any, prefix: str, seen: set[Any]) -> Iterator[tuple[str, Entry]]:
    for name in (name for name in group if name not in ("#refs#", "#subsystem#", "_i_table")):  # MATLAB's, pandas'
        if (node := member(group, name)) is None:
            yield prefix + name, ("link", (), tuple)
        elif held := entry(node):
            yield prefix + name, held
        elif node.id not in seen:
            seen.add(node.id)
            yield from entries(node, prefix + name + ("." if attribute(node, "MATLAB_class") else "/"), seen)


if __name__ == "__main__":
    request = json.loads(sys.stdin.buffer.readline())
    file = h5py.File(io.BytesIO(sys.stdin.buffer.read()), "r")
    found = dict(entries(file, "", {file["/"].id}))
    sizes = {name: math.prod(shape) for name, (holds, shape, _) in found.items() if shape}
    wanted = request or (list(sizes) if sum(sizes.values()) <= SMALL else [])
    if sum(8 * sizes[name] for name in wanted if found[name][0] != "sparse") > int(sys.argv[1]):
        sys.exit(f"it unpacks to more than {int(sys.argv[1]) / 2**30:g} GB")
    index = {"listed": {name: each[:2] for name, each in found.items()}, "sent": wanted}
    np.savez(output := io.BytesIO(), *(found[name][2]() for name in wanted), index=json.dumps(index))
    sys.stdout.buffer.write(output.getvalue())
