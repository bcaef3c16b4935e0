"""Tables whose rows are points, or the samples of a time series."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, cloud_summary
from cupviz.readers.tables.column_roles import MOST_GROUPS, Role, is_axis
from cupviz.readers.tables.fits import Case, Outcome
from cupviz.readers.tables.step2_columns import Column
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import Records, described

SHORTEST_SERIES = 50


def read_points(case: Case) -> Outcome:
    table, options, columns, aside, notes = case.table, case.options, case.measured, {}, []
    if not columns:
        raise InputError(
            "No numbers were found. Give a table of numbers, or if the lines are simplices, set kind to complex "
            "(--kind complex).",
            "kind",
        )
    is_transposed = _is_transposed(len(table), len(columns), options)
    if not is_transposed and (clock := _unnamed_time(case)):
        notes.append(f"Column {clock.name} was taken as the time.")
        aside, columns = {clock: Role("time", "it moves in even steps")}, [c for c in columns if c is not clock]
    block = table.block(columns)
    count, dim = block.shape[:: -1 if is_transposed else 1]
    kind = options.kind or ("series" if dim == 1 and count >= SHORTEST_SERIES else "points")
    # With no column that tells the time, an empty row may be a sample that is missing.
    gap = case.gap if kind == "series" and not is_transposed and len(columns) == len(table.columns) else None
    if gap and not options.drop_missing:
        raise InputError(
            f"The series has no value at {gap}. Fill it in, or leave out the empty rows (--drop-missing).",
            "drop_missing",
        )
    for row, column in np.argwhere(np.isinf(block))[:1]:
        raise InputError(f"At {table.place(row, columns[column])} is infinite. Correct or remove that row.")

    if is_transposed:
        block, rows, records = _columns_as_points(case, columns, block, notes)
    else:
        rows = case.complete_rows(columns, block)
        is_uneven = bool(gap) or len(rows) < len(table)
        if kind == "series":
            rows = _in_order_of_time(case, [*aside, *case.having("time")], rows, is_uneven, notes)
        block = block[rows] if is_uneven or kind == "series" else block
        held = {
            column.name: column.numbers if _is_held_as_numbers(column) else column.texts for column in table.columns
        }
        records = Records(rows, len(table), row_names(case, columns), held)
        if options.transpose is None and 4 * len(block) < block.shape[1]:
            notes.append(
                "There are far more columns than rows. If the columns are the points, transpose (--transpose)."
            )
    if units := sorted({column.unit for column in columns} - {""}):
        notes.append(f"The numbers were read without their units ({', '.join(units)}), and were not converted.")
    if kind == "series":
        cloud = delay_embedding(block, options.embed_dim, options.delay, options.metric)
        records = Records(records.used[: len(cloud)], records.count, records.names, records.columns)
    else:
        cloud = PointCloud(block, options.metric)
        if not is_transposed:
            notes += [] if options.columns else _doubts(block, columns)
            cloud = _coloured(cloud, case, rows, notes)
    uses = dict.fromkeys(columns, "point" if is_transposed else "signal" if kind == "series" else "coordinate")
    notes += cloud.notes
    return Outcome(described(cloud, records=records), kind, cloud_summary(cloud), uses, rows, notes, aside)


def _is_held_as_numbers(column: Column) -> bool:
    is_exact = column.type != "whole" or not (np.abs(column.numbers) >= 2**53).any()
    return column.type in ("number", "whole", "empty") and column.fault is None and is_exact


def row_names(case: Case, used: list[Column]) -> np.ndarray | None:
    """The first column left out that has another value in each row."""
    for column in case.having("id") + [column for column in case.having("label") if column.type == "name"]:
        if column not in used and len(set(column.texts[:1000])) == len(column.texts[:1000]):
            return column.texts
    return None


def _columns_as_points(
    case: Case, columns: list[Column], block: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, Records]:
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
    """The first or the last of several columns if it moves evenly, in what is a series or could be the graph of one."""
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


def _moments(texts: np.ndarray) -> np.ndarray:
    """Dates as numbers, NaN for what is none. Of day first and month first, the one with the shorter path wins."""

    def seconds(dates: np.ndarray) -> np.ndarray:
        return (dates.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")

    with warnings.catch_warnings(action="ignore"):
        with suppress(ValueError):
            return seconds(texts)
        import pandas as pd  # slow to import, and only needed for dates that are not ISO's

        ways: list[dict[str, Any]] = [{}, {"dayfirst": True}, {"format": "%b-%y"}]
        found = [seconds(pd.to_datetime(texts, errors="coerce", utc=True, **way).values) for way in ways]
    return min(found, key=lambda times: (np.isnan(times).sum(), np.nansum(np.abs(np.diff(times)))))


def _in_order_of_time(
    case: Case, clocks: list[Column], rows: np.ndarray, is_uneven: bool, notes: list[str]
) -> np.ndarray:
    dates = [column.texts for column in clocks if column.type == "time"]
    counters = [c for c in case.having("id") if c.is_numeric and abs(np.sign(np.diff(c.numbers)).mean()) == 1]
    if dates:
        is_split = len(dates) > 1 and ":" not in dates[0][0] and ":" in dates[1][0]
        times = _moments(dates[0] + " " + dates[1] if is_split else dates[0])[rows]
    else:
        times = (clocks + counters)[0].numbers[rows] if clocks + counters else rows
    steps, gaps = np.diff(times), np.diff(np.sort(times))
    is_backwards = len(steps) and np.mean(steps < 0) > 0.9
    is_shuffled = len(steps) and np.mean(steps < 0) > 0.1 and (gaps > 0).all()
    if is_backwards or is_shuffled:
        order = np.argsort(times) if is_shuffled else np.arange(len(rows))[::-1]
        rows, steps = rows[order], np.diff(times[order])
        notes.append("The rows were put in the order of their times.")
    if is_uneven or (len(steps) and not steps.max() <= 1.5 * steps.min()):
        notes.append("The samples are not evenly spaced in time, but were embedded as if they were.")
    return rows


def _doubts(block: np.ndarray, columns: list[Column]) -> list[str]:
    if len(block) < 10:
        return []
    notes, used = [], "and was used as a coordinate. If it"
    even = [column for column in columns if len(columns) > 1 and _moves_evenly(column.numbers)]
    for column in even[:1]:
        way = "rises" if column.numbers[1] > column.numbers[0] else "falls"
        notes.append(f"Column {column.name} {way} evenly, {used} is a time, leave it out (--columns).")
    whole = [column for column in columns if column.type == "whole" and np.ptp(column.numbers)]
    for column in whole if len(whole) <= min(2, len(columns) / 2) and not even else ():
        notes.append(
            f"Column {column.name} holds whole numbers only, {used} names or labels the points, leave it out "
            "(--columns)."
        )
    if (least := block.min()) in (-99, -999, -9999, -99999) and 2 * block.min(where=block > least, initial=0) > least:
        notes.append(f"The value {least:g} was used as a number. If it marks a missing one, empty those cells.")
    if block[-1].all() and np.allclose(block[:-1].sum(axis=0), block[-1], 1e-3, 0):
        notes.append("The last row holds the sums of the others, and was used as a point. If it is none, remove it.")
    return notes


def _coloured(cloud: PointCloud, case: Case, rows: np.ndarray, notes: list[str]) -> PointCloud:
    """In the file's own colours, or by the first column left out that sorts the points into a few groups."""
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
