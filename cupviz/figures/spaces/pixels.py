"""Pixels as heat maps whose colours follow the scale: a signal, an image, or three slices of a volume."""

import math
from typing import NamedTuple

import numpy as np

from cupviz.figures import style
from cupviz.figures.animation import during, linear
from cupviz.figures.highlights import Highlight
from cupviz.figures.style import GREY, INK, Spec, Trace, broken, label, scatter
from cupviz.spaces.image import Image, cells_in_a_pixel, corner_shape, pixel_scales

Voxel = tuple[int, ...]  # slice, row, column
ENTERED = "#7fc9bd"  # no class has this colour
# The scale is at the middle. What is to come is translucent, to suit any page.
SHADES = [[0, "#34968c"], [0.5, "#a0dcd1"], [0.5, style.tint(GREY, 0.08)], [1, style.tint(GREY, 0.55)]]
MOST_PIXELS, MOST_SAMPLES, MOST_MARKED = 120_000, 4000, 10_000  # that the browser redraws at once
AXES = ("slice", "row", "column")
HIDDEN = {"visible": False, "constrain": "domain"}


class Panel(NamedTuple):
    """A slice across the axis `fixed`, drawn from (`left`, `top`) on. The others run `across` and `down`."""

    fixed: int
    across: int
    down: int
    left: float
    top: float


def corner_places(image: Image, simplices: np.ndarray) -> np.ndarray:
    """(simplices, vertices, axes) in pixels, x first. A simplex at a glued side is drawn whole, at the far one."""
    shape = corner_shape(image)
    places = np.stack(np.unravel_index(simplices, shape), axis=-1)
    wraps = np.ptp(places, axis=1, keepdims=True) > 1
    return (np.where(wraps & (places == 0), shape, places) / cells_in_a_pixel(image))[..., ::-1]


def thinning(image: Image) -> int:
    """One pixel in this many is drawn along each axis."""
    shape = image.values.shape
    if len(shape) == 1:
        return math.ceil(shape[0] / MOST_SAMPLES)
    planes = [shape] if len(shape) == 2 else [shape[:axis] + shape[axis + 1 :] for axis in range(3)]
    steps = range(1, max(shape) + 1)
    return next(n for n in steps if sum(math.ceil(a / n) * math.ceil(b / n) for a, b in planes) <= MOST_PIXELS)


def _heat_maps(image: Image, planes: list[np.ndarray], corners: list[tuple[float, float]]) -> list[Trace]:
    """The pixels are sent once. Only the range of their colours moves with the scale."""
    step, finite = thinning(image), np.concatenate([plane[np.isfinite(plane)] for plane in planes])
    span = float(np.ptp(finite)) if len(finite) and np.ptp(finite) else 1.0
    margin = 1e-13 * max(span, np.abs(finite).max(initial=0.0))  # a pixel is in at its own value
    cells = {"type": "heatmap", "name": "pixels", "colorscale": SHADES, "showscale": False, "hoverinfo": "skip"}
    cells |= {"dx": step, "dy": step} | linear({"zmin": (margin - span, 1), "zmax": (margin + span, 1)})
    shown = (np.where(np.isinf(plane), np.nan, plane)[::step, ::step] for plane in planes)
    return [cells | {"z": z, "x0": x + step / 2, "y0": y + step / 2} for z, (x, y) in zip(shown, corners, strict=True)]


def _mark(mark: Highlight, corners: np.ndarray, starts: np.ndarray, is_cycle: bool) -> Trace:
    """Draw simplices from their `corners` (n, vertices, 2) in the plane. Of too many, an even sample is drawn."""
    step = math.ceil(len(corners) / MOST_MARKED)
    corners, named = corners[::step], {"name": mark.name, "showlegend": True} | during(starts[::step], mark.end)
    if is_cycle or corners.shape[1] == 2:
        return scatter(**broken(corners), line={"color": mark.colour, "width": 2 if is_cycle else 3.5}, **named)
    # One triangle of a large image is too small to be seen.
    x, y = corners.mean(axis=1).T
    rim = {"color": style.PAPER, "width": int(len(x) < 10)}
    marker = {"color": mark.colour, "size": 11 if len(x) < 10 else 5, "symbol": "diamond", "line": rim}
    return scatter(x=x, y=y, mode="markers", marker=marker, **named)


def _figure(traces: list[Trace], width: float, height: float, notes: list[Trace]) -> Spec:
    rim = 0.01 * max(width, height)
    return style.figure(
        traces,
        420,
        annotations=notes,
        xaxis=HIDDEN | {"range": [-rim, width + rim]},
        yaxis=HIDDEN | {"range": [height + rim, -rim], "scaleanchor": "x"},
        legend=style.LEGEND | {"x": 0.5, "y": 1, "xanchor": "center", "yanchor": "bottom", "orientation": "h"},
        margin=dict.fromkeys("lrtb", 18 if len(notes) > 1 else 0) | ({"b": 20} if notes else {}),
    )


def signal_figure(image: Image) -> Spec:
    """Draw a 1D image as a curve, with a line at the scale and a green band wherever the curve has passed it."""
    step = thinning(image)
    values = np.where(np.isinf(image.values), np.nan, image.values)
    low, high = np.nanmin(values), np.nanmax(values)
    rim = 0.05 * (high - low) or 1.0
    (band,) = _heat_maps(image, [pixel_scales(image)[None]], [(0, 0)])
    shades = [[at, style.tint(ENTERED, opacity)] for at, opacity in ((0, 0.6), (0.5, 0.6), (0.5, 0), (1, 0))]
    band |= {"y0": (low + high) / 2, "dy": high - low + 2 * rim, "colorscale": shades}
    curve = scatter(x=np.arange(0, len(values), step) + step / 2, y=values[::step], line={"color": INK, "width": 1.5})
    level = scatter(x=[0, len(values)], line={"color": GREY, "width": 1.5, "dash": "dash"})
    return style.figure(
        [band, curve, level | linear({"y": ([0, 0], -1 if image.superlevel else 1)})],
        420,
        xaxis=style.axis("position", range=[0, len(values)]),
        yaxis=style.axis("value", range=[low - rim, high + rim]),
    )


def image_figure(image: Image, marked: list[Highlight], cycle: Highlight | None) -> Spec:
    """Draw a 2D image, with the cocycles and the cycle on it."""
    traces, (height, width), arrows = _heat_maps(image, [pixel_scales(image)], [(0, 0)]), image.values.shape, []
    for mark in [cycle, *marked]:
        if mark and len(mark.simplices):
            traces.append(_mark(mark, corner_places(image, mark.simplices), mark.lifetime[0], mark is cycle))
    if image.periodic[0]:
        arrows += [label(width / 2, y, "▶", 13, INK, yshift=shift) for y, shift in ((0, 9), (height, -9))]
    if image.periodic[1]:
        arrows += [label(x, height / 2, "▲<br>▲", 11, INK, xshift=shift) for x, shift in ((0, -10), (width, 10))]
    return _figure(traces, width, height, arrows)


def _panels(shape: tuple[int, ...]) -> list[Panel]:
    """A slice, with the plane of one of its rows below it, and that of a column beside it."""
    gap = max(shape) / 20
    return [Panel(0, 2, 1, 0, 0), Panel(1, 2, 0, 0, shape[1] + gap), Panel(2, 0, 1, shape[2] + gap, 0)]


def slices_figure(image: Image, through: Voxel, marked: list[Highlight], cycle: Highlight | None) -> Spec:
    """Draw the three slices through a voxel. Surfaces are cut by each slice, and curves are projected onto it."""
    shape, scales, panels = image.values.shape, pixel_scales(image), _panels(image.values.shape)
    planes = [scales.take(through[panel.fixed], panel.fixed) for panel in panels]
    traces = _heat_maps(image, [*planes[:2], planes[2].T], [(panel.left, panel.top) for panel in panels])
    traces = [trace | {"hoverinfo": "none", "meta": "slices", "hoverongaps": True} for trace in traces]
    crosses = []
    for _, across, down, left, top in panels:
        x, y = left + through[across] + 0.5, top + through[down] + 0.5
        crosses += [[[x, top], [x, top + shape[down]]], [[left, y], [left + shape[across], y]]]
    traces.append(scatter(**broken(np.array(crosses)), line={"color": GREY, "width": 1, "dash": "dot"}))
    for mark in filter(None, [cycle, *marked]):
        corners, parts, starts = corner_places(image, mark.simplices)[..., ::-1], [], []
        is_surface = corners.shape[1] == (3 if mark is cycle else 2)  # a cocycle of degree 1 is a fence of edges
        for fixed, across, down, left, top in panels:
            # A cycle's triangles pass through the slice, and a cocycle's edges lie on its first side.
            depths = corners[..., fixed].mean(axis=1) - through[fixed]
            is_shown = ((depths > 0) & (depths < 1) if mark is cycle else depths == 0) | (not is_surface)
            parts.append(corners[is_shown][..., [across, down]] + [left, top])
            starts.append(mark.lifetime[0][is_shown])
        if sum(map(len, parts)):
            traces.append(_mark(mark, np.concatenate(parts), np.concatenate(starts), mark is cycle))
    width, height = panels[2].left + shape[0], panels[1].top + shape[0]
    title = ", ".join(f"{name} {place}" for name, place in zip(AXES, through, strict=True))
    return _figure(traces, width, height, [label(width / 2, height, title, 13, INK, yanchor="top")])


def clicked_voxel(image: Image, through: Voxel, x: float, y: float) -> Voxel:
    """The voxel at a point of `slices_figure`."""
    shape, voxel = image.values.shape, list(through)
    _, across, down, left, top = [each for each in _panels(shape) if each.left <= max(x, 0) and each.top <= max(y, 0)][
        -1
    ]
    for axis, place in ((across, x - left), (down, y - top)):
        voxel[axis] = min(max(int(place), 0), shape[axis] - 1)
    return tuple(voxel)
