"""Text on the page. It goes out as escaped HTML, since Markdown would interpret users' names."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st

from cupviz.exports.markup import statement_html

_FLAGS = re.compile(r" \(--[^)]*\)")  # the sidebar has a control in place of each


def without_flags(message: str) -> str:
    return _FLAGS.sub("", message)


def block(html: str, kind: str = "") -> None:
    st.html(f'<div class="cv cv-{kind}">{html}</div>')


def title(text: str, aside: str = "") -> None:
    block(f"<h1>{escape(text)}</h1> <span>{escape(aside)}</span>")


def heading(text: str, colour: str = "") -> None:
    """Show a small heading. A `colour` is shown before it, as a key."""
    key = f'<i class="cv-key" style="background:{colour}"></i>' if colour else ""
    block(f"<h2>{key}{escape(text)}</h2>")


def statement(said: tuple[str, str]) -> None:
    block(statement_html(*said), "statement")


def plain(text: str, kind: str = "") -> None:
    if text:
        block(f"<p>{escape(text)}</p>", kind)


def muted(text: str) -> None:
    plain(text, "muted")


def bullets(lines: Sequence[str]) -> None:
    if lines:
        block(f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>")


def alert(text: str, role: str = "alert") -> None:
    st.html(f'<div class="cv cv-alert" role="{role}">{escape(text)}</div>')


def table_markup(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of cells that are HTML already."""
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return (
        f"<table><thead><tr>{''.join(f'<th>{cell}</th>' for cell in header)}</tr></thead><tbody>{body}</tbody></table>"
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    block(table_markup(list(map(escape, header)), [list(map(escape, row)) for row in rows]), "table")


def figures(entries: Iterable[tuple[str, str]]) -> None:
    """Show named numbers in a row."""
    block("".join(f"<p><small>{escape(name)}</small>{escape(value)}</p>" for name, value in entries), "figures")
