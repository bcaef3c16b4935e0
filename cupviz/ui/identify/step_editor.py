"""The steps in plain words, each with a switch, its numbers, and buttons that move and remove it."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import cycle
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cupviz import steps as kinds
from cupviz.errors import InputError
from cupviz.preparation.step import Preparation, Step
from cupviz.ui.controls.step_text import MOST_STEPS, Switched, parsed, switched_on, written
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

OFFERS: dict[str, Callable[[], Step]] = {
    "Set aside isolated points": kinds.DropIsolated,
    "Set aside sparse regions": kinds.DropSparse,
    "Keep the densest points": kinds.KeepDensest,
    "Keep the points near a surface": kinds.KeepNearSurface,
    "Average neighbours": kinds.AverageNeighbours,
    "Principal components": kinds.PrincipalComponents,
    "Scale the columns": kinds.Standardize,
    "Divide rows by their totals": kinds.Proportions,
    "Scale rows to length 1": kinds.NormalizeRows,
    "Square roots of counts": kinds.SquareRoot,
    "Roundest planes": kinds.RoundestPlanes,
    "Spectral embedding": kinds.SpectralEmbedding,
    "Classical scaling": kinds.ClassicalScaling,
    "Logarithms": kinds.Logarithm,
    "Remove the trend": kinds.Detrend,
    "Keep a band of periods": kinds.BandPass,
    "Phases of a rhythm": kinds.Rhythms,
    "Smooth in time": kinds.SmoothInTime,
    "Windows of a series": kinds.Windows,
    "Shortest paths": kinds.ShortestPaths,
    "Take random rows": kinds.Sample,
    "Drop repeats": kinds.DropRepeats,
}
INCREMENTS = {"share": 0.05, "ratio": 0.1, "widths": 0.01}  # what one press adds


@dataclass(frozen=True)
class Editor:
    """The edits of the steps in the link. Each starts from the steps as they are when it arrives."""

    link: Link
    found: Switched  # the search's own steps. Once they are changed, the link holds `steps`

    @property
    def steps(self) -> Switched:
        return list(self.link.get("steps", parsed, self.found))

    def keep(self, steps: Switched, position: int) -> None:
        """`position` is the step at which the user pressed."""
        self.link.set(steps=None if steps == self.found else written(steps) or "~", shuffles=None, pick=None)
        self.link.held["edited step"] = position

    def switch(self, position: int, is_on: bool) -> None:
        if position < len(steps := self.steps):
            steps[position] = steps[position][0], is_on
            self.keep(steps, position)

    def change(self, position: int, name: str, entry: int | None, value: float) -> None:
        """Sets a step's number, or one `entry` of a tuple of them."""
        steps = self.steps
        if position >= len(steps) or (old := getattr(steps[position][0], name, None)) is None:
            return
        step, is_on = steps[position]
        new = value if entry is None else (*old[:entry], value, *old[entry + 1 :])
        try:
            steps[position] = replace(step, **{name: new}), is_on  # type: ignore[type-var]
        except InputError as error:
            self.link.held["refused step"] = position, str(error)
        self.keep(steps, position)

    def move(self, position: int, to: int) -> None:
        if max(position, to) < len(steps := self.steps):
            steps.insert(to, steps.pop(position))
            self.keep(steps, to)

    def remove(self, position: int) -> None:
        self.keep([step for other, step in enumerate(self.steps) if other != position], position)

    def add(self, title: str | None) -> None:
        if title:
            self.keep([*self.steps, (OFFERS[title](), True)][:MOST_STEPS], len(self.steps))


def _numbers(step: Any) -> Iterator[tuple[str, str, int | None, float]]:
    """Each number of a step: its label, its field, its place if the field is a tuple, and its value."""
    for name, value in asdict(step).items():
        if isinstance(value, tuple):
            yield from ((f"{name.title().removesuffix('s')} {i + 1}", name, i, each) for i, each in enumerate(value))
        else:
            yield name.title(), name, None, value


def _card(editor: Editor, position: int, step: Step, is_on: bool) -> None:
    link, key = editor.link, f"step:{position}:{type(step).__name__}"
    link.control(st.toggle, str(step), key, is_on, partial(editor.switch, position))
    numbers = list(_numbers(step)) if is_on else []
    columns = st.columns(2 if len(numbers) == 4 else min(3, len(numbers)), gap="xsmall") if numbers else []
    for column, (label, name, entry, value) in zip(cycle(columns), numbers):
        looks = {"step": 1} if isinstance(value, int) else {"step": INCREMENTS.get(name, 0.5), "format": "%g"}
        change = partial(editor.change, position, name, entry)
        link.control(column.number_input, label, f"{key}:{label}", value, change, **looks)
    actions = [
        ("Up", "arrow_upward", partial(editor.move, position, position - 1), position > 0),
        ("Down", "arrow_downward", partial(editor.move, position, position + 1), position + 1 < len(editor.steps)),
        ("Remove", "close", partial(editor.remove, position), True),
    ]
    with st.container(key=f"step-buttons-{position}", horizontal=True, horizontal_alignment="right"):
        for label, icon, act, is_possible in actions:
            if is_possible:
                st.button(label, f"step:{position}:{label}", icon=f":material/{icon}:", on_click=act, type="tertiary")


def edit(link: Link, found: Preparation) -> tuple[tuple[Step, ...] | None, DeltaGenerator | None]:
    """Shows the steps, which start as those that the search `found`.

    Returns the user's own steps that are switched on, or None if nothing was changed; and the place for progress
    under the step that was changed last, if any was.
    """
    editor, place = Editor(link, [(step, True) for step in found]), None
    steps, edited = editor.steps, link.held.get("edited step")
    refused, refusal = link.held.pop("refused step", (None, ""))
    if not steps:
        words.muted("None: the data as it is.")
    for position, (step, is_on) in enumerate(steps):
        with st.container(border=True, gap="xsmall"):
            _card(editor, position, step, is_on)
            if position == refused:
                words.alert(refusal)
            if position == edited:
                place = st.container(key="step-status")
    if edited is not None and place is None:
        place = st.container(key="step-status")
    link.control(
        st.selectbox,
        "Add a step",
        "add step",
        None,
        editor.add,
        options=list(OFFERS),
        index=None,
        placeholder="Add a step…",
        label_visibility="collapsed",
    )
    if steps == editor.found:
        return None, None
    st.button("Back to the search's steps", icon=":material/undo:", on_click=editor.keep, args=(editor.found, 0))
    return switched_on(steps), place
