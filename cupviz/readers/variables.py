"""Files of several named arrays: .npz, MATLAB's and HDF5. One array is the space, and others may colour it."""

import io
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.annotations import with_annotations
from cupviz.readers.arrays import read_array
from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.subprocesses import run_reader
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table

Shapes = Mapping[str, tuple[int, ...]]
Fetch = Callable[[list[str]], Mapping[str, Any]]


def is_hdf5(data: bytes) -> bool:
    return any(data.startswith(b"\x89HDF\r\n\x1a\n", start) for start in (0, 512, 1024, 2048, 4096))


def _chosen(shapes: Shapes, wanted: str | None, is_image: bool) -> tuple[str, list[str]]:
    """The variable to read, and all that could be. Without a choice, it is the only array, or the only table."""
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1]
    if not names:
        raise InputError("The file holds no array of plain numbers. Save the points or distances as one.")
    tables = [name for name in names if len(shapes[name]) == 2 and min(shapes[name]) > 1]
    volumes = [name for name in names if len(shapes[name]) == 3]
    if wanted is not None:
        wanted = str(wanted).strip("/")
        found = [wanted] if wanted in names else [name for name in names if name.endswith(f"/{wanted}")]
    else:
        found = (tables + volumes if is_image else tables) or volumes or names
    if len(found) != 1:
        start = f"There is no variable {wanted!r:.40}" if wanted and not found else "The file holds several arrays"
        listed = first_few(list(dict.fromkeys([*found, *tables, *names])), 30)
        apart = "" if tables or volumes else " If each is a coordinate, name them as columns instead (--columns)."
        raise InputError(f"{start}. Choose a variable (--variable): {listed}.{apart}", "variable", names)
    return found[0], names


def _read_vectors(lengths: dict[str, int], every: Shapes, fetch: Fetch, name: str, options: Options) -> Reading:
    """A table that is kept as one array for each column."""
    if len(set(lengths.values())) > 1:
        raise InputError(f"{first_few(list(lengths), 8)} differ in length. Choose others (--columns).", "columns")
    arrays = fetch(list(lengths))
    columns = {key: (each.toarray() if sparse.issparse(each := arrays[key]) else each).ravel() for key in lengths}
    reading, unread = read_table(table_of_columns(columns), name, options), [key for key in every if key not in lengths]
    notes = [f"The file's other arrays were left out: {first_few(unread, 12)}."] if unread else []
    return replace(reading, notes=(*notes, *reading.notes))


def _read_variable(shapes: Shapes, every: Shapes, fetch: Fetch, name: str, options: Options) -> Reading:
    """`shapes` are those of the arrays of numbers, and `every` has all that the file holds."""
    vectors = {key: math.prod(shape) for key, shape in shapes.items() if 1 < math.prod(shape) == max(shape)}
    if options.variable is None and options.columns and all(key in vectors for key in options.columns):
        return _read_vectors({key: vectors[key] for key in map(str, options.columns)}, every, fetch, name, options)
    chosen, names = _chosen(shapes, options.variable, options.kind == "image")
    lengths = {*shapes[chosen]} - {1}
    beside = [key for key, shape in every.items() if key != chosen and math.prod(shape) in lengths & {*shape}]
    arrays = fetch([chosen, *beside])
    try:
        reading = read_array(arrays[chosen], name, options)
    except InputError as error:
        raise InputError(f"Variable {chosen}: {error}", error.option, error.choices) from None
    dense = {key: arrays[key] for key in beside if isinstance(arrays.get(key), np.ndarray)}
    reading, columns = with_annotations(reading, dense)
    unread = [key for key in every if key != chosen and key not in columns]
    notes = [f"Variable {chosen} was read" + (f", and not {first_few(unread, 12)}." if unread else ".")]
    notes += [f"Kept as columns to colour by: {first_few(columns, 12)}."] if columns else []
    others = [key for key in names if key != chosen]
    return replace(reading, variables=(chosen, *others), notes=(*(notes if len(every) > 1 else ()), *reading.notes))


def _read_held(variables: dict[str, Any], name: str, options: Options) -> Reading:
    """A variable that is None holds neither numbers nor text."""
    every = {key: () if value is None else value.shape for key, value in variables.items()}
    shapes = {key: every[key] for key, value in variables.items() if value is not None and value.dtype.kind not in "US"}
    return _read_variable(shapes, every, lambda _: variables, name, options)


def read_npz(data: bytes, name: str, options: Options) -> Reading:
    variables: dict[str, Any] = {}
    with damaged(".npz file"), np.load(io.BytesIO(data), allow_pickle=False) as archive:
        if {"format", "shape", "data"} <= set(archive.files):
            if max(archive["shape"]) > limits.POINTS:
                raise InputError(f"The sparse matrix is past the limit of {limits.POINTS:,} points.")
            variables["matrix"] = matrix = sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
        else:
            for key in archive.files:
                try:
                    variables[key] = array if isinstance(array := archive[key], np.ndarray) else None
                except ValueError as error:
                    if "allow_pickle" not in str(error):
                        raise
                    variables[key] = None
    return _read_held(variables, name, options)


def _arrays_from_child(script: str, data: bytes) -> Any:
    return np.load(io.BytesIO(run_reader(script, data)))


def _sparse(entries: np.ndarray) -> Any:
    """From rows of (row, column, value), below one with the shape."""
    where = entries[:, :2].real.astype(np.int64)
    return sparse.coo_array((entries[1:, 2], tuple(where[1:].T)), shape=tuple(where[0]))


def read_mat(data: bytes, name: str, options: Options) -> Reading:
    variables = {}
    with damaged("MATLAB file"):
        for key, array in _arrays_from_child("mat_child.py", data).items():
            storage, _, variable = key.partition(":")
            variables[variable] = None if storage == "other" else _sparse(array) if storage == "sparse" else array
    return _read_held(variables, name, options)


def read_hdf5(data: bytes, name: str, options: Options) -> Reading:
    def ask(names: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        with damaged("HDF5 file"):
            answer = _arrays_from_child("hdf5_child.py", json.dumps(names).encode() + b"\n" + data)
            listed, sent = json.loads(answer["index"].item()).values()
            arrays = {key: answer[f"arr_{place}"] for place, key in enumerate(sent)}
            return listed, {key: _sparse(each) if listed[key][0] == "sparse" else each for key, each in arrays.items()}

    listed, small = ask([])
    links = [key for key, (holds, _) in listed.items() if holds == "link"]
    every = {key: tuple(shape) for key, (_, shape) in listed.items()}
    if is_anndata := any(key.startswith("obs/") for key in every) and any(key.startswith("var/") for key in every):
        # What it says of the features, or of how it was made, belongs to no point.
        every = {key: () if key.startswith(("var", "uns/", "raw/var")) else shape for key, shape in every.items()}
    shapes = {key: shape for key, shape in every.items() if listed[key][0] in ("dense", "sparse")}
    if links and (not shapes or str(options.variable).strip("/") in links):
        raise InputError(
            f"{first_few(links, 5):.200} leads elsewhere, and links and other files are never followed. Choose the "
            "array itself (--variable), or save it inside this file.",
            "variable",
            list(shapes),
        )
    if is_anndata and not _chosen(shapes, options.variable, False)[0].startswith(("obsp/", "obs/")):
        options = replace(options, kind=options.kind or "points", transpose=bool(options.transpose))
    return _read_variable(shapes, every, lambda names: small or ask(names)[1], name, options)
