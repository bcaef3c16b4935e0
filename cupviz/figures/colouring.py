"""Points coloured by an angle, or by a column of the user's file."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from plotly.colors import cyclical, sequential, unlabel_rgb

from cupviz import notation
from cupviz.coordinates.unfolding import Unfolding
from cupviz.errors import InputError
from cupviz.figures import style
from cupviz.figures.style import CLASS_COLOURS, GREY, Trace
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of

GROUP_COLOURS = (*CLASS_COLOURS, "#d6336c", "#e6c200", "#174a7c", "#7fd1ae", "#e89ac7")
ALONG = sequential.Viridis[2:]  # its darkest shades would vanish in the dark theme
AROUND = ["#{:02x}{:02x}{:02x}".format(*map(int, unlabel_rgb(shade))) for shade in cyclical.Phase]
MOST_COORDINATES = 12
ORDER = "row number"


@dataclass(frozen=True, eq=False)
class Colouring:
    title: str
    values: np.ndarray  # (points,) of numbers, with NaN for none, or of text
    is_angle: bool = False  # in degrees

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @cached_property
    def groups(self) -> dict[str, str]:
        """Return the most frequent texts, in order, with their colours."""
        commonest = Counter(filter(None, self.values.tolist())).most_common(len(GROUP_COLOURS))
        return dict(zip(sorted(text for text, _ in commonest), GROUP_COLOURS, strict=False))

    def marker(self, points: np.ndarray) -> Trace:
        if not self.is_numeric:
            return {"color": [self.groups.get(text, GREY) for text in self.values[points].tolist()]}
        shades, known = AROUND if self.is_angle else ALONG, self.values[np.isfinite(self.values)]
        low, high = (0.0, 360.0) if self.is_angle or not len(known) else (known.min(), known.max())
        scale = [[i / (len(shades) - 1), shade] for i, shade in enumerate(shades)]
        return {"color": self.values[points], "colorscale": scale, "cmin": float(low), "cmax": float(high)}

    @property
    def label(self) -> str:
        return shortened(notation.column_title(self.title), 40)

    def key(self) -> Trace:
        title = {"text": style.literal(self.label), "side": "right", "font": {"size": 13}}
        ticks = {"tickvals": [0, 180, 360], "ticktext": ["0°", "180°", "360°"]} if self.is_angle else {}
        return {"title": title, "thickness": 10, "len": 0.6, "outlinewidth": 0, "tickfont": {"size": 12}, **ticks}

    def said(self, point: int) -> str:
        value = self.values[point]
        text = ("none" if math.isnan(value) else notation.number(value)) if self.is_numeric else value
        return style.literal(f"{self.label}: {shortened(text, 60)}")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _column(title: str, values: np.ndarray, rows: Any = slice(None)) -> Colouring:
    own = values[rows]
    if own.dtype.kind not in "iuf":
        return Colouring(title, np.array(list(map(str, own)), object))
    return Colouring(title, np.where(np.isfinite(own), own, np.nan).astype(float))


def colourings(unfolding: Unfolding) -> dict[str, Callable[[], Colouring]]:
    """List all that the points can be coloured by. A column of the user's always keeps its name."""
    data, records = unfolding.data, records_of(unfolding.data)
    offers: dict[str, Callable[[], Colouring]] = {}
    for number, angle in enumerate(unfolding.angles.T, start=1):
        title = f"angle {number}" + " (unfolded)" * (f"angle {number}" in records.columns)
        offers[title] = partial(Colouring, title, np.degrees(angle), True)
    if not records.columns and (labels := appearance_of(data).labels) is not None:
        offers["label"] = partial(_column, "label", labels)
    offers[ORDER] = partial(_column, ORDER, records.used + 1)
    if not records.columns and isinstance(data, PointCloud):
        for number, values in enumerate(data.points.T[:MOST_COORDINATES], start=1):
            offers[f"coordinate {number}"] = partial(_column, f"coordinate {number}", values)
    return offers | {title: partial(_column, title, values, records.used) for title, values in records.columns.items()}


def chosen_colouring(unfolding: Unfolding, colour: str | ArrayLike) -> Colouring:
    if isinstance(colour, str):
        if colour not in (offers := colourings(unfolding)):
            known = notation.first_few(list(map(repr, offers)), 12)
            raise InputError(f"There is no column {colour!r:.60} to colour by. Choose one of {known}.")
        return offers[colour]()
    try:
        values = np.asarray(colour)
    except ValueError:
        values = np.empty((0, 0))
    if values.shape != (len(unfolding.angles),):
        raise InputError(f"Give colour as a column's name, or as one value for each of {len(unfolding.angles):,} rows.")
    return _column("value", values)
