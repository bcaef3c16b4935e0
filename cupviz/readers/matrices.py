"""Tables that hold distances: matrices, their triangles, and correlations."""

import math
import re

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, Reading
from cupviz.readers.table import Table
from cupviz.spaces.metric import ROUNDING, DistanceMatrix


def _from_triangle(block: np.ndarray, diagonal: float | None) -> np.ndarray | None:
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


def _from_vector(values: np.ndarray, by_lower_rows: bool) -> np.ndarray:
    count = (1 + math.isqrt(1 + 8 * len(values))) // 2
    if count * (count - 1) // 2 != len(values):
        raise InputError(f"{len(values):,} numbers are no triangle of a matrix, which has n(n − 1)/2.", "kind")
    matrix = np.zeros((count, count))
    matrix[np.tri(count, k=-1, dtype=bool) if by_lower_rows else np.tri(count, k=-1, dtype=bool).T] = values
    return matrix + matrix.T


def _is_by_lower_rows(name: str) -> bool:
    if "lower_distance_matrix" in name.lower():
        return True
    if re.search(r"(?<![a-z])(lower|tril)|(?-i:Lower)", name, re.I):  # R's lower.tri is in pdist's order
        raise InputError(
            "A lower triangle may be listed row by row, as by NumPy and Ripser, or column by column, as by R. Turn "
            "transpose on for the first (--transpose), and off for the second (--no-transpose).",
            "transpose",
        )
    return False


def _in_row_order(table: Table, columns: list[int]) -> list[int]:
    """Where the rows and the columns carry the same names, the columns in the order of the rows."""
    by_name = {table.names[column]: column for column in columns}
    for other in table.names.keys() - columns if len(table.rows) == len(columns) else ():
        if sorted(row_names := table.texts(other)) == sorted(by_name):
            return [by_name[name] for name in row_names]
    return columns


def _is_nearly_square(block: np.ndarray) -> bool:
    """A distance matrix that has lost rows or columns."""
    corner = block[:5, :5]
    is_close = min(block.shape) >= max(5, 0.9 * max(block.shape))
    return bool(is_close and not corner.diagonal().any() and corner.any() and np.allclose(corner, corner.T))


def _is_rounding(diagonal: np.ndarray, matrix: np.ndarray) -> bool:
    """A square root or an arccos makes 10⁻³ of float32's error."""
    return bool(np.abs(diagonal).max() <= 0.01 * np.median(matrix[:: 1 + len(matrix) // 100]) < np.inf)


def _without_lost_points(block: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The rows that hold no value, as for a constant variable, and the whole square that is left without them."""
    filled = ~np.isnan(block)
    rows, columns = filled.sum(axis=1) > 1, filled.sum(axis=0) > 1
    if rows.all() or not 2 < rows.sum() == columns.sum() or not filled[np.ix_(rows, columns)].all():
        return None
    return np.flatnonzero(~rows), block[np.ix_(rows, columns)]


def _check_not_adjacency(matrix: np.ndarray) -> None:
    """Points at distance 0 from a third are at distance 0 from each other."""
    zeros = np.count_nonzero(matrix == 0, axis=1)
    together = np.flatnonzero(matrix[zeros.argmax()] == 0)
    if len(matrix) > 3 and zeros.mean() - 1 > 0.1 * len(matrix) and matrix[np.ix_(together, together)].any():
        raise InputError(
            "Many entries of this matrix are 0. Set kind to edges if 0 stands for no edge, as in an adjacency "
            "matrix, or to distances if it is a distance (--kind).",
            "kind",
            ("edges", "distances"),
        )


def _guess_square(matrix: np.ndarray) -> str | None:
    """The kind of a square table, or None if it is a cloud that happens to be square."""
    diagonal, scale = matrix.diagonal(), np.abs(matrix).max(where=np.isfinite(matrix), initial=0.0)
    if len(matrix) < 2:
        return None
    if not (np.abs(diagonal) > 1e-6 * scale).any():
        return "distances"
    if len(matrix) < 3 or not np.allclose(matrix, matrix.T, rtol=1e-6, atol=1e-6 * scale, equal_nan=True):
        return None
    if _is_rounding(diagonal, matrix):
        return "distances"
    if np.allclose(diagonal, 1.0) and scale <= 1 + 1e-6 and np.count_nonzero(matrix) > len(matrix):
        if np.isin(matrix, (0, 1)).all():
            raise InputError(
                "This matrix holds only 0 and 1. Set kind to edges if it is an adjacency matrix, or to correlations "
                "(--kind).",
                "kind",
                ("edges", "correlations"),
            )
        return "correlations"
    raise InputError(
        "This table is symmetric, but its diagonal is neither 0 (distances) nor 1 (correlations). Convert it to "
        "one of those, or set kind to points (--kind points) if its rows are points.",
        "kind",
    )


def _correlation_distances(matrix: np.ndarray) -> DistanceMatrix:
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


def read_matrix(table: Table, columns: list[int], name: str, options: Options, is_last: bool) -> Reading | None:
    """None if the columns hold no matrix. With a kind given, the last choice of columns must hold one."""
    columns = _in_row_order(table, columns)
    block, kind, notes = table.block(columns), options.kind, []
    diagonal = {"distances": 0.0, "edges": 0.0, "correlations": 1.0}.get(kind or "")
    if (lost := _without_lost_points(block)) and (kind or _guess_square(lost[1])):
        first = f"{table.grid.unit} {table.grid.lines[table.rows[lost[0][0]]]}"
        if not options.drop_missing:
            raise InputError(
                f"The point at {first} has no values. Fill them in, or leave out such points (--drop-missing).",
                "drop_missing",
            )
        block = lost[1]
        notes.append(f"Points without values were left out: {len(lost[0]):,}, the first at {first}.")
    matrix = None
    if abs(block.shape[0] - block.shape[1]) <= 1 and np.isnan(block).any():
        matrix = _from_triangle(block, diagonal)
    if matrix is not None:
        kind = kind or ("correlations" if matrix[0, 0] else "distances")
        if not options.kind and kind == "distances" and "corr" in name.lower():
            notes.append("If these are correlations, set kind to correlations (--kind correlations).")
    elif kind and 1 in block.shape and block.size > 1:
        by_lower_rows = _is_by_lower_rows(name) if options.transpose is None else options.transpose
        matrix = _from_vector(block.ravel(), by_lower_rows)
        np.fill_diagonal(matrix, diagonal)
        notes.append(
            "The numbers were taken as the rows of the lower triangle, as Ripser writes them."
            if by_lower_rows
            else "The numbers were taken as the rows of the upper triangle, as pdist and R write them. For those of "
            "the lower one, transpose (--transpose)."
        )
    elif block.shape[0] == block.shape[1]:
        matrix, kind = block, kind or _guess_square(block)
        if np.isnan(block.diagonal()).all() or kind == "edges":
            np.fill_diagonal(matrix, diagonal or 0.0)
        if kind == "distances" and matrix.diagonal().any() and _is_rounding(matrix.diagonal(), matrix):
            notes.append(f"The diagonal, up to {np.abs(matrix.diagonal()).max():.2g}, was taken as rounding of 0.")
            np.fill_diagonal(matrix, 0.0)
    elif (is_last and kind) or _is_nearly_square(block):
        raise InputError(
            f"This table has {block.shape[0]:,} rows and {block.shape[1]:,} columns of numbers, so it is no square "
            "matrix, nor a triangle of one. Look for a lost row or column, or choose another kind (--kind).",
            "kind",
        )
    if matrix is None or kind is None or (not is_last and np.isnan(matrix).any()):
        return None
    if np.isnan(matrix).any():
        row, column = np.argwhere(np.isnan(block))[0]
        raise InputError(
            f"{table.place(table.rows[row], columns[column])} has no value. A matrix needs all its entries."
        )
    try:
        space = _correlation_distances(matrix) if kind == "correlations" else DistanceMatrix(matrix)
    except InputError as error:
        hint = "" if options.kind else " If the rows are points, set kind to points (--kind points)."
        raise InputError(f"{error}{hint}", "kind") from None
    if kind == "distances" and not options.kind:
        _check_not_adjacency(space.matrix)
    if kind == "correlations":
        notes.append("A correlation c became the distance 1 − c.")
    return Reading(space, kind, f"The {kind} between {len(space):,} points", (*notes, *space.notes))
