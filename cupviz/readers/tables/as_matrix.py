"""Tables that hold distances: matrices, their triangles, correlations, and adjacency matrices."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.graphs import KEEP_SHORTEST, graph_of_matrix
from cupviz.readers.reading import WEIGHTS, Verdict, graph_size
from cupviz.readers.tables.as_points import SHORTEST_SERIES, row_names
from cupviz.readers.tables.column_roles import words_of
from cupviz.readers.tables.fits import Case, Fit, Outcome
from cupviz.readers.tables.step2_columns import Column
from cupviz.spaces.metric import ROUNDING, DistanceMatrix, check_matrix_size
from cupviz.spaces.space import Records, described

_DIAGONALS = {"distances": 0.0, "edges": 0.0, "correlations": 1.0}


def _from_triangle(block: np.ndarray, diagonal: float | None) -> np.ndarray | None:
    """Complete a triangle, NaN elsewhere, to a symmetric matrix. Return None for any other block.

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
        raise InputError(f"{len(values):,} numbers cannot be a triangle of a matrix, which has n(n − 1)/2.", "kind")
    check_matrix_size(count)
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


def _in_row_order(case: Case, columns: list[Column]) -> list[Column]:
    """Put the columns in the order of the rows, if the rows carry their names."""
    by_name, count = {column.name: column for column in columns}, len(case.table)
    is_cut = count < len(columns) and not case.options.columns  # a lost row must not pass for a column of labels
    spare = {column.name for column in columns if column not in case.measured or "total" in words_of(column)}
    for other in set(case.table.columns) - set(columns) if count == len(columns) or is_cut else ():
        if len(names := set(other.texts)) == count and by_name.keys() - spare <= names <= by_name.keys():
            return [by_name[name] for name in other.texts]
    return columns


def _is_nearly_square(block: np.ndarray) -> bool:
    """Whether this looks like a distance matrix that has lost rows or columns."""
    corner = block[:5, :5]
    is_close = min(block.shape) >= max(5, 0.9 * max(block.shape))
    return bool(is_close and not corner.diagonal().any() and corner.any() and np.allclose(corner, corner.T))


def _is_rounding(diagonal: np.ndarray, matrix: np.ndarray) -> bool:
    """Whether a diagonal is 0 but for rounding. A square root or an arccos makes 10⁻³ of float32's error."""
    return bool(np.abs(diagonal).max() <= 0.01 * np.median(matrix[:: 1 + len(matrix) // 100]) < np.inf)


def _without_empty_points(block: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the rows that hold no value, as for a constant variable, and the full square that is left."""
    filled = ~np.isnan(block)
    rows, columns = filled.sum(axis=1) > 1, filled.sum(axis=0) > 1
    if rows.all() or not 2 < rows.sum() == columns.sum() or not filled[np.ix_(rows, columns)].all():
        return None
    return np.flatnonzero(~rows), block[np.ix_(rows, columns)]


def _may_be_adjacency(matrix: np.ndarray) -> bool:
    """Whether many zeros cannot be distances, since points at distance 0 from a third are not at 0 from each other."""
    zeros = np.count_nonzero(matrix == 0, axis=1)
    together = np.flatnonzero(matrix[zeros.argmax()] == 0)
    return bool(len(matrix) > 3 and zeros.mean() - 1 > 0.1 * len(matrix) and matrix[np.ix_(together, together)].any())


def _broken_step(block: np.ndarray) -> int | None:
    """Find the first row that breaks the pattern, if most rows grow or shrink as those of a triangle do."""
    counts = np.count_nonzero(~np.isnan(block), axis=1)
    for offsets in (counts - np.arange(len(counts)), counts + np.arange(len(counts))):
        is_regular = offsets == np.median(offsets)
        if len(counts) > 2 and is_regular.mean() > 0.6 and 2 * counts.min() < counts.max():
            return int(is_regular.argmin())
    return None


def _guess_square(matrix: np.ndarray) -> str | None:
    """Guess the kind of a square table. None means a cloud that happens to be square."""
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
        return "correlations"
    raise InputError(
        "This table is symmetric, but its diagonal is neither 0 (distances) nor 1 (correlations). Convert it to "
        "one of those. Or set kind to points if its rows are points, or to image if its cells are pixels (--kind).",
        "kind",
        ("points", "image"),
    )


def _correlation_distances(matrix: np.ndarray) -> DistanceMatrix:
    matrix = matrix.copy()
    if not np.triu(matrix, 1).any() or not np.tril(matrix, -1).any():
        matrix += matrix.T - np.diag(matrix.diagonal())
    wrong = np.abs(matrix) > 1 + 1e-6
    np.fill_diagonal(wrong, ~np.isclose(matrix.diagonal(), 1.0) & matrix.diagonal().any())
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(
            f"Row {row + 1}, column {column + 1} is {matrix[row, column]:g}, but correlations lie between −1 and "
            "1, with 1 on the diagonal. Correct it, or choose another kind.",
            "kind",
        )
    np.fill_diagonal(matrix, 1.0)
    return DistanceMatrix(1 - matrix.clip(-1, 1))


def _choices(case: Case) -> list[list[Column]]:
    """List the sets of columns to try. Roles do not decide, as a column of a matrix may seem to count its rows."""
    if case.options.columns:
        return [case.measured]
    numeric = [column for column in case.table.columns if column.is_numeric]
    if numeric[1:] and numeric[0].heading == "" and case.roles[numeric[0]].name == "id":
        return [numeric[1:]]
    has_ids = numeric and (case.roles[numeric[0]].name == "id" or len(numeric) == len(case.table) + 1 > 4)
    return [choice for choice in (numeric, numeric[1:] if has_ids else []) if choice]


def matrix_fits(case: Case) -> Iterator[Fit]:
    """Yield the kinds of matrix that fit. With the kind given, the last choice of columns must hold a matrix."""
    told, count, choices = case.options.kind, len(case.table), _choices(case)
    for columns in choices:
        is_last, is_close = columns is choices[-1], min(count, len(columns)) >= 0.9 * max(count, len(columns)) - 2
        is_tried = (told and is_last) or (is_close and columns[0].fault is None and (columns[1:] or count < 3))
        if is_tried and (fits := _fits(case, _in_row_order(case, columns), is_last)):
            yield from fits
            return
    columns = case.measured
    is_bare = len(columns) == 1 and all(
        c.is_numeric and case.roles[c].name == "id" for c in case.roles.keys() - columns
    )
    size = max(count, len(columns)) if is_bare or (count == 1 and case.options.transpose is not False) else 0
    is_triangular = size >= SHORTEST_SERIES and math.isqrt(8 * size + 1) ** 2 == 8 * size + 1
    if not told and is_triangular and (case.table.block(columns) >= 0).all():
        why = f"These {size:,} numbers may be a time series, or a triangle of distances"
        yield Fit("distances", why, Verdict.POSSIBLE, partial(_refuse, why))


def _refuse(message: str, option: str | None = "kind") -> Outcome:
    raise InputError(message, option)


class _Matrix(NamedTuple):
    values: np.ndarray
    kind: str | None  # None for a cloud that happens to be square
    notes: tuple[str, ...] = ()


class _Malformed(NamedTuple):
    message: str
    option: str | None = None


def _as_triangle(case: Case, block: np.ndarray, is_last: bool) -> _Matrix | None:
    told, is_squarish = case.options.kind, abs(block.shape[0] - block.shape[1]) <= 1 and np.isnan(block).any()
    if not is_squarish or (matrix := _from_triangle(block, _DIAGONALS.get(told or ""))) is None:
        return None
    if told or matrix[0, 0]:
        return _Matrix(matrix, told or "correlations")
    hint = "If these are correlations, set kind to correlations (--kind correlations)."
    return _Matrix(matrix, "distances", (hint,) if "corr" in case.name.lower() else ())


def _as_vector(case: Case, block: np.ndarray, is_last: bool) -> _Matrix | None:
    if not (kind := case.options.kind) or 1 not in block.shape or block.size == 1:
        return None
    by_lower_rows = _is_by_lower_rows(case.name) if case.options.transpose is None else case.options.transpose
    matrix = _from_vector(block.ravel(), by_lower_rows)
    np.fill_diagonal(matrix, _DIAGONALS[kind])
    note = (
        "The numbers were taken as the rows of the lower triangle, as Ripser writes them."
        if by_lower_rows
        else "The numbers were taken as the rows of the upper triangle, as pdist and R write them. For those of the "
        "lower one, transpose (--transpose)."
    )
    return _Matrix(matrix, kind, (note,))


def _as_broken_triangle(case: Case, block: np.ndarray, is_last: bool) -> _Malformed | None:
    if not is_last or (row := _broken_step(block)) is None:
        return None
    return _Malformed(
        f"The rows have the form of a triangle of distances, but {case.table.place(row)} has a value too few or too "
        "many. A matrix needs all its entries: correct it, and write inf where there is no edge."
    )


def _as_square(case: Case, block: np.ndarray, is_last: bool) -> _Matrix | None:
    if block.shape[0] != block.shape[1]:
        return None
    kind, notes = case.options.kind or _guess_square(block), []
    if np.isnan(block.diagonal()).all() or kind == "edges":
        np.fill_diagonal(block, _DIAGONALS.get(case.options.kind or "", 0.0))
    if kind == "distances" and block.diagonal().any() and _is_rounding(block.diagonal(), block):
        notes.append(f"The diagonal, up to {np.abs(block.diagonal()).max():.2g}, was taken as rounding of 0.")
        np.fill_diagonal(block, 0.0)
    return _Matrix(block, kind, tuple(notes))


def _as_broken_square(case: Case, block: np.ndarray, is_last: bool) -> _Malformed | None:
    message = (
        f"This table has {block.shape[0]:,} rows and {block.shape[1]:,} columns of numbers, so it is no square "
        "matrix, nor a triangle of one. Look for a lost row or column, or choose another kind (--kind)."
    )
    return _Malformed(message, "kind") if (is_last and case.options.kind) or _is_nearly_square(block) else None


# The first layout that answers decides. `is_last` says that no other set of columns is left to try.
_LAYOUTS = (_as_triangle, _as_vector, _as_broken_triangle, _as_square, _as_broken_square)


def _fits(case: Case, columns: list[Column], is_last: bool) -> list[Fit]:
    """Return the fits of one set of columns. A malformed matrix fits too, and is refused when it is read."""
    table, kind = case.table, case.options.kind
    block, rows = table.block(columns), np.arange(len(table))

    def refusal(message: str, option: str | None = None) -> list[Fit]:
        read = partial(_refuse, message, option)
        return [Fit(kind or "distances", "The table has the form of a matrix", Verdict.CLEAR, read)]

    if (empty := _without_empty_points(block)) and (kind or _guess_square(empty[1])):
        if not case.options.drop_missing:
            advice = "Fill them in, or leave out such points (--drop-missing)."
            return refusal(f"The point at {table.place(empty[0][0])} has no values. {advice}", "drop_missing")
        block, rows = empty[1], np.setdiff1d(rows, empty[0])
    found = next(filter(None, (layout(case, block, is_last) for layout in _LAYOUTS)), None)
    if isinstance(found, _Malformed):
        return refusal(*found)
    if not found or not (kind := found.kind) or (not is_last and np.isnan(found.values).any()):
        return []
    if np.isnan(found.values).any():
        row, column = np.argwhere(np.isnan(block))[0]
        return refusal(f"At {table.place(row, columns[column])} has no value. A matrix needs all its entries.")
    read = partial(_read_matrix, case, kind, found.values, columns, rows, list(found.notes))
    fit = Fit(kind, f"The table is square, and has the diagonal of {kind}", Verdict.CLEAR, read)
    why = _why_adjacency(found.values, kind, is_told=bool(case.options.kind))
    return [Fit("edges", why, Verdict.CLEAR, read), fit] if why else [fit]


def _why_adjacency(matrix: np.ndarray, kind: str, is_told: bool) -> str:
    """Say why a matrix of some kind may be an adjacency matrix instead, or return ""."""
    if kind == "correlations" and np.isin(matrix, (0, 1)).all():
        return "It holds only 0 and 1, as an adjacency matrix does"
    is_half = not np.triu(matrix, 1).any() or not np.tril(matrix, -1).any()
    if kind == "distances" and not is_told and _may_be_adjacency(matrix + matrix.T if is_half else matrix):
        return "Many entries are 0, which in an adjacency matrix means no edge"
    return ""


def _read_matrix(
    case: Case, kind: str, matrix: np.ndarray, columns: list[Column], rows: np.ndarray, notes: list[str]
) -> Outcome:
    try:
        if kind == "edges" and case.options.weights:  # the two directions may differ
            space, repeats = graph_of_matrix(sparse.coo_array(matrix), case.options)
            notes = [*notes, *repeats]
        else:
            space = _correlation_distances(matrix) if kind == "correlations" else DistanceMatrix(matrix)
    except InputError as error:
        is_half_filled = np.isnan(case.table.block(columns)).any()
        if kind == "edges" and not case.options.weights and (matrix >= 0).all():
            raise InputError(f"{error} {KEEP_SHORTEST}", "weights", WEIGHTS) from None
        hint = " If the rows are points, set kind to points (--kind points), or if the cells are pixels, to image."
        hint = "" if case.options.kind or is_half_filled else hint
        raise InputError(f"{error}{hint}", "kind") from None
    notes, summary = [*notes, *space.notes], f"The {kind} between {len(space):,} points"
    if kind == "correlations":
        notes.append("A correlation c became the distance 1 − c.")
    if kind == "edges":
        space = DistanceMatrix(sparse.coo_array(space.matrix))
        notes.append("Each entry off the diagonal was taken as the length of an edge, and 0 as no edge.")
        summary = f"An adjacency matrix: {graph_size(space)}"
    records = _records(case, columns, rows, len(space))
    return Outcome(described(space, records=records), kind, summary, dict.fromkeys(columns, "matrix"), rows, notes)


def _records(case: Case, columns: list[Column], rows: np.ndarray, count: int) -> Records:
    names, headings = row_names(case, columns), [column.heading for column in columns]
    if len(rows) == count:
        others = sorted(case.roles.keys() - {*columns, *case.having("empty")}, key=lambda column: column.place)
        held = {column.name: column.numbers if column.is_numeric else column.texts for column in others}
        records = Records(rows, len(case.table), names, held)
    else:  # a triangle without its diagonal lacks the row of its first point, or of its last
        records = Records(np.arange(count), count)
        if names is not None and headings[0] and len(rows) + 1 == count:
            is_lower = headings[0] != names[0]
            records = replace(
                records, names=np.array([headings[0], *names] if is_lower else [*names, headings[-1]], object)
            )
    if records.names is None and all(headings) and len(headings) == records.count:
        records = replace(records, names=np.array(headings, object))
    return records
