"""The cup-length function, the cup-length diagram and the ordinary persistence diagram."""

import math
from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from cupviz import notation
from cupviz.figures import style
from cupviz.figures.animation import linear
from cupviz.figures.emphasis import emphasised
from cupviz.figures.invariants.half_plane import Plane, checked_interval, round_values
from cupviz.figures.style import DEEP_PINK, GREY, INK, PAPER, Spec, Trace, broken, hovering, label, scatter
from cupviz.invariants.function import corners, evaluate, levels
from cupviz.invariants.result import Result, ring_of
from cupviz.prose import summary
from cupviz.significance import bar_names, grading

MOST_POINTS = 3000
PRODUCT = "a product, but no bar"
DEGREE_SYMBOLS = ("circle", "triangle-up", "square", "star", "cross", "x")


def regions(diagram: np.ndarray, plane: Plane, top: int = 0) -> list[Trace]:
    """The shaded region and the outline of each level of an (n, 3) diagram. `top` is the darkest level."""
    traces, top = [], max(top, len(levels(diagram)))
    for level in levels(diagram):
        own = corners(diagram, level)
        own = own[own[:, 0] <= plane.top]
        paths = broken(plane.between(own, corners(diagram, level + 1)))
        traces += [
            scatter(**paths, mode="none", fill="toself", fillcolor=style.shade(level, top), name=f"cup-length {level}"),
            scatter(**broken(plane.staircase(own)), line={"color": DEEP_PINK, "width": 1.3}),
        ]
    return traces


def region_numbers(diagram: np.ndarray, plane: Plane, size: int = 26, taken: Iterable[np.ndarray] = ()) -> list[Trace]:
    """Each level's number where its region is widest, or beside the region if it is too thin."""
    cells = 140
    scales = plane.low + plane.span * (np.arange(cells) + 0.5) / cells
    a, b = np.meshgrid(scales, scales)
    values, numbers = np.where(a < b, evaluate(diagram, a, b), -1), []
    is_free = np.ones_like(values, bool)
    for x, y in taken:
        is_free &= np.hypot(a - x, b - y) > 0.9 / size * plane.span
    for level in range(len(levels(diagram)) + 1):
        room = ndimage.distance_transform_edt(np.pad((values == level) & is_free, 1))[1:-1, 1:-1]
        parts = ndimage.label(values == level)[0]
        widest = []
        for part in np.flatnonzero(np.bincount(parts.ravel())[1:] > 20) + 1:
            own = np.where(parts == part, room, 0)
            places = np.argwhere(own >= own.max() - 0.5)
            widest.append((own.max(), places[len(places) // 2]))
        widest.sort(key=lambda entry: -entry[0])
        widest = [entry for entry in widest[: 4 if level else 1] if entry[0] >= 100 / size]
        for width, (row, column) in widest:
            text, fit = f"<b>{level}</b>" if level else "0", size if width > 6 else size * 3 // 5
            numbers.append(label(scales[column], scales[row], text, fit, INK if level else GREY))
        top_lacks_room = not widest and level == len(levels(diagram))
        if top_lacks_room and len(own := plane.place(diagram[diagram[:, 2] == level, :2])):
            middle = own[np.diff(own).argmax()].mean()
            pointer = {"showarrow": True, "ax": 22, "ay": 22, "arrowcolor": GREY, "arrowwidth": 1, "arrowhead": 0}
            numbers.append(label(middle, middle, f"<b>{level}</b>", size * 3 // 5) | pointer)
    return numbers


def hover_anywhere(diagram: np.ndarray, plane: Plane) -> list[Trace]:
    """Invisible cells that snap the pointer to round numbers, and tell the exact value there."""
    scales = round_values(plane.low, plane.high, 150)
    a, b = np.meshgrid(scales, scales)
    hidden = {"type": "heatmap", "x": scales, "opacity": 0, "showscale": False, "hoverongaps": False, "zsmooth": "fast"}
    values = np.where(a <= b, evaluate(diagram, a, b), np.nan).astype(np.float32)
    traces = [hidden | {"y": scales, "z": values, "meta": "interval"}]
    traces[0]["hovertemplate"] = "[%{x:.12~g}, %{y:.12~g}]: cup-length <b>%{z}</b><extra></extra>"
    if plane.threshold is None:
        infinite = evaluate(diagram, scales, np.array(np.inf)).tolist()
        strip = {"y0": plane.top, "dy": 1.9 * (plane.top - plane.high), "z": [infinite]}
        traces.append(hidden | strip | {"meta": "endless"})
        traces[1]["hovertemplate"] = "[%{x:.12~g}, ∞): cup-length <b>%{z}</b><extra></extra>"
    return traces


def _spread_out(places: np.ndarray, order: np.ndarray, gap: float, most: int = 40) -> np.ndarray:
    """Which of the points in `order` can carry a label without touching an earlier one."""
    kept: list[int] = []
    for point in order[: 5 * most].tolist():
        if len(kept) < most and (np.hypot(*(places[kept] - places[point]).T) > gap).all():
            kept.append(point)
    return np.isin(np.arange(len(places)), kept)


def diagram_points(result: Result, plane: Plane, legend: bool) -> list[Trace]:
    """The points of the cup-length diagram, numbered where there is room, and their keys if `legend`."""
    diagram, places = result.diagram, plane.place(result.diagram[:, :2])
    lives = np.diff(places)[:, 0]
    order = np.lexsort((-lives, -diagram[:, 2]))
    order = order[diagram[order, 0] <= plane.top]
    ring = ring_of(result)
    ends = np.column_stack([ring.births, ring.deaths])

    def is_among(bars: np.ndarray) -> np.ndarray:
        supports, own = (np.array(pairs, order="C").view(complex).ravel() for pairs in (diagram[:, :2], ends[bars]))
        return np.isin(supports, own)

    is_bar, notable = is_among(ring.dims > 0), is_among(emphasised(result)) | (diagram[:, 2] > 1)
    numbered = _spread_out(places, order[notable[order]], (0.055 if legend else 0.09) * plane.span)
    drawn, traces = np.isin(np.arange(len(diagram)), order[:MOST_POINTS]), list[Trace]()
    # A point that has no room for its number is smaller, but keeps the look of its kind.
    for own, name, symbol, fill, size in (
        (is_bar & ~notable, "a minor bar", "circle", GREY, 4.5),
        (~is_bar & ~numbered, PRODUCT, "diamond", DEEP_PINK, 9),
        (is_bar & notable & ~numbered, "a bar", "circle", PAPER, 12),
        (is_bar & numbered, "a bar", "circle", PAPER, 21),
        (~is_bar & numbered, PRODUCT, "diamond", DEEP_PINK, 22),
    ):
        if not (points := np.flatnonzero(drawn & own).tolist()):
            continue
        has_numbers, outline = numbered[points[0]], 1.4 if size >= 10 else 0
        marker = {"symbol": symbol, "size": size, "color": fill, "line": {"color": INK, "width": outline}}
        texts = [
            f"{summary.product_name(result, p)} on {summary.support(result, p)}: cup-length <b>{diagram[p, 2]:.0f}</b>"
            for p in points
        ]
        traces.append(
            scatter(
                x=places[points, 0],
                y=places[points, 1],
                mode="markers+text" if has_numbers else "markers",
                text=[f"<b>{length:.0f}</b>" for length in diagram[points, 2] if has_numbers],
                marker=marker,
                textfont={"color": INK if fill == PAPER else "white", "size": 13},
                customdata=points,
                meta="point",
                cliponaxis=False,
                **hovering(texts),
            )
        )
        if legend and name not in [trace.get("name") for trace in traces]:
            traces.append(style.legend_key(name, marker | {"size": min(size, 11)}))
    return traces


def proved_region(result: Result, plane: Plane) -> list[Trace]:
    """The triangle that is proved for the whole data. It is hatched, since a shade would mean a higher cup-length."""
    if (proved := grading.proved_interval(result)) is None:
        return []
    a, b = plane.place(np.array(proved)).tolist()
    hatching = {"shape": "\\", "fgcolor": INK, "bgcolor": style.CLEAR, "size": 6, "solidity": 0.22, "fgopacity": 0.6}
    looks = {"fill": "toself", "fillcolor": style.CLEAR, "fillpattern": hatching, "mode": "none"}
    triangle = {"x": [a, a, b, a], "y": [a, b, b, a]}
    return [
        scatter(**triangle, name="proved", showlegend=True, **looks),
        scatter(**triangle, line={"color": INK, "width": 1}),
    ]


def marks(plane: Plane, interval: tuple[float, float] | None, cursor: bool) -> list[Trace]:
    """The ring around a chosen interval, and the dot that follows the scale."""
    traces = []
    if interval:
        a, b = plane.place(np.array(interval)).tolist()
        ring = {"size": 34, "color": style.CLEAR, "line": {"color": INK, "width": 2.5}}
        traces.append(scatter(x=[a, a, b], y=[a, b, b], line={"color": INK, "width": 1.5, "dash": "dot"}))
        traces.append(scatter(x=[a], y=[b], mode="markers", name="chosen", cliponaxis=False, marker=ring))
    if cursor:
        dot = scatter(mode="markers", name="scale", marker={"size": 11, "color": INK}, showlegend=True)
        traces.append(dot | linear({"x": ([0], 1), "y": ([0], 1)}))
    return traces


def _notes(plane: Plane, count: int, nothing: str) -> list[Trace]:
    x, y = plane.low + 0.33 * plane.span, plane.low + 0.78 * plane.span
    notes = [plane.end_label()] if count else [plane.end_label(), label(x, y, nothing, 15)]
    if count > MOST_POINTS:
        text = f"the {MOST_POINTS:,} longest of<br>{count:,} points are drawn"
        notes.append(label(plane.top, plane.low + 0.35 * plane.span, text, 12, GREY, xanchor="right"))
    return notes


def plane_figure(
    result: Result,
    plane: Plane,
    *,
    shaded: bool = True,
    points: bool = True,
    legend: bool = True,
    proved: bool = True,
    top: int = 0,
    interval: tuple[float, float] | None = None,
    cursor: bool = False,
) -> Spec:
    """The cup-length function (`shaded`) and diagram (`points`) as plain data."""
    diagram = result.diagram
    traces = [*hover_anywhere(diagram, plane), *(regions(diagram, plane, top) if shaded else []), *plane.lines()]
    traces += proved_region(result, plane) if shaded and proved else []
    dots = diagram_points(result, plane, legend) if points else []
    traces += marks(plane, interval, cursor) + dots
    taken = [place for trace in dots if trace.get("text") for place in np.column_stack([trace["x"], trace["y"]])]
    taken += [plane.place(np.array(interval))] if interval else []
    notes = _notes(plane, len(diagram) if points else min(len(diagram), 1), "No loops or voids:<br>the cup-length is 0")
    notes += region_numbers(diagram, plane, 26 if legend else 20, taken) if shaded and len(diagram) else []
    axes = plane.axes("birth", "death") if points and not shaded else plane.axes()
    return style.figure(traces, 560, annotations=notes, showlegend=legend, **axes)


def cup_function(result: Result, points: bool = True, *, interval: tuple[float, float] | None = None) -> go.Figure:
    """The cup-length function: the shade at (a, b) is the cup-length on [a, b].

    Args:
        result: What `cupviz.analyze` gives.
        points: Also draw the points of the cup-length diagram.
        interval: A pair of scales (a, b) to circle.

    Returns:
        A Plotly figure.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> figure = cupviz.figures.cup_function(result, interval=(2, 3))
    """
    return go.Figure(plane_figure(result, Plane.of(result), points=points, interval=checked_interval(result, interval)))


def cup_diagram(result: Result, *, interval: tuple[float, float] | None = None) -> go.Figure:
    """The cup-length diagram alone: a point for each interval on which a product lives.

    Args:
        result: What `cupviz.analyze` gives.
        interval: A pair of scales (a, b) to circle.

    Returns:
        A Plotly figure.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> figure = cupviz.figures.cup_diagram(result)
    """
    return go.Figure(plane_figure(result, Plane.of(result), shaded=False, interval=checked_interval(result, interval)))


def bare_function(diagram: np.ndarray, plane: Plane) -> Spec:
    """The function of an (n, 3) diagram that comes from no result."""
    traces = [*hover_anywhere(diagram, plane), *regions(diagram, plane), *plane.lines()]
    return style.figure(traces, 400, annotations=[plane.end_label(), *region_numbers(diagram, plane)], **plane.axes())


def persistence_diagram(result: Result) -> go.Figure:
    """The ordinary diagram in positive degrees, on the axes of the cup-length diagram.

    Args:
        result: What `cupviz.analyze` gives.

    Returns:
        A Plotly figure.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> figure = cupviz.figures.persistence_diagram(result)
    """
    plane, ring, shown = Plane.of(result), ring_of(result), ring_of(result).shown
    shown = shown[ring.dims[shown] > 0]
    lives, prominent = bar_names.lifetimes(ring, result.threshold), emphasised(result)
    bars = shown[np.argsort(-lives[shown], kind="stable")][:MOST_POINTS]
    places = plane.place(np.column_stack([ring.births, ring.deaths]))
    traces, notes = plane.lines(), _notes(plane, len(shown), "No loops or voids")
    for dim in np.unique(ring.dims[bars]).tolist():
        own = bars[ring.dims[bars] == dim].tolist()
        texts = [
            f"{ring.names[bar]} on {notation.interval(ring.births[bar], ring.deaths[bar], result.threshold)}"
            for bar in own
        ]
        symbol = DEGREE_SYMBOLS[(dim - 1) % len(DEGREE_SYMBOLS)]
        colours = [style.class_colour(ring.names[bar]) if prominent[bar] else GREY for bar in own]
        marker = {
            "symbol": symbol,
            "size": [max(20 - 4 * dim, 9) if prominent[bar] else 6 for bar in own],
            "color": colours,
        }
        traces += [
            scatter(
                x=places[own, 0],
                y=places[own, 1],
                mode="markers",
                marker=marker | {"opacity": 1, "line": {"color": PAPER, "width": 1}},
                customdata=own,
                meta="bar",
                cliponaxis=False,
                **hovering(texts),
            ),
            style.legend_key(f"H{notation.superscript(dim)}", {"symbol": symbol, "size": 10, "color": GREY}),
        ]
    named = bars[prominent[bars]][:12]
    for bar in np.flatnonzero(_spread_out(places, named, 0.07 * plane.span)):
        near = [other for other in sorted(named) if math.dist(places[other], places[bar]) <= 0.035 * plane.span]
        text = notation.first_few([ring.names[other] for other in near], 4)
        notes.append(
            label(places[bar, 0], places[bar, 1], text, 16, xanchor="left", yanchor="top", xshift=8, yshift=-3)
        )
    return go.Figure(style.figure(traces, 560, annotations=notes, showlegend=True, **plane.axes("birth", "death")))
