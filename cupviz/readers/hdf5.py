"""HDF5 and MATLAB files. A child process gives the tree of their contents, and then the arrays that are needed."""

import io
import json
from collections.abc import Mapping

import numpy as np

from cupviz.readers.hdf5_layouts import Node, node_of, real_members, variable_of
from cupviz.readers.pandas_hdf5 import pandas_frame
from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.single_cell import anndata_variables, loom_variables, tenx_variables
from cupviz.readers.subprocesses import run_reader
from cupviz.readers.variables import Variable, read_variables


def is_hdf5(data: bytes) -> bool:
    return any(data.startswith(b"\x89HDF\r\n\x1a\n", start) for start in (0, 512, 1024, 2048, 4096))


def _variables(group: Node, prefix: str = "") -> dict[str, Variable]:
    """List the arrays and tables in a group, and in the groups within it."""
    found: dict[str, Variable] = {}
    for key, node in real_members(group):
        if counts := tenx_variables(node, prefix + key):
            found |= counts
        elif variable := pandas_frame(node) or variable_of(node):
            found[prefix + key] = variable
        else:
            found |= _variables(node, prefix + key + ("." if "MATLAB_class" in node.attributes else "/"))
    return found


def _read(script: str, what: str, data: bytes, name: str, options: Options) -> Reading:
    def ask(paths: list[str]) -> tuple[Node, dict[str, np.ndarray]]:
        answer = np.load(io.BytesIO(run_reader(script, json.dumps(paths).encode() + b"\n" + data)))
        tree, sent = json.loads(answer["index"].item())
        return node_of(tree), {path: answer[f"arr_{place}"] for place, path in enumerate(sent)}

    def fetch(paths: list[str]) -> Mapping[str, np.ndarray]:
        return small if small.keys() >= set(paths) else ask(paths)[1]

    with damaged(what):
        root, small = ask([])
        variables = anndata_variables(root) or loom_variables(root) or _variables(root)
    return read_variables(variables, fetch, what, name, options)


def read_hdf5(data: bytes, name: str, options: Options) -> Reading:
    return _read("hdf5_child.py", "HDF5 file", data, name, options)


def read_mat(data: bytes, name: str, options: Options) -> Reading:
    return _read("mat_child.py", "MATLAB file", data, name, options)
