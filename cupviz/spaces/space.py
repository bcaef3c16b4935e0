"""What every space shares: it is immutable, and it can say what it is."""

import copy
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeVar

import numpy as np

from cupviz.spaces.drawing import Drawing

Landmarks = int | Literal["all", "auto"]
Stages = tuple[tuple[float, str], ...]  # what happens at each scale, in words


class Frozen:
    """An object whose attributes, and the arrays in them, cannot be changed, even after pickling."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def _set(self, **fields: Any) -> None:
        for value in fields.values():
            for part in value if isinstance(value, tuple) else (value,):
                if isinstance(part, np.ndarray):
                    part.setflags(write=False)
        self.__dict__.update(fields)

    def _with(self, **fields: Any) -> Self:
        other = copy.copy(self)
        other._set(**fields)
        return other


@dataclass(frozen=True, eq=False)
class About:
    """What a space brings along besides its simplices or distances."""

    title: str = ""
    notes: tuple[str, ...] = ()  # how it was read
    stages: Stages = ()
    max_dim: int | None = None
    landmarks: Landmarks = "auto"
    square_zero: bool = False  # prefer a first representative α with α⌣α = 0, as the paper does
    drawing: Drawing | None = None
    flat: Drawing | None = None  # the surface cut open
    positions: np.ndarray | None = None  # (points, 3), for distances that have a well-known picture
    signal: np.ndarray | None = None  # (samples, channels), of which the points are windows
    labels: np.ndarray | None = None  # (points,) of text, to colour the points by


class Space(Frozen):
    """A filtration, or metric data that gives one."""

    _about = About()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out or repaired when the space was read."""
        return self._about.notes


SpaceT = TypeVar("SpaceT", bound=Space)


def about(space: Space) -> About:
    return space._about


def described(space: SpaceT, **changes: Any) -> SpaceT:
    """The same space with some fields of its `About` changed."""
    return space._with(_about=replace(space._about, **changes))
