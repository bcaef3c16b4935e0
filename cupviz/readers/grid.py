"""Cells of numbers and words, from delimited text or a sheet, before anything is known of their meaning."""

import csv
import math
import re
from array import array
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.text import numbered_lines, to_number

MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "#div/0!", "#value!", "#num!", "<na>", "-", "--", "?", "."}
_SEPARATORS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|VALUE|NUM|[,;\t]|(\w*[A-Za-z]\w*|\d{6})[,;\t] ?[-\d])|%|//)")  # not #ff0000,1
_LONGEST_LINE = 30_000_000
_MOST_CELLS = limits.UNPACKED_BYTES // 8


@dataclass(frozen=True, eq=False)
class Grid:
    numbers: np.ndarray  # (rows, columns), NaN where there is a word or nothing
    words: dict[int, dict[int, str]]  # column -> row -> word
    lines: np.ndarray  # where each row stands in the file
    unit: str = "line"
    written: bool = True  # by a person or for one, so there may be titles and headers among the numbers
    head: Sequence[Sequence[str]] = ()  # the first rows, as written
    notes: tuple[str, ...] = ()
    comments: Sequence[int] = ()  # their lines, below the first row

    def cell(self, row: int, column: int) -> str:
        value = self.numbers[row, column]
        return self.words.get(column, {}).get(row, "" if math.isnan(value) else f"{value:.15g}")


def grid_of_rows(rows: Iterable[tuple[int, Sequence[str]]], decimal: str, unit: str = "line") -> Grid:
    values, lengths, lines, width, worded = array("d"), array("q"), array("q"), 0, 0
    words: dict[int, dict[int, str]] = defaultdict(dict)
    head: list[Sequence[str]] = []
    for line, cells in rows:
        try:
            if decimal != "." or "_" in "".join(cells):
                raise ValueError
            row = list(map(float, cells))
        except ValueError:
            if not "".join(cells).strip():
                continue
            row = [math.nan] * len(cells)
            for column, cell in enumerate(cells):
                if (value := to_number(cell, decimal)) is not None:
                    row[column] = value
                elif cell.strip().lower() not in MISSING:
                    words[column][len(lines)] = cell.strip()
                    worded += 1
        if row:
            if len(head) < 100:
                head.append(cells)
            values.extend(row)
            lengths.append(len(row))
            lines.append(line)
            width = max(width, len(row))
        if width * len(lines) + 16 * worded > _MOST_CELLS or len(lines) > limits.POINTS + 100:
            raise InputError(
                f"At {unit} {line:,} the table passes the limit of {limits.POINTS:,} rows or {_MOST_CELLS:,} "
                "cells. Give a sample of it."
            )
    numbers = np.full((len(lines), width), np.nan)
    numbers[np.arange(width) < np.array(lengths)[:, None]] = values
    return Grid(numbers, dict(words), np.array(lines), unit, head=head)


def _data_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(text):
        if not _COMMENT.match(line):
            yield number, line if '"' in line else line.partition(" # ")[0]


def _split(line: str, separator: str) -> list[str]:
    if len(line) > _LONGEST_LINE:
        raise InputError(f"A line is past the limit of {_LONGEST_LINE:,} characters. Give each point its own line.")
    if '"' in line:
        try:
            line = line.strip().replace("\t", " ") if separator == " " else line
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split() if separator == " " else line.split(separator)


def _whole_lines(text: str) -> Iterator[tuple[int, str]]:
    """As `_data_lines`, but a quoted cell may hold line breaks."""
    held: deque[tuple[int, str]] = deque()
    for number, line in _data_lines(text):
        is_open = line.count('"') % 2
        if held and is_open and re.match(r'[^"]*[^,;\t"]"([,;\t]|$)', line):
            yield held[0][0], " ".join([*(part for _, part in held), line])
            held.clear()
        elif held or (is_open and re.search(r'(^|[,;\t])"[^"]*$', line)):
            held.append((number, line))
            while len(held) > 5:
                yield held.popleft()
        else:
            yield number, line
    yield from held


def _dialect(sample: list[tuple[int, str]], decimal: str | None) -> tuple[str, str]:
    """The separator and the decimal mark under which the most digits are part of numbers."""

    def cells(separator: str) -> list[str]:
        return [cell.strip() for _, line in sample for cell in _split(line, separator)]

    def digits(dialect: tuple[str, str]) -> int:
        return sum(sum(map(str.isdigit, c)) for c in cells(dialect[0]) if to_number(c, dialect[1]) is not None)

    separators: tuple[str, ...] = _SEPARATORS
    # Between tabs, a space belongs to a name such as "cell 12", unless it stands between numbers.
    if all("\t" in line for _, line in sample[-20:]) and not any(
        re.fullmatch(r"[-+\d.,eE]+( +[-+\d.,eE]+)+", c) for c in cells("\t")
    ):
        separators = _SEPARATORS[:-1]
    marks = [decimal] if decimal else [".", ","]
    dialects = [(s, mark) for mark in marks for s in separators if s == " " or any(s in line for _, line in sample)]
    if decimal == "," and not any('"' in line for _, line in sample):
        dialects = [dialect for dialect in dialects if dialect[0] != ","]
    separator, mark = max(dialects, key=digits)
    if decimal:
        return separator, mark

    found = cells(separator)
    has_points = any(re.fullmatch(r"[-+]?\d*\.\d+([eE].*)?", cell) for cell in found)
    if separator == "," and mark == "." and not has_points:
        for number, line in sample:
            if re.search(r"\d,0\d+(,|$)", line):  # no whole number is written 05
                if all(other.count(",") <= 1 for _, other in sample):
                    return ";", ","
                raise InputError(
                    f"In line {number}, commas seem to be both separators and decimal marks. Save the file with "
                    "semicolons between the columns. If these are whole numbers, set decimal to '.' (--decimal .).",
                    "decimal",
                    (".",),
                )
    grouped = [cell for cell in found if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell)]
    if grouped and mark == "." and not has_points and not any(re.fullmatch(r"[-+\d]+(,\d{3}){2,}", c) for c in found):
        raise InputError(
            f"The comma in {grouped[0]} may mark decimals or thousands. Set the decimal mark (--decimal).",
            "decimal",
            (",", "."),
        )
    return separator, mark


def grid_of_text(text: str, decimal: str | None) -> Grid:
    if text.startswith("%%MatrixMarket"):
        raise InputError("Matrix Market files are not read. Save the matrix with scipy.sparse.save_npz, or as edges.")
    sample = [(number, line[:2000]) for number, line in islice(_whole_lines(text), 200)]
    if not sample:
        raise InputError("The file holds no data: it is empty, or all comments.")
    separator, decimal = _dialect(sample, decimal)
    lines = _whole_lines(text) if '"' in text else _data_lines(text)
    rows = ((number, _split(line, separator)) for number, line in lines)
    # numpy writes the header as a comment.
    comments = [(n, line.lstrip("#% ")) for n, line in islice(numbered_lines(text), 30) if n == sample[0][0] - 1]
    first = [to_number(cell, decimal) for cell in _split(sample[0][1], separator)]
    headers = [(n, cells) for n, line in comments if len(cells := _split(line, separator)) == len(first) > 1]
    headers = [entry for entry in headers if None not in first and all(to_number(cell) is None for cell in entry[1])]
    grid = grid_of_rows(chain(headers, rows), decimal)
    signed = numbered_lines(text) if any(sign in text for sign in "#%/") else ()
    if among := [number for number, line in signed if number > sample[0][0] and _COMMENT.match(line)]:
        note = f"Comment lines were left out, the first among the data at line {among[0]}."
        return replace(grid, notes=(note,), comments=among)
    return grid
