"""The builder's plain data: a list of steps, each of which joins one part to what has been built so far.

A step is {"join": …, "shape": …, parameters…}, or has "step": n in place of a shape for a copy of what stood
after step n.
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
from cupviz.spaces.catalogue import pieces
from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter
from cupviz.spaces.catalogue.examples import SAMPLED
from cupviz.spaces.catalogue.pieces import Piece, Square, entering
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.space import Space, Stages, described, description_of

Step = dict[str, Any]
FORMAT, VERSION, MOST_STEPS = "cupviz-space", 1, 12
JOINS = {"wedge": "∨", "union": "⊔", "product": "×", "new": ""}


def _piece(name: str, title: str, make: Callable[..., Piece], *own: Parameter) -> Blueprint:
    def build(enters: float, coned: float | None, **arguments: int) -> Space:
        piece = make(**arguments)
        label = title.format(**arguments)
        if coned is None:
            return described(entering((piece, enters)), stages=((enters, label),))
        if coned < enters:
            raise InputError(
                f"The {label} is coned off at {coned:g}, before it enters at {enters:g}. Cone it off later."
            )
        space = entering((piece, enters), (pieces.cone(piece), coned))
        return described(space, stages=((enters, label), (coned, f"{label} is coned off")))

    times = Parameter("enters", "Enters at", 0.0), Parameter("coned", "Coned off at", None)
    return Blueprint(name, title, "", (*own, *times), build)


SHAPES = {
    blueprint.name: blueprint
    for blueprint in (
        _piece("point", "point", pieces.point),
        _piece("circle", "circle", lambda: pieces.sphere(1)),
        _piece("disc", "disc", lambda: pieces.ring().disc(3)),
        _piece("sphere", "{n}-sphere", pieces.sphere, Parameter("n", "Dimension", 2, 1, 10)),
        _piece("torus", "torus", Square(4, twisted=False).piece),
        _piece("klein", "Klein bottle", Square(4, twisted=True).piece),
        _piece("moebius", "Möbius band", pieces.moebius_band),
        _piece("rp2", "RP²", pieces.projective_plane),
        _piece("rp3", "RP³", pieces.projective_space),
        _piece("cp2", "CP²", pieces.complex_projective_plane),
        _piece("surface", "surface of genus {genus}", pieces.surface, Parameter("genus", "Genus", 2, 1, 12)),
        *SAMPLED,
    )
}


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
            if step.get("join", "wedge") not in list(JOINS):
                raise InputError(f"There is no join {step['join']!r:.40}. Choose one of {', '.join(JOINS)}.")
            if set(step) - {"join"} == {"step"} and number > 1:
                limits.whole_number("step", step["step"], 1, number - 1)
            elif step.get("shape") in list(SHAPES):
                SHAPES[step["shape"]].arguments(parameters(step))
            else:
                raise InputError(f"There is no shape {step.get('shape')!r:.40}. Choose one of {', '.join(SHAPES)}.")


def _part(step: Step) -> Plan:
    shape, given = SHAPES[step["shape"]], parameters(step)
    arguments = shape.arguments(given)
    title = shape.title.format(**arguments)
    if shape in SAMPLED:
        return Plan(title[0].lower() + title[1:], [arguments["count"]], True, lambda: shape.build(given))
    piece = shape.build(given)
    assert isinstance(piece, Filtration)
    return Plan(title, [len(layer.values) for layer in constructions.closure(piece)], False, lambda: piece)


def _product_stages(left: Stages, right: Stages, formula: str) -> Stages:
    """A product is empty until both factors have begun."""
    if not left or not right:
        return ()
    start = max(min(left)[0], min(right)[0])
    later = [(time, f"factor {text}") for time, text in dict.fromkeys(left + right) if time > start]
    early = [", ".join(text for time, text in side if time <= start) for side in (left, right)]
    return (start, " × ".join(f"({text})" if "," in text else text for text in early) if later else formula), *later


def _joined(join: str, left: Plan, right: Plan) -> Plan:
    if left.is_metric != right.is_metric:
        raise InputError("Sampled points cannot be joined to a triangulated piece. Use one kind throughout.")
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
    check_form(steps)
    made: list[Plan] = []
    for number, step in enumerate(steps, start=1):
        with _at_step(number):
            part, join = made[step["step"] - 1] if "step" in step else _part(step), step.get("join", "wedge")
            made.append(_joined(join, made[-1], part) if made and join != "new" else part)
    return made[-1]


def build(steps: object) -> Space:
    formula, _, _, make = plan(steps)
    return described(make(), title=formula[0].upper() + formula[1:])


def to_json(steps: list[Step]) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "steps": steps}, indent=2)
