"""The times of a table's rows, and their unit."""

import re
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from cupviz.readers.tables.column_roles import words_of
from cupviz.readers.tables.fits import Case
from cupviz.readers.tables.step2_columns import Column

UNITS = {
    "ms": r"ms|msec|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"min|minutes?",
    "h": r"h|hrs?|hours?",
    "days": r"d|days?|m?jd",
    "weeks": r"weeks?",
    "months": r"months?",
    "years": r"yrs?|years?",
}


class Times(NamedTuple):
    values: np.ndarray  # (rows,), NaN where a date could not be read
    unit: str = ""
    column: str = ""  # empty where the values only count rows


def _parse_dates(texts: np.ndarray) -> np.ndarray:
    """Convert dates to seconds, or NaN. Day first or month first is decided by which jumps less in time."""

    def seconds(dates: np.ndarray) -> np.ndarray:
        return (dates.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")

    with warnings.catch_warnings(action="ignore"):
        with suppress(ValueError):
            return seconds(texts)
        import pandas as pd  # slow to import, and only needed for dates that are not ISO's

        ways: list[dict[str, Any]] = [{}, {"dayfirst": True}, {"format": "%b-%y"}]
        found = [seconds(pd.to_datetime(texts, errors="coerce", utc=True, **way).values) for way in ways]
    return min(found, key=lambda times: (np.isnan(times).sum(), np.nansum(np.abs(np.diff(times)))))


def _packed_dates(numbers: np.ndarray) -> np.ndarray | None:
    """Convert dates such as 19580329 to seconds, or return None if the numbers are not all such dates."""
    years, months, days = numbers // 10_000, numbers // 100 % 100, numbers % 100
    is_date = (years > 1700) & (years < 2200) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
    if not is_date.all() or (numbers % 1).any():
        return None
    starts = (12 * (years - 1970) + months - 1).astype(int).astype("datetime64[M]").astype("datetime64[D]")
    return 86_400 * (starts.astype(float) + days - 1)


def _unit(column: Column) -> str:
    """The unit that stands in the column's cells, or last in its heading."""
    words = [column.unit, *reversed(words_of(column).split())]
    return next((unit for word in words for unit, pattern in UNITS.items() if re.fullmatch(pattern, word)), "")


def times_of(case: Case, clocks: list[Column]) -> Times:
    """Return each row's time: from dates, else from a column of times or a counter, else its position."""
    if dates := [column for column in clocks if column.type == "time"]:
        is_split = len(dates) > 1 and ":" not in dates[0].texts[0] and ":" in dates[1].texts[0]
        texts = dates[0].texts + " " + dates[1].texts if is_split else dates[0].texts
        return Times(_parse_dates(texts), "s", dates[0].name)
    if clocks and (packed := _packed_dates(clocks[0].numbers)) is not None:
        return Times(packed, "s", clocks[0].name)
    if clocks:
        return Times(clocks[0].numbers, _unit(clocks[0]), clocks[0].name)
    counters = [c for c in case.having("id") if c.is_numeric and abs(np.sign(np.diff(c.numbers)).mean()) == 1]
    if counters:
        return Times(counters[0].numbers)
    has_empty_samples = case.gap and len(case.measured) == len(case.table.columns)
    return Times(case.table.lines if has_empty_samples else np.arange(len(case.table)))
