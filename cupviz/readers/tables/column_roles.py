"""What each column is for, by its heading and its values: a measurement, an id, a label, a time or a colour."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.tables.step2_columns import Column, Table

MOST_GROUPS = 12
_ID = re.compile(r"#|unnamed \d+|(.* )?(id|idx|index)|id .*|no|nr|rows?|row ?names?|frame")
_LABEL = re.compile(
    r"(.* )?(label|class|group|cluster|category|target|type|species|colou?r)s?|(is|has) .*|y (true|pred)|ring"
)
# These may also head counts, so they need real numbers beside them.
_DESIGN = re.compile(
    r"(?!.* per )(.* )?(subj|subject|participant|patient|animal|mouse|sample|specimen|epoch|trial|session|batch|run|"
    r"fold|step|iter|iteration|rep|replicate|block|condition|treatment|site|plate|seed|sex|gender|flag|outlier|code|"
    r"key|obs|pid|uid|zip|postcode|serial|barcode|leiden|louvain|year|month|frame|track|visit|cohort|well|record|user|"
    r"object)"
    r"( ?(id|no|nr|num|number))?|.* (no|nr)"
)
_TIME = re.compile(
    r"(t|ms|zeit|temps|tiempo|m?jd|unix|elapsed|seconds|(time(stamp|step|point)?|date|datetime|sec|minute|hour|day|"
    r"week|year)s?)( .*)?"
)
_QUANTITIES = (
    "count|age|size|height|width|depth|length|weight|value|score|rating|level|lat|latitude|lon|longitude|angle"
)
_MEASURE = re.compile(
    rf"[a-z]|\d+|(n|num|number) .*|(.* )?([a-z]?[xyz]|{_QUANTITIES}|col|column|theta|phi|position)s?( .*)?"
)
_UNIT = r"[(\[].+[)\]]$"


class Role(NamedTuple):
    name: str
    why: str = ""


MEASUREMENT = Role("measurement")
_HEADED = "whole numbers under such a heading"


def words_of(column: Column) -> str:
    """Return the heading as words in lower case: SampleID and sample_id are both "sample id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading or "")
    return " ".join(re.findall(r"[^\W_]+|#", spaced)).lower()


def is_axis(column: Column) -> bool:
    """Whether the heading is that of a coordinate: x, PC1, or angle."""
    return bool(_MEASURE.fullmatch(words := words_of(column)) or words[-1:].isdigit())


def names_measurement(column: Column) -> bool:
    """Whether numbers have a unit, or a heading that plainly names what they measure: age, score 1 or "mass (kg)"."""
    has_unit = column.unit or re.search(_UNIT, column.heading or "")
    return column.is_numeric and bool(has_unit or re.search(rf"\b({_QUANTITIES})s?\d*\b", words_of(column)))


def _is_ordered(values: np.ndarray) -> bool:
    """Whether values look like times: they move mostly one way, or never back, or are evenly spaced once sorted."""
    steps, gaps = np.diff(values), np.diff(np.sort(values))
    if (np.count_nonzero(steps > 0) + 1) / len(values) > 0.9 or (len(values) > 2 and np.mean(steps < 0) > 0.9):
        return True
    is_even = len(values) >= 8 and gaps[0] > 0 and np.allclose(gaps, gaps[0], rtol=0.02, atol=0)
    return bool(is_even or (len(values) >= 8 and steps.any() and ((steps >= 0).all() or (steps <= 0).all())))


def _code_role(values: np.ndarray, is_key: bool = False) -> Role | None:
    """Recognise whole numbers that only tell rows or groups apart. `is_key` says that they stand where an id would."""
    distinct, uses = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(values) < 8 or len(distinct) < 2:
        return None
    is_dense, steps = np.ptp(distinct) == len(distinct) - 1, np.diff(values)
    if len(distinct) == len(values):
        is_large = distinct[0] >= 1000 and ((steps > 0).all() or (steps < 0).all())
        return Role("id", "a number for each row") if is_dense or is_large or is_key else None
    is_swept = not is_dense and not np.ptp(np.diff(distinct))  # as a setting is, or an axis of a grid
    is_in_runs = not is_swept and np.count_nonzero(steps) == len(distinct) - 1 <= len(values) / 3
    is_code = is_dense and distinct[0] in (-1, 0, 1) and len(distinct) <= min(MOST_GROUPS, len(values) / 3)
    is_code |= distinct.tolist() == [-1, 1]
    is_balanced = is_dense and np.ptp(uses) <= 1 and uses.min() > 2
    return (
        Role("label", "whole numbers that sort the rows into groups") if is_in_runs or is_code or is_balanced else None
    )


class _Clues(NamedTuple):
    """A column, and what the rest of its table says about it."""

    column: Column
    words: str  # of its heading
    is_first: bool
    is_measure: bool  # headed like x, age or "mass (kg)", or one of a family such as x1, x2, x3
    other_reals: int  # how many other columns hold real numbers
    has_x: bool
    has_axes: bool  # the real columns are plainly coordinates


def _by_type(clues: _Clues) -> Role | None:
    column = clues.column
    if column.type in ("empty", "time"):
        return Role(column.type)
    if column.heading == "" and clues.is_first:
        return Role("id", "a first column without a heading")
    is_needed = column.type == "wrapped" and (clues.is_measure or clues.other_reals < 2)
    if is_needed and 2 * len(set(column.texts)) > len(column.texts):
        return MEASUREMENT  # so it is refused with its place: no column is dropped for being hard to read
    return None if column.is_numeric else Role("id" if _ID.fullmatch(clues.words) else "label", "text")


def _by_order(clues: _Clues) -> Role | None:
    is_time = _TIME.fullmatch(clues.words) and _is_ordered(clues.column.numbers)
    return Role("time", "by its heading and its order") if is_time else None


def _by_number_type(clues: _Clues) -> Role | None:
    """Decide all but plain whole numbers, so that the later rules see only those."""
    column, values = clues.column, clues.column.numbers
    if column.type == "boolean" and clues.other_reals:
        return Role("label", "true or false")
    may_be_dose = column.unit and clues.other_reals and not clues.is_measure
    if may_be_dose and len(np.unique(values)) <= min(MOST_GROUPS, len(values) / 4):
        return Role("label", "a few values with a unit")
    return MEASUREMENT if column.unit or column.type != "whole" else None


def _by_heading(clues: _Clues) -> Role | None:
    words, values = clues.words, clues.column.numbers
    if words == "y" and clues.other_reals > 1 and not clues.has_x:  # a model's target
        return _code_role(values) or MEASUREMENT
    if words in ("x", "y", "z") or (words == "row" and len(np.unique(values)) < len(values)):  # a pixel's row
        return MEASUREMENT
    if _LABEL.fullmatch(words):
        return Role("label", _HEADED)
    return Role("id", _HEADED) if _ID.fullmatch(words) else None


def _by_numbering(clues: _Clues) -> Role | None:
    column, values = clues.column, clues.column.numbers
    if len(values) >= 8 and (np.diff(values) == 1).all() and (values[0] in (0, 1) or clues.is_first):
        return Role("id", "it counts the rows")
    is_padded = clues.other_reals and not clues.is_measure and any(re.match(r"0\d", t) for t in column.texts[:200])
    return Role("id", "whole numbers with zeros in front") if is_padded else None


def _by_grouping(clues: _Clues) -> Role | None:
    values = clues.column.numbers
    if clues.is_measure or not clues.words:
        return None
    if _DESIGN.fullmatch(clues.words) and (clues.other_reals or _code_role(values)):
        return Role("id" if len(np.unique(values)) == len(values) else "label", _HEADED)
    return _code_role(values, is_key=clues.is_first and clues.has_axes) if clues.other_reals > 1 else None


# The first rule that answers gives the role. Where none does, the column is a measurement.
_ROLE_RULES = (_by_type, _by_order, _by_number_type, _by_heading, _by_numbering, _by_grouping)


def _are_bytes(columns: list[Column]) -> bool:
    return all(column.type == "whole" and 0 <= column.numbers.min() <= column.numbers.max() < 256 for column in columns)


def _colour_roles(measured: list[Column]) -> dict[Column, Role]:
    """Find red, green and blue beside coordinates: by their headings, or as a scanner writes them after x y z."""
    colour = Role("colour", "red, green and blue")
    by_words = {words_of(column): column for column in measured}
    for names in ("rgb", ("red", "green", "blue")):
        if set(names) <= by_words.keys() and len(measured) >= 5:
            found = [by_words[name] for name in names]
            are_shares = all(0 <= column.numbers.min() <= column.numbers.max() <= 1 for column in found)
            return dict.fromkeys(found if are_shares or _are_bytes(found) else (), colour)
    if [(column.type, column.heading) for column in measured[:3]] == [("number", None)] * 3:
        has_alpha = not np.ptp(measured[-1].numbers)
        for start in {6: (3,), 7: (3,) if has_alpha else (4,), 9: (3, 6)}.get(len(measured), ()):
            if _are_bytes(found := measured[start : start + 3]) and max(c.numbers.max() for c in found) >= 100:
                extra = Role("unused", "a scanner's intensity, opacity or normal")
                return dict.fromkeys(measured[3:], extra) | dict.fromkeys(found, colour)
    return {}


def _clues_of(table: Table) -> Iterator[_Clues]:
    stems = {column: re.sub(r"\d+", "0", words_of(column)) for column in table.columns}
    family = Counter(stems.values())  # x1, x2, x3 are of one sort
    reals = sum(column.type == "number" for column in table.columns)
    filled = [column for column in table.columns if column.type != "empty"]
    first = {*filled[:1], *takewhile(lambda column: column.heading == "", filled)}  # an index may have levels
    axes = {stem for column, stem in stems.items() if column.type == "number"}
    has_axes = axes <= {"x", "y", "z"} or (len(axes) == 1 and "0" in min(axes))
    for column, stem in stems.items():
        words, has_unit = words_of(column), re.search(_UNIT, column.heading or "")
        is_measure = bool((family[stem] > 1 and "0" in stem) or _MEASURE.fullmatch(words) or has_unit)
        other_reals = reals - (column.type == "number")
        yield _Clues(column, words, column in first, is_measure, other_reals, "x" in family, has_axes)


def roles_of(table: Table) -> dict[Column, Role]:
    """Give each column its role: first by itself, and then beside the roles of the others."""
    roles = {
        clues.column: next(filter(None, (rule(clues) for rule in _ROLE_RULES)), MEASUREMENT)
        for clues in _clues_of(table)
    }
    filled = [column for column in table.columns if column.type != "empty"]
    if any(role.name == "time" for role in roles.values()) and sum(c.type == "number" for c in filled[1:]) <= 1:
        flags = [c for c in filled if c.type == "whole" and roles[c] == MEASUREMENT and not np.ptp(c.numbers)]
        roles |= dict.fromkeys(flags if len(table) > 8 else (), Role("label", "one value beside a signal"))
    if MEASUREMENT not in roles.values():
        roles |= {column: MEASUREMENT for column in table.columns if column.is_numeric}
    measured = [column for column, role in roles.items() if role == MEASUREMENT]
    return roles | _colour_roles(measured)


def chosen_columns(table: Table, chosen: Sequence[str | int]) -> list[Column]:
    """Look columns up by name, or by place from 1. A string of digits is a place, unless it is a heading."""
    by_name: dict[str | int, Column] = {column.name: column for column in table.columns}
    by_place: dict[str | int, Column] = {key: c for c in table.columns for key in (c.place + 1, str(c.place + 1))}
    known = next((each for each in (by_name, by_place) if all(key in each for key in chosen)), by_place | by_name)
    if unknown := [key for key in chosen if key not in known]:
        key, listed = unknown[0], first_few([column.name for column in table.columns], 30)
        counting = "" if isinstance(key, str) else " Numbers count them from 1; give a name as a string."
        raise InputError(f"There is no column {key!r:.40}. The columns are {listed}.{counting}", "columns")
    if len(set(columns := [known[key] for key in chosen])) < len(columns):
        raise InputError("A column is chosen twice. Choose each one once (--columns).", "columns")
    return columns
