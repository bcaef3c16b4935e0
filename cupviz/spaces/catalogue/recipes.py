"""The builder's plain data: a list of steps, each of which joins one part to what has been built so far.

A step is {"join": …, "shape": …, parameters…}, or has "step": n in place of a shape for a copy of what stood
after step n. The steps {"join": "suspension"} and {"join": "cone", "at": …} have no part.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import zip_longest
from typing import Any, NamedTuple

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import counted
from cupviz.spaces import constructions
from cupviz.spaces.catalogue import shapes
from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter
from cupviz.spaces.catalogue.examples import SAMPLED
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.space import Space, Stages, described, description_of

Step = dict[str, Any]
FORMAT, VERSION, MOST_STEPS = "cupviz-space", 1, 12
JOINS = {"wedge": "∨", "union": "⊔", "product": "×", "new": ""}
# These apply to what has been built so far, and take no part.
OPERATIONS = {
    each.name: each
    for each in (
        Blueprint("suspension", "Suspension", "", (), constructions.suspension, formula="Σ"),
        Blueprint("cone", "Cone", "", (Parameter("at", "The tip enters at", 0.0),), constructions.cone, formula="C"),
    )
}
SHAPES = {each.name: each for each in (*shapes.SHAPES, *SAMPLED)}


class Plan(NamedTuple):
    """What stands after a step, known before anything large is made."""

    formula: str
    counts: list[int]  # simplices of each dimension, or just the points of metric data
    is_metric: bool
    build: Callable[[], Space]

    @property
    def size(self) -> str:
        if self.is_metric:
            return f"{self.counts[0]:,} points"
        return f"{counted(sum(self.counts), 'simplex', 'simplices')}, dimension {len(self.counts) - 1}"


def parameters(step: Step) -> Step:
    return {key: value for key, value in step.items() if key not in ("join", "shape")}


@contextmanager
def _at_step(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Step {number}: {error}") from None


def check_form(steps: Any) -> None:
    """Check each step on its own, which builds nothing."""
    if not isinstance(steps, list) or not 0 < len(steps) <= MOST_STEPS or not all(isinstance(s, dict) for s in steps):
        raise InputError(f'A built space is a list of 1 to {MOST_STEPS} steps, such as [{{"shape": "torus"}}].')
    for number, step in enumerate(steps, start=1):
        with _at_step(number):
            if (join := step.get("join", "wedge")) not in (known := [*JOINS, *OPERATIONS]):
                raise InputError(f"There is no join {join!r:.40}. Choose one of {', '.join(known)}.")
            if join in OPERATIONS:
                if number == 1 or "shape" in step:
                    raise InputError(f"A {join} applies to the steps before it. Give it a step of its own after them.")
                OPERATIONS[join].arguments(parameters(step))
            elif set(step) - {"join"} == {"step"} and number > 1:
                limits.whole_number("step", step["step"], 1, number - 1)
            elif step.get("shape") in list(SHAPES):
                SHAPES[step["shape"]].arguments(parameters(step))
            else:
                raise InputError(f"There is no shape {step.get('shape')!r:.40}. Choose one of {', '.join(SHAPES)}.")


def _part(step: Step) -> Plan:
    shape, given = SHAPES[step["shape"]], parameters(step)
    arguments = shape.arguments(given)
    if shape in SAMPLED:
        return Plan(shape.title[0].lower() + shape.title[1:], [arguments["count"]], True, lambda: shape.build(given))
    space = shape.build(given)
    assert isinstance(space, Filtration)
    counts = [len(layer.values) for layer in constructions.closure(space)]
    return Plan(shape.formula.format(**arguments), counts, False, lambda: space)


def _operated(step: Step, base: Plan) -> Plan:
    """The plan of a suspension or a cone."""
    operation = OPERATIONS[step["join"]]
    arguments, tips = operation.arguments(parameters(step)), 2 if operation.name == "suspension" else 1
    if base.is_metric:
        raise InputError(f"Sampled points have no {operation.name}. Use triangulated shapes.")
    counts = [own + tips * lower for own, lower in zip([*base.counts, 0], [1, *base.counts], strict=True)]
    constructions.check_simplices(sum(counts))

    @cache
    def build() -> Space:
        stages = description_of(space := base.build()).stages
        if operation.name == "suspension":
            stages = tuple((time, f"Σ {text}") for time, text in stages)
        else:
            at = max(arguments["at"], min(stages)[0])
            stages = (*(stage for stage in stages if stage[0] <= at), (at, "everything is coned off"))
        return described(operation.builder(space, **arguments), stages=stages)

    return Plan(f"{operation.formula}({base.formula})", counts, False, build)


def _product_stages(left: Stages, right: Stages, formula: str) -> Stages:
    """The stages of a product, which is empty until both factors have begun."""
    if not left or not right:
        return ()
    start = max(min(left)[0], min(right)[0])
    later = [(time, f"factor {text}") for time, text in dict.fromkeys(left + right) if time > start]
    early = [", ".join(text for time, text in side if time <= start) for side in (left, right)]
    return (start, " × ".join(f"({text})" if "," in text else text for text in early) if later else formula), *later


def _joined(join: str, left: Plan, right: Plan) -> Plan:
    if left.is_metric != right.is_metric:
        raise InputError("Sampled points cannot be joined to a triangulated shape. Use one kind throughout.")
    if join == "product":
        counts = constructions.product_counts(left.counts, right.counts)
    else:
        counts = [a + b for a, b in zip_longest(left.counts, right.counts, fillvalue=0)]
        counts[0] -= join == "wedge"
    (constructions.check_points if left.is_metric else constructions.check_simplices)(sum(counts))

    @cache  # later steps may use this one many times
    def build() -> Space:
        parts = [left.build(), right.build()]
        combine = {
            "wedge": constructions.wedge,
            "union": constructions.disjoint_union,
            "product": constructions.product,
        }
        first, second = (description_of(part).stages for part in parts)
        stages = _product_stages(first, second, formula) if join == "product" else dict.fromkeys(first + second)
        return described(combine[join](*parts), stages=tuple(stages))

    others = set(JOINS.values()) - {JOINS[join]}
    terms = [f"({side.formula})" if others & set(side.formula) else side.formula for side in (left, right)]
    formula = f" {JOINS[join]} ".join(terms)
    return Plan(formula if len(formula) < 120 else "built space", counts, left.is_metric, build)


def plan(steps: Any) -> Plan:
    """Check the steps, and find the formula and size of what they build."""
    check_form(steps)
    made: list[Plan] = []
    for number, step in enumerate(steps, start=1):
        with _at_step(number):
            if (join := step.get("join", "wedge")) in OPERATIONS:
                made.append(_operated(step, made[-1]))
                continue
            part = made[step["step"] - 1] if "step" in step else _part(step)
            made.append(_joined(join, made[-1], part) if made and join != "new" else part)
    return made[-1]


def build(steps: object) -> Space:
    formula, _, _, make = plan(steps)
    return described(make(), title=formula[0].upper() + formula[1:])


def to_json(steps: list[Step]) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "steps": steps}, indent=2)
