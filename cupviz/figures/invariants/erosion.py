"""Two functions on one plane, eroded step by step until neither sticks out of the other."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from cupviz.comparison import Comparison
from cupviz.errors import InputError
from cupviz.figures import style
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.style import DEEP_PINK, GREY, INK, PAPER, Spec, Trace, broken, hovering, label, scatter
from cupviz.invariants.erosion import costs
from cupviz.invariants.function import clipped, corners
from cupviz.notation import number

STEPS_TO_DISTANCE, STEPS = 32, 40


def shared_plane(comparison: Comparison) -> Plane:
    return Plane.of(*comparison.results, threshold=comparison.threshold)


def top_level(comparison: Comparison) -> int:
    return max(comparison.erosion_by_level, default=0)


def _eroded(region: np.ndarray, epsilon: float) -> np.ndarray:
    region = region + np.array([epsilon, -epsilon])
    return region[region[:, 0] < region[:, 1]]


def _side_at(
    epsilon: float, own: Sequence[np.ndarray], other: Sequence[np.ndarray], cost: Sequence[np.ndarray], plane: Plane
) -> list[Trace]:
    """The eroded outline of one function, what of it sticks out of the other, and the corners of that."""
    # Going by the costs, and not by the shifted corners, lets the marks vanish at the distance to the last bit.
    outside = [region[each > epsilon] for region, each in zip(own, cost, strict=True)]
    polygons = [
        p for region, cover in zip(outside, other, strict=True) for p in plane.between(_eroded(region, epsilon), cover)
    ]
    outlines = np.concatenate([np.empty((0, 3, 2)), *(plane.staircase(_eroded(region, epsilon)) for region in own)])
    tips = plane.place(np.concatenate([np.empty((0, 2)), *outside]) + np.array([epsilon, -epsilon]))
    return [broken(polygons), broken(outlines), {"x": tips[:, 0].tolist(), "y": tips[:, 1].tolist()}]


def erosion(comparison: Comparison, slider: bool = True) -> go.Figure:
    """Two cup-length functions on one plot: where each exceeds the other, and the point that sets their distance.

    Args:
        comparison: What `cupviz.compare` gives.
        slider: Add a slider that erodes both functions.

    Returns:
        A Plotly figure.

    Example:
        >>> comparison = cupviz.compare(cupviz.example("torus"), cupviz.example("wedge"), threshold=10)
        >>> figure = cupviz.figures.erosion(comparison)
    """
    if not isinstance(comparison, Comparison):
        raise InputError("This figure shows a comparison. Call compare first.")
    stops = erosion_stops(comparison) if slider else []
    figure = erosion_figure(comparison, stops)
    figure["layout"] |= _controls(stops, comparison.erosion_distance) if stops else {}
    return go.Figure(figure)


def erosion_stops(comparison: Comparison) -> list[float]:
    """The values of ε on a slider. A finite distance is one of them."""
    if not (distance := comparison.erosion_distance):
        return []
    unit = distance
    if math.isinf(distance) and comparison.witness:  # stop while most of what no erosion removes is still in the plot
        unit = (shared_plane(comparison).top - comparison.witness.birth) / 5
    return [unit * step / STEPS_TO_DISTANCE if step != STEPS_TO_DISTANCE else unit for step in range(STEPS + 1)]


def erosion_caption(epsilon: float, distance: float) -> str:
    state = "not enough" if epsilon < distance else "just enough" if epsilon == distance else "more than enough"
    return f"ε = {number(epsilon, 3)}: {state}"


def erosion_figure(comparison: Comparison, stops: Sequence[float] = ()) -> Spec:
    """Draw both functions at ε = 0, with a frame for each of the `stops`."""
    plane, distance = shared_plane(comparison), comparison.erosion_distance
    diagrams = [clipped(result.diagram, comparison.threshold) for result in comparison.results]
    regions = [[corners(diagram, level) for level in comparison.erosion_by_level] for diagram in diagrams]
    cost = [[costs(*pair) for pair in zip(regions[side], regions[1 - side], strict=True)] for side in (0, 1)]

    def moving(epsilon: float) -> list[Trace]:
        return [
            trace for side in (0, 1) for trace in _side_at(epsilon, regions[side], regions[1 - side], cost[side], plane)
        ]

    looks, keys = [], []
    sides = zip("AB", "BA", style.SIDE_COLOURS, ("solid", "dash"), ("circle", "square"), cost, strict=True)
    for own, other, colour, dash, symbol, own_cost in sides:
        marker, text = {"color": colour, "size": 7, "symbol": symbol}, f"{own} sticks out of {other} here"
        # A side's colour means that it sticks out, so the outlines have none.
        outline = {"line": {"color": GREY if own == "A" else INK, "width": 1.5, "dash": dash}}
        looks += [
            scatter(mode="none", fill="toself", fillcolor=style.tint(colour, 0.55)),
            scatter(**outline),
            scatter(mode="markers", name=f"tips of {own}", marker=marker, **hovering(text)),
        ]
        if any(each.size for each in own_cost):
            keys.append(scatter(x=[None], y=[None], name=f"edge of {own}", showlegend=True, **outline))
        if any(each.any() for each in own_cost):
            keys.append(style.legend_key(f"{own} sticks out", marker | {"size": 12}))
    still = [
        scatter(
            **broken(plane.between(region, np.empty((0, 2)))),
            fill="toself",
            fillcolor=style.tint(GREY, 0.09),
            line={"color": style.tint(GREY, 0.4), "width": 1},
        )
        for side in regions
        for region in side
    ] + plane.lines()
    notes = [plane.end_label()]
    if witness := comparison.witness:
        shift = distance if math.isfinite(distance) else 0.0
        (x, y), (to_x, to_y) = plane.place(
            np.array([witness.birth, witness.death]) + np.array([[0, 0], [shift, -shift]])
        ).tolist()
        keys += [
            scatter(x=[x, to_x], y=[y, to_y], line={"color": INK, "width": 1.5, "dash": "dot"}),
            scatter(
                x=[x],
                y=[y],
                mode="markers",
                name="witness",
                showlegend=True,
                cliponaxis=False,
                marker={"symbol": "star", "size": 18, "color": DEEP_PINK, "line": {"color": PAPER, "width": 1}},
                **hovering(f"The witness, of cup-length {witness.length}, needs ε = {number(distance)}"),
            ),
        ]
    else:
        notes.append(label(plane.top, plane.low + 0.35 * plane.span, "Nothing<br>sticks out", 15, xanchor="right"))
    traces = [*still, *(look | data for look, data in zip(looks, moving(0.0), strict=True)), *keys]
    layout: Trace = plane.axes() | {"annotations": notes, "showlegend": True}
    targets = list(range(len(still), len(still) + len(looks)))
    frames = [{"name": str(step), "data": moving(epsilon), "traces": targets} for step, epsilon in enumerate(stops)]
    return style.figure(traces, 600 if stops else 500, frames, **layout)


def _controls(stops: list[float], distance: float) -> Trace:
    """Return Plotly's own slider and button, for notebooks and files. They lie away from the toolbar."""

    def animation(milliseconds: int) -> Trace:
        return {
            "mode": "immediate",
            "frame": {"duration": milliseconds, "redraw": True},  # or a trace that has become empty keeps its marks
            "transition": {"duration": 0},
        }

    def button(text: str, frames: list[str | None], milliseconds: int = 0) -> Trace:
        return {"label": text, "method": "animate", "args": [frames, animation(milliseconds)]}

    slider = {
        "steps": [button(erosion_caption(epsilon, distance), [str(i)]) for i, epsilon in enumerate(stops)],
        "y": 0,
        "yanchor": "top",
        "pad": {"t": 60},
        "transition": {"duration": 0},
        "font": {"color": style.CLEAR, "size": 1},
        "ticklen": 0,
        "minorticklen": 0,
        "tickcolor": style.CLEAR,
        "bgcolor": DEEP_PINK,
        "activebgcolor": style.PINK,
        "bordercolor": GREY,
        "currentvalue": {"font": {"color": INK, "size": 16}, "offset": 14},
    }
    play = {
        "buttons": [button("▶ Play", [str(i) for i, epsilon in enumerate(stops) if epsilon <= distance], 110)],
        "type": "buttons",
        "x": 1,
        "xanchor": "right",
        "y": 0,
        "yanchor": "top",
        "pad": {"t": 52},
        "showactive": False,
        "bgcolor": PAPER,
        "bordercolor": GREY,
        "font": {"color": INK},
    }
    return {"margin": {"l": 10, "r": 14, "t": 30, "b": 130}, "sliders": [slider], "updatemenus": [play]}


def refinement(sizes: Sequence[int], comparisons: Sequence[Comparison], limit: float, name: str) -> Spec:
    """The two distances between the geodesic torus and wedge, as their grid gets finer."""
    series = (
        ("erosion distance", DEEP_PINK, "circle", [each.erosion_distance for each in comparisons]),
        ("largest bottleneck distance", GREY, "square", [max(each.bottleneck.values()) for each in comparisons]),
    )
    traces = [scatter(x=[sizes[0], sizes[-1]], y=[limit] * 2, line={"color": INK, "dash": "dash", "width": 1.5})]
    notes = [label(sizes[-1], limit, f"{name}, for the continuous spaces", xanchor="right", yanchor="bottom")]
    for title, colour, symbol, values in series:
        traces.append(
            scatter(
                x=list(sizes),
                y=values,
                mode="lines+markers",
                name=title,
                line={"color": colour},
                marker={"size": 9, "symbol": symbol},
                **hovering([f"m = {m}: {number(value)}" for m, value in zip(sizes, values, strict=True)]),
            )
        )
        notes.append(label(sizes[-1], values[-1], title, 14, INK, xanchor="right", yanchor="top", yshift=-24))
    xaxis = style.axis("points on each circle, m", tickvals=list(sizes))
    return style.figure(
        traces, 400, annotations=notes, xaxis=xaxis, yaxis=style.axis("distance", range=[0, 1.12 * limit])
    )
