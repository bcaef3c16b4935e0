"""Tables that hold distances: matrices, their triangles, correlations, and adjacency matrices."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.reading import graph_size
from cupviz.readers.tables.as_points import SHORTEST_SERIES, row_names
from cupviz.readers.tables.column_roles import words_of
from cupviz.readers.tables.fits import Case, Fit, Outcome
from cupviz.readers.tables.step2_columns import Column
from cupviz.spaces.metric import ROUNDING, DistanceMatrix, check_matrix_size
from cupviz.spaces.space import Records, described

_DIAGONALS = {"distances": 0.0, "edges": 0.0, "correlations": 1.0}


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
    """Where the rows carry the names of columns, those columns in the order of the rows."""
    by_name, count = {column.name: column for column in columns}, len(case.table)
    is_cut = count < len(columns) and not case.options.columns  # a lost row must not pass for a column of labels
    spare = {column.name for column in columns if column not in case.measured or "total" in words_of(column)}
    for other in set(case.table.columns) - set(columns) if count == len(columns) or is_cut else ():
        if len(names := set(other.texts)) == count and by_name.keys() - spare <= names <= by_name.keys():
            return [by_name[name] for name in other.texts]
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


def _may_be_adjacency(matrix: np.ndarray) -> bool:
    """Points at distance 0 from a third are at distance 0 from each other."""
    zeros = np.count_nonzero(matrix == 0, axis=1)
    together = np.flatnonzero(matrix[zeros.argmax()] == 0)
    return bool(len(matrix) > 3 and zeros.mean() - 1 > 0.1 * len(matrix) and matrix[np.ix_(together, together)].any())


def _broken_step(block: np.ndarray) -> int | None:
    """If most rows grow or shrink as those of a triangle do, the first that does not."""
    counts = np.count_nonzero(~np.isnan(block), axis=1)
    for offsets in (counts - np.arange(len(counts)), counts + np.arange(len(counts))):
        is_regular = offsets == np.median(offsets)
        if len(counts) > 2 and is_regular.mean() > 0.6 and 2 * counts.min() < counts.max():
            return int(is_regular.argmin())
    return None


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


def _choices(case: Case) -> list[list[Column]]:
    """A matrix of whole numbers can have a column that seems to count its rows, so roles do not decide here."""
    if case.options.columns:
        return [case.measured]
    numeric = [column for column in case.table.columns if column.is_numeric]
    if numeric[1:] and numeric[0].heading == "" and case.roles[numeric[0]].name == "id":
        return [numeric[1:]]
    has_ids = numeric and (case.roles[numeric[0]].name == "id" or len(numeric) == len(case.table) + 1 > 4)
    return [choice for choice in (numeric, numeric[1:] if has_ids else []) if choice]


def matrix_fits(case: Case) -> Iterator[Fit]:
    """With the kind given, the last choice of columns must hold a matrix."""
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
        yield Fit("distances", why, False, partial(_refuse, why))


def _refuse(message: str, option: str | None = "kind") -> Outcome:
    raise InputError(message, option)


def _fits(case: Case, columns: list[Column], is_last: bool) -> list[Fit]:
    table, options, notes = case.table, case.options, []
    block, kind, rows = table.block(columns), options.kind, np.arange(len(case.table))
    diagonal = _DIAGONALS.get(kind or "")

    def refusal(message: str, option: str | None = None) -> list[Fit]:
        return [Fit(kind or "distances", "The table has the form of a matrix", True, partial(_refuse, message, option))]

    if (lost := _without_lost_points(block)) and (kind or _guess_square(lost[1])):
        if not options.drop_missing:
            advice = "Fill them in, or leave out such points (--drop-missing)."
            return refusal(f"The point at {table.place(lost[0][0])} has no values. {advice}", "drop_missing")
        block, rows = lost[1], np.setdiff1d(rows, lost[0])
    is_squarish = abs(block.shape[0] - block.shape[1]) <= 1 and np.isnan(block).any()
    if (matrix := _from_triangle(block, diagonal) if is_squarish else None) is not None:
        kind = kind or ("correlations" if matrix[0, 0] else "distances")
        if not options.kind and kind == "distances" and "corr" in case.name.lower():
            notes.append("If these are correlations, set kind to correlations (--kind correlations).")
    elif kind and 1 in block.shape and block.size > 1:
        by_lower_rows = _is_by_lower_rows(case.name) if options.transpose is None else options.transpose
        matrix = _from_vector(block.ravel(), by_lower_rows)
        np.fill_diagonal(matrix, diagonal)
        notes.append(
            "The numbers were taken as the rows of the lower triangle, as Ripser writes them."
            if by_lower_rows
            else "The numbers were taken as the rows of the upper triangle, as pdist and R write them. For those of "
            "the lower one, transpose (--transpose)."
        )
    elif is_last and (row := _broken_step(block)) is not None:
        return refusal(
            f"The rows have the form of a triangle of distances, but {table.place(row)} has a value too few or too "
            "many. A matrix needs all its entries: correct it, and write inf where there is no edge."
        )
    elif block.shape[0] == block.shape[1]:
        matrix, kind = block, kind or _guess_square(block)
        if np.isnan(block.diagonal()).all() or kind == "edges":
            np.fill_diagonal(matrix, diagonal or 0.0)
        if kind == "distances" and matrix.diagonal().any() and _is_rounding(matrix.diagonal(), matrix):
            notes.append(f"The diagonal, up to {np.abs(matrix.diagonal()).max():.2g}, was taken as rounding of 0.")
            np.fill_diagonal(matrix, 0.0)
    elif (is_last and kind) or _is_nearly_square(block):
        return refusal(
            f"This table has {block.shape[0]:,} rows and {block.shape[1]:,} columns of numbers, so it is no square "
            "matrix, nor a triangle of one. Look for a lost row or column, or choose another kind (--kind).",
            "kind",
        )
    if matrix is None or kind is None or (not is_last and np.isnan(matrix).any()):
        return []
    if np.isnan(matrix).any():
        row, column = np.argwhere(np.isnan(block))[0]
        return refusal(f"At {table.place(row, columns[column])} has no value. A matrix needs all its entries.")
    read = partial(_read_matrix, case, kind, matrix, columns, rows, notes)
    fits = [Fit(kind, f"The table is square, and has the diagonal of {kind}", True, read)]
    if kind == "correlations" and np.isin(matrix, (0, 1)).all():
        return [Fit("edges", "It holds only 0 and 1, as an adjacency matrix does", True, read), *fits]
    is_half = not np.triu(matrix, 1).any() or not np.tril(matrix, -1).any()
    if kind == "distances" and not options.kind and _may_be_adjacency(matrix + matrix.T if is_half else matrix):
        return [Fit("edges", "Many entries are 0, which in an adjacency matrix means no edge", True, read), *fits]
    return fits


def _read_matrix(
    case: Case, kind: str, matrix: np.ndarray, columns: list[Column], rows: np.ndarray, notes: list[str]
) -> Outcome:
    try:
        space = _correlation_distances(matrix) if kind == "correlations" else DistanceMatrix(matrix)
    except InputError as error:
        is_half_filled = np.isnan(case.table.block(columns)).any()
        hint = (
            ""
            if case.options.kind or is_half_filled
            else " If the rows are points, set kind to points (--kind points)."
        )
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
