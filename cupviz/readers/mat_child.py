"""Turns a MATLAB file on standard input into an .npz of its numeric variables.

It gets a process of its own because scipy's reader can crash on a damaged file.
"""

import io
import math
import sys
from typing import Any

import numpy as np
from scipy import io as matlab
from scipy import sparse

if __name__ == "__main__":
    file, budget = io.BytesIO(sys.stdin.buffer.read()), int(sys.argv[1])
    entries = matlab.whosmat(file)
    listed = [entry for entry in entries if entry[2] not in ("cell", "char", "object", "function", "opaque")]
    if sum(8 * math.prod(shape) for _, shape, kind in listed if kind != "sparse") > budget:
        sys.exit(f"it unpacks to more than {budget / 2**30:g} GB")
    variables = matlab.loadmat(file, variable_names=[name for name, _, _ in listed])
    for name, value in list(variables.items()):
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            variables |= {f"{name}.{field}": value[field].item() for field in value.dtype.names}
            del variables[name]
    arrays: dict[str, Any] = {f"other:{entry[0]}": 0 for entry in entries if entry not in listed}
    for name, value in variables.items():
        if sparse.issparse(value):
            value.check_format(full_check=True)
            stored = value.tocoo()
            arrays[f"sparse:{name}"] = np.vstack([[*stored.shape, 0], np.column_stack([*stored.coords, stored.data])])
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
            arrays[f"dense:{name}"] = value
        elif not name.startswith("__"):
            arrays[f"other:{name}"] = 0
    np.savez(output := io.BytesIO(), **arrays)
    sys.stdout.buffer.write(output.getvalue())
