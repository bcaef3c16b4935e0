"""What stands by the headline about how the file was read, with the buttons that read it otherwise."""

from functools import partial
from typing import Any

import streamlit as st

from cupviz.readers.reading import Reading
from cupviz.spaces.image import Image
from cupviz.ui.controls import reading_options
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

Correction = tuple[str, str, Any]  # a button's label, and the reading option that it sets, with the value
# A note that suggests one of these flags gets a button for it.
BY_FLAG: dict[str, Correction] = {
    "(--transpose)": ("Use the columns", "transpose", True),
    "(--no-transpose)": ("Use the rows", "transpose", False),
    "(--weights)": ("They are strengths", "weights", "strength"),
}


def _corrections(reading: Reading) -> dict[str, Correction]:
    """The notes that a click can act on."""
    found = {note: fix for note in reading.notes for flag, fix in BY_FLAG.items() if flag in note}
    for use in reading.account.columns if reading.account else ():
        if use.warning:
            found[use.warning] = "Leave it out", "columns", [name for name in reading.used_columns if name != use.name]
    return found


def show(link: Link, source: Source, reading: Reading, has_rhythms: bool = False) -> None:
    """Show the warnings about the reading, each with its button, and then the other notes."""

    def row(text: str, kind: str, label: str, option: str, value: Any) -> None:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            words.plain(words.without_flags(text), kind)
            change = partial(reading_options.change, link, "source", source.digest, option, value)
            st.button(label, f"correct:{option}:{hash(text)}", on_click=change)

    corrections = _corrections(reading)
    for note, correction in corrections.items():
        row(note, "alert cv-warning", *correction)
    if isinstance(image := reading.space, Image):
        read, other = ("light", "dark") if image.superlevel else ("dark", "light")
        text = f"The {read} part was read as the shape: {'high' if image.superlevel else 'low'} values enter first."
        row(text, "alert", f"Read the {other} part", "superlevel", not image.superlevel)
    # This page has its own colours. Rhythms come from the samples at their own times, and not from windows.
    untrue = ("colours the points.", "embedded") if has_rhythms else ("colours the points.",)
    notes = [note for note in reading.notes if note not in corrections and not any(part in note for part in untrue)]
    words.muted(words.without_flags(" ".join(notes)))
