"""Tables whose rows are simplices: a list of vertices with a value, or a vertex in each cell."""

import math
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Verdict
from cupviz.readers.simplex_lists import facet_reading
from cupviz.readers.tables.as_edges import read_edges
from cupviz.readers.tables.column_roles import words_of
from cupviz.readers.tables.fits import Case, Fit, Outcome
from cupviz.readers.tables.step2_columns import Column

SIMPLEX = re.compile(r"simplex|simplices|facets?|faces?|vertices")
_VALUE = re.compile(r"(filtration|birth|scale|radius|time|value|weight)( .*)?")
_VERTEX = re.compile(r"(v|vertex) ?\d+")


def _vertices(text: str) -> list[str]:
    inner = re.sub(r"^\w+\(|np\.\w+\(", "", text)
    return re.findall(r"[^\s,;|\[\](){}'\"]+", inner.replace("-", " ") if re.fullmatch(r"\w+(-\w+)+", text) else inner)


def _are_facets(block: np.ndarray) -> bool:
    """Whether each row has different whole numbers from one range without gaps, most of them in several rows."""
    rows = np.sort(block, axis=1)
    labels, uses = np.unique(rows[~np.isnan(rows)], return_counts=True)
    is_numbered = labels[0] in (0, 1) and np.ptp(labels) == len(labels) - 1
    return bool(is_numbered and np.median(uses) >= 2 and not (rows[:, 1:] == rows[:, :-1]).any())


def _bare_columns(case: Case) -> list[Column]:
    """Return the measurements. In a pair without headings, a column that counts is a vertex too, as along a path."""
    pair = [column for column in case.table.columns if column.type == "whole" and column.heading is None]
    return pair if len(pair) == len(case.table.columns) == 2 and not case.options.columns else case.measured


def _list_fit(case: Case) -> Fit | None:
    """Find a column whose cells list vertices."""
    is_told, columns = case.options.kind == "complex", case.measured
    for column in columns if case.options.columns else case.table.columns:
        is_headed = SIMPLEX.fullmatch(words_of(column)) and not column.is_numeric
        if is_headed or column.type == "list":
            others = [c for c in columns if c.is_numeric and words_of(c) not in ("dim", "dimension")]
            values = [c for c in case.table.columns if _VALUE.fullmatch(words_of(c)) and c.is_numeric]
            values = others if case.options.columns or len(values) != 1 else values
            is_list = any(len(_vertices(text)) > 1 for text in column.texts)
            if is_told or (is_list and (len(others) <= 1 or (is_headed and len(values) == 1))):
                why = f"Column {column.name} holds lists, so the rows may be simplices"
                return Fit("complex", why, Verdict.CLEAR, partial(_read_lists, case, column, values))
    return None


def complex_fits(case: Case) -> Iterator[Fit]:
    """Yield the fit of a column of lists, or else those of rows with a vertex in each cell."""
    if fit := _list_fit(case):
        yield fit
        return
    is_told, columns = case.options.kind == "complex", case.measured
    vertices = [column for column in columns if not _VALUE.fullmatch(words_of(column))]
    is_headed = all(_VERTEX.fullmatch(words_of(column)) for column in vertices)
    is_filtered = is_headed and any(words_of(column) == "filtration" for column in columns)
    columns = vertices if is_headed else _bare_columns(case)
    is_whole = 2 <= len(columns) <= 17 and all(column.type == "whole" for column in columns) and len(case.table) >= 4
    if is_told or (is_whole and _are_facets(case.table.block(columns))):
        why = "Each row holds different whole numbers from one range, so the rows may be the facets of a complex"
        yield Fit("complex", why, Verdict.CLEAR if is_filtered else Verdict.POSSIBLE, partial(_read_facets, case))
        if len(columns) == len(case.table.columns) == 2 and not is_told:
            read = partial(read_edges, case, tuple(columns), [])
            yield Fit("edges", "As pairs, they may also be edges", Verdict.POSSIBLE, read)


def _outcome(case: Case, simplices: list[list[str]], given: list[Column], uses: dict[Column, str]) -> Outcome:
    if len(given) > 1:
        raise InputError(
            "Choose the simplices and one column of values (--columns).", "columns", [c.name for c in uses]
        )
    values = case.table.block(given) if given else np.zeros((len(simplices), 1))
    rows, lines = case.complete_rows(given, values), case.table.lines.tolist()
    reading = facet_reading(lambda: ((lines[row], simplices[row], float(values[row, 0])) for row in rows.tolist()))
    return Outcome(reading.space, "complex", reading.summary, uses, rows)


def _read_lists(case: Case, column: Column, values: list[Column]) -> Outcome:
    uses = {column: "simplex"} | dict.fromkeys(values, "value")
    return _outcome(case, list(map(_vertices, column.texts)), values, uses)


def _read_facets(case: Case) -> Outcome:
    values = [column for column in case.measured if _VALUE.fullmatch(words_of(column))]
    columns = [column for column in _bare_columns(case) if column not in values]
    if not columns:
        raise InputError("No column holds vertices. Write simplices as text: 'a b c : 0.5'.", "kind")
    if (has_decimals := (block := case.table.block(columns)) % 1 > 0).any():
        row, column = np.argwhere(has_decimals)[0]
        raise InputError(
            f"At {case.table.place(row, columns[column])} is not a whole number, so it is not a vertex. If it is a "
            "value, name its column 'filtration', or write simplices as text: '0 1 2 : 0.5'."
        )
    simplices = [[f"{v:.15g}" for v in row if not math.isnan(v)] for row in block.tolist()]
    return _outcome(case, simplices, values, dict.fromkeys(columns, "vertex") | dict.fromkeys(values, "value"))
