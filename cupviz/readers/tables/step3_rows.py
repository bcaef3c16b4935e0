"""Step 3: a row is left out only if it lacks the body's form, or says what it is. Others are data, or errors."""

import re
from collections.abc import Callable
from enum import Enum, auto
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np

from cupviz.readers.tables.arrow_strings import matches, to_objects
from cupviz.readers.tables.step2_values import MISSING, NUMBER, WORD, Grid, holds_numbers

MARGIN = 200  # rows above or below the body
_SUMMARY = re.compile(r"(grand |sub)?(total|sum|summe|mean|average|avg|gesamt|mittelwert|median|st\.? ?d\.? ?(ev)?)s?")
# These may be names too, so the numbers or a neighbour must agree.
_STATISTICS: dict[str, Callable[[np.ndarray], Any]] = {
    r".*\b(totale?|sum|somme|suma|all|overall)\b.*": lambda body: np.nansum(body, axis=0),
    r".*\b(mean|average|avg|moyenne|media|promedio|all|overall)\b.*": lambda body: body.mean(axis=0),
    r"min(imum)?": lambda body: np.fmin.reduce(body),
    r"max(imum)?": lambda body: np.fmax.reduce(body),
    r"sd|std|s\.d|std\.? ?dev|standard deviation": lambda body: _variance(body) ** 0.5,
    r"var(iance)?": lambda body: _variance(body),
    r"n|count": lambda body: np.isfinite(body).sum(axis=0),
    r"range": lambda body: np.ptp(body, axis=0),
    r"sem?|std\.? ?err(or)?": lambda body: (_variance(body) / len(body)) ** 0.5,
    r"\d\d%|q[13]|iqr|cv|mode|(1st|3rd) qu": lambda body: np.nan,
}
_HEADING = re.compile(r"source|target|from|to|simplex|simplices|facets?", re.I)  # of a table without numbers


class Rows(NamedTuple):
    body: np.ndarray
    header: list[str]  # empty if there is none
    left_out: dict[str, np.ndarray]  # by the reason
    notes: list[str]


def _variance(body: np.ndarray) -> np.ndarray:
    return body.var(axis=0) * len(body) / max(1, len(body) - 1)


def _shape(name: str, is_strict: bool) -> str:
    name = re.sub(r"\d+", "0", name)
    return name if is_strict else re.sub("[a-z]+", "a", re.sub("[A-Z]+", "A", name))


def _counts(numbers: np.ndarray) -> bool:
    return bool(len(numbers) and (np.diff(numbers) == 1).all())


class _RowForms:
    """The form that most rows have, and how each row compares with it."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.cells, self.is_word = grid, grid.cells, grid.types == WORD
        self.numbers = (grid.types == NUMBER).sum(axis=1)
        self.typical = np.flatnonzero(self.numbers) if self.numbers.any() else np.arange(len(self.numbers))
        sample = self.typical[:: 1 + len(self.typical) // 5000]
        self.is_numeric = holds_numbers(grid.numbers[sample], grid.types[sample])
        self.usual = np.median(self.numbers[sample])
        self.stray_words = self.is_word[:, self.is_numeric].sum(axis=1)  # words where numbers belong
        self.named = np.flatnonzero(~self.is_numeric & (self.is_word[sample].mean(axis=0) > 0.7)).tolist()

    def comments(self) -> np.ndarray:
        """Mark the comments. A row that starts like one is data if the sign is just the start of its name."""
        commented, lengths = self.cells.commented, self.cells.lengths
        if not commented.any() or self.is_numeric[0]:
            return commented
        others = lengths[self.typical[~commented[self.typical]]]
        fits = (others.min() - 1 <= lengths) & (lengths <= others.max() + (np.ptp(others) > 0)) if len(others) else True
        is_named = np.zeros_like(commented)
        is_named[commented] = [len(name) > 1 for name in to_objects(self.cells.column(0, np.flatnonzero(commented)))]
        return commented & ~(is_named & fits & (self.numbers > self.stray_words))

    def has_usual_names(self, row: int, is_strict: bool) -> bool:
        """Whether a row's names are written like the body's. Strictly, they may differ in their digits only."""
        sample, cells = np.setdiff1d(self.typical[:: 1 + len(self.typical) // 500], row), self.cells.row(row)
        names = {name for column in self.named for name in self.cells.column(column, sample).to_pylist()}
        shapes = {_shape(name, is_strict) for name in names}
        return bool(self.named) and all(c < len(cells) and _shape(cells[c], is_strict) in shapes for c in self.named)

    def has_numbered_names(self) -> bool:
        return self.has_usual_names(self.typical[len(self.typical) // 3], is_strict=True)

    def is_text(self, row: int, is_by_header: bool) -> bool:
        """Whether a row at the edge of the body is prose, and not data with faults or without values."""
        if self.numbers[row]:
            is_short = self.numbers[row] + 1 < self.usual or self.cells.row(row)[0].endswith((":", "="))
            return bool(self.stray_words[row] and self.is_word[row, 0] and is_short)
        if self.stray_words[row]:
            return not (is_by_header and self.has_usual_names(row, is_strict=True))
        if (self.grid.types[row, self.is_numeric] == MISSING).any():  # dashes alone are the units of pure numbers
            return is_by_header and set("".join(self.cells.row(row))) <= set("-–—")
        is_padded = self.cells.lengths[row] > 1
        return not self.has_usual_names(row, is_strict=not (is_padded and (is_by_header or len(self.named) > 1)))


def _stated_size(form: _RowForms, rows: np.ndarray) -> int:
    """Count the first rows that state the size: 0, 1, or 2 with the comment that follows in an .xyz file."""
    count, first, numbers = len(rows), form.grid.numbers[rows[0], :2].tolist(), form.numbers[rows]
    stated = form.grid.numbers[rows[0], : numbers[0]]
    if count > 8 and stated[-1:].tolist() == [count - 1] and len(stated) > 1 and not np.ptp(stated[:-1]):
        ends = form.grid.numbers[rows[1:], :2]  # of an edge list, under "vertices edges" or "rows columns entries"
        if form.usual <= 3 and not (ends % 1).any() and stated[0] - ends.max() in (0, 1):
            return 1
    if count <= 4 or first[0] not in (count - 1, count - 2) or numbers[0] > 2:
        return 0
    if not (numbers[0] < numbers[2:].min() or not form.is_numeric[0] or first == [count - 1, form.usual]):
        return 0
    return 2 if first[0] == count - 2 and numbers[1] < numbers[2:].min() else 1


def _top(form: _RowForms, rows: np.ndarray) -> tuple[int, bool]:
    """Count the rows of text above the body, and say whether one of them names all its columns."""
    start, is_headed = 0, False
    for i, row in enumerate(rows[: min(MARGIN, len(rows) - 1)].tolist()):
        is_text = form.is_text(row, is_headed)
        if is_text and not form.numbers[row] and form.stray_words[row] >= form.usual:
            start, is_headed = i + 1, True
        elif is_text and i == start:
            start = i + 1
        elif not form.stray_words[row] and 2 * form.numbers[row] > (0 if is_headed else form.usual):
            break
    return start, is_headed and form.stray_words[rows[start - 1]] >= form.usual


class _FirstRow:
    """A first row with numbers in it, beside the rows below."""

    def __init__(self, form: _RowForms, row: int, below: np.ndarray) -> None:
        self.form, self.row, self.below, lengths = form, row, below, form.cells.lengths
        self.used = used = np.flatnonzero(~np.isnan(form.grid.numbers[row]))
        self.given, self.sample = form.grid.numbers[row, used], form.grid.numbers[below[:100]][:, used]
        self.counts = _counts(self.given) and self.given[0] in (0, len(used) > 2)  # 0, 1 or 1, 2, 3
        self.is_one_short = not used[0] and lengths[row] + 1 == lengths[below[-1]] == lengths[below].max()


class _RowIs(Enum):
    HEADER = auto()
    DATA = auto()


def _above_row_names(first: _FirstRow) -> _RowIs | None:
    """Recognise R's header, which has no cell above the row names."""
    form, names = first.form, first.form.grid.numbers[first.below, 0]
    has_row_names = not form.is_numeric[0] or (_counts(first.given) and _counts(names) and names[0] in (0, 1, 2))
    if first.is_one_short and has_row_names and not form.is_word[first.row].any():
        return _RowIs.HEADER if len(first.given) > 1 else _RowIs.DATA
    return None


def _beside_row_names(first: _FirstRow) -> _RowIs | None:
    """Recognise pandas' header, which has an empty cell above the row names, or one that repeats those names."""
    grid, start, next_row = first.form.grid, first.used[0], first.below[0]
    if not start or grid.types[next_row, start - 1] < WORD:
        return None
    are_same = np.array_equal(np.sort(first.given), np.sort(grid.numbers[first.below, start - 1]))
    is_cornered = first.counts and not grid.types[first.row, start - 1]
    return _RowIs.HEADER if is_cornered or (are_same and grid.types[next_row, start] >= WORD) else None


def _above_matrix(first: _FirstRow) -> _RowIs | None:
    numbers, below = first.form.grid.numbers, first.below
    if not len(below) == len(first.given) > 2:
        return None
    names_rows = first.is_one_short and np.array_equal(first.given, numbers[below, 0])
    return _RowIs.HEADER if names_rows or not numbers[below, first.used].any() else None


def _not_rising(first: _FirstRow) -> _RowIs | None:
    """Take as data a row that does not rise, that completes a square, or that has too few rows to compare with."""
    is_data = (np.diff(first.given) <= 0).any() or len(first.below) + 1 == len(first.given) or len(first.below) < 8
    return _RowIs.DATA if is_data else None


def _in_even_steps(first: _FirstRow) -> _RowIs | None:
    """Recognise decimals in even steps, such as wavelengths, unless the next row has even steps too."""
    steps = np.diff(first.given)
    if len(steps) > 2 and np.allclose(steps, steps[0]) and (steps % 1).any():
        return _RowIs.DATA if np.allclose(np.diff(first.sample[0], 2), 0) else _RowIs.HEADER
    return None


def _written_as_names(first: _FirstRow) -> _RowIs | None:
    """Recognise whole numbers, such as years, above rows that are written otherwise."""
    given, sample, rows = first.given, first.sample, (first.row, *first.below[:100])
    top, *others = ([cell.lstrip("-").isdigit() for cell in first.form.cells.row(row)[first.used[0] :]] for row in rows)
    if sum(top) != len(given):  # names have no decimal mark
        return None
    is_above_decimals = len(given) > 2 and ((sample % 1 > 0).mean(axis=0) > 0.5).all()
    # Whole numbers below must be neither ranks nor facets.
    is_above_counts = len(given) > 4 and not given[0] and sample.max() > given[-1] and (np.diff(sample) <= 0).any()
    is_only_whole_row = not any(map(any, others)) and (first.counts or len(given) > 2)
    return _RowIs.HEADER if is_only_whole_row or (first.counts and (is_above_decimals or is_above_counts)) else None


# The first rule that answers decides. Where none does, the row is data.
_HEADER_RULES = (_above_row_names, _beside_row_names, _above_matrix, _not_rising, _in_even_steps, _written_as_names)


def _is_numbered_header(form: _RowForms, row: int, below: np.ndarray) -> bool:
    """Whether a row of numbers names the columns, as pandas' 0, 1, 2 do, or R's "1" "2", or years, or wavelengths."""
    if np.isnan(form.grid.numbers[row]).all():
        return False
    first = _FirstRow(form, row, below)
    return next(filter(None, (rule(first) for rule in _HEADER_RULES)), _RowIs.DATA) is _RowIs.HEADER


def _header(form: _RowForms, above: np.ndarray, body: np.ndarray) -> tuple[int | None, list[str]]:
    """Find the row that names most columns, of the last two above the body: a row of units may stand between."""
    filled, best, header = (
        np.flatnonzero(form.grid.types[body[:: 1 + len(body) // 5000]].any(axis=0)),
        None,
        list[str](),
    )
    for row in above[:-3:-1].tolist():
        cells = form.cells.row(row)
        levels = len(list(takewhile(lambda cell: not cell, cells[filled[0] : filled[-1] - 1])))  # of an index
        if sum(map(bool, cells)) >= max(1, len(filled) - (levels if 1 < levels < 4 else 1), sum(map(bool, header))):
            best, header = row, cells
    if header and sum(map(bool, header)) == len(filled) - 1 and header[filled[0]] and not any(header[filled[-1] :]):
        # It is one name short. R gives its row names no heading; a spreadsheet may lack the last one.
        first, last = form.grid.numbers[body[:100]][:, filled[[0, -1]]].T
        is_named_last = np.isnan(last[0]) or (first % 1).any()
        is_first = _counts(first) or (not _counts(last) and (np.isnan(first[0]) or not is_named_last))
        header = ["", *header] if len(header) <= filled[-1] or is_first else header
    return best, header


def _summary_word(form: _RowForms, row: int) -> str:
    words = (cell for cell, is_word in zip(form.cells.row(row), form.is_word[row], strict=False) if is_word)
    word = next(words, next(filter(None, form.cells.row(row)), "")).lower().rstrip(":.")
    is_known = _SUMMARY.fullmatch(word) or any(re.fullmatch(pattern, word) for pattern in _STATISTICS)
    return word if is_known and not form.has_usual_names(row, is_strict=True) else ""


def _summaries(form: _RowForms, edge: np.ndarray, body: np.ndarray, header: list[str]) -> np.ndarray:
    """Find the summary rows, such as Total or Mean, among those that run from one end of the body inwards."""
    words = list(takewhile(bool, (_summary_word(form, row) for row in edge[:-1].tolist())))
    for count in range(len(words), 0, -1):
        row, word = edge[count - 1], words[count - 1]
        rest, values = form.grid.numbers[np.setdiff1d(body, edge[:count])], form.grid.numbers[row]
        given = ~np.isnan(values)
        statistics = (each for pattern, each in _STATISTICS.items() if re.fullmatch(pattern, word))
        agrees = any(np.allclose(each(rest[:, given]), values[given], rtol=0.02, atol=1e-3) for each in statistics)
        is_alone = not any(map(_SUMMARY.fullmatch, words[:count])) and (count == 1 or not form.has_numbered_names())
        is_remark = np.flatnonzero(form.grid.types[row])[0] in np.flatnonzero(given)  # it stands after a number
        if agrees or not (word in map(str.lower, header) or is_remark or (is_alone and not form.stray_words[row])):
            return edge[:count]
    return edge[:0]


def _subtotals(form: _RowForms, body: np.ndarray) -> np.ndarray:
    """Find rows inside the body that call themselves totals, and are the sums of the rows above them."""
    if not form.is_word[body, 0].any():
        return body[:0]
    places, numbers = np.flatnonzero(matches(form.cells.column(0, body), r"(?i)total")), form.grid.numbers

    def is_sum(start: int, place: int) -> bool:
        given = ~np.isnan(values := numbers[body[place]])
        sums = np.nansum(numbers[body[start + 1 : place]], axis=0)
        agrees = values[given].any() and np.allclose(sums[given], values[given], 0.002, 1e-3)
        return place > start + 1 and (agrees or form.cells.row(body[place])[0].lower() == "subtotal")

    return body[[place for start, place in pairwise([-1, *places[:1000].tolist()]) if is_sum(start, place)]]


def _repeats(form: _RowForms, row: int, body: np.ndarray) -> np.ndarray:
    """Find the rows of the body that repeat a row above it, as where files were joined."""
    types, numbers = form.grid.types, form.grid.numbers
    is_written_alike = (numbers[row] % 1 > 0).any() or not (numbers[body[:100]] % 1 > 0).any()
    if (types[row] == types[body[0]]).all() and form.numbers[row] and is_written_alike:
        return body[:0]  # a header of numbers, which a point may equal
    found = body[(form.numbers[body] == form.numbers[row]) & (form.stray_words[body] == form.stray_words[row])]
    for column, text in enumerate(form.cells.row(row)):
        found = found[to_objects(form.cells.column(column, found)) == text] if len(found) else found
    return found


def _body_span(form: _RowForms, rows: np.ndarray, has_header: bool | None) -> tuple[int, int, int]:
    """Return how many of some rows state the size, and where among them the body starts and stops."""
    lines, stop = form.cells.lines, len(rows)
    if not form.numbers[rows].any():
        is_headed = has_header or any(map(_HEADING.fullmatch, form.cells.row(rows[0])))
        return 0, min(int(is_headed), stop - 1), stop
    size = 0 if has_header is False else _stated_size(form, rows)
    start, is_headed = _top(form, rows[size:])
    start += size
    while stop > max(start + 1, len(rows) - MARGIN) and form.is_word[last := rows[stop - 1]].any():
        is_apart = lines[last] - lines[rows[stop - 2]] > lines[rows[start + 1]] - lines[rows[start]]
        if (form.numbers[last] and _summary_word(form, last)) or not form.is_text(last, start > 0 and not is_apart):
            break
        stop -= 1
    if start < stop - 2 and not is_headed and has_header is not False:
        start += has_header or _is_numbered_header(form, rows[start], rows[start + 1 : stop])
    return size, start, stop


def rows_of(grid: Grid, has_header: bool | None) -> Rows:
    """Sort the rows into the body, the header, and those that are left out."""
    form, notes, lines = _RowForms(grid), [], grid.cells.lines
    is_comment = form.comments() if not form.comments().all() else np.zeros(len(lines), bool)
    rows = np.flatnonzero(~is_comment)
    size, start, stop = _body_span(form, rows, has_header)
    body, above = rows[start:stop], rows[size:start]
    top, header = _header(form, above, body)
    over = body[0] - 1
    is_under_comment = top is None and body[0] and is_comment[over] and not form.numbers[over]
    if is_under_comment and grid.cells.lengths[over] == grid.cells.lengths[body[0]] > 1:  # as numpy writes a header
        top, header, is_comment[over] = over, grid.cells.row(over), False
    heads = [] if top is None else [top]
    subtotals = _subtotals(form, body)
    rest = np.setdiff1d(body, subtotals) if len(subtotals) else body
    edges = rest[: -MARGIN - 1 : -1], rest[:MARGIN]
    left_out = {
        "comment": np.flatnonzero(is_comment),
        "stated size": rows[:size],
        "text": np.setdiff1d(np.append(above, rows[stop:]), heads),
        "summary": np.union1d(subtotals, np.append(*(_summaries(form, edge, rest, header) for edge in edges))),
        "repeated header": np.unique(np.concatenate([body[:0], *(_repeats(form, r, body) for r in {*heads, *above})])),
    }
    if len(inside := np.append(left_out["summary"], left_out["repeated header"])) and len(inside) < len(body):
        body = np.setdiff1d(body, inside, assume_unique=True)
    if top is not None and form.numbers[top]:
        notes.append(
            f"The numbers at {grid.cells.unit} {lines[top]} were taken as a header, not as data (--no-header)."
        )
    elif top is None and has_header is None and _may_be_header(grid.numbers[body[:2]][:, form.is_numeric], len(body)):
        notes.append(
            f"The numbers at {grid.cells.unit} {lines[body[0]]} were taken as data, not as a header (--header)."
        )
    if len(kept := lines[body[grid.cells.commented[body]]]):
        notes.append(f"Line {kept[0]} starts like a comment, but was taken as data, as were all such lines that fit.")
    return Rows(body, header, {reason: found for reason, found in left_out.items() if len(found)}, notes)


def _may_be_header(first_two: np.ndarray, count: int) -> bool:
    top, below = first_two[:, ~np.isnan(first_two).all(axis=0)][[0, -1]]
    is_rising = 1 < len(top) < count and (np.diff(top) > 0).all() and not (top % 1).any()
    return bool(is_rising and ((_counts(top) and top[0] in (0, len(top) > 2)) or (below % 1).any()))
