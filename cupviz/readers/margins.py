"""Tells the data in a grid from what is written around it: titles, a stated size, a header, totals."""

import re
from typing import NamedTuple

import numpy as np

from cupviz.readers.grid import Grid

_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|gesamt|median|sd|std|stdev)s?:?", re.I)


class Header(NamedTuple):
    row: int
    names: list[str]  # of every column; empty if there is no header


def data_rows(grid: Grid, is_word: np.ndarray, is_numeric: np.ndarray, has_header: bool | None) -> range:
    """A row with a typing error counts as data, so that it is reported."""
    numbers = (~np.isnan(grid.numbers)).sum(axis=1)
    stray = is_word[:, is_numeric].sum(axis=1)  # words where numbers belong
    start = 0 if has_header is False else _after_size(grid, numbers, is_numeric)
    start = _after_titles(grid, start, is_word, numbers, stray)
    is_named = start and stray[start - 1] >= np.median(numbers)
    if start < len(numbers) - 2 and not is_named:
        start += _is_numbered_header(grid, start) if has_header is None else has_header
    return range(start, _before_footer(grid, start, is_word, numbers))


def _after_size(grid: Grid, numbers: np.ndarray, is_numeric: np.ndarray) -> int:
    """Past a first row that counts the others, and past the comment that follows it in an .xyz file."""
    count, first = len(numbers), grid.numbers[0, :2].tolist()
    if count <= 4 or first[0] not in (count - 1, count - 2) or numbers[0] > 2:
        return 0
    if not (numbers[0] < numbers[2:].min() or not is_numeric[0] or first == [count - 1, np.median(numbers)]):
        return 0
    return 2 if first[0] == count - 2 and numbers[1] < numbers[2:].min() else 1


def _after_titles(grid: Grid, start: int, is_word: np.ndarray, numbers: np.ndarray, stray: np.ndarray) -> int:
    count, usual = len(numbers), np.median(numbers)
    for row in range(start, min(count - 1, 30)):
        is_remark = stray[row] and is_word[row, 0] and (numbers[row] + 1 < usual or grid.cell(row, 0).endswith(":"))
        is_title = is_word[row].any() and (not numbers[row] or is_remark)
        is_header = not numbers[row] and stray[row] >= usual and row < count / 2 and stray[start:row].all()
        if (row == start and is_title) or is_header:
            start = row + 1
    return start


def _before_footer(grid: Grid, start: int, is_word: np.ndarray, numbers: np.ndarray) -> int:
    stop = count = len(numbers)
    while stop > max(start + 1, count - 8) and is_word[stop - 1].any():
        if numbers[stop - 1] and not _TOTAL.fullmatch(grid.cell(stop - 1, int(is_word[stop - 1].argmax()))):
            break
        stop -= 1
    return stop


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
    written = [[cell.strip().lstrip("-").isdigit() for cell in cells[used[0] :]] for cells in grid.head[row:]]
    if sum(written[0]) != len(given):  # names have no decimal mark
        return False
    sample = body[:100, used]
    if counts and len(given) > 2 and ((sample % 1 > 0).mean(axis=0) > 0.5).all():
        return True
    if counts and len(given) > 4 and not given[0] and sample.max() > given[-1] and (np.diff(sample) <= 0).any():
        return True  # above whole numbers that are neither ranks nor facets
    return bool(np.mean([any(plain) for plain in written[1:]]) < 0.01 and (counts or len(given) > 2))


def _counts(numbers: np.ndarray) -> bool:
    return bool(numbers[0] in (0, len(numbers) > 2) and (np.diff(numbers) == 1).all())


def header_above(grid: Grid, start: int, filled: list[int]) -> Header:
    """A row of units may stand between the header and the data."""
    top, header = start, list[str]()
    for row in range(max(0, start - 2), start)[::-1]:
        cells = [grid.cell(row, column) for column in range(grid.numbers.shape[1])]
        named = sum(map(bool, cells))
        if named >= max(1, len(filled) - 1, sum(map(bool, header))):
            is_short = named == len(filled) - 1 and cells[filled[0]] and not cells[filled[-1]]
            is_short = is_short and _starts_with_names(grid, row, start, filled)
            top, header = row, ["", *cells[:-1]] if is_short else cells  # R gives its row names no heading
    return Header(top, header)


def _starts_with_names(grid: Grid, header: int, start: int, filled: list[int]) -> bool:
    """Under a header that is one name short: whether it is the first column that has none, or the last."""
    if len(grid.head[header]) <= filled[-1]:  # not even an empty cell
        return True
    first, last = grid.numbers[start : start + 100, [filled[0], filled[-1]]].T
    return bool(np.isnan(first[0]) or _counts(first) or not (np.isnan(last[0]) or (first % 1).any()))


def margin_notes(grid: Grid, header: Header, rows: range, numeric: list[int], is_guessed: bool) -> list[str]:
    """What was left out, and how a first row of numbers was taken if that is open to doubt."""
    notes = []
    for first, last in ((0, header.row), (header.row + 1, rows.start), (rows.stop, len(grid.lines))):
        if first < last:
            until = f" to {grid.lines[last - 1]}" if last > first + 1 else ""
            notes.append(f"The text at {grid.unit} {grid.lines[first]}{until} was left out.")
    taken = f"The numbers at {grid.unit} {grid.lines[header.row]} were taken as"
    if header.names and not np.isnan(grid.numbers[header.row]).all():
        notes.append(f"{taken} a header, not as data (--no-header).")
    elif not header.names and is_guessed and grid.written and 1 < len(numeric) < len(rows):
        top, below = grid.numbers[rows.start : rows.start + 2, numeric]
        if (np.diff(top) > 0).all() and not (top % 1).any() and (_counts(top) or (below % 1).any()):
            notes.append(f"{taken} data, not as a header (--header).")
    return notes
