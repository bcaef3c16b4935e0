"""The preview of a file as it was understood: each column with its role, and the rows left out with their reasons."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from cupviz.notation import counted
from cupviz.readers.reading import Account, Reading
from cupviz.ui.runtime import words
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.shell import ASSETS

MOST_COLUMNS, MOST_MATRIX_COLUMNS = 2000, 30


def columns_after(reading: Reading, names: Sequence[str]) -> list[str]:
    """The choice of columns that a click on some of them asks for. None at all goes back to the guess."""
    used, uses = (
        list(reading.used_columns),
        {use.name: use for use in reading.account.columns} if reading.account else {},
    )
    if not (names := [name for name in names if name in uses]):
        return []
    name, is_used = names[0], names[0] in used
    if reading.kind == "height":
        return [name]
    if reading.kind == "edges" and name in used[:2]:  # an end changes places with the length
        return [*(other for other in used if other != name), name]
    if reading.kind == "edges" and not is_used:
        return [*used[:2], name] if uses[name].is_numeric else [used[0], name, *used[2:]]
    wanted = set(used) - set(names) if is_used else {*used, *names}
    return [name for name in uses if name in wanted] or used


def _tally(account: Account) -> str:
    used = sum(use.is_used for use in account.columns)
    rows = counted(account.used_rows, *(("vertex", "vertices") if account.unit == "vertex" else ("row",)))
    left_out = ", ".join(f"{count:,} ({reason})" for reason, count in account.left_out.items())
    return f"{rows} and {used:,} of {counted(len(account.columns), 'column')} are used." + (
        f" Rows left out: {left_out}." if left_out else ""
    )


def show_account(reading: Reading, key: str, choose: Callable[[list[str]], None] | None) -> None:
    if not (account := reading.account):
        return
    is_open = bool(choose) and len(reading.columns) > 1
    most = MOST_COLUMNS if reading.columns else MOST_MATRIX_COLUMNS

    def can_change(role: str, is_numeric: bool) -> bool:
        return is_open and (is_numeric or (reading.kind == "edges" and role not in ("end", "empty")))

    def clicked(names: Any) -> None:
        if choose and isinstance(names, list):
            choose(columns_after(reading, list(map(str, names))))

    data = {
        "unit": account.unit,
        "columns": [[*use[:3], use.why, can_change(use.role, use.is_numeric)] for use in account.columns[:most]],
        "rows": [[row.line, row.cells[:most], row.reason] for row in account.rows],
        "isOpen": is_open,
        "takesMany": reading.kind in ("points", "series"),
    }
    words.heading("How it was read")
    hint = " Click a column's role to change it." if is_open else ""
    cut = f" The first {most:,} columns are shown." if len(account.columns) > most else ""
    words.muted(_tally(account) + cut + hint)
    st.html(ASSETS / "account.css")
    mount("account", f"account:{key}", data, clicked)
