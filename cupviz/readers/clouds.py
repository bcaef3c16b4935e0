"""Tables whose rows are points, or the samples of a time series."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from cupviz.errors import InputError
from cupviz.notation import counted, superscript
from cupviz.readers.reading import Options, Reading
from cupviz.readers.table import Table
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import Records, described

SHORTEST_SERIES = 50


def cloud_summary(cloud: PointCloud) -> str:
    count, dim = cloud.points.shape
    if cloud.metric in ("angles", "degrees"):
        return f"{counted(count, 'point')} of {counted(dim, 'angle')} each"
    return f"{counted(count, 'point')} in R{superscript(dim)}"


def read_rows(table: Table, columns: list[int], options: Options) -> Reading:
    block, notes = table.block(columns), []
    transposed = _is_transposed(block.shape, options)
    if not transposed and _starts_with_time(table, block, options):
        notes.append(f"Column {table.names[columns[0]]} was taken as the time.")
        block, columns = block[:, 1:], columns[1:]
    kind = options.kind or _guess_kind(table, columns, block.T if transposed else block)
    # With no column that tells the time, an empty row may be a sample that is missing.
    gap = table.first_gap() if kind == "series" and not transposed and len(columns) == len(table.names) else None
    if gap and not options.drop_missing:
        raise InputError(
            f"The series has no value at {gap}. Fill it in, or leave out the empty rows (--drop-missing).",
            "drop_missing",
        )

    if transposed and options.drop_missing and 0 < (gaps := np.isnan(block).any(axis=0)).sum() < len(gaps):
        block = block[:, ~gaps]
        notes.append(f"Points with missing values were left out: {gaps.sum():,}.")
    rows, dropped = table.complete_rows(columns, block, options.drop_missing)
    for row, column in np.argwhere(np.isinf(block))[:1]:
        raise InputError(f"{table.place(table.rows[row], columns[column])} is infinite. Correct or remove that row.")
    block, used = block[rows] if dropped else block, table.names_of(columns)
    notes += dropped
    if transposed:
        block = block.T
        notes.append("Each column was taken as a point. If the rows are the points, turn that off (--no-transpose).")
    elif options.transpose is None and 4 * len(block) < block.shape[1]:
        notes.append("There are far more columns than rows. If the columns are the points, transpose (--transpose).")

    if kind == "series":
        if dropped or gap or _has_uneven_times(table, columns):
            notes.append("The samples are not evenly spaced in time, but were embedded as if they were.")
        cloud = delay_embedding(block, options.embed_dim, options.delay, options.metric)
    else:
        cloud = PointCloud(block, options.metric)
    if kind == "points" and not transposed:
        notes += [] if options.columns else _doubts(block, used)
        for name, labels in islice(_labels(table, columns, rows), 1):
            cloud = described(cloud, labels=labels)
            notes.append(f"Column {name} colours the points.")
    if not transposed:
        numbers = table.grid.numbers[table.rows[0] : table.rows[-1] + 1]
        held = {n: numbers[:, c] if c in table.numeric else np.array(table.texts(c)) for c, n in table.names.items()}
        cloud = described(cloud, records=Records(np.flatnonzero(rows)[: len(cloud)], len(rows), None, held))
    return Reading(cloud, kind, cloud_summary(cloud), (*notes, *cloud.notes), used_columns=used)


def _starts_with_time(table: Table, block: np.ndarray, options: Options) -> bool:
    """Whether the first of several columns rises evenly, in what is a series or could be the graph of one."""
    if options.columns or block.shape[1] < 2 or len(block) < 3:
        return False
    is_bare = options.kind is None and not table.header and options.metric == "euclidean"
    is_graph = is_bare and block.shape[1] == 2 and len(block) >= SHORTEST_SERIES
    return (options.kind == "series" or is_graph) and _rises_evenly(block[:, 0])


def _rises_evenly(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.02, atol=0))


def _guess_kind(table: Table, columns: list[int], points: np.ndarray) -> str:
    count, dim = points.shape
    if dim > 1 or count < SHORTEST_SERIES:
        return "points"
    is_triangular = math.isqrt(8 * count + 1) ** 2 == 8 * count + 1
    is_bare = all(other in table.numeric and table.role(other) == "index" for other in table.names.keys() - columns)
    if is_triangular and (points >= 0).all() and is_bare:
        raise InputError(
            f"These {count:,} numbers may be a time series, or a triangle of distances. Set kind to series or "
            "to distances (--kind).",
            "kind",
            ("series", "distances"),
        )
    return "series"


def _has_uneven_times(table: Table, used: list[int]) -> bool:
    roles = {column: table.role(column) for column in table.numeric if column not in used}
    times = [column for wanted in ("time", "index") for column, role in roles.items() if role == wanted]
    gaps = np.diff(table.grid.numbers[table.rows][:, times[:1]], axis=0)
    if times and roles[times[0]] == "index" and not (gaps > 0).all():  # mere names
        return False
    return bool(gaps.size and gaps.max() > 1.5 * gaps.min())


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


def _doubts(block: np.ndarray, names: tuple[str, ...]) -> list[str]:
    if len(block) < 10:
        return []
    if block.shape[1] > 1 and _rises_evenly(block[:, 0]):
        return [
            f"Column {names[0]} rises evenly, and was used as a coordinate. If it is a time, leave it out (--columns)."
        ]
    whole = (block[:1000] % 1 == 0).all(axis=0) & (np.ptp(block[:1000], axis=0) > 0)
    if not 0 < whole.sum() <= min(2, len(whole) / 2):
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
