"""The file formats. An entry here reaches `load`, the command line and the app's list of formats."""

import json
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers import (
    arrays,
    compressed,
    frames,
    graphs,
    hdf5,
    images,
    mesh_files,
    molecules,
    refused,
    simplex_lists,
    single_cell,
    tiff,
    variables,
)
from cupviz.readers.meshes import read_mesh
from cupviz.readers.reading import KINDS, WEIGHTS, Options, Reading, Verdict
from cupviz.readers.simplex_lists import one_to_a_line
from cupviz.readers.sound import read_wav
from cupviz.readers.tables.oversize import check_text_size
from cupviz.readers.tables.step1_cells import cells_of_rows, cells_of_text
from cupviz.readers.tables.step5_account import read_cells
from cupviz.readers.text import decode, numbered_lines, to_number
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.space import described, description_of


def read_path(path: str | os.PathLike[str]) -> bytes:
    """Return a file's bytes, or those of a 10x folder as a zip archive."""
    try:
        if os.path.isdir(path):
            return single_cell.zipped_folder(Path(path))
        with open(path, "rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path} cannot be opened: {getattr(error, 'strerror', None) or error}. Check the path."
        ) from None


class File:
    def __init__(self, data: bytes, name: str) -> None:
        if len(data) > limits.FILE_BYTES:
            raise InputError(f"The file is past the limit of {limits.FILE_BYTES // 2**20} MB. Give a sample of it.")
        self.title, (self.data, self.name) = name, compressed.unpacked(data, name)
        self.suffix = PurePath(self.name).suffix.lower()
        if known := refused.binary_format(self.data):
            raise refused.refusal(*known)
        self.notes: tuple[str, ...] = ()

    @cached_property
    def text(self) -> str:
        text, self.notes = decode(self.data)
        return text

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format."""
        return self.text if len(self.data) <= 200_000 else decode(self.data[:200_000], is_whole=False)[0]

    @cached_property
    def first_line(self) -> str:
        return next(numbered_lines(self.head, "#"), (0, ""))[1].strip()

    @cached_property
    def json(self) -> Any:
        """The JSON object or the list of them in the file, if it holds one. Lines of objects are such a list."""
        if not re.match(rb'\W*\{\s*"([^"\\]|\\.)*"\s*:', self.data[:400].replace(b"\0", b"")):
            return None
        try:
            is_lines = re.match(r"\s*\{.*\}\s*\n\s*\{", self.text)
            return json.loads("[" + re.sub(r"\}(?=\s*\n\s*\{)", "},", self.text) + "]" if is_lines else self.text)
        except RecursionError:
            raise InputError("This JSON is nested too deeply. Give a list of records, or a list of lists.") from None
        except ValueError as error:
            raise InputError(f"This JSON file is damaged ({error}). Download or save it again.") from None

    @property
    def document(self) -> dict[str, Any]:
        return self.json if isinstance(self.json, dict) else {}


class Format(NamedTuple):
    name: str
    extensions: str
    matches: Callable[[File, Options], object]
    read: Callable[[File, Options], Reading]


def _binary(read_bytes: Callable[[bytes, str, Options], Reading]) -> Callable[[File, Options], Reading]:
    return lambda file, options: read_bytes(file.data, file.name, options)


def _archive(file: File, options: Options) -> Reading:
    members = compressed.members_of(file.data)
    if compressed.folder_files(members):
        return single_cell.read_folder(file.data, file.name, options)
    return (arrays.read_workbook if "xl/workbook.xml" in members else variables.read_npz)(file.data, file.name, options)


def _json(file: File, options: Options) -> Reading:
    if graphs.is_json_graph(document := file.document):
        return graphs.read_json_graph(document, options)
    if document.get("format") != recipes.FORMAT:
        if str(document.get("format")).startswith("cupviz"):
            raise InputError("This file holds a result of cupviz, not a space. Open a result with cupviz.load.")
        return frames.read_json_table(file.json, file.name, options)
    if document.get("version") != recipes.VERSION:
        raise InputError(f"This built space has version {document.get('version')!r:.20}. Upgrade cupviz to open it.")
    space = recipes.build(document.get("steps"))
    return Reading(space, "built", f"A built space: {description_of(space).title}")


def _bracketed(file: File, options: Options) -> Reading:
    rows = simplex_lists.bracketed_rows(file.text)
    has_values = any(to_number(word) is not None and not word.isdigit() for _, words in rows for word in words)
    is_table = has_values or (
        len({len(words) for _, words in rows}) == 1 and any(len(set(w)) < len(w) for _, w in rows)
    )
    words = [word for _, row in rows for word in row]
    is_table |= len(rows) >= 8 and len(set(words)) > 0.7 * len(words)  # facets share their vertices
    if options.kind == "complex" or (options.kind is None and not is_table):
        return simplex_lists.read_facets(rows)
    return read_cells(cells_of_rows(rows), file.name, replace(options, decimal=".", header=bool(options.header)))


def _refuse(file: File, options: Options) -> Reading:
    raise refused.refusal(*refused.text_format(file.head, file.data, bool(options.kind)))


def _is_perseus(file: File, options: Options) -> bool:
    is_told = bool(options.kind) or "perseus" in file.name.lower()
    return options.kind in (None, "image") and images.perseus_verdict(file.head, file.data, is_told) >= Verdict.CLEAR


def _table(file: File, options: Options) -> Reading:
    if file.suffix in (".edgelist", ".edges") and options.kind is None:
        options = replace(options, kind="edges")
    check_text_size(file.data, file.head, options.decimal, options.header)
    reading = read_cells(cells_of_text(file.text, options.decimal), file.name, options)
    if options.kind is None and images.perseus_verdict(file.head, file.data):
        hint = "The first lines may be the sizes in a Perseus file. If so, set kind to image (--kind image)."
        return reading.with_notes(hint)
    return reading


def _simplices(file: File, options: Options) -> Reading:
    options.kind_among("a list of simplices", "complex")
    are_pairs = all(len(line.split()) == 2 and ":" not in line for _, line in numbered_lines(file.text, "#"))
    if are_pairs and options.shortest_paths and options.kind is None:  # a graph, whose edges have no lengths
        return _table(file, replace(options, kind="edges"))
    return simplex_lists.read_simplex_text(one_to_a_line(file.text), may_have_titles=options.header is not False)


def _fsc(file: File, options: Options) -> Reading:
    options.kind_among("a list of simplices", "complex")
    return simplex_lists.read_fsc(file.text)


# The first match wins. Contents count before names, and binary formats come before anything is decoded.
FORMATS = (
    Format("NumPy array", ".npy", lambda f, _: f.data.startswith(b"\x93NUMPY"), _binary(arrays.read_npy)),
    Format(
        "Excel workbook, NumPy archive, scipy sparse matrix or zipped 10x folder",
        ".xlsx .npz .zip",
        lambda f, _: f.data.startswith(compressed.ZIP_MAGIC),
        _archive,
    ),
    Format(
        "HDF5, NetCDF-4, AnnData, 10x or Loom file",
        ".h5 .nc .h5ad .loom",
        lambda f, _: hdf5.is_hdf5(f.data) or f.data.startswith(b"MATLAB 7.3"),
        _binary(hdf5.read_hdf5),
    ),
    Format(
        "Parquet table",
        ".parquet",
        lambda f, _: f.data.startswith(b"PAR1\x15") or f.data[:4] == f.data[-4:] == b"PAR1",
        _binary(frames.read_parquet),
    ),
    Format("Sound", ".wav", lambda f, _: re.match(rb"(?s)(RIF[FX]|RF64).{4}WAVE", f.data), _binary(read_wav)),
    Format(
        "Matrix Market matrix",
        ".mtx",
        lambda f, _: re.match(rb"(\xef\xbb\xbf)?%%MatrixMarket", f.data),
        _binary(arrays.read_matrix_market),
    ),
    Format(
        "MATLAB file",
        ".mat",
        lambda f, _: f.data.startswith(b"MATLAB ") or (f.suffix == ".mat" and b"\0" in f.data[:20]),
        _binary(hdf5.read_mat),
    ),
    Format(
        "DIPHA distance matrix",
        ".dipha",
        lambda f, _: f.data.startswith(arrays.DIPHA_MAGIC),
        _binary(arrays.read_dipha),
    ),
    Format("PNG image", ".png", lambda f, _: f.data.startswith(b"\x89PNG"), _binary(images.read_picture)),
    Format("TIFF image or stack", ".tif", lambda f, _: f.data.startswith(tiff.MAGIC), _binary(tiff.read_tiff)),
    Format("NIfTI volume", ".nii", lambda f, _: images.NIFTI_MAGIC.match(f.data), _binary(images.read_nifti)),
    Format(
        "PLY mesh or points",
        ".ply",
        lambda f, _: re.match(rb"(\xef\xbb\xbf)?ply\s", f.data),
        lambda f, o: read_mesh(*mesh_files.parse_ply(f.data), o),
    ),
    Format(
        "STL mesh",
        ".stl",
        lambda f, _: (
            f.suffix == ".stl" or mesh_files.is_binary_stl(f.data) or re.match(rb"solid.*\s+facet", f.data[:400])
        ),
        lambda f, o: read_mesh(*mesh_files.parse_stl(f.data), o),
    ),
    Format("JSON records, built space or saved result", ".json .jsonl", lambda f, _: f.json is not None, _json),
    Format(
        "GraphML graph",
        ".graphml",
        lambda f, _: f.first_line.startswith("<") and "<graphml" in f.head,
        lambda f, o: graphs.read_graphml(f.data, o),
    ),
    Format("", "", lambda f, o: refused.text_format(f.head, f.data, bool(o.kind)), _refuse),
    Format(
        "networkx edge list",
        ".edgelist",
        lambda f, _: graphs.is_listed_with_attributes(f.first_line),
        lambda f, o: graphs.read_edge_list(f.text, o),
    ),
    Format(
        "PDB structure",
        ".pdb .pdbqt",
        lambda f, _: molecules.is_pdb(f.head, f.suffix),
        lambda f, o: molecules.read_pdb(f.text, f.name, o),
    ),
    Format(
        "XYZ or extended XYZ molecule",
        ".xyz",
        lambda f, _: molecules.is_xyz(f.head, f.suffix),
        lambda f, o: molecules.read_xyz(f.text, f.name, o),
    ),
    Format(
        "OFF or nOFF mesh or points",
        ".off",
        lambda f, _: f.suffix == ".off" or mesh_files.OFF_KEYWORD.match(f.first_line),
        lambda f, o: read_mesh(*mesh_files.parse_off(f.text), o),
    ),
    Format(
        "OBJ mesh",
        ".obj",
        lambda f, _: (
            f.suffix == ".obj"
            or (
                re.match(r"(v|o|g|mtllib) ", f.first_line)
                and re.search(r"\nf -?\d", f.text)
                and re.search(r"\nv +-?\d", f.text)
            )
        ),
        lambda f, o: read_mesh(*mesh_files.parse_obj(f.text), o),
    ),
    Format("Perseus image or volume", ".txt", _is_perseus, lambda f, o: images.read_perseus(f.text, f.name, o)),
    Format(
        "GUDHI filtered complex",
        ".fsc",
        lambda f, o: f.suffix == ".fsc" or (o.kind in (None, "complex") and simplex_lists.is_fsc(f.head)),
        _fsc,
    ),
    Format(
        "List of lists, as GAP, Sage, Macaulay2 or JSON write it",
        ".txt .json",
        lambda f, _: simplex_lists.is_bracketed(one_to_a_line(f.head)),
        _bracketed,
    ),
    Format(
        "Simplices as text, a b c : 1.5",
        ".txt",
        lambda f, o: (
            o.kind in (None, "complex") and simplex_lists.is_simplex_text(one_to_a_line(f.head), is_told=bool(o.kind))
        ),
        _simplices,
    ),
    Format("Table of points, distances, correlations, edges or a series", ".csv .tsv .txt", lambda f, _: True, _table),
)


def read(file: File, options: Options) -> Reading:
    def by_its_format() -> Reading:
        return next(each for each in FORMATS if each.matches(file, options)).read(file, options).with_notes(*file.notes)

    return read_source(by_its_format, file.title, options)


def read_source(read: Callable[[], Reading], title: str, options: Options) -> Reading:
    """Check the options, read a file or an object, and give the space its title and notes."""
    if options.weights not in (None, *WEIGHTS):
        raise InputError(f"weights is length or strength, not {options.weights!r:.40}.", "weights", WEIGHTS)
    if options.kind not in (None, *KINDS):
        raise InputError(f"There is no kind {options.kind!r:.40}. Choose one of {', '.join(KINDS)}.", "kind")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark is '.' or ',', not {options.decimal!r:.40}.", "decimal")
    try:
        with np.errstate(all="ignore"):  # what matters is said in notes and errors
            reading = graphs.apply_graph_options(read(), options)
    except MemoryError:
        raise InputError("The file needs more memory than is free. Give a sample of it, or save it as .npy.") from None
    notes = reading.notes
    if options.metric != "euclidean" and reading.kind not in ("points", "series"):
        notes += (f"The metric {options.metric} was not used: it applies to points only.",)
    is_series = reading.kind == "series"
    applies = {"embed_dim": is_series, "delay": is_series, "sheet": reading.sheets, "variable": reading.variables}
    is_image, is_graph = reading.kind == "image", "edges" in (reading.kind, *reading.kinds[:1])
    switches = {
        "superlevel": is_image,
        "periodic": is_image or reading.has_box,
        "weights": is_graph,
        "shortest_paths": is_graph,
    }
    applies |= {name: does for name, does in switches.items() if getattr(options, name)}
    for name in (name for name, does in applies.items() if getattr(options, name) is not None and not does):
        notes += (f"The option {name} was not used: it does not apply to this file, read as {reading.kind}.",)
    title = description_of(reading.space).title or title
    return replace(
        reading, notes=notes, space=described(reading.space, title=title, notes=(reading.summary + ".", *notes))
    )
