"""Figures that hold every scale at once, so that the browser can change the scale without the server.

A trace or an annotation says how it depends on the scale with `during` and `linear`. `at_scale` applies these two
rules, and so does its twin in assets/chart.js.
"""

import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cupviz.figures.style import Spec, Trace

Lifetime = tuple[ArrayLike, ArrayLike]  # starts and ends: two numbers, or arrays that broadcast
LARGEST = sys.float_info.max  # stands for infinity, which JSON lacks


class Picture(NamedTuple):
    figure: Spec
    caption: str


class Animation(NamedTuple):
    """A figure for all scales. It is cached under a weak reference to its result, so `caption` must not hold that."""

    figure: Spec
    caption: Callable[[float], str]

    def at(self, scale: float) -> Picture:
        return Picture(at_scale(self.figure, scale), self.caption(scale))


def during(start: ArrayLike, end: ArrayLike) -> Trace:
    """Show a trace or an annotation on [start, end).

    With arrays of length n, the trace's x, y and z (a mesh's i, j and k) are n blocks of equal length, such as points
    or curves, and each block has its own interval.
    """
    return {"lifetime": np.array(np.broadcast_arrays(start, end), float).reshape(2, -1).clip(-LARGEST, LARGEST)}


def linear(properties: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> Trace:
    """Set each property, such as "marker.size", to a + b · scale for its pair (a, b). Either may be a list."""
    return {"linear": dict(properties)}


def _with_property(item: Trace, path: str, value: Any) -> Trace:
    key, _, rest = path.partition(".")
    return item | {key: _with_property(item.get(key, {}), rest, value) if rest else value}


def _item_at(item: Trace, scale: float) -> Trace | None:
    shown = {key: value for key, value in item.items() if key not in ("lifetime", "linear")}
    for path, (intercept, slope) in item.get("linear", {}).items():
        shown = _with_property(shown, path, (np.asarray(intercept) + np.asarray(slope) * scale).tolist())
    if "lifetime" not in item:
        return shown
    starts, ends = item["lifetime"]
    is_alive = (starts <= scale) & ((scale < ends) | (ends == LARGEST)) & (starts < LARGEST)
    if not is_alive.any():
        return None
    if not is_alive.all():
        for key in shown.keys() & set("ijk" if "i" in shown else "xyz"):
            shown[key] = np.reshape(shown[key], (len(is_alive), -1))[is_alive].ravel()
    return shown


def at_scale(figure: Spec, scale: float) -> Spec:
    """Return the plain figure for one scale."""

    def items_at(items: list[Trace]) -> list[Trace]:
        return [shown for item in items if (shown := _item_at(item, scale)) is not None]

    def with_annotations(layout: Trace) -> Trace:
        return layout | {"annotations": items_at(layout["annotations"])} if "annotations" in layout else layout

    layout = with_annotations(figure["layout"])
    if "scene" in layout:
        layout = layout | {"scene": with_annotations(layout["scene"])}
    return figure | {"data": items_at(figure["data"]), "layout": layout}
