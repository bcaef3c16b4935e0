"""The button that adds landmarks until a product is proved, or the next round would take too long."""

import math
import time
from dataclasses import replace

import streamlit as st

from cupviz.errors import InputError
from cupviz.invariants.result import Result, origin_of
from cupviz.invariants.settings import Settings
from cupviz.significance import grading
from cupviz.ui.controls.option_panel import VIEW_KEYS
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link, keep_state

SECONDS = 60.0
GROWTH = 1.3
SLOWDOWN = GROWTH**4  # the cost grows near the third power, and a guess that is too high does less harm


def _is_proved(result: Result) -> bool:
    point = grading.leading_point(result)
    return point is not None and result.diagram[point, 2] > 1 and grading.grade(result, point) is grading.Grade.PROVED


def _can_help(result: Result) -> bool:
    origin = origin_of(result)
    is_open = origin.is_sampled and origin.is_metric and result.max_dim > 1 and not _is_proved(result)
    return is_open and origin.space is not None


def _add(link: Link, source: Source, settings: Settings, result: Result) -> str:
    """Add landmarks in rounds, and return why it stopped. The link follows, so a cancellation keeps the last round."""
    deadline, needed = time.monotonic() + SECONDS, 0.0
    while _can_help(result):
        if (start := time.monotonic()) + SLOWDOWN * needed > deadline:
            return f"Stopped at {result.landmarks:,} landmarks, as the time was nearly up. Press again to go on."
        count = min(10 * math.ceil(GROWTH * result.landmarks / 10), result.points)
        try:
            larger = source.result(link, replace(settings, landmarks=count))
        except InputError as error:
            return f"Stopped at {result.landmarks:,} landmarks. With {count:,}: {error}"
        if larger.landmarks <= result.landmarks:
            return f"Stopped at {result.landmarks:,} landmarks, as the other points repeat them."
        result, needed = larger, time.monotonic() - start
        link.set(landmarks=count, **dict.fromkeys(VIEW_KEYS))
    return ""


def add_if_asked(link: Link, source: Source, settings: Settings, result: Result) -> None:
    if link.held.pop("more landmarks", None) is result:
        st.session_state["cancelled"] = None
        link.held["landmarks stopped"] = _add(link, source, settings, result)
        st.rerun()
    if said := link.held.pop("landmarks stopped", ""):
        with link.status:
            words.alert(words.without_flags(said), "status")


def button(link: Link, result: Result) -> None:
    explanation = f"Adds landmarks until a product is proved for all points, for about {SECONDS:.0f} seconds at most."
    if _can_help(result) and st.button("More landmarks", icon=":material/add:", help=explanation, on_click=keep_state):
        link.held["more landmarks"] = result
        st.rerun()  # the whole page, since the sidebar changes too
