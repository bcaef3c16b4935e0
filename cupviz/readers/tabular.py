"""Decides what a table means: points, a series, distances, correlations, edges or facets."""

import math
from dataclasses import replace

import numpy as np

from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers import edges
from cupviz.readers.clouds import read_rows
from cupviz.readers.grid import Grid
from cupviz.readers.matrices import read_matrix
from cupviz.readers.reading import KINDS, Options, Reading
from cupviz.readers.simplex_lists import facet_reading
from cupviz.readers.table import Table, table_of

TABLE_KINDS = tuple(kind for kind in KINDS if kind != "height")


def read_grid(grid: Grid, name: str, options: Options) -> Reading:
    table = table_of(edges.with_unit_lengths(grid, options), options.header)
    options.kind_among("a table", *TABLE_KINDS)
    is_list = options.kind in (None, "edges") and edges.looks_like_edges(table, options)
    is_wide = not options.columns and 3 < len(table.rows) <= len(table.numeric)
    if is_adjacency := options.kind == "edges" and not is_list and is_wide:
        reading, columns = _numbers(table, name, options)
        reading = edges.as_adjacency(reading)
    elif options.kind == "edges" or is_list:
        columns = edges.edge_columns(table, options)
        reading = edges.read_edges(table, columns, options)
    else:
        reading, columns = _numbers(table, name, options)
    notes = list(table.notes)
    if gap := table.first_gap():
        notes.append(f"Empty rows were left out, the first at {gap}.")
    if left_out := [name for column, name in table.names.items() if column not in columns]:
        notes.append(f"{'Columns' if left_out[1:] else 'Column'} {first_few(left_out, 8)} left out.")
    return replace(
        reading,
        notes=(*notes, *reading.notes),
        kinds=TABLE_KINDS,
        preview=table.preview(),
        columns=() if is_adjacency else tuple(table.names.values()),
        used_columns=reading.used_columns or table.names_of(columns),
    )


def _numbers(table: Table, name: str, options: Options) -> tuple[Reading, list[int]]:
    """What the columns of numbers hold, and which columns those are."""
    if options.columns:
        columns = table.columns(options.columns)
        choices = [columns]
    else:
        columns = [column for column in table.numeric if not table.role(column)] or table.numeric
        # A matrix of whole numbers can have a column that seems to count its rows.
        has_ids = table.role(table.numeric[0]) == "index" or len(table.numeric) == len(table.rows) + 1 > 4
        choices = [table.numeric, table.numeric[1:]] if has_ids else [table.numeric]
    if options.kind in (None, "distances", "correlations", "edges"):
        for choice in choices:
            if choice and (reading := read_matrix(table, choice, name, options, is_last=choice is choices[-1])):
                return reading, choice
    if options.kind == "complex":
        return _facets(table, columns), columns
    if options.kind is None:
        _check_not_facets(table.block(columns))
        edges.check_not_edges(table, columns)
    return read_rows(table, columns, options), columns


def _facets(table: Table, columns: list[int]) -> Reading:
    for row, column in np.argwhere((block := table.block(columns)) % 1 > 0)[:1]:
        raise InputError(
            f"{table.place(table.rows[row], columns[column])} is no whole number, so it is no vertex. Leave it out "
            "(--columns), or write simplices with values as text: '0 1 2 : 0.5'.",
            "columns",
            list(table.names.values()),
        )
    rows = zip(table.grid.lines[table.rows].tolist(), block.tolist(), strict=True)
    return facet_reading((line, [f"{v:.15g}" for v in row if not math.isnan(v)], 0.0) for line, row in rows)


def _check_not_facets(block: np.ndarray) -> None:
    sample = np.sort(block[:100_000], axis=1)
    values = sample[~np.isnan(sample)]
    if len(block) < 4 or not 2 <= block.shape[1] <= 17 or not np.isfinite(values).all() or (values % 1).any():
        return
    labels, uses = np.unique(values, return_counts=True)
    numbered = len(labels) and labels[0] in (0, 1) and np.ptp(labels) == len(labels) - 1
    if numbered and np.median(uses) >= 2 and not (sample[:, 1:] == sample[:, :-1]).any():
        raise InputError(
            "Each row holds different whole numbers from one range, so the rows may be the facets of a complex, "
            "or points. Set kind to complex or to points (--kind).",
            "kind",
            ("complex", "points"),
        )
