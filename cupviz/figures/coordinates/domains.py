"""What unfolded points are drawn on: a circle, a square with its sides glued, or a disc with its rim glued."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product

import numpy as np

from cupviz import notation
from cupviz.coordinates.unfolding import Unfolding
from cupviz.figures import style
from cupviz.figures.style import GREY, Trace, label, scatter

STEPS = 12  # pieces of an edge that is drawn as a curve
GOLDEN = (math.sqrt(5) - 1) / 2
BAND = 0.13  # half the width of the ring that a cloud's points are spread across
TURN = np.linspace(0, math.tau, 121)


@dataclass(frozen=True, eq=False)
class Sheet(ABC):
    coordinates: np.ndarray  # (points, …), with NaN for a point that has no place

    @abstractmethod
    def places(self, points: np.ndarray) -> np.ndarray:
        """Return where the points are drawn, as (points, 2)."""

    @abstractmethod
    def paths(self, walks: np.ndarray, is_filled: bool = False) -> np.ndarray:
        """Return paths (n, length) of points as curves (m, stops, 2). One that crosses a glued side shows at both."""

    @abstractmethod
    def frame(self) -> tuple[list[Trace], Trace]:
        """Return the traces that show the domain itself, and its part of the layout."""

    def has(self, points: np.ndarray) -> np.ndarray:
        return ~np.isnan(self.coordinates[points]).any(axis=-1)


def _between(corners: np.ndarray) -> np.ndarray:
    """Subdivide paths (n, length, d), so that they can be drawn as curves."""
    legs = np.linspace(corners[:, :-1], corners[:, 1:], STEPS + 1, axis=2)
    return legs.reshape(len(corners), (corners.shape[1] - 1) * (STEPS + 1), corners.shape[2])


def _round_frame(radius: float, reach: float, colour: str) -> tuple[Trace, Trace]:
    bare = style.axis(range=[-reach, reach], showline=False, ticks="", tickvals=[], ticktext=[], constrain="domain")
    rim = scatter(x=radius * np.cos(TURN), y=radius * np.sin(TURN), line={"color": colour, "width": 1.5})
    return rim, {"xaxis": bare, "yaxis": bare | {"scaleanchor": "x"}}


@dataclass(frozen=True, eq=False)
class Circle(Sheet):
    title: str
    spread: float

    def _polar(self, points: np.ndarray) -> np.ndarray:
        radii = 1 + self.spread * (2 * (points * GOLDEN % 1) - 1)
        return np.stack([self.coordinates[points, 0], radii], axis=-1)

    def places(self, points: np.ndarray) -> np.ndarray:
        """Return where the points are drawn, as (points, 2)."""
        return _cartesian(self._polar(points))

    def paths(self, walks: np.ndarray, is_filled: bool = False) -> np.ndarray:
        """Return paths (n, length) of points as curves (m, stops, 2). One that crosses a glued side shows at both."""
        polar = self._polar(walks)
        polar[..., 0] = np.unwrap(polar[..., 0], axis=1)
        return _cartesian(_between(polar))

    def frame(self) -> tuple[list[Trace], Trace]:
        """Return the traces that show the domain itself, and its part of the layout."""
        rim, layout = _round_frame(1.0, 1.4, style.FAINT)
        marks = {"0°": (1.27, 0), "90°": (0, 1.25), "180°": (-1.28, 0), "270°": (0, -1.25)}
        notes = [label(x, y, text, 13, GREY) for text, (x, y) in marks.items()]
        return [rim], layout | {"annotations": [*notes, label(0, 0, self.title, 15)]}


def _cartesian(polar: np.ndarray) -> np.ndarray:
    return polar[..., 1:] * np.stack([np.cos(polar[..., 0]), np.sin(polar[..., 0])], axis=-1)


@dataclass(frozen=True, eq=False)
class Square(Sheet):
    titles: tuple[str, ...]

    def places(self, points: np.ndarray) -> np.ndarray:
        """Return where the points are drawn, as (points, 2)."""
        return np.degrees(self.coordinates[points])

    def paths(self, walks: np.ndarray, is_filled: bool = False) -> np.ndarray:
        """Return paths (n, length) of points as curves (m, stops, 2). One that crosses a glued side shows at both."""
        lifted = np.unwrap(self.places(walks), axis=1, period=360)
        copies = np.concatenate([lifted + shift for shift in product((-360, 0, 360), repeat=2)])
        return copies[((copies.max(axis=1) >= -1e-6) & (copies.min(axis=1) <= 360 + 1e-6)).all(axis=1)]

    def frame(self) -> tuple[list[Trace], Trace]:
        """Return the traces that show the domain itself, and its part of the layout."""
        ticks = {"tickvals": list(range(0, 361, 90)), "ticktext": [f"{angle}°" for angle in range(0, 361, 90)]}
        x, y = (style.axis(title, range=[0, 360], constrain="domain", mirror=True, **ticks) for title in self.titles)
        sides = scatter(x=[0, 360, 360, 0, 0], y=[0, 0, 360, 360, 0], line={"color": GREY, "width": 2})
        arrows = [label(225, side, "▶", 17) for side in (0, 360)]
        arrows += [label(side, height, "▲", 17) for side in (0, 360) for height in (219, 231)]
        return [sides], {"annotations": arrows, "xaxis": x, "yaxis": y | {"scaleanchor": "x"}}


class Disc(Sheet):
    """The upper half of the sphere, by Lambert's projection, which keeps areas."""

    def places(self, points: np.ndarray) -> np.ndarray:
        """Return where the points are drawn, as (points, 2)."""
        return _from_above(self.coordinates[points])

    def paths(self, walks: np.ndarray, is_filled: bool = False) -> np.ndarray:
        """Return paths (n, length) of points as curves (m, stops, 2). One that crosses a glued side shows at both."""
        vectors = self.coordinates[walks]
        for step in range(1, walks.shape[1]):
            vectors[(vectors[:, step] * vectors[:, step - 1]).sum(axis=1) < 0, step] *= -1
        copies = _between(np.concatenate([vectors, -vectors]))
        copies = copies[(copies[..., 2] > 0).any(axis=1)]
        # What lies below the equator is pressed on to the rim. A line ends there, and a patch follows it.
        is_above = np.pad(copies[..., 2] > 0, ((0, 0), (1, 1)))
        is_drawn = is_filled | is_above[:, :-2] | is_above[:, 1:-1] | is_above[:, 2:]
        copies[..., 2] = np.maximum(copies[..., 2], 0.0)
        places = _from_above(copies / np.linalg.norm(copies, axis=2, keepdims=True))
        return np.where(is_drawn[..., None], places, np.nan)

    def frame(self) -> tuple[list[Trace], Trace]:
        """Return the traces that show the domain itself, and its part of the layout."""
        rim, layout = _round_frame(1.0, 1.06, GREY)
        return [rim], layout | {"annotations": [label(0, 1, "▶", 17), label(0, -1, "◀", 17)]}


def _from_above(vectors: np.ndarray) -> np.ndarray:
    return vectors[..., :2] / np.sqrt(1 + vectors[..., 2:])


def angle_title(unfolding: Unfolding, position: int) -> str:
    return f"angle {position + 1} ({notation.linear(unfolding.classes[position], unfolding.result.field)})"
