"""Finds the table in a grid: its header, its body, and which columns are numbers."""

import re
from dataclasses import dataclass, replace

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.grid import Grid

_INDEX = re.compile(r"|#|unnamed: ?\d+|(.*[ _.-])?(id|idx|index)|no\.?|nr\.?|rows?|row.?names?|frame", re.I)
_LABEL = re.compile(r"(.*[ _.-])?(label|class|group|cluster|category|target|type|species|colou?r)s?", re.I)
_TIME = re.compile(r"(t|time|timestamp|date|seconds|zeit)([ _(\[].*)?", re.I)
_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|gesamt)s?:?", re.I)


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

    def place(self, row: int, column: int) -> str:
        return f"At {self.grid.unit} {self.grid.lines[row]}, column {self.names[column]}"

    def texts(self, column: int, most: int | None = None) -> list[str]:
        return [self.grid.cell(row, column) for row in self.rows[:most].tolist()]

    def column(self, name: str) -> int:
        for column, own in self.names.items():
            if own == name:
                return column
        if name.isascii() and name.isdigit() and len(name) < 9 and int(name) - 1 in self.names:
            return int(name) - 1
        known = ", ".join(list(self.names.values())[:30])
        raise InputError(f"There is no column {name!r:.40}. The columns are {known}.", "columns")

    def role(self, column: int) -> str | None:
        """Why a column of numbers is no coordinate, if it is none."""
        name, values = self.header.get(column), self.grid.numbers[self.rows[0] : self.rows[-1] + 1, column]
        if name is not None and _TIME.fullmatch(name) and (np.diff(values) > 0).all():
            return "time"
        if not (values[:100] == np.round(values[:100])).all() or (name or "").lower() in ("x", "y", "z"):
            return None
        if name and _LABEL.fullmatch(name):
            return "label"
        if name is not None and _INDEX.fullmatch(name) and (name or column == min(self.names)):
            return "index"
        counts = len(values) >= 8 and (np.diff(values) == 1).all()
        return "index" if counts and (values[0] in (0, 1) or column == min(self.names)) else None

    def preview(self) -> tuple[tuple[str, ...], ...]:
        shown = list(self.names)[:12]
        return (tuple(self.names[c] for c in shown), *zip(*(self.texts(c, 6) for c in shown), strict=True))

    def noting(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))


def _is_numbered_header(grid: Grid, row: int) -> bool:
    """Whether a row of numbers names the columns, as pandas' 0, 1, 2 do."""
    given, body = grid.numbers[row][~np.isnan(grid.numbers[row])], grid.numbers[row + 1 : row + 201]
    if len(given) < 2 or (given != np.round(given)).any() or (np.diff(given) <= 0).any():
        return False
    counts = given[0] in (0, 1) and (np.diff(given) == 1).all()
    if not grid.cell(row, 0) and grid.cell(row + 1, 0):  # above a column of row names
        return bool(counts and len(given) == body.shape[1] - 1)
    if given[0] == 0 and len(given) in (len(grid.numbers) - row, len(grid.numbers) - row - 1):
        return bool(counts and len(given) < len(grid.numbers) - row)  # else the first row of a distance matrix
    body = body[~np.isnan(body)]
    whole = np.mean(body == np.round(body)) if len(body) > 20 else 1.0
    if len(given) == 2:
        return bool(counts and given[0] == 0 and not whole)
    return bool(whole < 0.1 and (counts or len(given) > 5))


def table_of(grid: Grid) -> Table:
    has_number = ~np.isnan(grid.numbers)
    if not has_number.any():
        raise InputError(
            "No numbers were found. Give a table of numbers, or if the lines are simplices, set kind to complex "
            "(--kind complex).",
            "kind",
        )
    count, width = has_number.shape
    numbers = has_number.sum(axis=1)
    is_word = np.zeros_like(has_number)
    for column, words in grid.words.items():
        is_word[list(words), column] = True
    body = slice(min(count // 2, 30), None)  # below any title
    is_numeric = has_number[body].sum(axis=0) >= is_word[body].sum(axis=0)
    stray = is_word[:, is_numeric].sum(axis=1)  # words where numbers belong

    start = 0
    for row in range(min(count - 1, 30) if grid.written else 0):
        is_header = stray[row] and not numbers[row] and stray[row] >= np.median(numbers) and row <= start + 10
        is_title = (is_word[row].any() and not numbers[row]) or (stray[row] and is_word[row, 0] and numbers[row] + 1 < np.median(numbers))
        is_count = row == 0 and numbers[0] <= 2 < numbers[2:].min(initial=width) and grid.numbers[0, 0] in (count - 1, count - 2) and count > 4
        if (row == start and (is_title or is_count)) or (is_header and row < count / 2 and stray[start:row].all()):
            start = row + 1
    if grid.written and start < count - 2 and _is_numbered_header(grid, start):
        start += 1
    stop = count
    while grid.written and stop > start + 1 and is_word[stop - 1].any():
        first = grid.cell(stop - 1, int(is_word[stop - 1].argmax()))
        if not _TOTAL.fullmatch(first) and (numbers[stop - 1] or not stray[stop - 1] or count - stop > 5):
            break
        stop -= 1

    filled = np.flatnonzero((has_number | is_word)[start:stop].any(axis=0)).tolist()
    header: dict[int, str] = {}
    top = start
    for row in range(max(0, start - 2), start)[::-1]:  # the upper one, if a row of units follows the names
        cells = [grid.cell(row, column) for column in range(width)]
        named = sum(map(bool, cells))
        if named >= max(1, len(filled) - 1) and not (header and named < len(header)):
            top = row
            # R leaves the column of row names out of the header.
            shift = named == len(filled) - 1 and not cells[filled[-1]] and bool(cells[filled[0]])
            header = {column: ["", *cells][column + 1 - shift] for column in filled}
    names: dict[int, str] = {}
    taken: set[str] = set()
    for column in filled:
        name = header.get(column) or str(column + 1)
        names[column] = name if name not in taken else f"{name} ({column + 1})"
        taken.add(names[column])

    notes = [
        f"The {what} at {grid.unit} {grid.lines[first]}{f' to {grid.lines[last - 1]}' * (last > first + 1)} was left out."
        for what, first, last in (("text", 0, top), ("text", top + 1, start), ("footer", stop, count))
        if first < last
    ]
    if header and numbers[top]:
        notes.append(f"The numbers at {grid.unit} {grid.lines[top]} were taken as the names of the columns.")
    numeric = [column for column in filled if is_numeric[column]]
    if not numeric:
        raise InputError("No column holds mostly numbers. Check the separator and the decimal mark (--decimal).", "decimal")
    return Table(grid, np.arange(start, stop), names, header, numeric, tuple(notes))
