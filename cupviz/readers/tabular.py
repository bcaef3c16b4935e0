"""Decides what a table means: points, a series, distances, correlations, edges or facets."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from cupviz.errors import InputError
from cupviz.readers import matrices
from cupviz.readers.grid import Grid
from cupviz.readers.reading import KINDS, Options, Reading
from cupviz.readers.simplex_lists import facet_reading
from cupviz.readers.table import Table, table_of
from cupviz.spaces.metric import DistanceMatrix, PointCloud
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import described

TABLE_KINDS = tuple(kind for kind in KINDS if kind != "height")
SHORTEST_SERIES = 50
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def cloud_summary(cloud: PointCloud) -> str:
    count, dim = cloud.points.shape
    return f"{count:,} point{'s' * (count > 1)} in R{str(dim).translate(_SUPERSCRIPTS)}"


def read_grid(grid: Grid, name: str, options: Options) -> Reading:
    table = table_of(grid, options.header)
    options.kind_among("a table", *TABLE_KINDS)
    if options.kind == "edges" or (not options.kind and not options.columns and matrices.looks_like_edges(table)):
        reading = _edges(table, options)
    else:
        reading = _numbers(table, name, options)
    return replace(
        reading, kinds=TABLE_KINDS, preview=table.preview(), columns=tuple(table.names.values()),
        notes=(*table.notes, *reading.notes),
    )  # fmt: skip


def _complete_rows(
    table: Table, columns: list[int], block: np.ndarray, options: Options
) -> tuple[np.ndarray, list[str]]:
    complete = ~np.isnan(block).any(axis=1)
    if complete.all():
        return complete, []
    if not options.drop_missing or not complete.any():
        row, column = np.argwhere(np.isnan(block))[0]
        raise InputError(
            f"{table.place(table.rows[row], columns[column])} has no value. Fill it in, or leave out the rows "
            f"with missing values (--drop-missing): {np.count_nonzero(~complete):,} of {len(block):,} rows.",
            "drop_missing",
        )
    first = table.grid.lines[table.rows[complete.argmin()]]
    count = np.count_nonzero(~complete)
    return complete, [f"Rows with missing values were left out: {count:,}, the first at {table.grid.unit} {first}."]


def _edges(table: Table, options: Options) -> Reading:
    columns = [table.column(name) for name in options.columns] if options.columns else matrices.edge_columns(table)
    if len(columns) not in (2, 3):
        raise InputError(
            f"An edge list has two columns of ends and one of lengths, but here are {len(columns)} columns. "
            "Choose three (--columns), or another kind.",
            "columns",
            list(table.names.values()),
        )
    lengths = table.block(columns[2:]) if columns[2:] else np.ones((len(table.rows), 1))
    rows, notes = _complete_rows(table, columns[2:], lengths, options)
    space = matrices.edge_distances(table, columns, lengths[rows, 0], rows)
    notes += ["No lengths are given, so every edge has length 1."] * (len(columns) == 2)
    notes += ["If the rows are points instead, set kind to points (--kind points)."] * (options.kind is None)
    summary = f"An edge list: {space.matrix.nnz // 2:,} edges between {len(space):,} points"
    return Reading(space, "edges", summary, tuple(notes), used_columns=tuple(table.names[c] for c in columns))


def _numbers(table: Table, name: str, options: Options) -> Reading:
    if options.columns:
        columns = [table.column(name) for name in options.columns]
        choices = [columns]
    else:
        columns = [column for column in table.numeric if not table.role(column)] or table.numeric
        # A matrix of whole numbers can have a column that seems to count its rows.
        has_ids = table.role(table.numeric[0]) == "index" or len(table.numeric) == len(table.rows) + 1 > 4
        choices = [table.numeric, table.numeric[1:]] if has_ids else [table.numeric]
    reading = None
    if options.kind in (None, "distances", "correlations"):
        for choice in choices:
            if choice and (reading := _matrix(table, choice, name, options, is_last=choice is choices[-1])):
                columns = choice
                break
    reading = reading or _rows(table, columns, options)
    left_out = [name for column, name in table.names.items() if column not in columns]
    listed = ", ".join(left_out[:8]) + " …" * (len(left_out) > 8)
    notes = [f"Column{'s' * (len(left_out) > 1)} {listed} left out."] * bool(left_out)
    used = reading.used_columns or tuple(table.names[column] for column in columns)
    return replace(reading, notes=(*notes, *reading.notes), used_columns=used)


def _matrix(table: Table, columns: list[int], name: str, options: Options, is_last: bool) -> Reading | None:
    columns = matrices.in_row_order(table, columns)
    block, kind, notes = table.block(columns), options.kind, []
    diagonal = {"distances": 0.0, "correlations": 1.0}.get(kind or "")
    matrix = None
    if abs(block.shape[0] - block.shape[1]) <= 1 and np.isnan(block).any():
        matrix = matrices.from_triangle(block, diagonal)
    if matrix is not None:
        kind = kind or ("correlations" if matrix[0, 0] else "distances")
        if not options.kind and kind == "distances" and "corr" in name.lower():
            notes.append("If these are correlations, set kind to correlations (--kind correlations).")
    elif kind and 1 in block.shape and block.size > 1:
        by_lower_rows = "lower" in name.lower()
        matrix = matrices.from_vector(block.ravel(), by_lower_rows)
        np.fill_diagonal(matrix, diagonal)
        notes.append(f"The numbers were taken as the rows of the {'lower' if by_lower_rows else 'upper'} triangle.")
    elif block.shape[0] == block.shape[1]:
        matrix, kind = block, kind or matrices.guess_square(block)
        if np.isnan(block.diagonal()).all():
            np.fill_diagonal(matrix, diagonal or 0.0)
    elif (is_last and kind) or matrices.is_nearly_square(block):
        raise InputError(
            f"This table has {block.shape[0]:,} rows and {block.shape[1]:,} columns of numbers, so it is no square "
            "matrix, nor a triangle of one. Look for a lost row or column, or choose another kind (--kind).",
            "kind",
        )
    if matrix is None or kind is None:
        return None
    if np.isnan(matrix).any():
        row, column = np.argwhere(np.isnan(block))[0]
        raise InputError(
            f"{table.place(table.rows[row], columns[column])} has no value. A matrix needs all its entries."
        )
    try:
        space = matrices.correlation_distances(matrix) if kind == "correlations" else DistanceMatrix(matrix)
    except InputError as error:
        hint = " If the rows are points, set kind to points (--kind points)." * (options.kind is None)
        raise InputError(f"{error}{hint}", "kind") from None
    notes += ["A correlation c became the distance 1 − c."] * (kind == "correlations")
    return Reading(space, kind, f"The {kind} between {len(space):,} points", (*notes, *space.notes))


def _is_transposed(shape: tuple[int, ...], options: Options) -> bool:
    rows, columns = shape
    if options.transpose is not None or columns < max(20, 4 * rows) or rows > 30:
        return bool(options.transpose)
    if rows <= 5:  # five points have no class above degree 1
        return True
    raise InputError(
        f"This may be {rows} points with {columns:,} coordinates, or {columns:,} points saved as columns. Say "
        "whether to transpose it (--transpose or --no-transpose).",
        "transpose",
    )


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
            "kind", ("complex", "points"),
        )  # fmt: skip


def _rows(table: Table, columns: list[int], options: Options) -> Reading:
    block, kind, notes = table.block(columns), options.kind, []
    if kind == "complex":
        lines = table.grid.lines[table.rows].tolist()
        return facet_reading(
            (n, [f"{v:.15g}" for v in row if not math.isnan(v)], 0.0)
            for n, row in zip(lines, block.tolist(), strict=True)
        )
    if kind is None:
        _check_not_facets(block)
    transposed = _is_transposed(block.shape, options)
    steps = np.diff(block[:, 0])
    is_timed = (
        block.shape[1] > 1 and len(steps) > 1 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.02, atol=0)
    )
    may_be_series = kind is None and not table.header and options.metric == "euclidean"
    is_graph = may_be_series and block.shape[1] == 2 and len(block) >= SHORTEST_SERIES
    if is_timed and not transposed and not options.columns and (kind == "series" or is_graph):
        notes.append(f"Column {table.names[columns[0]]} was taken as the time.")
        block, columns = block[:, 1:], columns[1:]
    width, length = block.shape if transposed else block.shape[::-1]
    if kind is None and width == 1 and length >= SHORTEST_SERIES:
        kind = "series"
        if math.isqrt(8 * length + 1) ** 2 == 8 * length + 1 and (block >= 0).all() and len(table.names) in (1, length):
            raise InputError(
                f"These {length:,} numbers may be a time series, or a triangle of distances. Set kind to series or "
                "to distances (--kind).",
                "kind", ("series", "distances"),
            )  # fmt: skip

    if transposed and options.drop_missing and not np.isnan(block).any(axis=0).all():
        gaps = np.isnan(block).any(axis=0)
        block = block[:, ~gaps]
        notes += [f"Points with missing values were left out: {gaps.sum():,}."] * bool(gaps.any())
    rows, dropped = _complete_rows(table, columns, block, options)
    for row, column in np.argwhere(np.isinf(block))[:1]:
        raise InputError(f"{table.place(table.rows[row], columns[column])} is infinite. Correct or remove that row.")
    block, used = block[rows] if dropped else block, tuple(table.names[column] for column in columns)
    notes += dropped
    if transposed:
        block = block.T
        notes.append("Each column was taken as a point. If the rows are the points, turn that off (--no-transpose).")
    elif options.transpose is None and 4 * len(block) < block.shape[1]:
        notes.append("There are far more columns than rows. If the columns are the points, transpose (--transpose).")

    if kind == "series":
        times = [c for c in table.numeric if table.role(c) == "time" and c not in columns]
        gaps = np.diff(table.block(times[:1]), axis=0)
        if dropped or (gaps.size and gaps.max() > 1.5 * gaps.min()):
            notes.append("The samples are not evenly spaced in time, but were embedded as if they were.")
        cloud = delay_embedding(block, options.embed_dim, options.delay, options.metric)
        return Reading(cloud, kind, cloud_summary(cloud), (*notes, *cloud.notes), used_columns=used)
    cloud = PointCloud(block, options.metric)
    if not transposed:
        notes += [] if options.columns else _doubts(block, used)
        for name, labels in islice(_labels(table, columns, rows), 1):
            cloud = described(cloud, labels=labels)
            notes.append(f"Column {name} colours the points.")
    return Reading(cloud, "points", cloud_summary(cloud), tuple(notes), used_columns=used)


def _doubts(block: np.ndarray, names: tuple[str, ...]) -> list[str]:
    whole = (block[:1000] % 1 == 0).all(axis=0) & (np.ptp(block[:1000], axis=0) > 0)
    if len(block) < 10 or not 0 < whole.sum() <= min(2, len(whole) / 2):
        return []
    return [
        f"Column {names[column]} holds whole numbers only, and was used as a coordinate. If it names or labels the "
        "points, leave it out (--columns)."
        for column in np.flatnonzero(whole)
    ]


def _labels(table: Table, used: list[int], rows: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """The columns left out that sort the points into a few groups."""
    for column in table.names:
        if column not in used and (column not in table.numeric or table.role(column) == "label"):
            texts = [text[:40] for text in table.texts(column)]
            if 1 < len(set(texts)) <= min(12, len(texts) // 2):
                yield table.names[column], np.array(texts, dtype=object)[rows]
