"""Refuses a table that is past a limit from its bytes and the lines at its ends, since cutting it takes gigabytes."""

import re

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.tables.step1_cells import cells_of_text, check_size, cut_line, separator_of
from cupviz.readers.tables.step2_values import grid_of
from cupviz.readers.tables.step3_rows import rows_of
from cupviz.readers.text import to_number
from cupviz.spaces.metric import check_matrix_size

_LONGEST_LINE, _END, _BLOCK = 30_000_000, 1_500_000, 2**24
_NUMBERED_LINE = re.compile(rb"\n[^\n\d#%]*\d")


def numbered_line_count(data: bytes) -> int:
    return len(_NUMBERED_LINE.findall(data))


def wide_table_width(start: bytes) -> int:
    """Count the cells in a row of a table, from the start of its text. Return 0 for a narrow one, or any other file."""
    lines = [line for line in start[:_END].decode("latin-1").split("\n")[:-1] if line.strip()][-3:]
    if len(lines) < 3 or b"\0" in start[:_END]:
        return 0
    rows = [re.split(r"[;\t]" if re.search(r"[;\t]", line) else r"[,|]| +", line.strip()) for line in lines]
    width = min(sum(to_number(cell.strip('"').replace(",", ".")) is not None for cell in row) for row in rows)
    return width if width * limits.POINTS > limits.UNPACKED_BYTES // 8 else 0  # or the rows reach their limit first


def _rows(data: bytes, head: str, decimal: str | None, header: bool | None) -> int:
    """Count the lines that hold a digit, from the first of the body on."""
    grid = grid_of(cells := cells_of_text(head, decimal), decimal)
    start = 0
    for _ in range(cells.lines[rows_of(grid, header).body[0]] - 1):
        start = data.find(b"\n", start) + 1
    count = 1
    while start < len(data):
        stop = data.find(b"\n", start + _BLOCK) % (len(data) + 1)
        count, start = count + len(_NUMBERED_LINE.findall(data, start, stop)), stop
    return count


def _matrix_points(first: list[str], last: list[str], lines: int, decimal: str | None) -> int:
    """Count the points of a matrix or a triangle by its longest row. Return 0 for any other table."""
    separator = separator_of([line[:600] for line in first + last], decimal)

    def numbers(line: str) -> np.ndarray:
        values = (to_number(cell.replace(",", ".")) for cell in cut_line(line, separator))
        return np.array([value for value in values if value is not None])

    tops, (before, bottom) = [row for row in map(numbers, first) if len(row)], map(numbers, last)
    tops = [row for row in tops if len(row) < 4 or (np.diff(row) != 1).any()]  # not a header that counts
    if not tops or not len(before) or not len(bottom):
        return 0
    is_numbered = int(bottom[0] == before[0] + 1 and abs(bottom[0] - lines) < 100)
    top, bottom = max(tops, key=len)[is_numbered:], bottom[is_numbered:]
    row, diagonal = (top, 0) if len(top) > len(bottom) else (bottom, -1)
    is_triangle = 2 * min(len(top), len(bottom)) < len(row)
    has_diagonal = len(row) > 0 and (row[diagonal] == 0 or (row[diagonal] == 1 == np.abs(row).max() > row.min()))
    return len(row) + (not has_diagonal) if (is_triangle or has_diagonal) and len(row) <= lines else 0


def check_text_size(data: bytes, head: str, decimal: str | None, header: bool | None) -> None:
    data = data if b"\n" in data[:_LONGEST_LINE] else data.replace(b"\r", b"\n")
    lines = data.count(b"\n") + 1
    if len(data) / max(1, lines - 1) > _LONGEST_LINE:
        raise InputError(f"A line is past the limit of {_LONGEST_LINE:,} characters. Give each point its own line.")
    if lines > limits.POINTS:
        check_size(_rows(data, head, decimal, header), 1)
    if len(data) > (most := limits.UNPACKED_BYTES // 8) and lines * (width := wide_table_width(data)) > most:
        check_size(numbered_line_count(data) - 1000, width)
    if limits.POINTS >= lines >= limits.MATRIX_POINTS and len(data) >= limits.MATRIX_POINTS**2:
        top, bottom = (part.replace(b"\0", b"").decode("latin-1") for part in (data[:_END], data[-_END:]))
        first, last = top.strip().splitlines()[:-1][:4], bottom.strip().splitlines()[1:][-2:]
        if first and len(last) == 2:
            check_matrix_size(_matrix_points(first, last, lines, decimal))
