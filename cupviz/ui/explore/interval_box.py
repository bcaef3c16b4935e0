"""The box in which an interval is typed."""

import re

import streamlit as st

from cupviz.errors import InputError
from cupviz.ui.explore.focus import Focus, interval_from

COMPLAINT = "complaint:interval"


def box(focus: Focus) -> None:
    link = focus.link

    def take(text: str) -> None:
        ends = text.replace("−", "-").replace("∞", "inf").strip("[]() ")
        if not ends:
            focus.clear()
            return
        try:
            a, b = interval_from(focus.result, re.sub(r"\s*[,;]\s*|\s+", ",", ends))
        except ValueError as error:
            reason = error if isinstance(error, InputError) else "Type its start and its end, as in 1.5, 2 or 1.5, inf."
            link.held[COMPLAINT] = f"“{text[:40]}” is not an interval here. {reason}"
        else:
            link.set(at=f"{a},{b}", pick=None, scale=a)

    link.control(
        st.text_input,
        "Interval",
        "interval",
        ", ".join(f"{end:.14g}" for end in focus.interval) if focus.interval and focus.is_on_plane else "",
        take,
        placeholder="Interval a, b",
        label_visibility="collapsed",
        autocomplete="off",
        width=115,
    )


def complaint(focus: Focus) -> str:
    """What was wrong with the last thing typed. It is said once."""
    return focus.link.held.pop(COMPLAINT, "")
