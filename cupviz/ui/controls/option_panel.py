"""The options of the analysis, in the sidebar."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from cupviz import limits
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings, prime
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Landmarks, Space
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link, finite

ANALYSIS_KEYS = ("max_dim", "landmarks", "threshold", "min_persistence")  # these suit the scales of one space
VIEW_KEYS = ("pick", "at", "scale", "shuffles")  # these mean nothing for another result
SOURCE_KEYS = (*VIEW_KEYS, "steps", "ordered", "colour", "axes", "angle")  # and these nothing for another source
FIELDS = (2, 3, 5, 7, 11, 13)


def _landmarks(text: str) -> Landmarks:
    if text in ("all", "auto"):
        return "all" if text == "all" else "auto"
    return limits.whole_number("landmarks", int(text), 1, limits.POINTS)


def choose_settings(link: Link, contents: Sequence[Space | Result], cut_results: bool = False) -> Settings:
    """Shows the settings that apply, and returns those in the link.

    `contents` are the sources that could be opened. Only a comparison can still cut off a saved result.
    """
    settings = Settings(
        link.get("max_dim", lambda text: limits.whole_number("max_dim", int(text), 0, limits.DEGREE), None),
        link.get("field", lambda text: prime(int(text)), 2),
        link.get("landmarks", _landmarks, "auto"),
        link.get("threshold", finite, None),
        link.get("min_persistence", lambda text: limits.real_number("min_persistence", float(text), 0.0), 0.0),
    )

    def control(widget: Any, label: str, name: str, shown: Any, /, **more: Any) -> None:
        link.control(
            widget, label, name, shown, lambda value: link.set(**{name: value}, **dict.fromkeys(VIEW_KEYS)), **more
        )

    def number(label: str, name: str, shown: float | None, placeholder: str, explanation: str, **more: Any) -> None:
        control(st.number_input, label, name, shown, value=None, placeholder=placeholder, help=explanation, **more)

    words.heading("Settings")
    saved = [content for content in contents if isinstance(content, Result)]
    if saved:
        words.muted("A saved result keeps the field and the degree that it was computed with.")
    else:
        control(
            st.selectbox,
            "Coefficients (field)",
            "field",
            settings.field,
            options=sorted({*FIELDS, settings.field}),
            format_func="Z/{}".format,
            help="Z/2 counts crossings as even or odd, and sees Klein bottles and projective planes. "
            "Z/3 and up count them with signs.",
        )
        number(
            "Highest degree (max_dim)",
            "max_dim",
            settings.max_dim,
            "automatic",
            "Degree 1 finds loops, and degree 2 voids and the products of two loops. "
            "A product of ℓ loops needs degree ℓ. "
            "Automatic is 2 for points and distances, and the dimension of a complex.",
            min_value=0,
            max_value=limits.DEGREE,
            step=1,
        )
    if any(isinstance(content, MetricData) for content in contents):
        if settings.landmarks != "all":
            number(
                "Landmarks",
                "landmarks",
                settings.landmarks if isinstance(settings.landmarks, int) else None,
                "automatic",
                "Well-spread points that stand for the whole data. More of them prove more, and take longer.",
                min_value=1,
                max_value=limits.POINTS,
                step=50,
            )
        link.control(
            st.checkbox,
            "Use every point",
            "every",
            settings.landmarks == "all",
            lambda on: link.set(landmarks="all" if on else None, **dict.fromkeys(VIEW_KEYS)),
        )
    bounded = {"step": 0.1, "format": "%g"}
    if cut_results or not saved:
        number(
            "Stop at scale (threshold)",
            "threshold",
            settings.threshold,
            "no limit",
            "Nothing that enters later is looked at, which saves time. Bars alive there are drawn as cut off.",
            **bounded,
        )
    if not saved or len(saved) < len(contents):
        number(
            "Drop bars shorter than",
            "min_persistence",
            settings.min_persistence or None,
            "keep all",
            "min_persistence: short bars are usually noise. The function stays exact on intervals at least this long.",
            min_value=0.0,
            **bounded,
        )
    return settings
