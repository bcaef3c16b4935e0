"""Step 5: the account of every row and column, of which the notes and the app's preview are views.

The ways in are here too: `read_cells` for what is text still, and `read_table` for columns that have their types.
"""

from collections.abc import Callable, Sequence

import numpy as np

from cupviz.notation import first_few
from cupviz.readers.reading import Account, ColumnUse, Options, Reading, ShownRow
from cupviz.readers.tables.fits import Case, Outcome
from cupviz.readers.tables.step1_cells import Cells, check_size
from cupviz.readers.tables.step2_columns import Column, Table, table_of_grid
from cupviz.readers.tables.step2_values import grid_of
from cupviz.readers.tables.step3_rows import rows_of
from cupviz.readers.tables.step4_kinds import TABLE_KINDS, choose_kind_and_read

SHOWN_ROWS, SHOWN_FOR_EACH_REASON = 6, 3
_SUBJECTS = {
    "comment": "Comment lines",
    "stated size": "Lines that state the size",
    "text": "Lines of text",
    "summary": "Rows that sum up the others",
    "repeated header": "Repeats of the header",
    "missing value": "Rows with missing values",
}


def read_cells(cells: Cells, name: str, options: Options) -> Reading:
    grid = grid_of(cells, options.decimal)
    rows = rows_of(grid, options.header)
    table = table_of_grid(grid, rows.body, rows.header)
    left_out = {reason: cells.lines[found] for reason, found in rows.left_out.items()}
    # Only empty lines are missing from the cells. Double spacing makes no gap.
    steps = np.diff(table.lines - rows.body)
    gap = f"{table.unit} {table.lines[np.argmax(steps > steps.min())] + 1}" if len(steps) and np.ptp(steps) else None
    notes = [*grid.notes, *rows.notes, *([f"Empty rows were left out, the first at {gap}."] if gap else [])]

    def written(line: int) -> list[str]:
        return cells.row(int(np.searchsorted(cells.lines, line)))

    return _reading(Case(table, name, options, gap), left_out, written, notes)


def read_table(table: Table, name: str, options: Options) -> Reading:
    def written(line: int) -> list[str]:
        numbers = table.numbers[row := int(np.searchsorted(table.lines, line))].tolist()
        return [f"{numbers[c.place]:.7g}" if c.is_numeric else c.texts[row] for c in table.columns]

    return _reading(Case(table, name, options), {}, written, [])


def _column_uses(case: Case, outcome: Outcome) -> tuple[ColumnUse, ...]:
    def use(column: Column) -> ColumnUse:
        if column in outcome.uses:
            warning = outcome.warnings.get(column, "")
            return ColumnUse(column.name, outcome.uses[column], True, column.is_numeric, warning=warning)
        role = outcome.aside.get(column, case.roles[column])
        name, why = ("unused", "not chosen" if case.options.columns else "") if role.name == "measurement" else role
        return ColumnUse(column.name, name, False, column.is_numeric, why)

    return tuple(map(use, case.table.columns))


def _reading(
    case: Case, left_out: dict[str, np.ndarray], written: Callable[[int], Sequence[str]], remarks: list[str]
) -> Reading:
    table = case.table
    check_size(len(table), 1)
    outcome = choose_kind_and_read(case)
    if len(outcome.rows) < len(table):
        left_out = left_out | {"missing value": np.delete(table.lines, outcome.rows)}
    reasons = {line: reason for reason, lines in left_out.items() for line in lines[:SHOWN_FOR_EACH_REASON].tolist()}
    used = table.lines[np.sort(outcome.rows)]

    def shown(line: int) -> ShownRow:
        cells, reason = written(line), reasons.get(line, "")
        if reason in ("comment", "text", "stated size"):
            return ShownRow(line, (" ".join(filter(None, cells))[:200],), reason)
        return ShownRow(line, tuple(cells[c.place][:60] if c.place < len(cells) else "" for c in table.columns), reason)

    rows = tuple(map(shown, sorted({*reasons, *used[:SHOWN_ROWS].tolist(), int(used[-1])})))
    counts = {reason: len(lines) for reason, lines in left_out.items()}
    account = Account(_column_uses(case, outcome), rows, table.unit, len(used), counts)

    notes = [
        f"{_SUBJECTS[reason]} were left out: {len(lines):,}, the first at {table.unit} {lines[0]}."
        if len(lines) > 1
        else f"{table.unit.title()} {lines[0]} was left out ({reason})."
        for reason, lines in left_out.items()
        if reason != "comment" or lines[-1] > table.lines[0]  # those on top say what they are
    ]
    if unused := [use.name for use in account.columns if not use.is_used and use.role not in ("colour", "empty")]:
        remarks = [*remarks, f"{'Columns' if unused[1:] else 'Column'} {first_few(unused, 8)} left out."]
    if empty := [use.name for use in account.columns if use.role == "empty" and "matrix" not in outcome.uses.values()]:
        remarks = [*remarks, f"{'Columns' if empty[1:] else 'Column'} {first_few(empty, 8)} left out as empty."]
    return Reading(
        outcome.space,
        outcome.kind,
        outcome.summary,
        (*notes, *remarks, *outcome.notes),
        TABLE_KINDS,
        account,
        () if "matrix" in outcome.uses.values() else tuple(column.name for column in table.columns),
        tuple(column.name for column in outcome.uses),
    )
