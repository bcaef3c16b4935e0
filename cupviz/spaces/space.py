"""What every space shares: it is immutable, and it can say what it is."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from cupviz.spaces.drawing import Drawing

if TYPE_CHECKING:
    from cupviz.spaces.recording import Recording

Landmarks = int | Literal["all", "auto"]
Stages = tuple[tuple[float, str], ...]  # what happens at each scale, in words


def lock_arrays(value: object) -> None:
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
    elif isinstance(value, tuple):
        for part in value:
            lock_arrays(part)


class Frozen:
    """An object whose attributes, and the arrays in them, cannot be changed, even after pickling."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def _set(self, **fields: Any) -> None:
        lock_arrays(tuple(fields.values()))
        self.__dict__.update(fields)


@dataclass(frozen=True, eq=False)
class Records:
    """The rows of the user's table that a space came from, those that were left out included."""

    used: np.ndarray  # (points,) the row of each point; for a series, of its window's first sample
    count: int
    names: np.ndarray | None = None  # (count,) of text
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # each (count,), of numbers or of text


@dataclass(frozen=True)
class Description:
    title: str = ""
    notes: tuple[str, ...] = ()  # how it was read
    stages: Stages = ()
    records: Records | None = None
    is_prepared: bool = False  # made from the user's data by steps
    recording: "Recording | None" = None  # a table's rows as samples in time, whether or not their order matters
    is_unordered: bool = False  # the user said that the order of the rows means nothing


@dataclass(frozen=True)
class Defaults:
    """What a space prefers when it is analysed."""

    max_dim: int | None = None
    landmarks: Landmarks = "auto"
    square_zero: bool = False  # a first representative α with α⌣α = 0, as in the paper


@dataclass(frozen=True, eq=False)
class Appearance:
    drawing: Drawing | None = None
    flat: Drawing | None = None  # the surface cut open
    positions: np.ndarray | None = None  # (points, 3), for distances that have a well-known picture
    signal: np.ndarray | None = None  # (samples, channels), of which the points are windows
    labels: np.ndarray | None = None  # (points,) of text, to colour the points by
    colours: np.ndarray | None = None  # (points, 3) of bytes, where the file gives red, green and blue


class Space(Frozen):
    """A filtration, or metric data that gives one."""

    _description, _defaults, _appearance = Description(), Defaults(), Appearance()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out or repaired when the space was read."""
        return self._description.notes


SpaceT = TypeVar("SpaceT", bound=Space)


def description_of(space: Space) -> Description:
    return space._description  # noqa: SLF001


def defaults_of(space: Space) -> Defaults:
    return space._defaults  # noqa: SLF001


def appearance_of(space: Space) -> Appearance:
    return space._appearance  # noqa: SLF001


def described(space: SpaceT, **changes: Any) -> SpaceT:
    """The same space, with some fields of its `Description`, `Defaults` or `Appearance` changed."""
    other = copy.copy(space)
    parts: dict[str, Any] = {
        "_description": description_of(space),
        "_defaults": defaults_of(space),
        "_appearance": appearance_of(space),
    }
    for name, value in changes.items():
        (home,) = (key for key, part in parts.items() if hasattr(part, name))
        parts[home] = replace(parts[home], **{name: value})
    other.__setstate__(parts)
    return other
