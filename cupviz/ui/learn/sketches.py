"""Small complexes as SVG, with labels on their edges. Unlike a Plotly figure's, its parts can be buttons."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from cupviz.figures.spaces.surfaces import SKIN
from cupviz.figures.style import DEEP_PINK, GREY, PINK, tint
from cupviz.ui.learn.small_complexes import Labelling, SmallComplex
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.link import Link

UNIT, MARGIN = 200, 26  # in the picture's pixels
INK, PAPER, ALARM = "currentColor", "var(--paper)", "#e5484d"


def _tag(name: str, inside: str = "", /, **attributes: object) -> str:
    listed = " ".join(f'{key.strip("_").replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{name} {listed}>{inside}</{name}>"


def _pixels(places: np.ndarray) -> np.ndarray:
    return (places * np.array([UNIT, -UNIT])).round(1)


def _points(places: np.ndarray) -> str:
    return " ".join(f"{x},{y}" for x, y in _pixels(places))


def _text(place: np.ndarray, text: str, colour: str, size: float, weight: int = 700) -> str:
    x, y = _pixels(place)
    return _tag("text", text, x=x, y=y, fill=colour, font_size=size, font_weight=weight)


def _button(inside: str, label: str, **data: str) -> str:
    return _tag("g", inside, role="button", tabindex=0, aria_label=label, **{f"data_{k}": v for k, v in data.items()})


class Sketch:
    """Collects the layers of a drawing. Triangles lie lowest, then edges, their labels and the vertices."""

    def __init__(self, complex_: SmallComplex, size: float = 20) -> None:
        self._complex, self._size = complex_, size  # of the font
        self._faces: list[str] = []
        self._lines: list[str] = []
        self._marks: list[str] = []
        self._ones: Collection[str] = ()
        self._can_flip_vertices = False
        self.shade(complex_.simplices(3), SKIN, opacity=0.22)
        self.trace(complex_.simplices(2), tint(GREY, 0.75), 1.5)

    def shade(self, triangles: Collection[str], colour: str, text: str = "", opacity: float = 0.3) -> None:
        for name, corners in self._complex.drawn(3):
            if name in triangles:
                self._faces.append(_tag("polygon", points=_points(corners), fill=tint(colour, opacity)))
                self._faces.append(_text(corners.mean(axis=0), text, INK, self._size) if text else "")

    def product(self, ones: Labelling, zeros: bool = False) -> None:
        self.shade(ones, PINK, "1", 0.4)
        self.shade(set(self._complex.simplices(3)) - ones if zeros else (), SKIN, "0", 0.0)

    def trace(self, edges: Collection[str], colour: str, width: float = 6, dashes: str = "none") -> None:
        attributes = {"stroke": colour, "stroke_width": width, "stroke_dasharray": dashes}
        self._lines += [
            _tag("polyline", points=_points(ends), pointer_events="none", **attributes)
            for name, ends in self._complex.drawn(2)
            if name in edges
        ]

    def fence(self, ones: Labelling, colour: str) -> None:
        """Draws the curve that crosses the edges with a 1. It ends inside each triangle with an odd sum."""
        middles = [(name, ends.mean(axis=0)) for name, ends in self._complex.drawn(2) if name in ones]
        attributes = {"stroke": colour, "stroke_width": 3, "stroke_dasharray": "2 7", "stroke_linecap": "round"}
        for triangle, corners in self._complex.drawn(3):
            midpoints = [middle for name, middle in middles if set(name) < set(triangle)]
            meeting = np.mean(midpoints if len(midpoints) == 2 else [*midpoints, corners.mean(axis=0)], axis=0)
            self._lines += [
                _tag("polyline", points=_points(np.array([midpoint, meeting])), **attributes) for midpoint in midpoints
            ]

    def note(self, x: float, y: float, text: str, colour: str = GREY) -> None:
        self._marks.append(_text(np.array([x, y]), text, colour, self._size, 400))

    def _chip(self, place: np.ndarray, text: str, fill: str, ink: str, is_round: bool = False) -> str:
        (x, y), half = _pixels(place), 0.68 * self._size
        attributes = {"fill": fill, "stroke": ink if fill == PAPER else fill, "class_": "cv-grip"}
        if is_round:  # Chromium misses a click on the middle line of a rectangle that is rounded all the way
            outline = _tag("circle", cx=x, cy=y, r=half, **attributes)
        else:
            outline = _tag("rect", x=x - half, y=y - half, width=2 * half, height=2 * half, rx=4, **attributes)
        return outline + _text(place, text, ink, self._size)

    def numbers(self, ones: Labelling, colours: Mapping[str, str], can_click: bool = False) -> None:
        """Writes a 0 or a 1 on each edge that has a colour."""
        self._ones = ones
        for name, ends in self._complex.drawn(2):
            if name in colours:
                is_one, colour = name in ones, colours[name]
                self.trace([name] if is_one else [], colour)
                chip = self._chip(ends.mean(axis=0), f"{is_one:d}", *((colour, "white") if is_one else (PAPER, GREY)))
                grip = _tag("polyline", points=_points(ends), stroke="transparent", stroke_width=24)
                self._marks.append(_button(grip + chip, f"Edge {name}: {is_one:d}", flips=name) if can_click else chip)

    def cocycles(self, named: Mapping[str, tuple[Labelling, str]]) -> None:
        """Writes each cocycle's name, in its colour, on the edges where it is 1."""
        for order, (ones, colour) in enumerate(named.values()):
            earlier = frozenset().union(*(each for each, _ in list(named.values())[:order]))
            self.trace(ones - earlier, colour, 5)
            self.trace(ones & earlier, colour, 5, "9")
        for edge, ends in self._complex.drawn(2):
            own = [(name, colour) for name, (ones, colour) in named.items() if edge in ones]
            for order, (name, colour) in enumerate(own):
                share = (order + 1) / (len(own) + 1)
                self._marks.append(self._chip(ends[0] + share * (ends[1] - ends[0]), name, colour, "white"))

    def choosable_triangles(self, chosen: str) -> None:
        for name, corners in self._complex.drawn(3):
            inset = corners + 0.16 * (corners.mean(axis=0) - corners)
            attributes = {"fill": "transparent", "stroke": INK if name == chosen else "none", "stroke_width": 3}
            patch = _tag("polygon", points=_points(inset), class_="cv-grip", **attributes)
            self._lines.append(_button(patch, f"Triangle {name}", face=name))

    def flippable_edges(self, ones: Labelling) -> None:
        """Shades a labelling of triangles. A click on an edge changes the triangles on both its sides."""
        self._ones = ones
        self.product(ones)
        for name, ends in self._complex.drawn(2):
            (x, y), sides = _pixels(ends.mean(axis=0)), " ".join(sorted(self._complex.triangles_at(name)))
            knob = _tag("circle", cx=x, cy=y, r=7, fill=PAPER, stroke=DEEP_PINK, class_="cv-grip")
            grip = _tag("polyline", points=_points(ends), stroke="transparent", stroke_width=24)
            self._marks.append(_button(grip + knob, f"Flip {name}", flips=sides))

    def flippable_vertices(self) -> None:
        self._can_flip_vertices = True

    def _vertices(self) -> list[str]:
        drawn = []
        for name, (place,) in self._complex.drawn(1):
            if self._can_flip_vertices:
                edges = " ".join(sorted(self._complex.edges_at(name)))
                drawn.append(_button(self._chip(place, name, PAPER, DEEP_PINK, True), f"Flip {name}", flips=edges))
            else:
                drawn.append(self._chip(place, name, PAPER, INK, True))
        return drawn

    def show(self, key: str, label: str, height: int, on_click: Callable[[Any], None] | None = None) -> None:
        """Puts the sketch on the page. `on_click` gets a triangle, or the new labelling joined by hyphens."""
        pixels = _pixels(self._complex.places)
        sides = np.ptp(pixels, axis=0) + 2 * MARGIN
        box = " ".join(map(str, [*(pixels.min(axis=0) - MARGIN), *sides]))
        layers = "".join([*self._faces, *self._lines, *self._marks, *self._vertices()])
        svg = _tag("svg", layers, viewBox=box, role="group", aria_label=label)
        mount(
            "sketch",
            key,
            {"svg": svg, "ones": sorted(self._ones), "height": height, "ratio": sides[0] / sides[1]},
            on_click,
        )


def edited_labelling(
    link: Link, name: str, complex_: SmallComplex, start: Labelling, size: int = 2
) -> tuple[Labelling, Callable[[str], None]]:
    """The labelling that the link holds under `name`, and what a sketch calls to change it."""

    def parse(text: str) -> Labelling:
        if not (ones := frozenset(text.split("-")) - {"none"}) <= set(complex_.simplices(size)):
            raise ValueError
        return ones

    return link.get(name, parse, start), lambda text: link.set(**{name: text or "none"})
