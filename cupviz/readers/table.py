"""The table in a grid: its rows of data, and its named columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.grid import Grid
from cupviz.readers.margins import data_rows, header_above, margin_notes

_INDEX = re.compile(r"#|unnamed: ?\d+|(.*[ _.-])?(id|idx|index)|no\.?|nr\.?|rows?|row.?names?|frame", re.I)
_LABEL = re.compile(r"(.*[ _.-])?(label|class|group|cluster|category|target|type|species|colou?r)s?", re.I)
_TIME = re.compile(
    r"(t|ms|zeit|elapsed|seconds|(time|timestamp|date|datetime|sec|minute|hour|day|year)s?)([ _(\[].*)?", re.I
)


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    rows: np.ndarray
    names: dict[int, str]  # every column that holds something
    header: dict[int, str]  # as written, where there is a header
    numeric: list[int]
    notes: tuple[str, ...]

    def block(self, columns: list[int]) -> np.ndarray:
        """The numbers of some columns, NaN where one is missing."""
        for column in columns:
            for row, word in self.grid.words.get(column, {}).items():
                if self.rows[0] <= row <= self.rows[-1]:
                    raise InputError(
                        f"{self.place(row, column)} holds {word!r:.40}, which is not a number. Correct it, or "
                        "leave the column out by choosing columns (--columns).",
                        "columns",
                        list(self.names.values()),
                    )
        return self.grid.numbers[self.rows[0] : self.rows[-1] + 1][:, columns]

    def complete_rows(self, columns: list[int], block: np.ndarray, drop_missing: bool) -> tuple[np.ndarray, list[str]]:
        """Which rows of a block lack no value, and a note if some do."""
        complete = ~np.isnan(block).any(axis=1)
        if not (count := np.count_nonzero(~complete)):
            return complete, []
        row, column = np.argwhere(np.isnan(block))[0]
        if not drop_missing or not complete.any():
            raise InputError(
                f"{self.place(self.rows[row], columns[column])} has no value. Fill it in, or leave out the rows "
                f"with missing values (--drop-missing): {count:,} of {len(block):,} rows.",
                "drop_missing",
            )
        first = f"{self.grid.unit} {self.grid.lines[self.rows[row]]}"
        return complete, [f"Rows with missing values were left out: {count:,}, the first at {first}."]

    def names_of(self, columns: list[int]) -> tuple[str, ...]:
        return tuple(self.names[column] for column in columns)

    def place(self, row: int, column: int) -> str:
        return f"At {self.grid.unit} {self.grid.lines[row]}, column {self.names[column]}"

    def texts(self, column: int, most: int | None = None) -> list[str]:
        return [self.grid.cell(row, column) for row in self.rows[:most].tolist()]

    def columns(self, chosen: Sequence[str | int]) -> list[int]:
        """An int counts from 1. So do digits, unless they are names: the headings may be numbers too."""
        by_name: dict[str | int, int] = {name: column for column, name in self.names.items()}
        by_place: dict[str | int, int] = {key: column for column in self.names for key in (column + 1, str(column + 1))}
        known = next((each for each in (by_name, by_place) if all(key in each for key in chosen)), by_place | by_name)
        for key in chosen:
            if key not in known:
                listed = ", ".join(list(self.names.values())[:30])
                counting = "" if isinstance(key, str) else " Numbers count them from 1; give a name as a string."
                raise InputError(f"There is no column {key!r:.40}. The columns are {listed}.{counting}", "columns")
        if len(set(columns := [known[key] for key in chosen])) < len(columns):
            raise InputError("A column is chosen twice. Choose each one once (--columns).", "columns")
        return columns

    def first_gap(self) -> str | None:
        """The place of the first empty row among the data. Double spacing makes no gap."""
        lines = self.grid.lines[self.rows]
        steps = np.diff(lines - np.searchsorted(self.grid.comments, lines))
        if not self.grid.written or not len(steps) or not np.ptp(steps):
            return None
        return f"{self.grid.unit} {lines[np.argmax(steps > steps.min())] + 1}"

    def role(self, column: int) -> str | None:
        """Why a column of numbers is no coordinate, if it is none."""
        name, values = self.header.get(column), self.grid.numbers[self.rows[0] : self.rows[-1] + 1, column]
        if name is not None and _TIME.fullmatch(name) and np.mean(np.diff(values, append=np.inf) > 0) > 0.9:
            return "time"
        if name == "" and column == min(self.names):  # as pandas and R write row names
            return "index"
        if not (values[:100] == np.round(values[:100])).all() or (name or "").lower() in ("x", "y", "z"):
            return None
        if name and _LABEL.fullmatch(name):
            return "label"
        if name and _INDEX.fullmatch(name):
            is_position = name.lower() == "row" and len(np.unique(values)) < len(values)  # of a pixel
            return None if is_position else "index"
        counts = len(values) >= 8 and (np.diff(values) == 1).all()
        return "index" if counts and (values[0] in (0, 1) or column == min(self.names)) else None

    def preview(self) -> tuple[tuple[str, ...], ...]:
        shown = list(self.names)[:12]
        return (self.names_of(shown), *zip(*(self.texts(c, 6) for c in shown), strict=True))


def table_of(grid: Grid, has_header: bool | None) -> Table:
    has_number = ~np.isnan(grid.numbers)
    if not has_number.any():
        raise InputError(
            "No numbers were found. Give a table of numbers, or if the lines are simplices, set kind to complex "
            "(--kind complex).",
            "kind",
        )
    count, is_word = len(has_number), np.zeros_like(has_number)
    for column, words in grid.words.items():
        is_word[list(words), column] = True
    below = slice(min(count // 2, 30), None)  # any title
    is_numeric = has_number[below].sum(axis=0) >= is_word[below].sum(axis=0)
    is_numeric |= (grid.numbers[below][:1000] % 1 > 0).sum(axis=0) > 1  # decimals among words: those are errors
    rows = data_rows(grid, is_word, is_numeric, has_header) if grid.written else range(count)
    filled = np.flatnonzero((has_number | is_word)[rows.start : rows.stop].any(axis=0)).tolist()
    if not (numeric := [column for column in filled if is_numeric[column]]):
        raise InputError(
            "No column holds mostly numbers. Check the separator and the decimal mark (--decimal).", "decimal"
        )

    header = header_above(grid, rows.start, filled)
    headings = {column: header.names[column] for column in filled if header.names}
    names, taken, written = dict[int, str](), set[str](), set(headings.values())
    for column in filled:
        name = headings.get(column) or f"{column + 1}{' (unnamed)' if str(column + 1) in written else ''}"
        names[column] = name if name not in taken else f"{name} ({column + 1})"
        taken.add(names[column])
    notes = margin_notes(grid, header, rows, numeric, is_guessed=has_header is None)
    empty = [name for column, name in enumerate(header.names) if name and column not in names]
    notes += [f"Column {name} is empty." for name in empty[:3]]
    return Table(grid, np.arange(rows.start, rows.stop), names, headings, numeric, (*grid.notes, *notes))
