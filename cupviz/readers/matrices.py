"""Tables that hold distances: matrices, their triangles, correlations and edge lists."""

import math
import re

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.table import Table
from cupviz.spaces.metric import ROUNDING, DistanceMatrix

_EDGE_HEADINGS = re.compile(
    r"(source target|from to)( \S+)?|(i j|u v|(\w+)_?[1a] \4_?[2b]) (weight|length|dist|distance)", re.I
)


def from_triangle(block: np.ndarray, diagonal: float | None) -> np.ndarray | None:
    """The symmetric matrix of which the block, NaN elsewhere, is one triangle; None if it is none.

    The triangle includes the diagonal if that is all `diagonal`. None stands for 0, or 1 as in correlations.
    """
    filled = ~np.isnan(block)
    block = block[filled.any(axis=1)][:, filled.any(axis=0)]
    count, filled = len(block), ~np.isnan(block)
    if block.shape != (count, count) or not count:
        return None
    lower = np.tri(count, dtype=bool)
    if (filled == lower).all():
        triangle = block
    elif (filled == lower.T).all() or (filled == lower[::-1]).all():  # upper, flush right or flush left
        triangle = np.full_like(block, np.nan)
        triangle.T[lower.T] = block[filled]
    else:
        return None
    candidates = (0.0, 1.0) if diagonal is None else (diagonal,)
    # Neighbours at distance 1 also put ones there, but then some distance exceeds 1.
    own = [c for c in candidates if np.allclose(triangle.diagonal(), c, rtol=0, atol=1e-12 + ROUNDING * c)]
    if diagonal is None and own == [1.0] and (np.nanmax(triangle) > 1 + ROUNDING or np.nanmin(triangle) == 1):
        own = []
    if not own or count == 1:
        triangle = np.pad(triangle, ((1, 0), (0, 1)), constant_values=np.nan)
        np.fill_diagonal(triangle, diagonal or 0.0)
    return np.where(np.isnan(triangle), triangle.T, triangle)


def from_vector(values: np.ndarray, by_lower_rows: bool) -> np.ndarray:
    count = (1 + math.isqrt(1 + 8 * len(values))) // 2
    if count * (count - 1) // 2 != len(values):
        raise InputError(f"{len(values):,} numbers are no triangle of a matrix, which has n(n − 1)/2.", "kind")
    matrix = np.zeros((count, count))
    matrix[np.tri(count, k=-1, dtype=bool) if by_lower_rows else np.tri(count, k=-1, dtype=bool).T] = values
    return matrix + matrix.T


def in_row_order(table: Table, columns: list[int]) -> list[int]:
    """Where the rows and the columns carry the same names, the columns in the order of the rows."""
    first = min(table.names)
    if first in columns or len(table.rows) != len(columns):
        return columns
    by_name, row_names = {table.names[column]: column for column in columns}, table.texts(first)
    return [by_name[name] for name in row_names] if sorted(row_names) == sorted(by_name) else columns


def is_nearly_square(block: np.ndarray) -> bool:
    """A distance matrix that has lost rows or columns."""
    corner = block[:5, :5]
    is_close = min(block.shape) >= max(5, 0.9 * max(block.shape))
    return bool(is_close and not corner.diagonal().any() and corner.any() and np.allclose(corner, corner.T))


def guess_square(matrix: np.ndarray) -> str | None:
    """The kind of a square table, or None if it is a cloud that happens to be square."""
    diagonal, scale = matrix.diagonal(), np.abs(matrix).max(where=np.isfinite(matrix), initial=0.0)
    if len(matrix) < 2:
        return None
    if not (np.abs(diagonal) > 1e-6 * scale).any():
        return "distances"
    if len(matrix) < 3 or not np.allclose(matrix, matrix.T, rtol=1e-6, atol=1e-6 * scale):
        return None
    if np.allclose(diagonal, 1.0) and scale <= 1 + 1e-6 and np.count_nonzero(matrix) > len(matrix):
        return "correlations"
    raise InputError(
        "This table is symmetric, but its diagonal is neither 0 (distances) nor 1 (correlations). Convert it to "
        "one of those, or set kind to points (--kind points) if its rows are points.",
        "kind",
    )


def correlation_distances(matrix: np.ndarray) -> DistanceMatrix:
    matrix = matrix.copy()
    if not np.triu(matrix, 1).any() or not np.tril(matrix, -1).any():
        matrix += matrix.T - np.diag(matrix.diagonal())
    wrong = np.abs(matrix) > 1 + 1e-6
    np.fill_diagonal(wrong, ~np.isclose(matrix.diagonal(), 1.0) & matrix.diagonal().any())
    for row, column in np.argwhere(wrong)[:1]:
        raise InputError(
            f"Row {row + 1}, column {column + 1} is {matrix[row, column]:g}, but correlations lie between −1 and "
            "1, with 1 on the diagonal. Correct it, or choose another kind.",
            "kind",
        )
    np.fill_diagonal(matrix, 1.0)
    return DistanceMatrix(1 - matrix.clip(-1, 1))


def edge_columns(table: Table) -> list[int]:
    first, *others = table.names
    is_index = table.header.get(first) == "" or (len(others) == 3 and table.role(first) == "index")
    return others if is_index else [first, *others]


def looks_like_edges(table: Table) -> bool:
    """Headed as edges, or two columns of names from one set, never the same name twice, and then a length."""
    columns = edge_columns(table)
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


def edge_distances(table: Table, columns: list[int], lengths: np.ndarray, rows: np.ndarray) -> DistanceMatrix:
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
