"""The menu of downloads, and the Python that gives the same."""

import codecs
from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from cupviz.exports.figure_files import figure_contents
from cupviz.exports.files import contents
from cupviz.ui.controls.description import Description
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
    return figure_contents(go.Figure(make()), kind)


def _for_spreadsheets(make: Callable[[], bytes]) -> Callable[[], bytes]:
    """Add a byte-order mark. Without it, Excel takes a CSV for its local encoding and garbles the Greek."""
    return lambda: codecs.BOM_UTF8 + make()


def _download(label: str, data: Callable[[], bytes] | str, name: str, mime: str | None = None) -> None:
    st.download_button(label, data, name, mime, key=f"download:{name}", on_click="ignore")


def menu(description: Description) -> None:
    """Show the button Export. Each file is made only when its own button is pressed."""
    popover = st.popover("Export", icon=":material/download:", key="export", on_change=keep_state)
    if not popover.open:
        return
    subject, python = description.subject, description.python()
    stem = file_stem(subject, type(subject).__name__)  # never the input's own name, which a save would overwrite
    with popover:
        with st.container(horizontal=True, gap="xsmall"):
            for kind, (label, mime) in DATA.items():
                make_file = partial(contents, subject, kind)
                _download(label, _for_spreadsheets(make_file) if kind == "csv" else make_file, f"{stem}.{kind}", mime)
        for title, make_figure in description.pictures().items():
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                words.plain(title)
                for kind, mime in PICTURES.items():
                    name = f"{file_stem(subject, title)}.{kind}"
                    _download(kind.upper(), partial(_picture, make_figure, kind), name, mime)
        with st.container(horizontal=True, gap="xsmall"):
            for title, make_table in description.tables().items():
                name = f"{file_stem(subject, title)}.csv"
                _download(f"{title} (CSV)", _for_spreadsheets(make_table), name, "text/csv")
            for title, text in description.texts().items():
                _download(f"{title} (text)", text, f"{file_stem(subject, title)}.txt", "text/plain")
            for title, make_latex in description.latex().items():
                _download(f"{title} (LaTeX)", make_latex, f"{file_stem(subject, title)}.tex", "application/x-tex")
        st.code(python, wrap_lines=True)
        with st.container(horizontal=True, gap="xsmall"):
            for name, text in {f"{stem}.py": python, **description.inputs.made_files()}.items():
                _download("Python script" if text is python else name, text, name)
        words.muted("To share this view, copy the page's address. A link carries everything but an uploaded file.")
