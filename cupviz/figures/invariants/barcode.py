"""The barcode, grouped by degree, with the ℓ-cup bars below it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from cupviz import notation
from cupviz.figures import style
from cupviz.figures.animation import linear
from cupviz.figures.emphasis import emphasised
from cupviz.figures.invariants.half_plane import Plane, checked_interval
from cupviz.figures.style import DEEP_PINK, FAINT, GREY, INK, PAPER, Spec, Trace, broken, hovering, label, scatter
from cupviz.invariants.named_ring import Bar
from cupviz.invariants.result import Result, ring_of
from cupviz.significance import bar_names, grading

MOST_BARS = 1500  # in one group
NO_BAR = -1
ROW_PIXELS, GAP = 15, 0.4


class Group(NamedTuple):
    title: str
    bars: np.ndarray  # the ring's numbers, or NO_BAR for a cup bar
    ends: np.ndarray  # (n, 2)
    total: int


def _groups(result: Result, plane: Plane, cup_bars: bool) -> Iterator[Group]:
    ring, shown = ring_of(result), ring_of(result).shown
    sets = [
        (f"H{notation.superscript(dim)}", bars, np.column_stack([ring.births[bars], ring.deaths[bars]]))
        for dim in range(result.max_dim + 1)
        for bars in [shown[ring.dims[shown] == dim]]
    ]
    for length in np.unique(ring.cup_bars[:, 0]) if cup_bars else ():
        ends = ring.cup_bars[ring.cup_bars[:, 0] == length, 2:]
        sets.append((f"{length:.0f}-cup", np.full(len(ends), NO_BAR), ends))
    for title, bars, ends in sets:
        bars, ends = bars[ends[:, 0] <= plane.top], ends[ends[:, 0] <= plane.top]
        longest = np.sort(np.argsort(ends[:, 0] - ends[:, 1], kind="stable")[:MOST_BARS])
        yield Group(title, bars[longest], ends[longest], len(ends))


def _rows(large: list[np.ndarray], room: float) -> list[np.ndarray]:
    """The bars' heights in each group. Crowds of small bars share what the large ones leave of `room` rows."""
    counts = np.array([np.count_nonzero(~group) for group in large])
    wanted = np.minimum(0.45 * counts, 0.3 * np.log2(1 + counts))
    left = max(room - sum(map(np.count_nonzero, large)) - GAP * len(large), 0.15 * room)
    shares = wanted * min(1.0, left / (wanted.sum() or 1.0))
    return [
        np.where(group, 1.0, share / max(count, 1)) for group, share, count in zip(large, shares, counts, strict=True)
    ]


def _named(result: Result, prominent: np.ndarray, is_lit: np.ndarray, room: float) -> set[int]:
    """The bars that carry their names: the longest prominent ones that fit, and a few that are lit."""
    ranked = np.argsort(-bar_names.lifetimes(ring_of(result), result.threshold), kind="stable")
    ranked, most = ranked[ring_of(result).dims[ranked] > 0], max(3, int(1.25 * room - 1.2 * (result.max_dim + 3)))
    return {*ranked[prominent[ranked]][:most].tolist(), *ranked[is_lit[ranked]][:4].tolist()}


def needed_height(result: Result) -> int:
    """In pixels, so that the bars of a small barcode stay apart."""
    counts = [*map(len, result.barcode), *np.unique(ring_of(result).cup_bars[:, 0], return_counts=True)[1]]
    return min(640, int(60 + 0.8 * ROW_PIXELS * sum(max(1, count if count <= 8 else 4) + GAP for count in counts)))


def barcode_figure(
    result: Result,
    plane: Plane,
    *,
    height: int = 340,
    cup_bars: bool = True,
    proved: bool = True,
    lit: Collection[int] | None = None,
    interval: tuple[float, float] | None = None,
    cursor: bool = False,
    one_colour: str = "",
) -> Spec:
    """`one_colour` takes the place of the classes' own, where a colour stands for the space."""
    ring, room = ring_of(result), (height - 60) / ROW_PIXELS
    prominent = emphasised(result)
    is_lit = np.isin(np.arange(len(prominent) + 1), list(lit or ()))  # one more, for NO_BAR
    named = _named(result, prominent, is_lit, room)
    components = np.flatnonzero((ring.dims == 0) & np.isinf(ring.deaths)).tolist()
    components = components if len(components) <= 4 else []
    strokes: dict[tuple[str, bool, bool], list[tuple[float, float, float, int, str]]] = defaultdict(list)
    notes, rules, ticks, y = [], [], {}, 0.0
    groups = list(_groups(result, plane, cup_bars))
    larges = [np.isin(g.bars, [*named, *components]) | ((g.bars == NO_BAR) & (len(g.bars) <= 6)) for g in groups]
    for (title, bars, ends, count), large, rows in zip(groups, larges, _rows(larges, room), strict=True):
        depth = max(rows.sum(), 1.0) + GAP
        heights = y - (depth - rows.sum()) / 2 - np.cumsum(rows) + rows / 2
        for bar, (birth, death), at, is_large in zip(
            bars.tolist(), ends.tolist(), heights.tolist(), large.tolist(), strict=True
        ):
            name = title if bar == NO_BAR else ring.names[bar]
            own_colour = one_colour or style.class_colour(name)
            colour = DEEP_PINK if bar == NO_BAR else own_colour if prominent[bar] or is_lit[bar] else GREY
            is_around = bar == NO_BAR and interval and birth <= interval[0] and interval[1] <= death
            is_dim = lit is not None and not is_lit[bar] and not is_around
            text = f"{name or 'a component'} {notation.interval(birth, death, result.threshold)}"
            strokes[colour, is_large, is_dim].append((birth, death, at, bar, text))
            if bar in named:
                notes.append(label(birth, at, f"<b>{name}</b>", 15, colour, xanchor="right", xshift=-2))
        if count != len(bars) or not count:
            text = f"the {len(bars):,} longest of {count:,}" if count else "no bars"
            notes.append(label(plane.low + 0.6 * plane.span, y - depth / 2, text, 12, GREY))
        ticks[y - depth / 2], y = title, y - depth
        rules.append(np.array([[plane.low - plane.span, y], [plane.top + plane.span, y]]))

    pitch = (height - 60) / -y
    traces = [scatter(**broken(rules[:-1]), line={"color": FAINT, "width": 1})]
    if interval:
        a, b = plane.place(np.array(interval)).tolist()
        band = {"fill": "toself", "fillcolor": style.tint(GREY, 0.16), "line": {"width": 0}}
        traces.append(scatter(x=[a, b, b, a, a], y=[0, 0, y, y, 0], **band))
    if cup_bars and proved and (certain := grading.proved_interval(result)):
        a, b = plane.place(np.array(certain)).tolist()
        band = {"fill": "toself", "fillcolor": style.tint(style.PINK, 0.13), "line": {"width": 0}, "name": "proved"}
        traces.append(scatter(x=[a, b, b, a, a], y=[0, 0, y, y, 0], **band))
        notes.append(label((a + b) / 2, 0, "proved", 12, INK, yanchor="top"))
    if plane.threshold is not None:
        traces.append(scatter(x=[plane.top] * 2, y=[0, y], line={"color": GREY, "width": 1.5, "dash": "dot"}))
    for (colour, is_large, is_dim), entries in strokes.items():
        crowded = sum(len(other) for key, other in strokes.items() if not key[1]) > 40
        width = min(8.0, 0.42 * pitch) if is_large else 1.1 if crowded else min(4.0, 0.25 * pitch)
        traces += [
            trace | {"opacity": 0.25 if is_dim else 1} for trace in _strokes(entries, plane, colour, width, is_large)
        ]
    if cursor:
        traces.append(scatter(y=[0, y], line={"color": INK, "width": 1.5}, name="scale") | linear({"x": ([0, 0], 1)}))
    xaxis = plane.scale_axis(f"scale ({plane.scale_name})")
    xaxis["range"][0] = plane.low - 0.08 * plane.span
    yaxis = style.axis(tickvals=list(ticks), ticktext=list(ticks.values()), range=[y, 0], ticks="", showline=False)
    return style.figure(traces, height, annotations=notes, xaxis=xaxis, yaxis=yaxis)


def _strokes(
    entries: list[tuple[float, float, float, int, str]], plane: Plane, colour: str, width: float, is_large: bool
) -> Iterator[Trace]:
    births, deaths, heights, bars = np.array([entry[:4] for entry in entries]).T
    stops = 30 if is_large else 3  # Plotly sees the pointer only near the points of a line
    paths = np.stack(np.broadcast_arrays(np.linspace(births, plane.place(deaths), stops).T, heights[:, None]), axis=-1)
    texts = [entry[4] for entry in entries for _ in range(stops + 1)]
    yield scatter(
        **broken(paths),
        line={"color": colour, "width": width},
        meta="bar",
        customdata=np.repeat(bars.astype(np.int32), stops + 1),
        **hovering(texts),
    )
    if (endless := deaths > plane.top).any():
        size = max(7.0, 2 * width)
        arrow = {"symbol": "triangle-right", "size": size, "color": colour}
        open_end = {"symbol": "circle", "size": 0.75 * size, "color": PAPER, "line": {"color": colour, "width": 2}}
        name, marker = ("infinite", arrow) if plane.threshold is None else ("cut off", open_end)
        yield scatter(x=np.full(endless.sum(), plane.top), y=heights[endless], mode="markers", name=name, marker=marker)


def barcode(
    result: Result,
    cup_bars: bool = True,
    *,
    interval: tuple[float, float] | None = None,
    bars: Sequence[Bar | str] = (),
) -> go.Figure:
    """The barcode by degree. A bar that never ends is an arrow, and one that is cut off has an open circle.

    Args:
        result: What `cupviz.analyze` gives.
        cup_bars: Also draw the bars of the products, below the others.
        interval: A pair of scales (a, b) to shade.
        bars: The bars to light, or their names. By default, those that contain the interval.

    Returns:
        A Plotly figure.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> figure = cupviz.figures.barcode(result, interval=(2, 3))
    """
    plane, interval = Plane.of(result), checked_interval(result, interval)
    lit = [ring_of(result).index(bar) for bar in bars] or (
        ring_of(result).alive(*interval).tolist() if interval else None
    )
    height = max(340, needed_height(result))
    return go.Figure(barcode_figure(result, plane, height=height, cup_bars=cup_bars, lit=lit, interval=interval))
