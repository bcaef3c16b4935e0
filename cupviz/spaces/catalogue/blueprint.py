"""A named way to make a space from a few numbers. The examples and the builder's shapes are such."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.space import Space, described


class Parameter(NamedTuple):
    name: str
    label: str
    default: float | None  # an int makes it a whole number, and None makes it optional
    least: float = 0.0
    most: float = 1000.0
    step: float = 1.0

    def checked(self, value: object) -> float | None:
        if isinstance(self.default, int):
            whole = int(value) if isinstance(value, float) and value.is_integer() else value
            return limits.whole_number(self.name, whole, int(self.least), int(self.most))
        if value is None and self.default is None:
            return None
        return limits.real_number(self.name, value, self.least, self.most)


@dataclass(frozen=True)
class Blueprint:
    name: str
    title: str
    notice: str
    parameters: tuple[Parameter, ...]
    builder: Callable[..., Space]
    max_dim: int | None = None
    formula: str = ""  # its name in the formula of a built space, where that is not the title; {n} is a parameter

    def arguments(self, given: Mapping[str, object]) -> dict[str, Any]:
        """The value of each parameter: the given one, checked, or else its default."""
        names = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in names:
                raise InputError(f"{self.name} has no parameter {name!r:.40}. It takes {', '.join(names) or 'none'}.")
        return {each.name: each.checked(given.get(each.name, each.default)) for each in self.parameters}

    def build(self, given: Mapping[str, object]) -> Space:
        arguments, defaults = self.arguments(given), self.arguments({})
        changes = [f"{name} = {value:g}" for name, value in arguments.items() if value != defaults[name]]
        return described(self.builder(**arguments), title=", ".join([self.title, *changes]), max_dim=self.max_dim)


def check_rising(**times: float) -> None:
    """Refuse times that are not in the order of their keywords."""
    (early, first), *rest = times.items()
    for name, time in rest:
        if time < first:
            raise InputError(f"{name} = {time:g} comes before {early} = {first:g}. Make it at least as late.")
        early, first = name, time
