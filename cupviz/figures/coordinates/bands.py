"""Straight bands on the square of two angles. A band is a fence of a class, as its cocycle's edges are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cupviz.coordinates.unfolding import Unfolding
from cupviz.figures import style
from cupviz.figures.style import Trace, broken, scatter

WINDINGS = (1, 0), (0, 1), (1, 1), (1, -1)


class Band(NamedTuple):
    name: str
    colour: str
    winding: tuple[int, int]  # how often its class holds each of the two angles


def winding_of(unfolding: Unfolding, axes: Sequence[int], name: str) -> tuple[int, int] | None:
    """The sum of the two angles whose class is a multiple of the named bar, if it is among WINDINGS."""
    first, second = (unfolding.classes[axis] for axis in axes)
    for a, b in WINDINGS:
        terms = {
            bar for bar in first | second if (a * first.get(bar, 0) + b * second.get(bar, 0)) % unfolding.result.field
        }
        if terms == {name}:
            return a, b
    return None


def in_all(degrees: np.ndarray, bands: Sequence[Band], middle: float, width: float) -> np.ndarray:
    """Those of the (n, 2) angles that lie in all the bands, which pass through the point (middle, middle)."""
    offsets = (degrees - middle) @ np.transpose([band.winding for band in bands])
    return degrees[((offsets + width / 2) % 360 < width).all(axis=1)]


def band_traces(degrees: np.ndarray, bands: Sequence[Band], middle: float, width: float, product: str) -> list[Trace]:
    """Draws the bands, and in pink those of the (n, 2) angles that lie in all of them."""
    traces = []
    for name, colour, (a, b) in bands:
        # A slanted band leaves the square, and comes back as a copy that is shifted by a whole turn.
        across = np.array([-360, 0, 360] if a and b else [0])[:, None] + width / 2 * np.array([-1, 1, 1, -1])
        along = np.array([-360, -360, 360, 360])[:, None] * np.array([-b, a])
        corners = middle + across[..., None] * np.array([a, b]) / (a * a + b * b) + along
        fill = {"mode": "none", "fill": "toself", "fillcolor": style.tint(colour, 0.4)}
        traces.append(scatter(**broken(corners), **fill, name=name, showlegend=bool(name)))
    x, y = in_all(degrees, bands, middle, width).T
    marker = {"color": style.DEEP_PINK, "size": 7}
    return [*traces, scatter(x=x, y=y, mode="markers", marker=marker, name=product, showlegend=bool(product))]
