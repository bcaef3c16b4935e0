"""What the groups and attributes of an HDF5 file mean, as NetCDF, MATLAB and AnnData write them."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cupviz.readers.arrays import Columns, columns_of
from cupviz.readers.variables import Variable


class Node(NamedTuple):
    """A group or a dataset, without its values."""

    holds: str  # group, records, numbers, text, link or other
    path: str = ""
    shape: tuple[int, ...] = ()
    attributes: Mapping[str, Any] = {}
    members: Mapping[str, "Node"] = {}  # of a group, or the fields of records

    def paths(self, *names: str) -> tuple[str, ...]:
        if any(self.members[name].holds not in ("numbers", "text") for name in names):
            raise ValueError("a part of an array is missing, or lies in another file")
        return tuple(self.members[name].path for name in names)


def node_of(fields: dict[str, Any]) -> Node:
    members = {name: node_of(member) for name, member in fields.get("members", {}).items()}
    return Node(**fields)._replace(shape=tuple(fields.get("shape", ())), members=members)


def _unpacked(stated: Mapping[str, Any], stored: np.ndarray) -> np.ndarray:
    """Apply NetCDF's conventions: fills and values out of range become NaN, and the rest are scaled."""
    is_unsigned = str(stated.get("_Unsigned")).lower() == "true" and stored.dtype.kind == "i"
    values = stored.view(stored.dtype.str.replace("i", "u")) if is_unsigned else stored

    def numbers(*names: str) -> list[Any]:
        """Return the values of the first attribute that is there and fits the stored type, as netCDF4 does."""
        for given in (np.ravel(stated[name]) for name in names if name in stated):
            if given.dtype.kind in "iuf" and (stored.dtype.kind == "f" or (given.astype(stored.dtype) == given).all()):
                return list(given.astype(stored.dtype).view(values.dtype))
        return []

    least, most = numbers("valid_range", "valid_min") or [-np.inf], numbers("valid_range", "valid_max") or [np.inf]
    is_missing = np.isin(values, numbers("_FillValue", "default_fill") + numbers("missing_value"))
    is_missing |= (values < least[0]) | (values > most[-1])
    if "scale_factor" in stated or "add_offset" in stated:
        values = values * np.float64(stated.get("scale_factor", 1)) + np.float64(stated.get("add_offset", 0))
    return np.where(is_missing, np.nan, values) if is_missing.any() else values


def _dataset(node: Node) -> Variable:
    stated = node.attributes
    if stated.get("MATLAB_class") == "char" or {"MATLAB_empty", "MATLAB_object_decode"} & stated.keys():
        return Variable("other")
    if "MATLAB_class" in stated:  # which stores the axes in reverse
        return Variable(node.holds, node.shape[::-1], (node.path,), np.transpose)
    if node.holds != "numbers" or not stated:
        return Variable(node.holds, node.shape, (node.path,))
    scale, offset = stated.get("scale_factor", 1), stated.get("add_offset", 0)
    note = f"The stored values were scaled as the file says: times {scale:.7g}, plus {offset:.7g}."
    return Variable("numbers", node.shape, (node.path,), partial(_unpacked, stated), note * ((scale, offset) != (1, 0)))


def compressed_matrix(
    form: Any, shape: tuple[int, ...], data: np.ndarray, indices: np.ndarray, starts: np.ndarray
) -> Any:
    """Build and check a sparse matrix whose form is `csr_array` or `csc_array`."""
    data = data.astype(np.result_type(data.dtype.newbyteorder("="), np.float32))
    matrix = form((data.ravel(), indices.ravel().astype(np.int64), starts.ravel().astype(np.int64)), shape=shape)
    matrix.check_format(full_check=True)
    if matrix.nnz != data.size:
        raise ValueError("a sparse matrix has lost entries")
    return matrix


def _sparse(node: Node) -> Variable | None:
    stated = node.attributes
    encoding = str(stated.get("encoding-type", stated.get("h5sparse_format")))
    if "MATLAB_sparse" in stated and "data" in node.members:
        shape: tuple[int, ...] = int(stated["MATLAB_sparse"]), max(node.members["jc"].shape) - 1
        parts = node.paths("data", "ir", "jc")
    elif encoding.startswith(("csr", "csc")):
        shape = tuple(map(int, stated["shape" if "shape" in stated else "h5sparse_shape"]))
        parts = node.paths("data", "indices", "indptr")
    else:
        return None
    form = sparse.csr_array if "csr" in encoding else sparse.csc_array
    return Variable("sparse", shape, parts, partial(compressed_matrix, form, shape))


def categorical(codes: Node, categories: Node) -> Variable:
    def labels(codes: np.ndarray, categories: np.ndarray) -> np.ndarray:
        return np.append(categories.astype(str), "")[codes]  # −1 is a missing one

    return Variable("text", codes.shape, (codes.path, categories.path), labels)


def _coded(node: Node) -> Variable | None:
    """Read AnnData's categories, and its arrays with a mask of missing values."""
    encoding = str(node.attributes.get("encoding-type"))
    if encoding == "categorical":
        categories = node.members["categories"]
        return categorical(node.members["codes"], categories.members.get("values", categories))
    if not encoding.startswith("nullable"):
        return None
    inner = node.members["values"]
    blank = "" if inner.holds == "text" else np.nan
    return Variable(inner.holds, inner.shape, node.paths("values", "mask"), lambda v, mask: np.where(mask, blank, v))


def frame_columns(node: Node) -> dict[str, Variable]:
    """Return the columns of records or of AnnData's data frame, in order. An index comes first."""
    stated, categories = node.attributes, node.members.get("__categories", Node("group")).members  # up to anndata 0.7
    order = [stated.get("_index", ""), *np.ravel(stated.get("column-order", [])).tolist(), *node.members]
    members = {name: node.members[name] for name in order if name in node.members and name != "__categories"}
    return {
        name: categorical(member, categories[name]) if name in categories else variable_of(member) or Variable("other")
        for name, member in members.items()
    }


def _table(node: Node) -> Variable | None:
    if node.holds != "records" and node.attributes.get("encoding-type") != "dataframe":
        return None
    columns = frame_columns(node)
    unread = [name for name, column in columns.items() if not column.shape]
    columns = {name: column for name, column in columns.items() if column.shape}
    if not columns or "MATLAB_class" in node.attributes:  # its complex numbers
        return Variable("other")
    parts = tuple(part for column in columns.values() for part in column.parts)

    def build(*arrays: np.ndarray) -> Columns:
        stored = dict(zip(parts, arrays, strict=True))
        return [each for name, column in columns.items() for each in columns_of(name, column.value(stored))]

    note = f"Fields that hold neither numbers nor text were left out: {', '.join(unread):.200}." * bool(unread)
    return Variable("table", (next(iter(columns.values())).shape[0], len(columns)), parts, build, note)


def variable_of(node: Node) -> Variable | None:
    """Return the array or table that a node holds, or None for a group that only holds others."""
    if node.holds not in ("group", "records"):
        return _dataset(node)
    return _sparse(node) or _coded(node) or _table(node)


def real_members(group: Node) -> Iterator[tuple[str, Node]]:
    """Yield the members of a group, without NetCDF's empty dimensions. The bounds of its cells count as no data."""
    bounds = [member.attributes.get("bounds") for member in group.members.values()]
    for name, member in group.members.items():
        if not str(member.attributes.get("NAME")).startswith("This is a netCDF dimension"):
            yield name, Node("other") if name in bounds else member
