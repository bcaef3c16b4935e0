"""Step 2, second half: each column gets one type, from all of its cells."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from cupviz.errors import InputError
from cupviz.notation import shortened
from cupviz.readers.tables.arrow_strings import Strings, matches, strings, to_objects
from cupviz.readers.tables.step1_cells import Cells
from cupviz.readers.tables.step2_values import WORD, Grid, grid_of, holds_numbers

_CLOCK = r"\d?\d:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?(Z| ?[-+]\d\d:?\d\d| UTC)?"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL{0,6}"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}-\d\d|\d{4}-?Q[1-4]|\d\d?[-/. ](\d\d?|\pL{3,9})[-/. ]\d\d(\d\d)?|"
    + _MONTH
    + r"(( \d\d?,)? \d{4}|-\d\d)"
)
_TIME = f"^(({_DATE})([T ]{_CLOCK})?|{_CLOCK})$"
_LIST = r"^(\w+\()?[\[({].*[^,][\])}]$|^\(\w+,\)$"
# A decimal number with something round it, as in 1.5 ± 0.1, x=1.5 or tensor(1.5).
_WRAPPED = r"^([\w.]+[(=])?[^\pL\d]*\d+\.\d+([^\w.]|[-+\d.e]*j|$)"


@dataclass(frozen=True, eq=False)
class Column:
    place: int  # from 0
    name: str  # no other column's
    heading: str | None  # as written; None without a header
    type: str  # number, whole, boolean, time, list, wrapped, name or empty
    numbers: np.ndarray
    read: Callable[[], np.ndarray] = field(repr=False)
    unit: str = ""
    fault: int | None = None  # the first row that holds a word where a number belongs

    @cached_property
    def texts(self) -> np.ndarray:
        return self.read()

    @property
    def is_numeric(self) -> bool:
        return self.type in ("number", "whole", "boolean")


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    numbers: np.ndarray  # (rows, places)
    lines: np.ndarray  # where each row stands in the file
    unit: str = "row"

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int, column: Column | None = None) -> str:
        return f"{self.unit} {self.lines[row]}" + (f", column {shortened(column.name)}" if column else "")

    def block(self, columns: Sequence[Column]) -> np.ndarray:
        """Copy the numbers of some columns into a (rows, columns) array, NaN where one is missing."""
        if column := next((column for column in columns if column.fault is not None), None):
            row, advice = column.fault or 0, "Correct it"
            if column.type == "wrapped":
                row, advice = min(1, len(self) - 1), "Give each number a cell of its own, with nothing around it"
            raise InputError(
                f"At {self.place(row, column)} holds {column.texts[row]!r:.40}, which is not a "
                f"number{f' in {column.unit}' if column.unit else ''}. {advice}, or if the column is no "
                "measurement, leave it out (--columns).",
                "columns",
                [column.name for column in columns],
            )
        return self.numbers.take([column.place for column in columns], axis=1)


def _number_type(numbers: np.ndarray) -> str:
    if (numbers[:50] % 1 > 0).any() or (np.floor(numbers) < numbers).any():
        return "number"
    return "empty" if np.isnan(numbers).all() else "whole"


def _text_type(texts: Strings) -> str:
    for name, pattern in (("time", _TIME), ("wrapped", _WRAPPED), ("list", _LIST)):
        if matches(texts[:50], pattern).any() and matches(texts, pattern).mean() > 0.7:
            return name
    return "name"


def _distinct_names(headings: Sequence[str | None]) -> list[str]:
    names, written = dict[str, None](), set(headings)
    for place, heading in enumerate(headings, start=1):
        name = heading or f"{place}{' (unnamed)' if str(place) in written else ''}"
        names[name if name not in names else f"{name} ({place}){'′' * (f'{name} ({place})' in written)}"] = None
    return list(names)


def table_of_grid(grid: Grid, rows: np.ndarray, header: list[str]) -> Table:
    """Type the columns of the rows that are the body."""
    span = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] == len(rows) - 1 else rows
    numbers, types, cells = grid.numbers[span], grid.types[span], grid.cells
    is_numeric, is_word = holds_numbers(numbers, types), types == WORD
    has_word, is_written = np.count_nonzero(is_word, axis=0), np.count_nonzero(types, axis=0)
    headings = [*header, *["" if header else None] * len(is_numeric)][: len(is_numeric)]

    def column(place: int, name: str) -> Column:
        found = _number_type(numbers[:, place]) if is_numeric[place] else _text_type(cells.column(place, rows))
        if found == "whole" and matches(cells.column(place, rows[:20]), "(?i)^(true|false)$").any():
            found = "boolean"
        fault = int(is_word[:, place].argmax()) if has_word[place] else None
        return Column(
            place,
            name,
            headings[place],
            found,
            numbers[:, place],
            lambda: to_objects(cells.column(place, rows)),
            grid.units.get(place, ""),
            fault,
        )

    named = enumerate(_distinct_names(headings))
    columns = [column(place, name) for place, name in named if is_written[place] or headings[place]]
    return Table(columns, numbers, cells.lines[span], cells.unit)


def _texts(values: np.ndarray) -> np.ndarray:
    def written(value: object) -> str:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(value, float):
            return "" if math.isnan(value) else f"{value:.15g}"
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    return np.array([*map(written, values.astype(str) if values.dtype.kind in "mM" else values.tolist())], object)


def _array_column(place: int, name: str, heading: str | None, values: np.ndarray, numbers: np.ndarray) -> Column:
    if values.dtype.kind in "biufmM":
        found = {"b": "boolean", "m": "time", "M": "time"}.get(values.dtype.kind) or _number_type(numbers)
        return Column(
            place, name, heading, found, numbers, partial(_texts, values), fault=0 if found == "time" else None
        )
    # Text, or a mixture, is typed as the column of a file is.
    texts = strings([*(repr(v) if type(v) is float else t for v, t in zip(values, _texts(values), strict=True)), ""])
    rows = np.arange(len(values))
    grid = grid_of(Cells(texts, rows, np.ones_like(rows), rows + 1, np.zeros(len(rows), bool)), None)
    (column,), numbers[:] = table_of_grid(grid, rows, [name]).columns, grid.numbers[:, 0]
    return replace(column, place=place, heading=heading, numbers=numbers)


def table_of_columns(
    arrays: Mapping[str, np.ndarray] | Sequence[tuple[str, np.ndarray]],
    labels: Collection[str] = (),
    levels: Sequence[str] = (),
) -> Table:
    """Make a table of columns that have their types already. Those among `labels` measure nothing.

    The first columns may be the `levels` of an index, which are headed "".
    """
    pairs = list(arrays.items() if isinstance(arrays, Mapping) else arrays)
    names = _distinct_names([*levels, *(heading for heading, _ in pairs[len(levels) :])])
    numbers, columns = np.full((len(pairs[0][1]), len(pairs)), np.nan), []
    for place, (name, (heading, values)) in enumerate(zip(names, pairs, strict=True)):
        numbers[:, place] = values if values.dtype.kind in "biuf" else np.nan
        column = _array_column(place, name, heading, values, numbers[:, place])
        columns.append(replace(column, type="name") if heading in labels else column)
    return Table(columns, numbers, np.arange(1, len(numbers) + 1))


def table_of_array(numbers: np.ndarray, names: Sequence[str] = ()) -> Table:
    """Make a table of a (rows, columns) array. Its names, such as those of genes, give the columns no roles."""
    names = _distinct_names(names if len(names) == numbers.shape[1] else [None] * numbers.shape[1])
    columns = [_array_column(place, names[place], None, values, values) for place, values in enumerate(numbers.T)]
    return Table(columns, numbers, np.arange(1, len(numbers) + 1))
