"""Controls for building a space step by step."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from cupviz.errors import InputError
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.catalogue.blueprint import Parameter
from cupviz.spaces.catalogue.examples import SAMPLED
from cupviz.spaces.catalogue.recipes import OPERATIONS, SHAPES, Step
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import words
from cupviz.ui.runtime.components import text_download
from cupviz.ui.runtime.link import Link

Edit = Callable[[Step], Step]  # of the step as it is by then: two edits can arrive together
JOINS = {
    "wedge": "Wedge: glue at a point",
    "union": "Union: set side by side",
    "product": "Product: multiply by",
    "suspension": "Suspend all so far",
    "cone": "Cone off all so far",
    "new": "Set aside, and start anew",
}


def edit_parameters(
    link: Link, key: str, parameters: Sequence[Parameter], values: Mapping[str, Any], change: Callable[[str, Any], None]
) -> None:
    for each in parameters:
        kind = int if isinstance(each.default, int) else float
        optional = (
            {"value": None, "placeholder": "never", "help": "A cone fills the shape in, and ends its classes."}
            if each.default is None
            else {}
        )
        link.control(
            st.number_input,
            each.label,
            f"{key}:{each.name}",
            values[each.name],
            partial(change, each.name),
            min_value=kind(each.least),
            max_value=kind(each.most),
            step=kind(each.step),
            format="%d" if kind is int else "%g",
            **optional,
        )


def _part_name(part: str | int) -> str:
    return f"What stood after step {part}" if isinstance(part, int) else SHAPES[part].title


def _with_join(step: Step, join: str) -> Step:
    """The step with another join. A suspension or a cone has no part, and the other joins need one."""
    if join in OPERATIONS:
        return {"join": join}
    return {"join": join, "shape": "circle"} if step.get("join") in OPERATIONS else step | {"join": join}


def _edit_step(link: Link, key: str, number: int, step: Step, change: Callable[[Edit], None]) -> None:
    join = {"join": step.get("join", "wedge")} if number > 1 else {}
    if join:
        link.control(
            st.selectbox,
            f"Join of step {number}",
            f"{key}:join",
            join["join"],
            lambda new: change(lambda now: _with_join(now, new)),
            options=list(JOINS),
            format_func=JOINS.get,
            label_visibility="collapsed",
        )
    operation = OPERATIONS.get(step.get("join", ""))
    if not operation:
        link.control(
            st.selectbox,
            f"Part of step {number}",
            f"{key}:part",
            step.get("step", step.get("shape")),
            lambda part: change(lambda _: join | {"step" if isinstance(part, int) else "shape": part}),
            options=[*range(1, number), *SHAPES],
            format_func=_part_name,
            label_visibility="collapsed",
        )

    def set_parameter(name: str, value: Any) -> None:
        change(lambda now: now | {name: value})

    if shape := operation or SHAPES.get(step.get("shape", "")):
        values = shape.arguments(recipes.parameters(step))
        for start in range(0, len(shape.parameters), 2):
            pair = shape.parameters[start : start + 2]
            for column, parameter in zip(st.columns(len(pair), gap="xsmall"), pair, strict=True):
                with column:
                    edit_parameters(link, f"{key}:{shape.name}", [parameter], values, set_parameter)


def edit_steps(link: Link, slot: str, current: Callable[[], list[Step]], change: Callable[[list[Step]], None]) -> None:
    def put(position: int, edit: Edit) -> None:
        change([edit(step) if i == position else step for i, step in enumerate(current())])

    def add() -> None:
        is_sampled = SHAPES[current()[0]["shape"]] in SAMPLED
        change([*current(), {"join": "wedge", "shape": "sampled-circle" if is_sampled else "circle"}])

    for position, step in enumerate(steps := current()):
        with st.container(border=True, gap="xsmall"):
            words.muted(f"Step {position + 1}")
            _edit_step(link, f"step:{slot}:{position}", position + 1, step, partial(put, position))
    with st.container(horizontal=True, gap="xsmall"):
        is_full = len(steps) >= recipes.MOST_STEPS
        st.button("Add a step", key=f"add:{slot}", icon=":material/add:", on_click=add, disabled=is_full)
        if len(steps) > 1:
            st.button("Remove last", key=f"remove:{slot}", on_click=lambda: change(current()[:-1] or current()))
    try:
        plan = recipes.plan(steps)
    except InputError:
        return  # the page reports it
    words.plain(f"Size: {plan.size}")
    source = Source.built(steps)
    text_download("Download this space", f"built:{slot}", source.file_name(slot), source.file_text())
