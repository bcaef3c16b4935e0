"""The half-plane of intervals [a, b]: its extent, its axes, and staircase regions in it."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.figures.style import GREY, Trace, axis, label, scatter
from cupviz.invariants.erosion import common_threshold
from cupviz.invariants.result import Result, derived, origin_of, ring_of
from cupviz.notation import number
from cupviz.spaces.alpha import Alpha
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.image import Image, pixel_scales

LETTERS_ACROSS = 26  # digits that fit along the axis of a small figure


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def round_values(low: float, high: float, most: int) -> np.ndarray:
    """At most about `most` evenly spaced numbers that print exactly."""
    step = round_step((high - low) / most)
    values = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step
    return np.unique([float(f"{value:.15g}") for value in values])


def _tick_label(value: float, digits: int) -> str:
    """Format a tick. From a million on, use a power of ten where that is exact and no longer."""
    plain, power = number(value, digits), np.format_float_scientific(value, trim="-", exp_digits=1)
    power = power.replace("+", "").replace("-", "−")
    return power if abs(value) >= 1e6 and len(power) <= len(plain) else plain


def check_results(*results: Result) -> None:
    if not all(isinstance(result, Result) for result in results):
        raise InputError("A figure shows a result. Call analyze first.")


def checked_interval(result: Result, interval: tuple[float, float] | None) -> tuple[float, float] | None:
    """Check an interval and return it as two floats. An end of ∞ stands for the threshold too."""
    if interval is None:
        return None
    try:
        a, b = map(float, interval)
    except (TypeError, ValueError):
        raise InputError("An interval is two numbers, as in interval=(2, 3).") from None
    result.function(limits.real_number("The start of the interval", a), a if b == math.inf else b)
    return a, b


def events_of(result: Result) -> np.ndarray:
    """Return the scales at which a bar starts or ends, and the one at which a complex is complete, in order.

    The last simplices may change no bar, as when a Klein bottle closes over Z/3.
    """
    return derived(result, _events)


def _events(result: Result) -> np.ndarray:
    ring, space = ring_of(result), origin_of(result).space
    events = np.concatenate([ring.births, ring.deaths])
    if isinstance(space, Image):
        scales = pixel_scales(space)
        events = np.append(events, scales.max(where=scales < math.inf, initial=-math.inf))
    elif isinstance(space, Filtration) and not isinstance(space, Alpha):
        events = np.append(events, max(values.max(initial=-math.inf) for _, values in listed(space)))
    return np.unique(events[np.isfinite(events)])


def _scale_name(result: Result) -> str:
    origin = origin_of(result)
    return "diameter" if origin.is_noisy else "minus the diameter" if origin.rings else "filtration value"


@dataclass(frozen=True)
class Plane:
    """Scales from `low` to `high` are true. `top` stands for the end: the threshold, or ∞ a little further up."""

    low: float
    high: float
    top: float
    threshold: float | None = None
    scale_name: str = "diameter"

    @staticmethod
    def of(*results: Result, threshold: float | None = None) -> "Plane":
        check_results(*results)
        threshold = common_threshold(*results) if threshold is None else threshold
        events = np.concatenate(
            [ends for result in results for ends in (events_of(result)[:1], events_of(result)[-1:])]
        )
        events = np.append(events, [] if threshold is None else [threshold])
        low, last = (events.min(), events.max() if threshold is None else threshold) if len(events) else (0.0, 0.0)
        least = max(1e-9 * abs(last), 1e-300)
        low = 0.0 if 0 < low <= last / 2 else low
        names = {_scale_name(result) for result in results}
        name = names.pop() if len(names) == 1 else "filtration value"
        if threshold is not None:
            return Plane(low if last - low > least else last - max(1.0, abs(last) / 2), last, last, last, name)
        span = last - low if last - low > least else max(2.0, abs(last))
        endless = any(np.isinf(result.diagram[:, 1]).any() for result in results)
        high = last + span * (0.36 if endless else 0.04)
        return Plane(low, high, high + 0.09 * (high - low), None, name)

    @property
    def span(self) -> float:
        return self.top - self.low

    def place(self, values: np.ndarray | float) -> np.ndarray:
        return np.minimum(values, self.top)

    def scale_axis(self, title: str, margin: float = 0.035, **fields: object) -> Trace:
        ticks = self._ticks()
        bounds = [self.low - 0.035 * self.span, self.top + margin * self.span]
        return axis(title, tickvals=list(ticks), ticktext=list(ticks.values()), range=bounds, tickangle=0) | fields

    def _ticks(self) -> dict[float, str]:
        """Round values and the axis' end, with their labels: as many as stay apart in a small figure."""
        end, letter = number(math.inf if self.threshold is None else self.threshold), self.span / LETTERS_ACROSS
        for count in (6, 4, 3, 2):
            values = list(round_values(self.low, self.high, count))
            digits = next(d for d in range(4, 18) if len({number(tick, d) for tick in values}) == len(values))
            texts = {tick: _tick_label(tick, digits) for tick in values}
            if np.diff(values).min(initial=math.inf) >= letter * (max(map(len, texts.values()), default=0) + 0.5):
                break
        clear = {at: text for at, text in texts.items() if self.top - at > letter * (len(text + end) + 1) / 2}
        return clear | {self.top: end}

    def axes(self, x: str = "start a", y: str = "end b") -> Trace:
        # Wide tick labels leave the square less high than its frame, at whose bottom the legend lies.
        square = {"constrain": "domain", "scaleanchor": "x", "constraintoward": "bottom"}
        return {
            "xaxis": self.scale_axis(f"{x} ({self.scale_name})", constrain="domain"),
            "yaxis": self.scale_axis(f"{y} ({self.scale_name})", 0.06) | square,
        }

    def lines(self) -> list[Trace]:
        """The diagonal, and the line of the end."""
        return [
            scatter(x=[self.low, self.top], y=[self.low, self.top], line={"color": GREY, "width": 1.5}),
            scatter(
                x=[self.low, self.top],
                y=[self.top] * 2,
                line={"color": GREY, "width": 1.5, "dash": "dash" if self.threshold is None else "dot"},
            ),
        ]

    def end_label(self) -> Trace:
        text = "never ends" if self.threshold is None else "cut off"
        return label(self.top, self.top, text, 12, GREY, xanchor="right", yanchor="bottom")

    def between(self, upper: np.ndarray, lower: np.ndarray) -> list[np.ndarray]:
        """Polygons of the region under one staircase of corners that is not under another."""
        upper, lower = self.place(upper), self.place(lower)
        cuts = np.unique(np.concatenate([upper.ravel(), lower.ravel()]))
        roof, floor = (
            np.append(-np.inf, side[:, 1])[np.searchsorted(side[:, 0], cuts, "right")] for side in (upper, lower)
        )
        runs: list[tuple[list[tuple[float, float]], list[tuple[float, float]]]] = []
        for (left, right), high, low in zip(pairwise(cuts.tolist()), roof.tolist(), floor.tolist(), strict=False):
            if high > max(low, left):
                if not runs or runs[-1][0][-1][0] != left or runs[-1][0][-1][1] <= max(low, left):
                    runs.append(([], []))
                runs[-1][0].extend([(left, high), (right, high)])
                runs[-1][1].extend([(left, max(low, left)), (right, max(low, right))])
        return [np.array([*above, *below[::-1], above[0]]) for above, below in runs]

    def staircase(self, corners: np.ndarray) -> np.ndarray:
        """The outline of a region, as (corners, 3, 2): up to each corner, then along to the next."""
        births, deaths = self.place(corners).T
        starts, ends = (
            np.maximum(births, np.append(-np.inf, deaths)[:-1]),
            np.minimum(deaths, np.append(births, np.inf)[1:]),
        )
        return np.array([[births, starts], [births, deaths], [ends, deaths]]).transpose(2, 0, 1)
