"""Single-cell counts as cells × genes: AnnData, Loom, and the HDF5 files and Matrix Market folders of 10x Genomics."""

import io
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.arrays import parse_matrix_market
from cupviz.readers.compressed import folder_files, members_of, unpacked
from cupviz.readers.hdf5_layouts import Node, categorical, compressed_matrix, frame_columns, variable_of
from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.text import decode
from cupviz.readers.variables import Variable, read_variables

_AS_POINTS = {"kind": "points", "transpose": False}
_TURNED = "The file stores genes as rows. It was read with the cells as points, and the genes as coordinates."
_NOTHING = Node("other")


def _counts(matrix: Variable, genes: Variable | None, note: str = "") -> Variable:
    return matrix._replace(headings=genes, defaults=_AS_POINTS, note=note)


def _index(frame: Node) -> Variable | None:
    return next((column for column in frame_columns(frame).values() if column.holds == "text"), None)


def _members(root: Node, name: str) -> dict[str, Variable]:
    """Return the arrays in one of AnnData's groups. Up to anndata 0.6, some of these are the fields of records."""
    return {f"{name}/{key}": each for key, each in frame_columns(root.members.get(name, _NOTHING)).items()}


def _graphs(root: Node) -> dict[str, Variable]:
    """Return the graphs between the cells. Up to anndata 0.6 they are kept under uns."""
    neighbours = _members(root.members.get("uns", _NOTHING), "neighbors")
    graphs = _members(root, "obsp") | {f"uns/{key}": each for key, each in neighbours.items() if each.holds == "sparse"}
    strengths = {"kind": "edges", "weights": "strength"}
    return {key: each._replace(defaults=strengths) if "connectivities" in key else each for key, each in graphs.items()}


def anndata_variables(root: Node) -> dict[str, Variable] | None:
    """List what an AnnData file says about its cells. Return None for any other file."""
    members, raw = root.members, root.members.get("raw", _NOTHING).members
    if root.attributes.get("encoding-type") != "anndata" and not {"obs", "var"} <= members.keys():
        return None
    genes = _index(members.get("var", _NOTHING))
    raw_genes = _index(raw.get("var") or members.get("raw.var", _NOTHING))
    matrices = {"X": (members.get("X"), genes), "raw/X": (raw.get("X") or members.get("raw.X"), raw_genes)}
    found = {
        key: _counts(each, names) for key, (node, names) in matrices.items() if node and (each := variable_of(node))
    }
    found |= {key: _counts(each, None) for key, each in _members(root, "obsm").items()}
    found |= {key: _counts(each, genes) for key, each in _members(root, "layers").items()}
    found |= _graphs(root) | _members(root, "obs")
    for key, categories in members.get("uns", _NOTHING).members.items():  # up to anndata 0.6
        if key.endswith("_categories") and f"obs/{(column := key.removesuffix('_categories'))}" in found:
            found[f"obs/{column}"] = categorical(members["obs"].members[column], categories)
    if "X" in found:
        found["X"] = found["X"]._replace(is_main=True)
    return found | {key: Variable("other") for key in ("var", "varm", "uns") if members.get(key, _NOTHING).members}


def tenx_variables(group: Node, name: str) -> dict[str, Variable] | None:
    """List the counts and barcodes in a group that Cell Ranger wrote. Return None for any other group."""
    members = group.members
    features = members.get("features", _NOTHING).members
    genes = features.get("name") or features.get("id") or members.get("gene_names") or members.get("genes")
    if not genes or not {"barcodes", "data", "indices", "indptr"} <= members.keys():
        return None
    shape = members["barcodes"].shape + genes.shape
    build = partial(compressed_matrix, sparse.csr_array, shape)  # the columns of a genes × cells matrix
    matrix = Variable("sparse", shape, group.paths("data", "indices", "indptr"), build)
    barcodes = Variable("text", shape[:1], group.paths("barcodes"))
    return {name: _counts(matrix, variable_of(genes), _TURNED), f"{name}/barcodes": barcodes}


def loom_variables(root: Node) -> dict[str, Variable] | None:
    """List the counts and the cells' attributes in a Loom file. Return None for any other file."""
    if not {"matrix", "row_attrs", "col_attrs"} <= root.members.keys():
        return None
    layers = {f"layers/{key}": node for key, node in root.members.get("layers", _NOTHING).members.items()}
    genes = _members(root, "row_attrs").get("row_attrs/Gene")
    return {
        key: _counts(
            Variable(node.holds, node.shape[::-1], (node.path,), np.transpose, is_main=key == "matrix"), genes, _TURNED
        )
        for key, node in ({"matrix": root.members["matrix"]} | layers).items()
    } | _members(root, "col_attrs")


def zipped_folder(folder: Path) -> bytes:
    """Pack a 10x folder into a zip archive, which is how the app receives one."""
    if not (files := folder_files([path.name for path in folder.iterdir()])):
        raise OSError("it is a folder, but not one from 10x Genomics with one matrix, its barcodes and its genes")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in files.values():
            with (folder / name).open("rb") as file:
                archive.writestr(name, file.read(limits.FILE_BYTES + 1))
    return packed.getvalue()


def read_folder(data: bytes, name: str, options: Options) -> Reading:
    """Read a zipped 10x folder."""
    with damaged("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = {part: unpacked(archive.read(n), n)[0] for part, n in folder_files(members_of(data)).items()}
    matrix = sparse.csr_array(parse_matrix_market(files["matrix"]).T)
    barcodes, genes = (
        [line.split("\t") for line in decode(files[part])[0].strip().split("\n")] for part in ("barcodes", "genes")
    )
    if matrix.shape != (len(barcodes), len(genes)):
        raise InputError(
            f"The matrix has {matrix.shape[0]:,} cells and {matrix.shape[1]:,} genes, but the lists have "
            f"{len(barcodes):,} and {len(genes):,}. Give the three files of one sample, without headers."
        )
    stored = {"matrix": matrix, "barcodes": np.array([row[0] for row in barcodes])}
    stored["genes"] = np.array([row[:2][-1] for row in genes])  # the symbol, after the id
    counts = _counts(
        Variable("sparse", matrix.shape, ("matrix",)), Variable("text", (len(genes),), ("genes",)), _TURNED
    )
    variables = {"matrix": counts, "barcodes": Variable("text", (len(barcodes),), ("barcodes",))}
    return read_variables(variables, lambda _: stored, "10x folder", name, options)
