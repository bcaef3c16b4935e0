"""Tables whose rows are edges: two ends, and a length."""

import re

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.reading import Options, Reading
from cupviz.readers.table import Table
from cupviz.spaces.metric import ROUNDING, DistanceMatrix

_EDGE_HEADINGS = re.compile(
    r"(source target|from to)( \S+)?|(i j|u v|(\w+)_?[1a] \4_?[2b]) (weight|length|dist|distance)", re.I
)


def _edge_columns(table: Table) -> list[int]:
    first, *others = table.names
    is_index = table.header.get(first) == "" or (len(others) == 3 and table.role(first) == "index")
    return others if is_index else [first, *others]


def looks_like_edges(table: Table) -> bool:
    """Headed as edges, or two columns of names from one set, never the same name twice, and then a length."""
    columns = _edge_columns(table)
    headings = " ".join(table.header.get(column, "") for column in columns)
    if _EDGE_HEADINGS.fullmatch(headings):
        return True
    if len(columns) != 3 or columns[2] not in table.numeric or len(table.rows) < 3:
        return False
    tails, heads = (table.texts(column, 2000) for column in columns[:2])
    values = table.grid.numbers[table.rows[:2000]][:, columns]
    named = not set(columns[:2]) & set(table.numeric)
    numbered = all(map(str.isdigit, tails + heads)) and len(tails) >= 10 and (values[:, 2] % 1).any()
    shared = len(set(tails) & set(heads)) > min(len(set(tails)), len(set(heads))) / 2
    loops = np.array(tails) == np.array(heads)
    return bool((named or numbered) and shared and (values[:, 2] >= 0).all() and not values[loops, 2].any())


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


def read_edges(table: Table, options: Options) -> Reading:
    columns = [table.column(name) for name in options.columns] if options.columns else _edge_columns(table)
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
        notes.append("No lengths are given, so every edge has length 1.")
    if options.kind is None:
        notes.append("If the rows are points instead, set kind to points (--kind points).")
    summary = f"An edge list: {space.matrix.nnz // 2:,} edges between {len(space):,} points"
    return Reading(space, "edges", summary, tuple(notes), used_columns=table.names_of(columns))
