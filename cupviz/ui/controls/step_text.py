"""Steps as short text for a link, as in `KeepDensest(0.8,15)~AverageNeighbours(25,2)`."""

import re
from collections.abc import Iterable
from dataclasses import astuple
from typing import Any

from cupviz.exports.finding_json import STEPS
from cupviz.preparation.step import Step

MOST_STEPS = 12
Switched = list[tuple[Step, bool]]  # each step, and whether it is on


def _arguments(step: Any) -> str:
    """A step's numbers as text. A slash separates the numbers of a tuple."""
    return ",".join("/".join(map(str, value)) if isinstance(value, tuple) else str(value) for value in astuple(step))


def _value(text: str, default: Any) -> Any:
    return tuple(map(float, text.split("/"))) if isinstance(default, tuple) else type(default)(text)


def written(steps: Iterable[tuple[Any, bool]]) -> str:
    """The steps as text. A minus marks a step that is switched off."""
    return "~".join(f"{'-' * (not on)}{type(step).__name__}({_arguments(step)})" for step, on in steps)


def parsed(text: str) -> Switched:
    """The inverse of `written`."""
    steps: Switched = []
    for part in filter(None, text.split("~")):
        if not (match := re.fullmatch(r"(-?)(\w+)\((.*)\)", part)) or len(steps) == MOST_STEPS:
            raise ValueError
        kind, values = STEPS[match[2]], list(filter(None, match[3].split(",")))
        defaults = astuple(kind())[: len(values)]  # the last numbers may be left out
        numbers = [_value(value, default) for default, value in zip(defaults, values, strict=True)]
        steps.append((kind(*numbers), not match[1]))
    return steps


def switched_on(steps: Switched) -> tuple[Step, ...]:
    return tuple(step for step, on in steps if on)
