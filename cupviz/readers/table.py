"""Finds the table in a grid: its header, its body, and which columns are numbers."""

import re
from dataclasses import dataclass

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.grid import Grid

_INDEX = re.compile(r"|#|unnamed: ?\d+|(.*[ _.-])?(id|idx|index)|no\.?|nr\.?|rows?|row.?names?|frame", re.I)
_LABEL = re.compile(r"(.*[ _.-])?(label|class|group|cluster|category|target|type|species|colou?r)s?", re.I)
_TIME = re.compile(r"(t|time|timestamp|date|seconds|zeit)([ _(\[].*)?", re.I)
_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|gesamt|median|sd|std|stdev)s?:?", re.I)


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
        if name is not None and _TIME.fullmatch(name) and np.mean(np.diff(values, append=np.inf) > 0) > 0.9:
            return "time"
        if not (values[:100] == np.round(values[:100])).all() or (name or "").lower() in ("x", "y", "z"):
            return None
        if name and _LABEL.fullmatch(name):
            return "label"
        if name is not None and _INDEX.fullmatch(name) and (name or column == min(self.names)):
            is_position = name.lower() == "row" and len(np.unique(values)) < len(values)  # of a pixel
            return None if is_position else "index"
        counts = len(values) >= 8 and (np.diff(values) == 1).all()
        return "index" if counts and (values[0] in (0, 1) or column == min(self.names)) else None

    def preview(self) -> tuple[tuple[str, ...], ...]:
        shown = list(self.names)[:12]
        return (tuple(self.names[c] for c in shown), *zip(*(self.texts(c, 6) for c in shown), strict=True))


def _is_numbered_header(grid: Grid, row: int) -> bool:
    """Whether a row of numbers names the columns, as pandas' 0, 1, 2 do, or years, or wavelengths."""
    used = np.flatnonzero(~np.isnan(grid.numbers[row]))
    given, body = grid.numbers[row, used], grid.numbers[row + 1 :]
    if not len(given):
        return False
    counts, steps = _counts(given), np.diff(given)
    if used[0] and grid.cell(row + 1, used[0] - 1):  # there is a column of row names
        if grid.cell(row + 1, used[0]) and np.array_equal(np.sort(given), np.sort(body[:, used[0] - 1])):
            return True
        if counts and not grid.cell(row, used[0] - 1):
            return True
    if len(body) == len(given) > 2 and not body[:, used].diagonal().any():  # above a distance matrix
        return True
    if len(body) + 1 == len(given) or (steps <= 0).any() or len(body) < 8:
        return False
    if len(given) > 3 and np.allclose(steps, steps[0]) and (steps % 1).any():
        return not np.allclose(np.diff(body[0, used], 2), 0)
    # Written without a decimal mark, above cells that all have one.
    written = [[cell.strip().lstrip("-").isdigit() for cell in cells[used[0] :]] for cells in grid.head[row:]]
    is_set_apart = sum(written[0]) == len(given) and np.mean([any(plain) for plain in written[1:]]) < 0.01
    return bool(is_set_apart and (counts or len(given) > 2))


def _counts(numbers: np.ndarray) -> bool:
    return bool(numbers[0] in (0, len(numbers) > 2) and (np.diff(numbers) == 1).all())


def _body(grid: Grid, is_word: np.ndarray, is_numeric: np.ndarray, header: bool | None) -> tuple[int, int]:
    """Where the rows of data start and stop. A row with a typing error is data, so that it is reported."""
    count, numbers = len(grid.numbers), (~np.isnan(grid.numbers)).sum(axis=1)
    stray, usual = is_word[:, is_numeric].sum(axis=1), np.median(numbers)  # stray: words where numbers belong
    start, stop, first = 0, count, grid.numbers[0, :2].tolist()
    if count > 4 and first[0] in (count - 1, count - 2) and numbers[0] <= 2 and header is not False:  # states the size
        start = int(numbers[0] < numbers[2:].min() or not is_numeric[0] or first == [count - 1, usual])
        start += bool(start and first[0] == count - 2 and numbers[1] < numbers[2:].min())  # an .xyz file's comment
    for row in range(start, min(count - 1, 30)):
        is_remark = stray[row] and is_word[row, 0] and (numbers[row] + 1 < usual or grid.cell(row, 0).endswith(":"))
        is_title = is_word[row].any() and (not numbers[row] or is_remark)
        is_header = not numbers[row] and stray[row] >= usual and row < count / 2 and stray[start:row].all()
        if (row == start and is_title) or is_header:
            start = row + 1
    is_named = start and stray[start - 1] >= usual
    if start < count - 2 and not is_named and (_is_numbered_header(grid, start) if header is None else header):
        start += 1
    while stop > max(start + 1, count - 8) and is_word[stop - 1].any():
        if numbers[stop - 1] and not _TOTAL.fullmatch(grid.cell(stop - 1, int(is_word[stop - 1].argmax()))):
            break
        stop -= 1
    return start, stop


def _header(grid: Grid, start: int, filled: list[int]) -> tuple[int, list[str]]:
    """The row of names, and the name of every column. A row of units may stand between it and the data."""
    top, header = start, list[str]()
    for row in range(max(0, start - 2), start)[::-1]:
        cells = [grid.cell(row, column) for column in range(grid.numbers.shape[1])]
        named = sum(map(bool, cells))
        if named >= max(1, len(filled) - 1, sum(map(bool, header))):
            is_short = named == len(filled) - 1 and cells[filled[0]] and not cells[filled[-1]]
            top, header = row, ["", *cells[:-1]] if is_short else cells  # R gives its row names no heading
    return top, header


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
    start, stop = _body(grid, is_word, is_numeric, has_header) if grid.written else (0, count)
    filled = np.flatnonzero((has_number | is_word)[start:stop].any(axis=0)).tolist()
    if not (numeric := [column for column in filled if is_numeric[column]]):
        raise InputError(
            "No column holds mostly numbers. Check the separator and the decimal mark (--decimal).", "decimal"
        )

    top, header = _header(grid, start, filled)
    names, taken = dict[int, str](), set[str]()
    for column in filled:
        name = (header and header[column]) or str(column + 1)
        names[column] = name if name not in taken else f"{name} ({column + 1})"
        taken.add(names[column])
    notes = [
        f"The text at {grid.unit} {grid.lines[first]}{f' to {grid.lines[last - 1]}' * (last > first + 1)} was left out."
        for first, last in ((0, top), (top + 1, start), (stop, count))
        if first < last
    ]
    if header and has_number[top].any():
        notes.append(f"The numbers at {grid.unit} {grid.lines[top]} were taken as a header, not as data (--no-header).")
    elif not header and has_header is None and grid.written and len(numeric) > 1 and stop - start > len(numeric):
        first, second = grid.numbers[start : start + 2, numeric]
        if (np.diff(first) > 0).all() and not (first % 1).any() and (_counts(first) or (second % 1).any()):
            notes.append(
                f"The numbers at {grid.unit} {grid.lines[start]} were taken as data, not as a header (--header)."
            )
    notes += [f"Column {name} is empty." for column, name in enumerate(header) if name and column not in names][:3]
    headings = {column: header[column] for column in filled if header}
    return Table(grid, np.arange(start, stop), names, headings, numeric, (*grid.notes, *notes))
