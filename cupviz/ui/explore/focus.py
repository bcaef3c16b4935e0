"""What the user points at on Explore: a scale, and an interval or a product."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cupviz import notation
from cupviz.figures.invariants.half_plane import Plane, events_of, round_values
from cupviz.figures.spaces.space_at_scale import opening_scale
from cupviz.invariants.named_ring import NamedRing
from cupviz.invariants.result import Result, origin_of, ring_of, settings_of
from cupviz.prose import summary
from cupviz.significance import grading
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.image import Image
from cupviz.ui.controls.option_panel import VIEW_KEYS
from cupviz.ui.runtime.link import BadLink, Link, finite

FEW = 24


def scale_stops(result: Result) -> list[float]:
    """Return every scale at which something happens, if they are few. Else round ones, and the births that matter."""
    origin, plane, events = origin_of(result), Plane.of(result), events_of(result)
    if isinstance(origin.space, Filtration) and not isinstance(origin.space, Image):
        entries = np.unique(np.concatenate([events, *(values for _, values in listed(origin.space))]))
        events = entries if len(entries) <= FEW else events
    events = events[events <= plane.high]
    if len(events) <= FEW and not (origin.is_rips or origin.filtration):
        return events.tolist()
    last = plane.high if result.threshold is not None or len(events) < 2 else events[-1]
    return sorted(
        {*round_values(plane.low, last, 50).tolist(), *events[:1].tolist(), float(last), opening_scale(result)}
    )


def interval_from(result: Result, text: str) -> tuple[float, float]:
    a, b = text.split(",")
    result.function(*(ends := (finite(a), float(b))))
    return ends


@dataclass(frozen=True)
class Focus:
    result: Result
    link: Link
    scale: float
    factors: tuple[int, ...]
    interval: tuple[float, float] | None  # chosen on the plane, or else the support of the factors
    is_on_plane: bool

    @staticmethod
    def of(result: Result, link: Link) -> "Focus":
        def parse_factors(text: str) -> tuple[int, ...]:
            factors = tuple(ring_of(result).index(name) for name in text.split("-"))
            _support(result, factors)
            return factors

        try:
            scale = link.get(
                "scale", lambda text: settings_of(result).checked_scale(finite(text)), opening_scale(result)
            )
            chosen = link.get("at", partial(interval_from, result), None)
            factors: tuple[int, ...] = link.get("pick", parse_factors, ())
        except BadLink as error:  # the space itself is fine, and may be the user's own work
            link.give_up(error, VIEW_KEYS)
        if chosen:
            point = grading.explaining_point(result, *chosen)
            return Focus(result, link, scale, () if point is None else ring_of(result).factors[point], chosen, True)
        return Focus(result, link, scale, factors, _support(result, factors) if factors else None, False)

    @property
    def ring(self) -> NamedRing:
        return ring_of(self.result)

    @property
    def lit(self) -> tuple[int, ...] | None:
        if self.interval is None:
            return None
        return tuple(self.ring.alive(*self.interval).tolist()) if self.is_on_plane else self.factors

    @property
    def pick(self) -> str:
        return address(self.result, self.factors)

    def explanation(self) -> str:
        if self.interval is None:
            return ""
        if self.is_on_plane:
            return summary.explain(self.result, *self.interval)
        bars = [self.ring.bar(bar) for bar in self.factors]
        where = notation.interval(*self.interval, self.result.threshold)
        if len(bars) > 1:
            product = notation.cup(bar.name for bar in bars)
            return f"{product} is not zero on {where}, so the cup-length there is at least {len(bars)}."
        kind = {1: "a loop", 2: "a void"}.get(bars[0].dim, "a class")
        return f"{bars[0].name} is {kind}, of degree {bars[0].dim}, that lives on {where}."

    def choose(self, pick: str) -> None:
        """Choose a bar or a product, and go to a scale at which it lives."""
        birth, death = _support(self.result, tuple(self.ring.index(name) for name in pick.split("-")))
        inside = [stop for stop in scale_stops(self.result) if birth <= stop < death] or [birth]
        scale = self.scale if birth <= self.scale < death else inside[len(inside) // 3]
        self.link.set(pick=pick, at=None, slices=None, scale=scale)

    def clear(self) -> None:
        self.link.set(pick=None, at=None)

    def clicked(self, click: dict[str, Any]) -> None:
        result, kind, index = self.result, click.get("kind"), click.get("index", -1)
        if kind == "bar" and index in range(len(self.ring.names)) and self.ring.names[int(index)]:
            self.choose(self.ring.names[int(index)])
        elif kind == "point" and index in range(len(self.ring.factors)) and self.ring.factors[int(index)]:
            self.choose(address(result, self.ring.factors[int(index)]))
        elif kind == "bar":  # a component or a cup bar: explain the value at that scale
            scale = min(float(f"{click['x']:.6g}"), Plane.of(result).high)
            self.link.set(at=f"{scale},{scale}", pick=None, scale=scale)
        elif kind in ("interval", "endless"):
            a, b = (float(f"{click[axis]:.14g}") for axis in "xy")
            self.link.set(at=f"{a},{math.inf if kind == 'endless' else max(a, b)}", pick=None, scale=a)


def address(result: Result, factors: tuple[int, ...]) -> str:
    return "-".join(ring_of(result).names[bar] for bar in factors)


def _support(result: Result, factors: tuple[int, ...]) -> tuple[float, float]:
    """Where a bar or a product lives. Raises ValueError for a product that is not known to be non-zero."""
    ring = ring_of(result)
    if len(factors) == 1:
        return ring.bar(factors[0])[2:]
    if (point := ring.point_of(factors)) is not None:
        return float(ring.diagram[point, 0]), float(ring.diagram[point, 1])
    first, second = factors  # it shares its point with another product
    return float(ring.births[min(ring.table.get(first, {}).get(second, {}))]), float(ring.deaths[list(factors)].min())
