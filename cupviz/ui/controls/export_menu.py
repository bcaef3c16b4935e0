"""The menu of downloads, and the Python that gives the same."""

import codecs
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from cupviz.comparison import Comparison
from cupviz.errors import InputError
from cupviz.exports.files import contents
from cupviz.exports.flattening import is_flat
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result
from cupviz.ui.runtime import words
from cupviz.ui.runtime.file_names import file_stem
from cupviz.ui.runtime.link import keep_state

DATA = {
    "csv": ("Tables (CSV)", "text/csv"),
    "json": ("Result (JSON)", "application/json"),
    "html": ("Report (HTML)", "text/html"),
}
PICTURES = {"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}


def _picture(make: Callable[[], go.Figure], kind: str) -> bytes:
    from cupviz.exports.static_figures import render  # Matplotlib is slow to import

    return render([("", go.Figure(make()))], kind)


def _for_spreadsheets(make: Callable[[], bytes]) -> Callable[[], bytes]:
    """Without a byte-order mark, Excel takes a CSV for its local encoding and garbles the Greek."""
    return lambda: codecs.BOM_UTF8 + make()


def picture_buttons(subject: object, title: str, make: Callable[[], go.Figure]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        words.plain(title)
        for kind, mime in PICTURES.items():
            name, data = f"{file_stem(subject, title)}.{kind}", partial(_picture, make, kind)
            st.download_button(kind.upper(), data, name, mime, key=f"download:{name}", on_click="ignore")


def buttons_if_flat(subject: object, title: str, make: Callable[[], go.Figure]) -> None:
    with suppress(InputError):  # the view says why it cannot be drawn
        if is_flat(figure := make()):
            picture_buttons(subject, title, lambda: figure)


def table_buttons(subject: object, tables: Mapping[str, Callable[[], bytes]]) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for title, make in tables.items():
            name, data = f"{file_stem(subject, title)}.csv", _for_spreadsheets(make)
            st.download_button(f"{title} (CSV)", data, name, "text/csv", on_click="ignore")


def menu(
    subject: Result | Comparison | Finding,
    figures: Mapping[str, Callable[[], go.Figure]],
    python: str,
    more: Callable[[], None] | None = None,
) -> None:
    """Each file is made only when its button is pressed. `more` adds buttons below the figures'."""
    stem = file_stem(subject, type(subject).__name__)  # never the input's own name, which a save would overwrite
    popover = st.popover("Export", icon=":material/download:", key="export", on_change=keep_state)
    if not popover.open:
        return
    with popover:
        with st.container(horizontal=True, gap="xsmall"):
            for kind, (label, mime) in DATA.items():
                make_file = partial(contents, subject, kind)
                data = _for_spreadsheets(make_file) if kind == "csv" else make_file
                st.download_button(label, data, f"{stem}.{kind}", mime, on_click="ignore")
        for title, make in figures.items():
            picture_buttons(subject, title, make)
        if more:
            more()
        st.code(python, wrap_lines=True)
        st.download_button("Python script", python, f"{stem}.py", on_click="ignore")
        words.muted("To share this view, copy the page's address. A link carries everything but an uploaded file.")
