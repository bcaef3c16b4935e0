"""Files of several named arrays, such as .npz and HDF5. One array is the space, and others may colour it."""

import io
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.annotations import with_annotations
from cupviz.readers.arrays import check_shape, npy_header, read_array
from cupviz.readers.graphs import apply_graph_options
from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.tables.step1_cells import check_size
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table


class Variable(NamedTuple):
    """An array or a table in a file, before its values are read."""

    holds: str  # numbers, sparse, table, text, link or other
    shape: tuple[int, ...] = ()
    parts: tuple[str, ...] = ()  # the stored arrays that it is made of
    build: Callable[..., Any] = lambda array: array  # from those: an array, a sparse matrix, or a table's columns
    note: str = ""  # on what that does to them
    headings: "Variable | None" = None  # the names of its columns
    defaults: Mapping[str, Any] = {}  # the options that its meaning implies
    is_main: bool = False  # read unless another is chosen

    def value(self, stored: Mapping[str, Any]) -> Any:
        return self.build(*(stored[part] for part in self.parts))


Values = Callable[[list[Variable]], list[Any]]


def _chosen(variables: Mapping[str, Variable], options: Options) -> tuple[str, list[str]]:
    """Return the variable to read, and all that could be. By default it is the main one, or the only table or array."""
    shapes = {key: each.shape for key, each in variables.items() if each.holds in ("numbers", "sparse", "table")}
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1]
    _check_choice(variables, names, wanted := options.variable and str(options.variable).strip("/"))
    tables = [name for name in names if len(shapes[name]) == 2 and min(shapes[name]) > 1]
    volumes = [name for name in names if len(shapes[name]) > 2]
    if wanted:
        found = [wanted] if wanted in names else [name for name in names if name.endswith(f"/{wanted}")]
    else:
        main = [name for name in names if variables[name].is_main]
        found = main or (tables + volumes if options.kind == "image" else tables) or volumes or names
    if len(found) != 1:
        raise _question(None if found else wanted, [*found, *tables, *volumes], names, bool(tables or volumes))
    return found[0], names


def _check_choice(variables: Mapping[str, Variable], names: list[str], wanted: str | None) -> None:
    links = [key for key, each in variables.items() if each.holds == "link"]
    if links and (not names or wanted in links):
        raise InputError(
            f"{first_few(links, 5)} leads elsewhere, and links and other files are never followed. Choose the array "
            "itself (--variable), or save it inside this file.",
            "variable",
            names,
        )
    if not names:
        raise InputError("The file holds no array of plain numbers. Save the points or distances as one.")


def _question(unknown: str | None, likely: list[str], names: list[str], has_tables: bool) -> InputError:
    start = f"There is no variable {unknown!r:.40}" if unknown else "The file holds several arrays"
    listed = first_few(list(dict.fromkeys([*likely, *names])), 30)
    apart = "" if has_tables else " If each is a coordinate, name them as columns instead (--columns)."
    return InputError(f"{start}. Choose a variable (--variable): {listed}.{apart}", "variable", names)


def _read_vectors(variables: Mapping[str, Variable], values: Values, name: str, options: Options) -> Reading:
    """Read a table that is kept as one array for each column."""
    chosen = {str(key): variables[str(key)] for key in options.columns or ()}
    if len(lengths := {math.prod(each.shape) for each in chosen.values()}) > 1:
        raise InputError(f"{first_few(list(chosen), 8)} differ in length. Choose others (--columns).", "columns")
    check_size(max(lengths), len(chosen))
    arrays = [(each.toarray() if sparse.issparse(each) else each).ravel() for each in values([*chosen.values()])]
    reading = read_table(table_of_columns(dict(zip(chosen, arrays, strict=True))), name, options)
    unread = [key for key in variables if key not in chosen]
    notes = [f"The file's other arrays were left out: {first_few(unread, 12)}."] if unread else []
    return reading.with_notes(*notes, *(f"{key:.80}: {each.note}" for key, each in chosen.items() if each.note))


def _read_one(
    variable: Variable, beside: Mapping[str, Variable], values: Values, name: str, given: Options
) -> tuple[Reading, list[str]]:
    """Read a variable with its own default options. Also return the names of the others that became its columns."""
    options = replace(given, **{key: value for key, value in variable.defaults.items() if getattr(given, key) is None})
    if variable.holds != "sparse":
        check_shape(variable.shape, options)
    value, headings, *others = values([variable, variable.headings or Variable("other", build=tuple), *beside.values()])
    if variable.holds == "table":
        reading = read_table(table_of_columns(value), name, options)
    else:
        reading = read_array(value, name, options, np.ravel(headings).astype(str).tolist())
    if options.weights != given.weights:
        reading = apply_graph_options(reading, Options(weights=options.weights))
    return with_annotations(reading, dict(zip(beside, others, strict=True)))


def read_variables(
    variables: Mapping[str, Variable],
    fetch: Callable[[list[str]], Mapping[str, Any]],
    what: str,
    name: str,
    options: Options,
) -> Reading:
    """Read the chosen variable of a file. `fetch` gives stored arrays by their names, and `what` names the format."""

    def values(wanted: list[Variable]) -> list[Any]:
        with damaged(what):
            stored = fetch([part for each in wanted for part in each.parts])
            return [each.value(stored) for each in wanted]

    vectors = {
        key: each
        for key, each in variables.items()
        if each.holds != "table" and 1 < math.prod(each.shape) in each.shape
    }
    if options.variable is None and options.columns and all(key in vectors for key in options.columns):
        return _read_vectors(variables, values, name, options)
    chosen, names = _chosen(variables, options)
    variable, others = variables[chosen], [key for key in names if key != chosen]
    beside = {
        k: v for k, v in vectors.items() if k != chosen and v.holds != "sparse" and max(v.shape) in variable.shape
    }
    try:
        reading, columns = _read_one(variable, beside, values, name, options)
    except InputError as error:
        hint = (
            f" Or choose another variable (--variable): {first_few(others, 8)}."
            if others and not options.variable
            else ""
        )
        raise InputError(
            f"Variable {chosen:.80}: {error}{hint}", error.option, error.choices if error.option else names
        ) from None
    reading = reading.with_notes(*filter(None, [variable.note]))
    notes = _notes(chosen, [key for key in variables if key != chosen and key not in columns], columns)
    return replace(reading.with_notes(*notes), variables=(chosen, *others))


def _notes(chosen: str, unread: list[str], columns: list[str]) -> list[str]:
    notes = [f"Variable {chosen:.80} was read" + (f", and not {first_few(unread, 12)}." if unread else ".")]
    notes += [f"Kept as columns to colour by: {first_few(columns, 12)}."] if columns else []
    return notes if unread or columns else []


def read_npz(data: bytes, name: str, options: Options) -> Reading:
    """Read an archive of arrays, or the one sparse matrix that scipy saved in it."""
    with damaged(".npz file"):
        archive = np.load(io.BytesIO(data), allow_pickle=False)
        stored, variables = archive, {key: Variable("other") for key in archive.files}
        if {"format", "shape", "data"} <= set(archive.files):
            if max(archive["shape"]) > limits.POINTS:
                raise InputError(f"The sparse matrix is past the limit of {limits.POINTS:,} points.")
            matrix = sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
            stored, variables = {"matrix": matrix}, {"matrix": Variable("sparse", matrix.shape, ("matrix",))}
        else:
            for key in (member.removesuffix(".npy") for member in archive.zip.namelist() if member.endswith(".npy")):
                shape, dtype = npy_header(archive.zip.open(f"{key}.npy"))
                if not dtype.hasobject:
                    variables[key] = Variable("text" if dtype.kind in "US" else "numbers", shape, (key,))
    return read_variables(variables, lambda _: stored, ".npz file", name, options)
