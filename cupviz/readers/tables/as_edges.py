"""Tables whose rows are edges: two ends and perhaps a length, in any order of columns."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.graphs import KEEP_SHORTEST, graph_of_matrix
from cupviz.readers.reading import WEIGHTS, Options, Verdict, graph_size
from cupviz.readers.tables.column_roles import names_measurement, words_of
from cupviz.readers.tables.fits import Case, Fit, Outcome
from cupviz.readers.tables.step2_columns import Column
from cupviz.spaces.metric import ROUNDING
from cupviz.spaces.space import Records, described

_ENDS = re.compile(r"(source|src|from|origin)( node)?( id)?,(target|tgt|dst|to|dest|destination)( node)?( id)?")
_PAIR = re.compile(r"i,j|u,v|row,col|(.+?) ?[1a],\1 ?[2b]")  # these may head coordinates too
# Headings that name a vertex, or say nothing.
_VERTEX = re.compile(
    r"([a-z]|var|col|column|unnamed)? ?\d*|(.* )?(node|vertex|id|idx|index|source|src|target|tgt|dst|from|to|head|tail|"
    r"parent|child|pre|post|sender|receiver|start|end|neighbou?r)( ?\d| .*)?"
)
_LENGTH = re.compile(r"(edge )?(weight|length|dist|distance)( \w{1,3})?")


def _are_headed(ends: tuple[Column, ...], pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(",".join(map(words_of, pair))) for pair in (ends, ends[::-1]))


def _vertices(ends: tuple[Column, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted names, and the (rows, 2) places of the ends among them: −1 where an end is missing."""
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


class _Pairs:
    """Two columns taken as the ends of edges, and a third as their lengths."""

    def __init__(self, ends: tuple[Column, ...], length: Column) -> None:
        self.length, self.are_words = length, not any(column.is_numeric for column in ends)
        self.names, self.places = _vertices(ends)
        tails, heads = self.places.T
        self.is_loop = tails == heads
        self.is_simple = len(np.unique(tails * (len(self.names) + 1) + heads)) == len(tails)  # no pair is repeated
        tails, heads = np.unique(tails), np.unique(heads)
        self.shared = len(np.intersect1d(tails, heads, assume_unique=True)) / min(len(tails), len(heads))
        # A word may stand among the numbers.
        least, most = (0.0, np.inf) if isinstance(self.names[0], str) else (self.names[0], self.names[-1])
        self.has_no_gaps, self.has_few_gaps = len(self.names) > most - least, 2 * len(self.names) > most
        self.are_ids = (self.has_no_gaps and least <= 1) or least >= 10**5  # counted from the start, or serial numbers


def _has_false_lengths(pairs: _Pairs) -> bool:
    return bool((pairs.length.numbers[pairs.is_loop] > 0).any() or (pairs.length.numbers < 0).any())


def _is_small_cycle(pairs: _Pairs) -> bool:
    """Whether a few rows close up, which points seldom do by chance."""
    is_closed = len(np.unique(np.sort(pairs.places), axis=0)) == len(pairs.places) >= len(pairs.names)
    return is_closed and pairs.has_no_gaps and pairs.length.type == "number" and not pairs.is_loop.any()


def _has_numbered_vertices(pairs: _Pairs) -> bool:
    tails, heads = pairs.places.T
    is_one_way = ((tails < heads).all() or (tails > heads).all()) and pairs.has_few_gaps
    return pairs.is_simple and (pairs.has_no_gaps if pairs.shared > 0.5 else is_one_way)


def _is_distance(column: Column) -> bool:
    return bool(_LENGTH.fullmatch(words := words_of(column)) and "dist" in words)


# The first rule that holds gives the verdict.
_VALUE_RULES: tuple[tuple[Callable[[_Pairs], object], Verdict], ...] = (
    (lambda p: _has_false_lengths(p) and p.are_words and p.is_simple and p.shared > 0.5, Verdict.POSSIBLE),
    (_has_false_lengths, Verdict.NO),
    (lambda p: p.are_words and p.shared > 0.5, Verdict.CLEAR),
    (lambda p: p.are_words and p.is_simple and (p.shared or _is_distance(p.length)), Verdict.POSSIBLE),
    (lambda p: p.are_words, Verdict.NO),
    (lambda p: len(p.places) < 10 and _is_small_cycle(p), Verdict.POSSIBLE),
    (lambda p: len(p.places) < 10, Verdict.NO),
    (lambda p: p.shared > 0.5 and p.length.type == "number", Verdict.CLEAR),
    (_has_numbered_vertices, Verdict.POSSIBLE),
)


def _verdict_of_headings(ends: tuple[Column, ...], pairs: _Pairs) -> Verdict:
    """Return the best verdict that the headings allow. Numbers under an unknown word may measure something."""
    unknown = [end for end in ends if end.is_numeric and not _VERTEX.fullmatch(words_of(end))]
    if any(map(names_measurement, ends)):
        return Verdict.NO if any(map(names_measurement, unknown)) else Verdict.POSSIBLE
    return Verdict.POSSIBLE if unknown and not (pairs.is_simple and pairs.are_ids) else Verdict.CLEAR


def _verdict_of_columns(ends: tuple[Column, ...], length: Column, options: Options) -> Verdict:
    are_words = not any(column.is_numeric for column in ends)
    are_counts = all(column.type == "whole" and not (column.numbers < 0).any() for column in ends)
    if len(length.numbers) < 3 or {*map(words_of, ends)} <= {"x", "y", "z"} or not (are_words or are_counts):
        return Verdict.NO
    pairs, is_graph_meant = _Pairs(ends, length), options.kind or options.weights or options.shortest_paths
    verdict = next((verdict for holds, verdict in _VALUE_RULES if holds(pairs)), Verdict.NO)
    return verdict if is_graph_meant else min(verdict, _verdict_of_headings(ends, pairs))


class _Candidate(NamedTuple):
    verdict: Verdict
    ends: tuple[Column, ...]
    lengths: list[Column]


def _columns_to_try(case: Case) -> list[Column]:
    """Return the chosen columns, or else all but an index."""
    if case.options.columns:
        return case.measured
    columns = [column for column in case.table.columns if column.type != "empty"]
    has_index = len(columns) > 2 and (
        columns[0].heading == "" or (len(columns) > 3 and columns[0] in case.having("id"))
    )
    return columns[1:] if has_index and not _ENDS.search(",".join(map(words_of, columns[:2]))) else columns


def _candidate(case: Case, columns: list[Column], ends: tuple[Column, ...]) -> _Candidate:
    """Find the lengths that go with two columns of ends, and judge them."""
    rest = [column for column in columns if column not in ends]
    measured = [column for column in rest if column.is_numeric and column in case.measured]
    headed = [column for column in rest if _LENGTH.fullmatch(words_of(column))]
    lengths = headed or measured or [c for c in rest if not c.is_numeric and re.match(r"-?\d", c.texts[0])]
    is_pair = _are_headed(ends, _PAIR) and len(headed) == 1 and not any(map(names_measurement, ends))
    if _are_headed(ends, _ENDS) or (is_pair and len(rest) == 1):
        return _Candidate(Verdict.STATED, ends, lengths)
    if len(lengths) != 1 or not lengths[0].is_numeric or len(columns) > 8:
        return _Candidate(Verdict.NO, ends, lengths)
    is_first, is_plain = ends == tuple(columns[:2]), is_pair or len(measured) <= 1
    return _Candidate(_verdict_in_table(case, ends, lengths[0], is_first, is_plain), ends, lengths)


def _verdict_in_table(case: Case, ends: tuple[Column, ...], length: Column, is_first: bool, is_plain: bool) -> Verdict:
    """Lower the verdict on the values where other measurements stand beside them, or the layout is unusual."""
    if case.options.columns and not is_first:
        return Verdict.NO
    verdict = _verdict_of_columns(ends, length, case.options)
    is_usual = is_first or _LENGTH.fullmatch(words_of(length)) or not ends[0].is_numeric or length.type == "number"
    if verdict == Verdict.POSSIBLE and not is_usual:
        return Verdict.NO
    return verdict if is_plain and not case.options.columns else min(verdict, Verdict.POSSIBLE)


def _stated_edges(case: Case, columns: list[Column], ends: list[Column], found: list[_Candidate]) -> list[_Candidate]:
    """Choose the columns where the kind is given. `ends` are those that could hold vertices."""
    if case.options.columns and not (found and found[0].verdict == Verdict.STATED):
        return [_Candidate(Verdict.STATED, tuple(columns[:2]), columns[2:])]
    if found or 3 < len(case.table) <= sum(column.is_numeric for column in columns):  # the latter is a matrix
        return found
    ends = ends if len(ends) == 2 == len(columns) - 1 else columns[:2]
    rest = [column for column in columns if column not in ends]
    return [_Candidate(Verdict.STATED, tuple(ends), [c for c in rest if _LENGTH.fullmatch(words_of(c))] or rest)]


def edge_fits(case: Case) -> Iterator[Fit]:
    """Yield the best pair of ends, if there is one."""
    columns = _columns_to_try(case)
    possible = [column for column in columns if column.type in ("whole", "name", "boolean")]
    found = [each for ends in combinations(possible[:12], 2) if (each := _candidate(case, columns, ends)).verdict]
    if found := _stated_edges(case, columns, possible, found) if case.options.kind == "edges" else found:
        verdict, ends, lengths = max(found, key=lambda each: each.verdict)
        names = first_few([end.name for end in ends], 2, " and ")
        why = f"Columns {names} hold pairs from one set, so the rows may be edges"
        yield Fit("edges", why, verdict, partial(read_edges, case, ends, lengths))


def read_edges(case: Case, ends: tuple[Column, ...], given: list[Column]) -> Outcome:
    """Read a graph from two columns of ends, and the column of lengths if one is given."""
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
    if (is_wrong := (places[:, 0] < 0) | (lengths < 0) | (is_loop & (lengths != 0) & (not is_strength))).any():
        place = table.place(rows[is_wrong.argmax()])
        raise InputError(f"The edge at {place} needs two different ends and a length of 0 or more. Correct it.")
    used, places = np.unique(places, return_inverse=True)
    names, places = names[used], places.reshape(-1, 2)
    _, first, same = np.unique(places[:, 0] * len(names) + places[:, 1], return_index=True, return_inverse=True)
    if not case.options.weights and (differs := ~np.isclose(lengths, lengths[first][same], ROUNDING, 0)).any():
        here, there = (table.place(rows[i]) for i in (differs.argmax(), first[same[differs.argmax()]]))
        message = f"The edge at {here} has another length at {there}. Give each edge one length. {KEEP_SHORTEST}"
        raise InputError(message, "weights", WEIGHTS)
    kept = slice(None) if case.options.weights else first
    matrix = sparse.coo_array((np.where(is_loop, 0.0, lengths)[kept], tuple(places[kept].T)), shape=(len(names),) * 2)
    space, repeats = graph_of_matrix(matrix, case.options)
    notes += repeats
    names = np.array([f"{name:.16g}" if isinstance(name, float) else str(name) for name in names.tolist()], object)
    if not given:
        notes.append("No lengths are given, so every edge has length 1.")
    if marks := {"NA", "NaN", "nan", "None", "null"}.intersection(names):
        notes.append(f"The end {min(marks)} was taken as a name, not as a missing value.")
    if case.options.kind is None and ends[0].is_numeric:
        notes.append("If the rows are points instead, set kind to points (--kind points).")
    space = described(space, records=Records(np.arange(len(names)), len(names), names))
    uses = dict.fromkeys(ends, "end") | dict.fromkeys(given, "length")
    return Outcome(space, "edges", f"An edge list: {graph_size(space)}", uses, rows, notes)
