"""Plotly's flat traces on Matplotlib's axes. What a trace leaves unset gets Plotly's default."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cupviz.exports.static_text import POINTS, Typesetter, colour
from cupviz.figures import style

MARKERS = {"circle": "o", "square": "s", "diamond": "D", "star": "*", "cross": "P", "x": "X"}
MARKERS |= {"triangle-up": "^", "triangle-down": "v", "triangle-left": "<", "triangle-right": ">"}
DASHES = {"dot": ":", "dash": "--", "longdash": "--", "dashdot": "-.", "longdashdot": "-."}
LINE_WIDTH, MARKER_SIZE, COLOUR = 2, 6, style.CLASS_COLOURS[0]


def draw_trace(axes: Axes, trace: Any, typesetter: Typesetter) -> Artist | None:
    """Draw a trace, and return the part of it that can stand for it in a legend."""
    if trace.visible in (False, "legendonly") or trace.opacity == 0:  # an invisible trace only serves the pointer
        return None
    if trace.type in ("scatter", "scattergl"):
        return _draw_scatter(axes, trace, typesetter)
    if trace.type == "heatmap" and trace.x is None and trace.y is None:
        _draw_cells(axes, trace, typesetter)
    else:
        typesetter.problems.append(f"A trace of the type {trace.type} was left out. An .html file shows it.")
    return None


def is_in_view(axes: Axes, points: np.ndarray) -> np.ndarray:
    """Which of some (n, 2) points lie within the ranges that were set for the axes."""
    is_automatic, (low, high) = [axes.get_autoscalex_on(), axes.get_autoscaley_on()], np.sort(axes.viewLim, axis=0)
    return (((low <= points) & (points <= high)) | is_automatic).all(axis=1)


def _colour_map(scale: Any) -> LinearSegmentedColormap:
    return LinearSegmentedColormap.from_list("", [(place, colour(shade)) for place, shade in scale])


def _draw_colour_bar(axes: Axes, shaded: ScalarMappable, key: Any, typesetter: Typesetter) -> None:
    bar, font = axes.figure.colorbar(shaded, ax=axes, shrink=0.6), typesetter.font(key.tickfont, is_ours=True)
    if key.tickvals is not None:
        bar.set_ticks(key.tickvals, labels=key.ticktext)
    bar.ax.tick_params(
        color=style.GREY, labelcolor=font["color"], labelsize=font["size"], labelfontfamily=font["family"]
    )
    bar.ax.yaxis.label.set(**typesetter.styled(key.title.text or "", key.title.font, is_ours=True))
    bar.outline.set_visible(False)


def _draw_cells(axes: Axes, trace: go.Heatmap, typesetter: Typesetter) -> None:
    shades = trace.colorscale and _colour_map(trace.colorscale)
    values = np.array(trace.z, float)
    dx, dy = trace.dx or 1, trace.dy or 1
    left, top = (trace.x0 or 0) - dx / 2, (trace.y0 or 0) - dy / 2
    extent = left, left + values.shape[1] * dx, top + len(values) * dy, top
    cells = axes.imshow(values, shades, vmin=trace.zmin, vmax=trace.zmax, extent=extent, interpolation="none")
    if trace.showscale is not False:
        _draw_colour_bar(axes, cells, trace.colorbar, typesetter)


def _draw_scatter(axes: Axes, trace: go.Scatter, typesetter: Typesetter) -> Artist | None:
    points = np.column_stack([np.array(() if values is None else values, float) for values in (trace.x, trace.y)])
    if not len(points):
        return None
    mode, key = trace.mode or "lines+markers", None
    if "lines" in mode and trace.line.width != 0:
        key = _draw_lines(axes, points, trace)
    if trace.fill == "toself":
        key = _draw_patches(axes, points, trace)
    points[~is_in_view(axes, points)] = np.nan  # markers are not clipped, so that those on an edge stay whole
    if "markers" in mode:
        key = _draw_markers(axes, points, trace, typesetter)
    if "text" in mode and trace.text is not None:
        texts = [trace.text] * len(points) if isinstance(trace.text, str) else trace.text
        for point, text in zip(points, texts, strict=False):
            looks = typesetter.styled(text, trace.textfont, is_ours=True)
            axes.annotate(
                xy=point, xytext=(0, -0.5), textcoords="offset points", ha="center", va="center", zorder=5, **looks
            )
    return key


def _draw_lines(axes: Axes, points: np.ndarray, trace: go.Scatter) -> Artist:
    return axes.plot(
        *points.T,
        linestyle=DASHES.get(trace.line.dash, "-"),
        color=colour(trace.line.color, COLOUR),
        linewidth=(trace.line.width or LINE_WIDTH) * POINTS,
        alpha=None if trace.opacity == 1 else trace.opacity,
        solid_capstyle="butt",
        zorder=5 if getattr(trace, "zorder", None) else 2,
    )[0]


def _anticlockwise(patch: np.ndarray) -> np.ndarray:
    """Turn a polygon anticlockwise. Polygons of opposite turn would cancel where they overlap."""
    x, y = (patch - patch[0]).T
    return patch if x @ np.roll(y, -1) >= y @ np.roll(x, -1) else patch[::-1]


def _draw_patches(axes: Axes, points: np.ndarray, trace: go.Scatter) -> Artist | None:
    parts = np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)
    if not (patches := [part[~np.isnan(part[:, 0])] for part in parts if len(part) > 2]):
        return None
    looks = {"facecolor": colour(trace.fillcolor, COLOUR), "linewidth": 0, "zorder": 6 if trace.zorder else 1}
    if trace.fillpattern.shape:
        looks |= {"hatch": 4 * trace.fillpattern.shape, "edgecolor": colour(trace.fillpattern.fgcolor, style.INK)}
    outline = Path.make_compound_path(*(Path(_anticlockwise(patch)) for patch in patches))  # one path has no seams
    return axes.add_patch(PathPatch(outline, **looks))


def _draw_markers(axes: Axes, points: np.ndarray, trace: go.Scatter, typesetter: Typesetter) -> Artist:
    marker = trace.marker
    sizes = np.array(MARKER_SIZE if marker.size is None else marker.size, float)
    sizes *= POINTS * typesetter.zoom  # a marker may hold a number
    if not isinstance(symbol := marker.symbol or "circle", str) or symbol not in MARKERS:
        typesetter.problems.append(f"The marker {symbol!s:.30} was drawn as a circle.")
        symbol = "circle"
    if marker.colorscale:
        fill = {"c": marker.color, "cmap": _colour_map(marker.colorscale), "vmin": marker.cmin, "vmax": marker.cmax}
    else:
        fill = {"facecolors": colour(trace.line.color if marker.color is None else marker.color, COLOUR)}
    markers = axes.scatter(
        points[:, 0],
        points[:, 1],
        s=sizes**2,
        marker=MARKERS[symbol],
        alpha=marker.opacity if marker.opacity is not None else None if trace.opacity == 1 else trace.opacity,
        edgecolors=colour(marker.line.color),
        linewidths=(marker.line.width or 0) * POINTS,
        clip_on=False,
        zorder=4,
        **fill,
    )
    if marker.showscale or (marker.showscale is None and marker.colorbar.to_plotly_json()):
        _draw_colour_bar(axes, markers, marker.colorbar, typesetter)
    return markers
