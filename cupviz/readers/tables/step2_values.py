"""Step 2, first half: the value of each cell, under the one decimal mark and the one unit of its column."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cupviz.errors import InputError
from cupviz.readers.tables.arrow_strings import Strings, matches, take, to_numpy, to_objects
from cupviz.readers.tables.step1_cells import Cells, check_size
from cupviz.readers.text import UNIT

EMPTY, MISSING, WORD, NUMBER = range(4)  # the types of cell
_MISSING = r"(?i)^(na|n/a|n\.[ad]\.?|nan|nat|null|none|#n/a|#div/0!|#value!|#num!|#ref!|<na>|--?|–|—|\?|\.)$"
_PLAIN = r"(?i)^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity|nan)$"
_WRITTEN = r"^[-+]?((\d+|[1-9]\d{0,2}([GROUP'’ \x{202f}]\d{3})+)([MARK]\d*)?|[MARK]\d+)([eE][-+]?\d+)?$"
_NUMBER = {mark: _WRITTEN.replace("MARK", mark).replace("GROUP", group) for mark, group in (".,", ",.")}
_TRIMMINGS = ("−", "-"), (r"^(-?)[$€£] ?", r"\1"), (r"(\.\d*)[dD]([-+]?\d)", r"\1e\2"), (f" ?{UNIT}$", "")
_KNOWN_UNIT = re.compile(r"[kcmµμunp]?(m|g|s|l|L|V|Hz|Pa|mol)|Å|px|ft|in|mi|min|h|deg|rad|°[CF]?|%|[$€£]")


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells with their values, before the rows of the body are known."""

    cells: Cells
    numbers: np.ndarray  # (rows, columns), NaN where there is none
    types: np.ndarray
    units: dict[int, str]
    notes: tuple[str, ...]


def _plain_numbers(texts: Strings) -> tuple[np.ndarray, np.ndarray]:
    """Parse the cells that are written as programs write numbers, and say which cells those are."""
    values, is_plain = np.full(len(texts), np.nan), np.ones(len(texts), bool)
    for start in range(0, len(texts), size := 2**15):
        part = texts[start : start + size]
        with suppress(pa.ArrowInvalid):
            part[:100].cast(pa.float64())  # to fail soon
            values[start : start + size] = to_numpy(part, np.float64)
            continue
        is_plain[start : start + size] = found = matches(part, _PLAIN)
        values[start + np.flatnonzero(found)] = to_numpy(take(part, np.flatnonzero(found)), np.float64)
    return values, is_plain


def _comma_columns(texts: Strings, columns: np.ndarray, valid: dict[str, np.ndarray], notes: list[str]) -> np.ndarray:
    """Say for each cell whether its column has decimal commas. A column that cannot tell follows the others."""
    commas, points = (np.bincount(columns, valid[mark] & ~valid[other]) for mark, other in (",.", ".,"))
    has_commas = np.where(commas + points, commas > points, commas.sum() > points.sum())
    pointed = np.flatnonzero(valid["."] & ~has_commas[columns])
    if len(grouped := pointed[matches(take(texts, pointed), ",")]):
        if not points.any() and not matches(texts, r"\.").any():
            raise InputError(
                f"The comma in {texts[grouped[0]]} may mark decimals or thousands. Set the decimal mark (--decimal).",
                "decimal",
                (",", "."),
            )
        notes.append(f"The comma in {texts[grouped[0]]} was taken to mark thousands (--decimal).")
    if has_commas.any() and (points > commas).any():
        notes.append(f"Column {commas.argmax() + 1} has decimal commas, and column {points.argmax() + 1} has points.")
    return has_commas[columns]


def _written_numbers(texts: Strings, columns: np.ndarray, decimal: str | None, notes: list[str]) -> np.ndarray:
    """Parse cells that are written as people write numbers, without their units."""
    is_bare = not matches(texts, r"[^-+\d.,e]|e$").any()
    for old, new in () if is_bare else _TRIMMINGS:
        texts = pc.replace_substring_regex(texts, old, new) if matches(texts, old).any() else texts
    valid, values = {mark: matches(texts, _NUMBER[mark]) for mark in ".,"}, np.full(len(texts), np.nan)
    is_comma = np.full(len(texts), decimal == ",") if decimal else _comma_columns(texts, columns, valid, notes)
    for mark, chosen in ((".", ~is_comma), (",", is_comma)):
        bare = take(texts, places := np.flatnonzero(chosen & valid[mark]))
        if matches(bare, grouping := rf"[^-+\deE{mark}]").any():
            bare = pc.replace_substring_regex(bare, grouping, "")
        values[places] = to_numpy(pc.replace_substring(bare, mark, "."), np.float64)
    return values


def _settle_units(cells: Cells, numbers: np.ndarray, types: np.ndarray, has_unit: np.ndarray) -> dict[int, str]:
    """Give each column the unit of most of its cells. A cell with another becomes a word, as do names like 1a."""
    units = {}
    for column in np.flatnonzero(has_unit.any(axis=0)).tolist():
        rows = np.flatnonzero(has_unit[:, column])
        found = to_objects(
            pc.replace_substring_regex(cells.column(column, rows), r"(^|[$€£])[-+−\d.,'’ ]+([eE][-+]?\d+)?", r"\1")
        )
        names, counts = np.unique(found[:: 1 + len(found) // 1000], return_counts=True)
        is_measured = (numbers[rows, column] % 1).any() or _KNOWN_UNIT.fullmatch(names[counts.argmax()])
        if is_measured and 2 * len(rows) > np.count_nonzero(types[:, column] == NUMBER):
            units[column] = names[counts.argmax()]
        others = rows[found != units.get(column)]
        numbers[others, column], types[others, column] = np.nan, WORD
    return units


def grid_of(cells: Cells, decimal: str | None) -> Grid:
    """Parse every cell, and arrange the values in rows and columns."""
    count, width, notes = len(cells.lines), int(cells.lengths.max(initial=0)), list[str]()
    if not count:
        raise InputError("The table is empty.")
    check_size(count - 1000, width)
    values, is_plain = _plain_numbers(cells.texts)
    types, has_unit = np.where(is_plain, np.uint8(NUMBER), np.uint8(WORD)), np.zeros(len(values), bool)
    odd = np.flatnonzero(~is_plain & (to_numpy(pc.binary_length(cells.texts), np.int64) > 0))
    if decimal == "," or matches(take(cells.texts, odd), r"^[-+−$€£ ]*[.,]?\d[^-:]*([eEdD]-\d+.*)?$").any():
        is_written = matches(cells.texts, r"^[-+−$€£ ]*[.,]?\d") & (True if cells.stored is None else ~cells.stored)
        if len(places := np.flatnonzero(is_written)):
            texts, rows = take(cells.texts, places), np.searchsorted(cells.starts, places, "right") - 1
            values[places] = _written_numbers(texts, places - cells.starts[rows], decimal, notes)
            types[places] = np.where(np.isnan(values[places]), WORD, NUMBER)
            has_unit[places] = matches(texts, f"{UNIT}$|[$€£]") & (types[places] == NUMBER)
    types[~is_plain & (types == WORD)] = EMPTY
    types[(types == NUMBER) & np.isnan(values)] = MISSING
    words = take(cells.texts, odd := odd[np.isnan(values[odd])])
    types[odd] = np.where(matches(words, _MISSING), MISSING, WORD)
    for value, word in enumerate(("false", "true")):
        places = odd[matches(words, f"(?i)^{word}$")]
        values[places], types[places] = value, NUMBER

    edges = np.zeros(len(values) + 1, np.int8)  # empty rows have cells too, which belong to no row here
    edges[cells.starts] += 1
    edges[cells.starts + cells.lengths] -= 1
    is_kept, is_cell = edges[:-1].cumsum(dtype=np.int8) > 0, np.arange(width) < cells.lengths[:, None]

    def square(flat: np.ndarray, filler: float) -> np.ndarray:
        if is_cell.all():
            return flat[is_kept].reshape(count, width)
        block = np.full((count, width), filler, flat.dtype)
        block[is_cell] = flat[is_kept]
        return block

    numbers, types = square(values, np.nan), np.asfortranarray(square(types, EMPTY))  # quick to sum either way
    units = _settle_units(cells, numbers, types, square(has_unit, False)) if has_unit.any() else {}
    return Grid(cells, numbers, types, units, tuple(notes))


def holds_numbers(numbers: np.ndarray, types: np.ndarray) -> np.ndarray:
    """Say for each column whether numbers belong in it. Decimals among many words do: those words are errors."""
    is_numeric = (types == NUMBER).sum(axis=0) >= (types == WORD).sum(axis=0)
    is_numeric[~is_numeric] = (np.floor(others := numbers[:, ~is_numeric]) < others).sum(axis=0) > 1
    return is_numeric
