"""Tables whose rows are edges: two ends and perhaps a length, in any order of columns."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.readers.reading import graph_size
from cupviz.readers.tables.column_roles import words_of
from cupviz.readers.tables.fits import Case, Fit, Outcome
from cupviz.readers.tables.step2_columns import Column
from cupviz.spaces.metric import ROUNDING, DistanceMatrix
from cupviz.spaces.space import Records, described

_ENDS = re.compile(r"(source|src|from|origin)( node)?( id)?,(target|tgt|dst|to|dest|destination)( node)?( id)?")
_PAIR = re.compile(r"i,j|u,v|row,col|(.+?) ?[1a],\1 ?[2b]")  # these may head coordinates too
_LENGTH = re.compile(r"(edge )?(weight|length|dist|distance)( \w{1,3})?")


def _are_headed(ends: tuple[Column, ...], pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(",".join(map(words_of, pair))) for pair in (ends, ends[::-1]))


def _vertices(ends: tuple[Column, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The names in sorted order, and each row's two places among them; −1 for an end that has no name."""
    if not all(column.is_numeric and column.fault is None for column in ends):
        texts = np.column_stack([column.texts for column in ends])
        known = {name: place for place, name in enumerate(sorted(set(texts.flat) - {""}))}
        return np.array(list(known), object), np.reshape([known.get(name, -1) for name in texts.flat], (-1, 2))
    names = np.column_stack([column.numbers for column in ends])
    is_named, places = ~np.isnan(names), np.full(names.shape, -1)
    if (np.abs(names) >= 2**53).any():  # a float would merge such ids
        texts = np.column_stack([column.texts for column in ends])
        exact = [int(text) if text.lstrip("-").isdigit() else v for text, v in zip(texts.flat, names.flat, strict=True)]
        names = np.array(exact, object).reshape(-1, 2)
    distinct, places[is_named] = np.unique(names[is_named], return_inverse=True)
    return distinct, places


def _evidence(ends: tuple[Column, ...], length: Column) -> bool | None:
    """Whether the values clearly make the rows edges, or only may; None if they do not."""
    is_named, count = not any(column.is_numeric for column in ends), len(length.numbers)
    if count < 3 or {*map(words_of, ends)} <= {"x", "y", "z"}:
        return None
    if not is_named and any(column.type != "whole" or (column.numbers < 0).any() for column in ends):
        return None
    names, places = _vertices(ends)
    (tails, heads), is_loop = (np.unique(side) for side in places.T), places[:, 0] == places[:, 1]
    shared = len(np.intersect1d(tails, heads, assume_unique=True)) / min(len(tails), len(heads))
    is_simple = len(np.unique(places[:, 0] * (len(names) + 1) + places[:, 1])) == count
    if (length.numbers[is_loop] > 0).any() or (length.numbers < 0).any():
        return False if is_named and is_simple and shared > 0.5 else None
    if is_named:
        is_headed = _LENGTH.fullmatch(words_of(length)) and "dist" in words_of(length)
        return True if shared > 0.5 else False if is_simple and (shared or is_headed) else None
    least, most = (0, np.inf) if isinstance(names[0], str) else names[[0, -1]]  # a word may stand among the numbers
    if count < 10:  # so few may be points by chance, unless they close up
        is_closed = len(np.unique(np.sort(places), axis=0)) == count >= len(names) > most - least
        return False if is_closed and length.type == "number" and not is_loop.any() else None
    if shared > 0.5 and length.type == "number":
        return True
    is_one_way = (places[:, 0] < places[:, 1]).all() or (places[:, 0] > places[:, 1]).all()
    is_numbered = len(names) > most - least if shared > 0.5 else is_one_way and 2 * len(names) > most
    return False if is_simple and is_numbered else None


def edge_fits(case: Case) -> Iterator[Fit]:
    """At most one: the best pair of ends. With the kind given, there is one unless the table is a matrix."""
    is_told, columns = case.options.kind == "edges", [c for c in case.table.columns if c.type != "empty"]
    if case.options.columns:
        columns = case.measured
    elif len(columns) > 2 and (columns[0].heading == "" or (len(columns) > 3 and columns[0] in case.having("id"))):
        columns = columns if _ENDS.search(",".join(map(words_of, columns[:2]))) else columns[1:]
    possible = [column for column in columns if column.type in ("whole", "name", "truth")]
    found: list[tuple[int, tuple[Column, ...], list[Column]]] = []
    ends: tuple[Column, ...]
    for ends in combinations(possible[:12], 2):
        rest = [column for column in columns if column not in ends]
        numeric = [column for column in rest if column.is_numeric]
        measured = [column for column in numeric if column in case.measured]
        headed = [column for column in rest if _LENGTH.fullmatch(words_of(column))]
        lengths = headed or measured or [c for c in rest if not c.is_numeric and re.match(r"-?\d", c.texts[0])]
        is_pair = _are_headed(ends, _PAIR) and len(headed) == 1
        if _are_headed(ends, _ENDS) or (is_pair and len(rest) == 1):
            found.append((3, ends, lengths))
        elif len(lengths) == 1 and lengths[0].is_numeric and (len(measured) <= 1 or headed) and len(columns) <= 8:
            is_plain = is_pair or not measured[1:]
            is_first = ends == tuple(columns[:2])
            is_possible = (is_plain or headed) and (is_first or not case.options.columns)
            if is_possible and (is_clear := _evidence(ends, lengths[0])) is not None:
                is_usual = is_first or headed or not ends[0].is_numeric or lengths[0].type == "number"
                if is_clear or is_usual:
                    found.append((2 if is_clear and is_plain and not case.options.columns else 1, ends, lengths))
    if is_told and case.options.columns and not (found and found[0][0] == 3):
        found = [(3, tuple(columns[:2]), columns[2:])]
    elif is_told and not found and not 3 < len(case.table) <= sum(column.is_numeric for column in columns):
        ends = tuple(possible if len(possible) == 2 == len(columns) - 1 else columns[:2])
        rest = [column for column in columns if column not in ends]
        found = [(3, ends, [column for column in rest if _LENGTH.fullmatch(words_of(column))] or rest)]
    if found:
        strength, ends, lengths = max(found, key=lambda each: each[0])
        why = f"Columns {' and '.join(end.name for end in ends)} hold pairs from one set, so the rows may be edges"
        yield Fit("edges", why, strength > 1, partial(read_edges, case, ends, lengths))


def read_edges(case: Case, ends: tuple[Column, ...], given: list[Column]) -> Outcome:
    table, notes = case.table, []
    if len(ends) < 2 or len(given) > 1:
        raise InputError(
            f"An edge list has two columns of ends and one of lengths, but here are {len(ends) + len(given)} columns. "
            "Choose three (--columns), or another kind.",
            "columns",
            [column.name for column in table.columns],
        )
    block = table.block(given) if given else np.ones((len(table), 1))
    names, places = _vertices(ends)
    # A row that holds just a name, which no edge has, is a vertex by itself.
    is_lone = (places[:, 1] < 0) & (places[:, 0] >= 0) & ~np.isin(places[:, 0], places[places[:, 1] >= 0])
    if (is_lone := is_lone & (np.isnan(block[:, 0]) | (not given))).any():
        places[is_lone, 1], block[is_lone] = places[is_lone, 0], 0.0
        notes.append(f"Rows with one end were taken as vertices without edges: {is_lone.sum():,}.")
    rows = case.complete_rows(given, block)
    lengths, places = block[rows, 0], np.sort(places[rows], axis=1)
    is_loop, is_strength = places[:, 0] == places[:, 1], case.options.weights == "strength"
    for i in np.flatnonzero((places[:, 0] < 0) | (lengths < 0) | (is_loop & (lengths != 0) & (not is_strength)))[:1]:
        raise InputError(
            f"The edge at {table.place(rows[i])} needs two different ends and a length of 0 or more. Correct it."
        )
    used, places = np.unique(places, return_inverse=True)
    names, places = names[used], places.reshape(-1, 2)
    _, first, same = np.unique(places[:, 0] * len(names) + places[:, 1], return_index=True, return_inverse=True)
    for i in np.flatnonzero(~np.isclose(lengths, lengths[first][same], rtol=ROUNDING, atol=0))[:1]:
        raise InputError(
            f"The edge at {table.place(rows[i])} has another length at {table.place(rows[first[same[i]]])}. Give "
            "each edge one length."
        )
    lengths = np.where(is_loop, 0.0, lengths)
    space = DistanceMatrix(sparse.coo_array((lengths[first], tuple(places[first].T)), shape=(len(names),) * 2))
    names = np.array([f"{name:.16g}" if isinstance(name, float) else str(name) for name in names.tolist()], object)
    if not given:
        notes.append("No lengths are given, so every edge has length 1.")
    for name in sorted({"NA", "NaN", "nan", "None", "null"}.intersection(names))[:1]:
        notes.append(f"The end {name} was taken as a name, not as a missing value.")
    if case.options.kind is None and ends[0].is_numeric:
        notes.append("If the rows are points instead, set kind to points (--kind points).")
    space = described(space, records=Records(np.arange(len(names)), len(names), names))
    uses = dict.fromkeys(ends, "end") | dict.fromkeys(given, "length")
    return Outcome(space, "edges", f"An edge list: {graph_size(space)}", uses, rows, notes)
