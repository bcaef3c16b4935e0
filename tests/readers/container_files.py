"""One cloud, one graph and one molecule, written in each format by the libraries that people use."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite, wavfile

from tests.cases import flat_torus

POINTS = flat_torus(24).round(4)
GROUPS = np.array(["left", "middle", "right"] * 8)
FRAME = pd.DataFrame(POINTS, columns=list("xyzw"))
LABELLED = FRAME.assign(id=range(500, 524), side=GROUPS)
CSV = FRAME.to_csv(index=False).encode()


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def zipped(members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, contents in members.items():
                archive.writestr(zipfile.ZipInfo(name), contents)

    return written(write)


def hdf5(members, attributes=None, start=b""):
    def write(file):
        with h5py.File(file, "w", userblock_size=512 if start else None) as root:
            for name, value in members.items():
                root[name] = value.astype(object) if getattr(value, "dtype", np.dtype(int)).kind == "U" else value
            for name, given in (attributes or {}).items():
                root[name].attrs.update(given)

    return start + written(write)[len(start) :]


def matlab(members, attributes=None):
    """As -v7.3 is: HDF5 after a line of text, with the axes reversed and a class on each variable."""
    classes = {name: {"MATLAB_class": np.bytes_("double")} for name in members if "/" not in name}
    return hdf5(
        {name: value.T for name, value in members.items()}, classes | (attributes or {}), b"MATLAB 7.3 MAT-file"
    )


def anndata():
    counts = sparse.csr_array(np.abs(POINTS) * (np.abs(POINTS) > 0.5))
    members = {f"X/{part}": getattr(counts, part) for part in ("data", "indices", "indptr")}
    members |= {"obsm/X_pca": POINTS, "obs/_index": np.char.add("cell", np.arange(24).astype(str))}
    members |= {
        "obs/side/categories": GROUPS[:3],
        "obs/side/codes": np.arange(24) % 3,
        "var/_index": np.array([*"abcd"]),
    }
    kinds = {"X": {"encoding-type": "csr_matrix", "shape": counts.shape}, "obs/side": {"encoding-type": "categorical"}}
    return hdf5(members, kinds), counts.toarray()


CLOUDS = {
    "gzip": gzip.compress(CSV, mtime=0),
    "gzip in two parts": gzip.compress(CSV[:99], mtime=0) + gzip.compress(CSV[99:], mtime=0),
    "gzip of an array": gzip.compress(written(lambda file: np.save(file, POINTS)), mtime=0),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip from macOS": zipped({"run/": "", "run/points.csv": CSV, "__MACOSX/run/._points.csv": "\0"}),
    "Parquet": LABELLED.to_parquet(),
    "Parquet with an index": LABELLED.set_index("id").convert_dtypes().to_parquet(),
    "Parquet of lists": pd.DataFrame({"side": GROUPS, "embedding": list(POINTS)}).to_parquet(),
    "Matrix Market": written(lambda file: mmwrite(file, POINTS)),
    "sparse Matrix Market": written(lambda file: mmwrite(file, sparse.coo_array(POINTS))),
    **{f"JSON {form}": LABELLED.to_json(orient=form).encode() for form in ("records", "columns", "split", "table")},
    "JSON lines": LABELLED.to_json(orient="records", lines=True).encode(),
    "JSON of columns": json.dumps(FRAME.to_dict("list")).encode(),
    "JSON of text": FRAME.astype(str).to_json(orient="records").encode(),
    "nested JSON": json.dumps({"run": 7, "rows": [{"at": row} for row in FRAME.to_dict("records")]}).encode(),
}
HDF5 = {
    "HDF5": hdf5({"run/points": POINTS, "run/side": GROUPS, "rate": 3, "alias": h5py.SoftLink("/run")}),
    "HDF5 records": hdf5({"table": FRAME.to_records(index=False)}),
    "MATLAB": matlab({"points": POINTS, "side": np.arange(24.0)[:, None] % 3}),
}

# A loop of four, with a vertex that no edge meets.
GRAPH = nx.Graph()
GRAPH.add_nodes_from("abcde")
GRAPH.add_weighted_edges_from([("a", "b", 1.0), ("b", "c", 2.0), ("c", "d", 4.0), ("d", "a", 5.0)])
GRAPHS = {
    "GraphML": written(lambda file: nx.write_graphml(GRAPH, file)),
    "node-link JSON": json.dumps(nx.node_link_data(GRAPH, edges="links")).encode(),
    "networkx's list": written(lambda file: nx.write_edgelist(GRAPH, file)) + b"e e {}\n",
    "Matrix Market": written(lambda file: mmwrite(file, nx.to_scipy_sparse_array(GRAPH))),
    "adjacency matrix": written(lambda file: np.savetxt(file, nx.to_numpy_array(GRAPH), "%g")),
    "table": b"source,target,weight\na,b,1\nb,c,2\ne,,\nc,d,4\nd,a,5\n",
}

ATOMS, ELEMENTS = (POINTS[:, :3] * 100 - 800).round(3), ["C", "N", "Ca"] * 8


def pdb(places, other_place=" "):
    """The coordinates touch one another, so that only their columns tell them apart."""
    return "".join(
        f"ATOM  {i:5} {element.upper():>2}  {other_place}GLY A{i // 3:4}    {x:8.3f}{y:8.3f}{z:8.3f}  1.00 20.00"
        f"{element.upper():>12}\n"
        for i, (element, (x, y, z)) in enumerate(zip(ELEMENTS, places, strict=True))
    )


def xyz(places, comment="", more=""):
    return f"24\n{comment}\n" + "".join(
        f"{e} {x} {y} {z}{more}\n" for e, (x, y, z) in zip(ELEMENTS, places, strict=True)
    )


SAMPLES = (3000 * np.sin(0.3 * np.arange(80))).astype(np.int16)
WAV = written(lambda file: wavfile.write(file, 8000, SAMPLES))
SEEDS = [contents for form, contents in CLOUDS.items() if not form.startswith("Parquet ")]  # each costs a process
SEEDS += [*GRAPHS.values(), pdb(ATOMS).encode(), xyz(ATOMS).encode(), WAV, b"0\n0\n1 0 1\n"]
SEEDS += [
    xyz(ATOMS, 'Lattice="9 0 0 0 9 0 0 0 9" Properties=species:S:1:pos:R:3:q:R:1 pbc="T T F"', " 0.5").encode(),
    b"CRYST1    9.000   10.000   11.000  80.00  95.00 110.00 P 1\n" + pdb(ATOMS).encode(),
    json.dumps(nx.adjacency_data(GRAPH)).encode(),
]
