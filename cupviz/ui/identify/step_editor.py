"""The steps in plain words, each with a switch and its numbers."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import streamlit as st

from cupviz import steps as kinds
from cupviz.errors import InputError
from cupviz.preparation.step import Step
from cupviz.ui.controls.step_text import MOST_STEPS, Switched, parsed, written
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

OFFERS: dict[str, Callable[[], Step]] = {
    "Set aside isolated points": kinds.DropIsolated,
    "Set aside sparse regions": kinds.DropSparse,
    "Keep the densest points": kinds.KeepDensest,
    "Average neighbours": kinds.AverageNeighbours,
    "Principal components": kinds.PrincipalComponents,
    "Scale the columns": kinds.Standardize,
    "Divide rows by their totals": kinds.Proportions,
    "Square roots of counts": kinds.SquareRoot,
    "Spectral embedding": kinds.SpectralEmbedding,
    "Classical scaling": kinds.ClassicalScaling,
    "Smooth in time": kinds.SmoothInTime,
    "Windows of a series": kinds.Windows,
    "Shortest paths": kinds.ShortestPaths,
    "Take random rows": kinds.Sample,
    "Drop repeats": kinds.DropRepeats,
}
TURNS = {"share": 0.05, "ratio": 0.1}  # what one press adds


def edit(link: Link, found: Switched) -> None:
    """`found` are the steps that the search chose. Once they are changed, the link holds `steps`."""

    def current() -> Switched:
        return link.get("steps", parsed, found)

    def keep(steps: Switched) -> None:
        link.set(steps=None if steps == found else written(steps) or "~", shuffles=None)

    def change(position: int, name: str, value: Any) -> None:
        if position < len(steps := list(current())):
            step, is_on = steps[position]
            try:
                steps[position] = (step, value) if name == "on" else (replace(step, **{name: value}), is_on)  # type: ignore[type-var]
            except InputError as error:
                link.held["refused step"] = str(error)
            keep(steps)

    def add(title: str | None) -> None:
        if title:
            keep([*current(), (OFFERS[title](), True)][:MOST_STEPS])

    if refusal := link.held.pop("refused step", ""):
        words.alert(refusal)
    if not (steps := current()):
        words.muted("None: the data as it is.")
    for position, (step, is_on) in enumerate(steps):
        key = f"step:{position}:{type(step).__name__}"
        with st.container(border=True, gap="xsmall"):
            link.control(st.toggle, str(step), key, is_on, partial(change, position, "on"))
            numbers = asdict(step) if is_on else {}  # type: ignore[call-overload]
            columns = st.columns(len(numbers), gap="xsmall") if numbers else []
            for column, (name, value) in zip(columns, numbers.items(), strict=True):
                with column:
                    looks = {"step": 1} if isinstance(value, int) else {"step": TURNS.get(name, 0.5), "format": "%g"}
                    link.control(
                        st.number_input, name.title(), f"{key}:{name}", value, partial(change, position, name), **looks
                    )
    link.control(
        st.selectbox,
        "Add a step",
        "add step",
        None,
        add,
        options=list(OFFERS),
        index=None,
        placeholder="Add a step…",
        label_visibility="collapsed",
    )
    if steps != found:
        st.button("Back to the search's steps", icon=":material/undo:", on_click=keep, args=(found,))
