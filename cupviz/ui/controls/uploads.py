"""Choosing a file, and seeing how it was read."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from cupviz.figures.spaces.time_series import signal_figure
from cupviz.readers.formats import FORMATS
from cupviz.readers.reading import Reading
from cupviz.spaces.space import appearance_of
from cupviz.ui.controls import reading_options
from cupviz.ui.controls.account_view import show_account
from cupviz.ui.controls.option_panel import ANALYSIS_KEYS, SOURCE_KEYS, VIEW_KEYS
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import uploaded_files, waiting, words
from cupviz.ui.runtime.charts import chart
from cupviz.ui.runtime.link import Link, keep_state
from cupviz.ui.runtime.uploaded_files import SAMPLES


def _take(link: Link, slot: str, before: Source, name: str, data: bytes) -> None:
    """Put a file into the link. The choices there stay if they were made for this file, or for none yet."""
    digest = uploaded_files.keep(link, data)
    if before.digest == digest:
        link.set(**{slot: replace(before, text=name)})
    elif before.digest:
        link.set(**{slot: Source("upload", name, digest)}, **dict.fromkeys((*ANALYSIS_KEYS, *SOURCE_KEYS)))
    else:
        link.set(**{slot: replace(before, text=name, digest=digest)}, **dict.fromkeys(VIEW_KEYS))


def _drop_zone(link: Link, slot: str, source: Source) -> None:
    """Show the drop zone. It is emptied after each file, so that only the link says which one is loaded."""
    taken = link.held.setdefault(f"files taken:{slot}", [])  # its own, or a file on its way to the other side is lost
    label = "Points, distances, a graph, a mesh, a series, an image…"
    # Not by a callback, which Streamlit can drop between two quick reruns.
    if file := st.file_uploader(label, key=f"file:{slot}:{len(taken)}", on_change=keep_state):
        _take(link, slot, source, file.name, file.getvalue())
        taken.append(file.file_id)
        if context := get_script_run_ctx():  # Streamlit would keep its own copy until the session ends
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
        st.rerun()


def choose_file(link: Link, slot: str, current: Callable[[], Source], switch: Callable[[Source], None]) -> None:
    """Show the drop zone, the sample files, the loaded file and its reading options."""

    def take_sample(name: str | None) -> None:
        if name:
            _take(link, slot, current(), name, SAMPLES[name].read_bytes())

    def unload() -> None:
        link.held.pop(f"shown:{link.page}", None)  # or the page would fall back on it
        switch(Source("upload"))

    _drop_zone(link, slot, source := current())
    link.control(
        st.selectbox,
        "Sample files",
        f"sample:{slot}",
        None,
        take_sample,
        options=list(SAMPLES),
        index=None,
        placeholder="Or try a sample file…",
        label_visibility="collapsed",
    )
    if not uploaded_files.is_kept(link, source.text, source.digest):
        with st.expander("The formats that are read"):
            words.bullets([f"{each.name} ({each.extensions})" for each in reversed(FORMATS) if each.name])
            words.muted("Each may be packed with gzip, bzip2, xz or zip.")
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        words.plain(f"Loaded: {source.text}")
        st.button("Remove", f"unload:{slot}", icon=":material/close:", on_click=unload, type="tertiary")
    reading_options.show(link, slot, source.raw)


def reading_of(link: Link, source: Source) -> Reading | None:
    """How an uploaded file was read. Other sources and saved results have no reading."""
    opened = waiting.or_none(partial(source.raw.load, link)) if source.digest else None
    return opened if isinstance(opened, Reading) else None


def show_reading(link: Link, slot: str, source: Source, with_signal: bool = True) -> None:
    """Show how an uploaded file was read. A click on a column changes the source in the link's `slot`."""
    if not (reading := reading_of(link, source)):
        return
    show_account(reading, slot, partial(reading_options.change, link, slot, source.digest, "columns"))
    if with_signal and (signal := appearance_of(reading.space).signal) is not None:
        words.heading("The signal")
        chart(f"signal:{slot}", "The signal", reading.space, lambda: signal_figure(signal), height=200)
