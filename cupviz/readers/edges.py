"""Graphs: tables whose rows are two ends and a length, and adjacency matrices."""

import re
from dataclasses import replace

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.grid import Grid
from cupviz.readers.reading import Options, Reading
from cupviz.readers.table import Table
from cupviz.spaces.metric import ROUNDING, DistanceMatrix

ENDS = re.compile(r"source target|from to", re.I)
_PAIR = re.compile(r"i j|u v|(\w+)_?[1a] \1_?[2b]", re.I)  # these may head coordinates too
_LENGTH = re.compile(r"weight|length|dist|distance", re.I)
_UNIT_LENGTHS = "No lengths are given, so every edge has length 1."


def _headings(table: Table, columns: list[int]) -> str:
    return " ".join(table.header.get(column, "") for column in columns)


def edge_columns(table: Table, options: Options) -> list[int]:
    if options.columns:
        return table.columns(options.columns)
    first, *others = table.names
    is_index = table.header.get(first) == "" or (len(others) >= 3 and table.role(first) == "index")
    columns = others if is_index and not ENDS.fullmatch(_headings(table, [first, *others[:1]])) else [first, *others]
    lengths = [column for column in columns[2:] if _LENGTH.fullmatch(_headings(table, [column]))]
    is_text = not any(re.match(r"-?\d", text) for column in columns[2:] for text in table.texts(column, 20))
    if len(lengths) == 1 or (ENDS.fullmatch(_headings(table, columns[:2])) and is_text):
        return [*columns[:2], *lengths]
    return columns


def with_unit_lengths(grid: Grid, options: Options) -> Grid:
    """Pairs of names hold no number, which a table needs. Any other grid stays as it is."""
    if grid.numbers.shape[1] != 2 or not np.isnan(grid.numbers).all() or options.kind not in (None, "edges"):
        return grid
    is_headed = ENDS.fullmatch(f"{grid.cell(0, 0)} {grid.cell(0, 1)}") or (options.kind and options.header)
    if not is_headed and not options.kind:
        return grid
    ones = np.ones(len(grid.lines))
    ones[0] = np.nan if is_headed else 1
    words = grid.words | ({2: {0: "length"}} if is_headed else {})
    return replace(grid, numbers=np.column_stack([grid.numbers, ones]), words=words, notes=(*grid.notes, _UNIT_LENGTHS))


def _is_headed_as_edges(table: Table, columns: list[int]) -> bool:
    ends, rest = _headings(table, columns[:2]), _headings(table, columns[2:])
    if (table.grid.numbers[table.rows[:2000]][:, columns[:2]] % 1 > 0).any():
        return False
    is_pair = _PAIR.fullmatch(ends) and _LENGTH.fullmatch(rest)
    has_more = any(column not in columns and table.role(column) != "index" for column in table.names)
    return bool(ENDS.fullmatch(ends) or (is_pair and (not has_more or _joins_names(table, columns))))


def _joins_names(table: Table, columns: list[int]) -> bool:
    """Two columns of names from one set, never the same name twice, and then a length."""
    if len(columns) != 3 or columns[2] not in table.numeric or len(table.rows) < 3:
        return False
    tails, heads = (table.texts(column, 2000) for column in columns[:2])
    lengths = table.grid.numbers[table.rows[:2000], columns[2]]
    named = not set(columns[:2]) & set(table.numeric)
    numbered = all(map(str.isdigit, tails + heads)) and len(tails) >= 10
    shared = len(set(tails) & set(heads)) > min(len(set(tails)), len(set(heads))) / 2
    loops = np.array(tails) == np.array(heads)
    return bool((named or numbered) and shared and (lengths >= 0).all() and not lengths[loops].any())


def looks_like_edges(table: Table, options: Options) -> bool:
    columns = edge_columns(table, options)
    if _is_headed_as_edges(table, columns):
        return True
    is_whole = not (table.grid.numbers[table.rows[:2000]][:, columns] % 1).any()  # words, being NaN, are not
    return not options.columns and not is_whole and _joins_names(table, columns)


def check_not_edges(table: Table, columns: list[int]) -> None:
    """For rows of numbers that would be points."""
    if _joins_names(table, columns) and _headings(table, columns[:2]).lower() != "x y":
        pairs = table.grid.numbers[table.rows[:2000]][:, columns[:2]]
        is_numbered = len(np.unique(pairs)) > np.ptp(pairs)  # no number is skipped
        if is_numbered and len(np.unique(pairs, axis=0)) == len(pairs):
            raise InputError(
                "Each row holds two different whole numbers from one range, and a third, so the rows may be edges "
                "with their lengths, or points. Set kind to edges or to points (--kind).",
                "kind",
                ("edges", "points"),
            )


def _edge_distances(table: Table, columns: list[int], lengths: np.ndarray, rows: np.ndarray) -> DistanceMatrix:
    """Points are numbered in the sorted order of their names."""
    if set(columns[:2]) <= set(table.numeric):
        names = table.block(columns[:2])[rows]
    else:
        names = np.array([table.texts(column) for column in columns[:2]], dtype=object).T[rows]
    distinct, ends = np.unique(names, return_inverse=True)
    ends, lines = np.sort(ends.reshape(-1, 2), axis=1), table.grid.lines[table.rows[rows]]
    nameless = ((names != names) | (names == "")).any(axis=1) if names.dtype == object else np.isnan(names).any(axis=1)
    for i in np.flatnonzero(nameless | (lengths < 0) | ((ends[:, 0] == ends[:, 1]) & (lengths != 0)))[:1]:
        raise InputError(
            f"The edge at {table.grid.unit} {lines[i]} needs two different ends and a length of 0 or more. Correct it."
        )
    _, first, places = np.unique(ends[:, 0] * len(distinct) + ends[:, 1], return_index=True, return_inverse=True)
    for i in np.flatnonzero(~np.isclose(lengths, lengths[first][places], rtol=ROUNDING, atol=0))[:1]:
        raise InputError(
            f"The edge at {table.grid.unit} {lines[i]} has another length at {table.grid.unit} "
            f"{lines[first[places[i]]]}. Give each edge one length."
        )
    return DistanceMatrix(sparse.coo_array((lengths[first], tuple(ends[first].T)), shape=(len(distinct),) * 2))


def read_edges(table: Table, columns: list[int], options: Options) -> Reading:
    if len(columns) not in (2, 3):
        raise InputError(
            f"An edge list has two columns of ends and one of lengths, but here are {len(columns)} columns. "
            "Choose three (--columns), or another kind.",
            "columns",
            list(table.names.values()),
        )
    lengths = table.block(columns[2:]) if columns[2:] else np.ones((len(table.rows), 1))
    rows, notes = table.complete_rows(columns[2:], lengths, options.drop_missing)
    space = _edge_distances(table, columns, lengths[rows, 0], rows)
    if len(columns) == 2:
        notes.append(_UNIT_LENGTHS)
    if options.kind is None and columns[0] in table.numeric:
        notes.append("If the rows are points instead, set kind to points (--kind points).")
    return Reading(space, "edges", f"An edge list: {_size(space)}", tuple(notes))


def as_adjacency(reading: Reading) -> Reading:
    """A matrix that was read as distances, with 0 for no edge."""
    assert isinstance(reading.space, DistanceMatrix)
    space = DistanceMatrix(sparse.coo_array(reading.space.matrix))
    notes = (*reading.notes, "Each entry off the diagonal was taken as the length of an edge, and 0 as no edge.")
    return Reading(space, "edges", f"An adjacency matrix: {_size(space)}", notes)


def _size(graph: DistanceMatrix) -> str:
    return f"{graph.matrix.nnz // 2:,} edges between {len(graph):,} points"
