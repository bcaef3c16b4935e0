"""The options of the analysis, in the sidebar."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cupviz import limits
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings, prime
from cupviz.point_filtrations import FILTRATIONS, filtration_of, filtrations_for
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Landmarks, Space
from cupviz.ui.controls.description import Inputs
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.link import Link, finite

ANALYSIS_KEYS = ("filtration", "max_dim", "landmarks", "threshold", "min_persistence")  # these suit one space
VIEW_KEYS = ("pick", "at", "scale", "slices", "shuffles")  # these mean nothing for another result
SOURCE_KEYS = (*VIEW_KEYS, "steps", "ordered", "colour", "axes", "angle")  # and these nothing for another source
FIELDS = (2, 3, 5, 7, 11, 13)
FILTRATION_LABELS = {"rips": "Rips", "alpha": "Alpha: every point", "complement": "Complement: linked rings"}
WHERE_IT_APPLIES = "It needs Euclidean points in 3D (alpha: or 2D), without a periodic box."


def _landmarks(text: str) -> Landmarks:
    if text in ("all", "auto"):
        return "all" if text == "all" else "auto"
    return limits.whole_number("landmarks", int(text), 1, limits.POINTS)


def choose_inputs(link: Link, sources: Mapping[str, Source], cut_results: bool = False) -> Inputs:
    """Show the settings that apply to the sources, and returns the sources with the settings in the link."""
    words.heading("Settings")
    sources = _choose_filtration(link, sources)
    contents = waiting.successes(partial(source.content, link) for source in sources.values())
    return Inputs(sources, _choose_settings(link, contents, cut_results))


def _choose_filtration(link: Link, sources: Mapping[str, Source]) -> Mapping[str, Source]:
    """Offer the filtrations that every source has. Returns the sources with the chosen one."""
    spaces = [waiting.or_none(partial(source.content, link)) for source in sources.values()]
    chosen = link.choice("filtration", ("", *FILTRATIONS), "")
    offered = min((filtrations_for(space) if isinstance(space, Space) else () for space in spaces), key=len)
    if chosen not in ("", "rips", *offered) and all(space is not None for space in spaces):
        words.muted(f"“{FILTRATION_LABELS[chosen]}” does not apply here. {WHERE_IT_APPLIES}")
    if len(offered) < 2:
        return sources
    own = [filtration_of(space) for space in spaces if isinstance(space, Space)]
    link.control(
        st.selectbox,
        "Filtration",
        "filtration",
        chosen if chosen in offered else own[0] if len(set(own)) == 1 else None,
        lambda name: link.set(filtration=name, threshold=None, landmarks=None, **dict.fromkeys(VIEW_KEYS)),
        options=offered,
        index=None if len(set(own)) > 1 else 0,
        format_func=FILTRATION_LABELS.get,
        placeholder="Each space’s own",
        help="Rips joins points by their distances, and uses landmarks for large data. Alpha grows balls around all "
        "the points. The complement is the space around those balls, whose products see linked rings.",
    )
    if chosen not in offered:
        return sources
    pairs = zip(sources.items(), own, strict=True)
    return {slot: replace(source, filtration="" if name == chosen else chosen) for (slot, source), name in pairs}


def _choose_settings(link: Link, contents: Sequence[Space | Result], cut_results: bool) -> Settings:
    """Show the settings that apply, and return those in the link.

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
