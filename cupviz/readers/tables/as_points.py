"""Tables whose rows are points, or the samples of a time series."""

from dataclasses import replace

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, cloud_summary
from cupviz.readers.tables.column_roles import MOST_GROUPS, Role, is_axis
from cupviz.readers.tables.fits import Case, Outcome
from cupviz.readers.tables.step2_columns import Column
from cupviz.readers.tables.times import Times, times_of
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import recording_of
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import Records, described

SHORTEST_SERIES = 50


def read_points(case: Case) -> Outcome:
    """Read the measurements as a point cloud, or as a series with its delay embedding."""
    table, options, columns, notes = case.table, case.options, case.measured, list[str]()
    if not columns:
        raise InputError(
            "No numbers were found. Give a table of numbers, or if the lines are simplices, set kind to complex "
            "(--kind complex).",
            "kind",
        )
    is_transposed, aside = _is_transposed(len(table), len(columns), options), {}
    if not is_transposed and (clock := _unnamed_time(case)):
        notes.append(f"Column {clock.name} was taken as the time.")
        aside, columns = {clock: Role("time", "it moves in even steps")}, [c for c in columns if c is not clock]
    block = table.block(columns)
    count, dim = block.T.shape if is_transposed else block.shape
    kind = options.kind or ("series" if dim == 1 and count >= SHORTEST_SERIES else "points")
    if np.isinf(block).any():
        row, column = np.argwhere(np.isinf(block))[0]
        raise InputError(f"At {table.place(row, columns[column])} is infinite. Correct or remove that row.")

    times = times_of(case, [*aside, *case.having("time")])
    if is_transposed:
        block, rows, records = _columns_as_points(case, columns, block, notes)
    else:
        rows = (
            _series_rows(case, columns, block, times.values, notes)
            if kind == "series"
            else case.complete_rows(columns, block)
        )
        block, records = _rows_as_points(case, columns, block, rows, notes)
    if units := sorted({column.unit for column in columns} - {""}):
        notes.append(f"The numbers were read without their units ({', '.join(units)}), and were not converted.")

    if kind == "series":
        cloud = delay_embedding(block, options.embed_dim, options.delay, options.metric)
    else:
        cloud = PointCloud(block, options.metric)
    cloud = _recorded(cloud, records, None if is_transposed else times, columns)
    suspects: dict[Column, str] = {}
    if kind == "points" and not is_transposed:
        if not options.columns and len(block) >= 10:
            suspects = _column_warnings(columns)
            notes += [*suspects.values(), *_value_warnings(block)]
        cloud = _coloured(cloud, case, rows, notes)
    uses = dict.fromkeys(columns, "point" if is_transposed else {"series": "signal", "points": "coordinate"}[kind])
    notes += cloud.notes
    return Outcome(cloud, kind, cloud_summary(cloud), uses, rows, notes, aside, suspects)


def _recorded(cloud: PointCloud, records: Records, times: Times | None, columns: list[Column]) -> PointCloud:
    """Give the cloud its records, and its samples their times. Columns that were taken as points have no times."""
    recording = replace(recording_of(cloud), rows=records.used)
    if times:
        names, own = tuple(c.name for c in columns if c.heading), times.values[records.used].astype(float)
        recording = replace(recording, times=own, unit=times.unit, time_column=times.column, channels=names)
    return described(cloud, records=replace(records, used=records.used[: len(cloud)]), recording=recording)


def _rows_as_points(
    case: Case, columns: list[Column], block: np.ndarray, rows: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, Records]:
    """Return the given rows of a (rows, columns) block, and the table's records."""
    if case.options.transpose is None and 4 * len(rows) < len(columns):
        notes.append("There are far more columns than rows. If the columns are the points, transpose (--transpose).")
    held = {c.name: c.numbers if _is_held_as_numbers(c) else c.texts for c in case.table.columns}
    is_whole = np.array_equal(rows, np.arange(len(block)))  # which saves a copy
    return block if is_whole else block[rows], Records(rows, len(block), row_names(case, columns), held)


def _is_held_as_numbers(column: Column) -> bool:
    is_exact = column.type != "whole" or not (np.abs(column.numbers) >= 2**53).any()
    return column.type in ("number", "whole", "empty") and column.fault is None and is_exact


def row_names(case: Case, used: list[Column]) -> np.ndarray | None:
    """Return the first unused column whose values are all different, to name the points."""
    labels = [column for column in case.having("label") if column.type == "name"]
    numbers = [c for c in case.having("label", "measurement") if c.type == "whole" and not is_axis(c)]
    for column in case.having("id") + labels + (numbers if case.options.columns else []) + case.having("time"):
        if column not in used and len(set(column.texts[:1000])) == len(column.texts[:1000]):
            return column.texts
    return None


def _columns_as_points(
    case: Case, columns: list[Column], block: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, Records]:
    """Return the transposed block, (points, coordinates), the rows that were used, and the points' records."""
    kept = np.flatnonzero(~np.isnan(block).any(axis=0))
    if case.options.drop_missing and 0 < len(kept) < len(columns):
        notes.append(f"Points with missing values were left out: {len(columns) - len(kept):,}.")
    else:
        kept = np.arange(len(columns))
    rows = case.complete_rows([columns[i] for i in kept], block[:, kept])
    notes.append("Each column was taken as a point. If the rows are the points, turn that off (--no-transpose).")
    titles = row_names(case, columns)
    held = {str(row + 1 if titles is None else titles[row]): block[row] for row in range(len(block))}
    names = np.array([column.name for column in columns], object) if columns[0].heading else None
    return block[np.ix_(rows, kept)].T, rows, Records(kept, len(columns), names, held)


def _moves_evenly(values: np.ndarray) -> bool:
    return all(steps[0] and np.allclose(steps, steps[0], 0.02, 0) for steps in map(np.diff, (values[:9], values)))


def _unnamed_time(case: Case) -> Column | None:
    """Find the time of a series that has no heading for it: a first or last column that moves in even steps."""
    options, columns = case.options, case.measured
    if options.columns or len(columns) < 2 or len(case.table) < 3:
        return None
    is_open = options.kind is None and options.metric == "euclidean"
    is_graph = is_open and len(columns) == 2 and len(case.table) >= SHORTEST_SERIES
    ends = [c for c in (columns[0], columns[-1]) if options.kind == "series" or (is_graph and not is_axis(c))]
    return next((column for column in ends if _moves_evenly(column.numbers)), None)


def _is_transposed(rows: int, columns: int, options: Options) -> bool:
    if options.transpose is not None or columns < max(20, 4 * rows) or rows > 30:
        return bool(options.transpose)
    if rows <= 5:  # five points have no class above degree 1
        return True
    raise InputError(
        f"This may be {rows} points with {columns:,} coordinates, or {columns:,} points saved as columns. Say "
        "whether to transpose it (--transpose or --no-transpose).",
        "transpose",
    )


def _series_rows(
    case: Case, columns: list[Column], block: np.ndarray, times: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Return the rows of a series that have all their values, in the order of their times."""
    # With no column that tells the time, an empty row may be a sample that is missing.
    gap = case.gap if len(columns) == len(case.table.columns) else None
    if gap and not case.options.drop_missing:
        raise InputError(
            f"The series has no value at {gap}. Fill it in, or leave out the empty rows (--drop-missing).",
            "drop_missing",
        )
    rows = case.complete_rows(columns, block)
    times = times[rows]
    steps, gaps = np.diff(times), np.diff(np.sort(times))
    is_backwards = len(steps) and np.mean(steps < 0) > 0.9
    is_shuffled = len(steps) and np.mean(steps < 0) > 0.1 and (gaps > 0).all()
    if is_backwards or is_shuffled:
        order = np.argsort(times) if is_shuffled else np.arange(len(rows))[::-1]
        rows, steps = rows[order], np.diff(times[order])
        notes.append("The rows were put in the order of their times.")
    if gap or len(rows) < len(block) or (len(steps) and not steps.max() <= 1.5 * steps.min()):
        notes.append("The samples are not evenly spaced in time, but were embedded as if they were.")
    return rows


def _column_warnings(columns: list[Column]) -> dict[Column, str]:
    """Warn of coordinates that may be times, names or labels."""
    warning = "Column {} {}, and was used as a coordinate. If it {}, leave it out (--columns)."
    if even := next((column for column in columns if len(columns) > 1 and _moves_evenly(column.numbers)), None):
        way = "rises evenly" if even.numbers[1] > even.numbers[0] else "falls evenly"
        return {even: warning.format(even.name, way, "is a time")}
    whole = [column for column in columns if column.type == "whole" and np.ptp(column.numbers)]
    if len(whole) > min(2, len(columns) / 2):
        return {}
    return {c: warning.format(c.name, "holds whole numbers only", "names or labels the points") for c in whole}


def _value_warnings(block: np.ndarray) -> list[str]:
    """Warn of numbers that may be marks for missing values, or totals."""
    notes = []
    if (least := block.min()) in (-99, -999, -9999, -99999) and 2 * block.min(where=block > least, initial=0) > least:
        notes.append(f"The value {least:g} was used as a number. If it marks a missing one, empty those cells.")
    if block[-1].all() and np.allclose(block[:-1].sum(axis=0), block[-1], 1e-3, 0):
        notes.append("The last row holds the sums of the others, and was used as a point. If it is a total, remove it.")
    return notes


def _coloured(cloud: PointCloud, case: Case, rows: np.ndarray, notes: list[str]) -> PointCloud:
    """Colour the points as the file does, or by the first unused column that sorts them into a few groups."""
    if len(channels := [column for column in case.having("colour") if column not in case.measured]) == 3:
        colours = case.table.block(sorted(channels, key=lambda c: "rgb".find((c.heading or "r")[0].lower())))[rows]
        colours *= 1 if colours.max() > 1 else 255
        notes.append(f"Columns {', '.join(column.name for column in channels)} are the colours of the points.")
        cloud = described(cloud, colours=colours.round().astype(np.uint8))
    for column in (column for column in case.having("label", "id", "time") if column not in case.measured):
        is_label = case.roles[column].name == "label" or not column.is_numeric
        if is_label and 1 < len(groups := set(column.texts)) <= min(MOST_GROUPS, len(case.table) // 2):
            labels = column.texts[rows]
            if max(map(len, groups)) > 40:
                labels = np.array([label[:40] for label in labels], object)
            notes.append(f"Column {column.name} colours the points.")
            return described(cloud, labels=labels)
    return cloud
