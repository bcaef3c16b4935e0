"""Turns a MATLAB file on standard input into an .npz of the same form as `hdf5_child.py` writes.

It gets a process of its own because scipy's reader can crash on a damaged file.
"""

import io
import json
import math
import sys
from typing import Any

import numpy as np
from scipy import io as matlab
from scipy import sparse

TOO_LARGE = 3  # the exit status, as in subprocesses.py
SMALL = 2**22  # values. A larger array is loaded only when it is asked for.
arrays: dict[str, np.ndarray] = {}


def tree(value: Any, path: str) -> dict[str, Any]:
    """Describe a variable as the fields of a `Node`, and keep its arrays."""
    if sparse.issparse(value):
        value = value.tocsc()
        members = {part: tree(getattr(value, part), f"{path}/{part}") for part in ("data", "indices", "indptr")}
        return {"holds": "group", "attributes": {"encoding-type": "csc", "shape": value.shape}, "members": members}
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        members = {field: tree(value[field].item(), f"{path}/{field}") for field in value.dtype.names}
        return {"holds": "group", "attributes": {"MATLAB_class": "struct"}, "members": members}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        arrays[path] = value
        return {"holds": "numbers", "path": path, "shape": value.shape}
    return {"holds": "other"}


if __name__ == "__main__":
    request, file = json.loads(sys.stdin.buffer.readline()), io.BytesIO(sys.stdin.buffer.read())
    members, wanted = dict[str, Any](), {}
    for name, shape, kind in matlab.whosmat(file):
        size = 0 if kind == "sparse" else math.prod(shape)
        if kind in ("cell", "char", "object", "function", "opaque"):
            members[name] = {"holds": "other"}
        elif size > SMALL and kind != "struct" and name not in request:
            members[name] = {"holds": "numbers", "path": name, "shape": shape}
        else:
            wanted[name] = size
    if 8 * sum(wanted.values()) > int(sys.argv[1]):
        sys.exit(TOO_LARGE)
    loaded = matlab.loadmat(file, variable_names=list(wanted))
    root = {"holds": "group", "members": {name: tree(loaded[name], name) for name in wanted} | members}
    np.savez(output := io.BytesIO(), *arrays.values(), index=json.dumps([root, list(arrays)], default=int))
    sys.stdout.buffer.write(output.getbuffer())
