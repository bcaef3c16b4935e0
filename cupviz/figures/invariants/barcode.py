"""The barcode, grouped by degree, with the ℓ-cup bars and the Steenrod bars below it."""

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
from cupviz.invariants.result import Result, named_square_bars, ring_of
from cupviz.significance import bar_names, grading

MOST_BARS = 1500  # in one group
NO_BAR = -1
ROW_PIXELS, GAP = 15, 0.4


class Group(NamedTuple):
    """The bars under one heading: of a degree, of the products of one length, or of a square in one degree."""

    title: str
    bars: np.ndarray  # the ring's numbers, or NO_BAR for a bar of products or squares
    ends: np.ndarray  # (n, 2)
    colour: str = ""  # of the bars that have no number


class Row(NamedTuple):
    """One bar as it is drawn."""

    birth: float
    death: float
    y: float
    bar: int
    name: str
    colour: str
    is_large: bool


def _groups(result: Result, cup_bars: bool, steenrod: bool) -> Iterator[Group]:
    ring = ring_of(result)
    for dim in range(result.max_dim + 1):
        bars = ring.shown[ring.dims[ring.shown] == dim]
        yield Group(f"H{notation.superscript(dim)}", bars, np.column_stack([ring.births[bars], ring.deaths[bars]]))
    for length in np.unique(ring.cup_bars[:, 0]) if cup_bars else ():
        ends = ring.cup_bars[ring.cup_bars[:, 0] == length, 2:]
        yield Group(f"{length:.0f}-cup", np.full(len(ends), NO_BAR), ends, DEEP_PINK)
    if steenrod:
        for title, ends in (named_square_bars(result) or {"Sq": np.empty((0, 2))}).items():
            yield Group(title, np.full(len(ends), NO_BAR), ends, INK)


def _longest(group: Group, plane: Plane) -> tuple[Group, int]:
    """The group with only the bars that are drawn, and how many of its bars lie within the plane."""
    within = np.flatnonzero(group.ends[:, 0] <= plane.top)
    lengths = group.ends[within, 1] - group.ends[within, 0]
    drawn = np.sort(within[np.argsort(-lengths, kind="stable")[:MOST_BARS]])
    return group._replace(bars=group.bars[drawn], ends=group.ends[drawn]), len(within)


def _row_heights(large: list[np.ndarray], room: float) -> list[np.ndarray]:
    """The height of each bar's row, by group. Crowds of small bars share what the large ones leave of `room` rows."""
    counts = np.array([np.count_nonzero(~group) for group in large])
    wanted = np.minimum(0.45 * counts, 0.3 * np.log2(1 + counts))
    left = max(room - sum(map(np.count_nonzero, large)) - GAP * len(large), 0.15 * room)
    shares = wanted * min(1.0, left / (wanted.sum() or 1.0))
    return [
        np.where(group, 1.0, share / max(count, 1)) for group, share, count in zip(large, shares, counts, strict=True)
    ]


def _labelled(result: Result, prominent: np.ndarray, is_lit: np.ndarray, room: float) -> set[int]:
    """The bars that carry their names: the longest prominent ones that fit, and a few that are lit."""
    ranked = np.argsort(-bar_names.lifetimes(ring_of(result), result.threshold), kind="stable")
    ranked, most = ranked[ring_of(result).dims[ranked] > 0], max(3, int(1.25 * room - 1.2 * (result.max_dim + 3)))
    return {*ranked[prominent[ranked]][:most].tolist(), *ranked[is_lit[ranked]][:4].tolist()}


def _large(result: Result, groups: Sequence[Group], labelled: set[int]) -> list[np.ndarray]:
    """Which bars of each group get a whole row: those with names, and lasting components or products if few."""
    ring = ring_of(result)
    components = np.flatnonzero((ring.dims == 0) & np.isinf(ring.deaths)).tolist()
    large = [*labelled, *(components if len(components) <= 4 else [])]
    return [np.isin(group.bars, large) | ((group.bars == NO_BAR) & (len(group.bars) <= 6)) for group in groups]


def _rows(
    result: Result, group: Group, ys: np.ndarray, large: np.ndarray, is_coloured: np.ndarray, one_colour: str
) -> Iterator[Row]:
    for bar, ends, y, is_large in zip(group.bars.tolist(), group.ends.tolist(), ys.tolist(), large, strict=True):
        if bar == NO_BAR:
            name, colour = group.title, group.colour
        else:
            name = ring_of(result).names[bar]
            colour = (one_colour or style.class_colour(name)) if is_coloured[bar] else GREY
        yield Row(ends[0], ends[1], y, bar, name, colour, bool(is_large))


def needed_height(result: Result, steenrod: bool = False) -> int:
    """The height in pixels at which the bars of a small barcode stay apart."""
    counts = [len(group.bars) for group in _groups(result, True, steenrod)]
    return min(640, int(60 + 0.8 * ROW_PIXELS * sum(max(1, count if count <= 8 else 4) + GAP for count in counts)))


def _band(plane: Plane, interval: tuple[float, float], bottom: float, colour: str) -> Trace:
    a, b = plane.place(np.array(interval)).tolist()
    return scatter(x=[a, b, b, a, a], y=[0, 0, bottom, bottom, 0], fill="toself", fillcolor=colour, line={"width": 0})


def barcode_figure(
    result: Result,
    plane: Plane,
    *,
    height: int = 340,
    cup_bars: bool = True,
    steenrod: bool = False,
    proved: bool = True,
    lit: Collection[int] | None = None,
    interval: tuple[float, float] | None = None,
    cursor: bool = False,
    one_colour: str = "",
) -> Spec:
    """The barcode as plain data. `one_colour` replaces the classes' own, where a colour stands for a space."""
    room, prominent = (height - 60) / ROW_PIXELS, emphasised(result)
    is_lit = np.isin(np.arange(len(prominent)), list(lit or ()))
    labelled = _labelled(result, prominent, is_lit, room)
    groups, counts = zip(*(_longest(group, plane) for group in _groups(result, cup_bars, steenrod)), strict=True)
    larges = _large(result, groups, labelled)
    rows, notes, rules, ticks, y = list[Row](), [], [], {}, 0.0
    for group, count, large, heights in zip(groups, counts, larges, _row_heights(larges, room), strict=True):
        depth = max(heights.sum(), 1.0) + GAP
        ys = y - (depth - heights.sum()) / 2 - np.cumsum(heights) + heights / 2
        rows += _rows(result, group, ys, large, prominent | is_lit, one_colour)
        if count != len(group.bars) or not count:
            text = f"the {len(group.bars):,} longest of {count:,}" if count else "no bars"
            notes.append(label(plane.low + 0.6 * plane.span, y - depth / 2, text, 12, GREY, bgcolor=style.PAPER))
        ticks[y - depth / 2], y = group.title, y - depth
        rules.append(np.array([[plane.low - plane.span, y], [plane.top + plane.span, y]]))
    notes += [
        label(row.birth, row.y, f"<b>{row.name}</b>", 15, row.colour, xanchor="right", xshift=-2)
        for row in rows
        if row.bar in labelled
    ]

    traces = [scatter(**broken(rules[:-1]), line={"color": FAINT, "width": 1})]
    if interval:
        traces.append(_band(plane, interval, y, style.tint(GREY, 0.16)))
    if cup_bars and proved and (certain := grading.proved_interval(result)):
        traces.append(_band(plane, certain, y, style.tint(style.PINK, 0.13)) | {"name": "proved"})
        notes.append(label(plane.place(np.array(certain)).mean(), 0, "proved", 12, INK, yanchor="top"))
    if plane.threshold is not None:
        traces.append(scatter(x=[plane.top] * 2, y=[0, y], line={"color": GREY, "width": 1.5, "dash": "dot"}))
    traces += _bar_traces(result, plane, rows, (height - 60) / -y, None if lit is None else is_lit, interval)
    if cursor:
        traces.append(scatter(y=[0, y], line={"color": INK, "width": 1.5}, name="scale") | linear({"x": ([0, 0], 1)}))
    xaxis = plane.scale_axis(f"scale ({plane.scale_name})")
    xaxis["range"][0] = plane.low - 0.08 * plane.span
    yaxis = style.axis(tickvals=list(ticks), ticktext=list(ticks.values()), range=[y, 0], ticks="", showline=False)
    yaxis["ticklabelstandoff"] = 7  # room for the name of a bar that is born first
    return style.figure(traces, height, annotations=notes, xaxis=xaxis, yaxis=yaxis)


def _bar_traces(
    result: Result,
    plane: Plane,
    rows: list[Row],
    pitch: float,
    is_lit: np.ndarray | None,
    interval: tuple[float, float] | None,
) -> Iterator[Trace]:
    """Traces for the bars that look alike. A whole row is `pitch` pixels high. If some are lit, the others are dim."""

    def is_bright(row: Row) -> bool:
        if is_lit is None or row.bar != NO_BAR:
            return is_lit is None or bool(is_lit[row.bar])
        return interval is not None and row.birth <= interval[0] and interval[1] <= row.death

    alike = defaultdict(list)
    for row in rows:
        alike[row.colour, row.is_large, is_bright(row)].append(row)
    thin = 1.1 if sum(not row.is_large for row in rows) > 40 else min(4.0, 0.25 * pitch)
    for (_, is_large, bright), own in alike.items():
        for trace in _strokes(result, plane, own, min(8.0, 0.42 * pitch) if is_large else thin):
            yield trace | {"opacity": 1 if bright else 0.25}


def _strokes(result: Result, plane: Plane, rows: list[Row], width: float) -> Iterator[Trace]:
    """The lines of some bars of one colour and size, and the marks at the ends of those that do not die."""
    (births, deaths, heights, bars), colour = np.array([row[:4] for row in rows]).T, rows[0].colour
    stops = 30 if rows[0].is_large else 3  # Plotly sees the pointer only near the points of a line
    paths = np.stack(np.broadcast_arrays(np.linspace(births, plane.place(deaths), stops).T, heights[:, None]), axis=-1)
    texts = [f"{row.name or 'a component'} {notation.interval(row.birth, row.death, result.threshold)}" for row in rows]
    yield scatter(
        **broken(paths),
        line={"color": colour, "width": width},
        meta="bar",
        customdata=np.repeat(bars.astype(np.int32), stops + 1),
        **hovering([text for text in texts for _ in range(stops + 1)]),
    )
    if (is_infinite := deaths > plane.top).any():
        size = max(7.0, 2 * width)
        arrow = {"symbol": "triangle-right", "size": size, "color": colour}
        open_end = {"symbol": "circle", "size": 0.75 * size, "color": PAPER, "line": {"color": colour, "width": 2}}
        name, marker = ("infinite", arrow) if plane.threshold is None else ("cut off", open_end)
        yield scatter(
            x=np.full(is_infinite.sum(), plane.top), y=heights[is_infinite], mode="markers", name=name, marker=marker
        )


def barcode(
    result: Result,
    cup_bars: bool = True,
    *,
    interval: tuple[float, float] | None = None,
    bars: Sequence[Bar | str] = (),
    steenrod: bool = False,
) -> go.Figure:
    """The barcode by degree. A bar that never ends is an arrow, and one that is cut off has an open circle.

    Args:
        result: What `cupviz.analyze` gives.
        cup_bars: Also draw the bars of the products, below the others.
        interval: A pair of scales (a, b) to shade.
        bars: The bars to light, or their names. By default, those that contain the interval.
        steenrod: Also draw the bars of the Steenrod squares. They need the field Z/2.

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
    height = max(340, needed_height(result, steenrod))
    return go.Figure(
        barcode_figure(result, plane, height=height, cup_bars=cup_bars, steenrod=steenrod, lit=lit, interval=interval)
    )
