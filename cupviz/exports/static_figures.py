"""Flat Plotly figures as SVG, PNG or PDF. Matplotlib redraws them, since Plotly's own export needs Chrome."""

import base64
import html
import io
import re
import textwrap
import threading
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from PIL import Image

from cupviz.exports.flattening import flattened
from cupviz.figures.style import GREY, INK

POINTS = 0.72  # in a pixel
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-right": ">",
    "star": "*",
    "cross": "P",
    "x": "X",
}
_drawing = threading.Lock()  # Matplotlib's font cache and settings are not safe between threads
_SETTINGS = {"pdf.fonttype": 42}  # journals refuse Matplotlib's usual Type 3 fonts


def _colour(colour: Any) -> Any:
    if isinstance(colour, tuple | list):
        return [_colour(each) for each in colour]
    if colour and colour.startswith("rgba"):
        red, green, blue, opacity = map(float, colour[5:-1].split(","))
        return red / 255, green / 255, blue / 255, opacity
    return colour or "none"


def _write(axes: Axes, x: float, y: float, text: str, font: Any, **placing: Any) -> None:
    plain = html.unescape(re.sub(r"</?b>", "", text).replace("<br>", "\n"))
    axes.annotate(
        plain,
        (x, y),
        textcoords="offset points",
        color=_colour(font.color),
        size=font.size * POINTS,
        zorder=5,
        weight="bold" if "<b>" in text else "normal",
        parse_math=False,
        annotation_clip=False,
        **placing,
    )


def _legend_text(name: str) -> str:
    """Matplotlib hides a name that starts with an underscore, and its font lacks the sign of the cup product."""
    return " " + html.unescape(name).replace("$", r"\$").replace("⌣", "‿")


def _draw_shaded(axes: Axes, x: np.ndarray, y: np.ndarray, marker: Any) -> None:
    """Points that are coloured by a number, and the key to it."""
    shades, key = LinearSegmentedColormap.from_list("", marker.colorscale), marker.colorbar
    looks = {"cmap": shades, "vmin": marker.cmin, "vmax": marker.cmax, "alpha": marker.opacity, "linewidths": 0}
    points = axes.scatter(x, y, (marker.size * POINTS) ** 2, marker.color, clip_on=False, **looks)
    bar = axes.figure.colorbar(points, ax=axes, shrink=0.6, ticks=key.tickvals)
    bar.set_label(html.unescape(key.title.text), color=INK, parse_math=False)


def _draw_pixels(axes: Axes, trace: go.Image) -> None:
    picture = Image.open(io.BytesIO(base64.b64decode(trace.source.partition(",")[2]))).convert("RGBA")
    extent = 0, picture.width * trace.dx, picture.height * trace.dy, 0
    axes.imshow(np.asarray(picture), extent=extent, interpolation="none")


def _draw_cells(axes: Axes, trace: go.Heatmap) -> None:
    shades = LinearSegmentedColormap.from_list("", trace.colorscale)
    cells = axes.imshow(np.array(trace.z, float), shades, vmin=trace.zmin, vmax=trace.zmax, interpolation="none")
    if trace.showscale is not False:
        bar = axes.figure.colorbar(cells, ax=axes, shrink=0.6)
        bar.set_label(trace.colorbar.title.text, color=INK)
        bar.outline.set_visible(False)


def _anticlockwise(patch: np.ndarray) -> np.ndarray:
    """Patches of opposite turn would cancel where they overlap."""
    x, y = (patch - patch[0]).T
    return patch if x @ np.roll(y, -1) >= y @ np.roll(x, -1) else patch[::-1]


def _draw_trace(axes: Axes, trace: go.Scatter) -> None:
    x, y = np.array(trace.x, float), np.array(trace.y, float)
    alpha = None if trace.opacity in (None, 1) else trace.opacity
    label = _legend_text(trace.name) if trace.showlegend else None
    if trace.fill == "toself":
        parts = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)) + 1)
        patches = [part[~np.isnan(part[:, 0])] for part in parts if len(part) > 2]
        looks: dict[str, Any] = {
            "facecolor": _colour(trace.fillcolor),
            "linewidth": 0,
            "zorder": 1 + 5 * bool(trace.zorder),
        }
        if trace.fillpattern.shape:
            looks |= {"hatch": 4 * trace.fillpattern.shape, "edgecolor": _colour(trace.fillpattern.fgcolor)}
        if patches:  # one path has no seams between its patches
            outline = Path.make_compound_path(*(Path(_anticlockwise(patch)) for patch in patches))
            axes.add_patch(PathPatch(outline, label=None if "markers" in trace.mode else label, **looks))
    if "lines" in trace.mode and trace.line.width != 0:
        dashes = {"dash": "--", "dot": ":"}.get(trace.line.dash, "-")
        width = (trace.line.width or 2) * POINTS
        looks = {"linewidth": width, "alpha": alpha, "solid_capstyle": "butt", "zorder": 2 + 3 * bool(trace.zorder)}
        axes.plot(
            x,
            y,
            dashes,
            color=_colour(trace.line.color),
            label=label if trace.mode == "lines" and not trace.fill else None,
            **looks,
        )
    if "markers" in trace.mode and trace.marker.colorscale:
        _draw_shaded(axes, x, y, trace.marker)
    elif "markers" in trace.mode:
        marker = trace.marker
        axes.scatter(
            x,
            y,
            s=(np.array(marker.size) * POINTS) ** 2,
            marker=_MARKERS[marker.symbol or "circle"],
            zorder=4,
            alpha=marker.opacity or alpha,
            facecolors=_colour(marker.color or trace.line.color),
            edgecolors=_colour(marker.line.color),
            clip_on=False,
            linewidths=(marker.line.width or 0) * POINTS,
            label=label,
        )
    for at_x, at_y, text in zip(x, y, trace.text or (), strict=False):
        _write(axes, at_x, at_y, text, trace.textfont, xytext=(0, -0.5), ha="center", va="center")


def _draw(axes: Axes, figure: go.Figure) -> None:
    layout = figure.layout
    for trace in figure.data:
        if trace.type == "scatter":
            _draw_trace(axes, trace)
        elif trace.type == "image":
            _draw_pixels(axes, trace)
        elif trace.meta == "distances":  # other heat maps only serve the pointer
            _draw_cells(axes, trace)
    for note in layout.annotations:
        if note.xref == note.yref == "paper":  # a caption
            below = {"xycoords": "axes fraction", "xytext": (0, -16), "ha": "center", "va": "top"}
            _write(
                axes, note.x, note.y, textwrap.fill(note.text.replace("Drag to turn it.", ""), 70), note.font, **below
            )
            continue
        shift = (note.ax, -note.ay) if note.showarrow else (note.xshift or 0, note.yshift or 0)
        arrow = {"arrowstyle": "-", "color": GREY} if note.showarrow else None
        anchors = {"ha": note.xanchor or "center", "va": note.yanchor or "center"}
        offset = np.multiply(shift, POINTS)
        _write(axes, note.x, note.y, note.text, note.font, xytext=offset, arrowprops=arrow, **anchors)
    for own, given, side in ((axes.xaxis, layout.xaxis, "bottom"), (axes.yaxis, layout.yaxis, "left")):
        if given.visible is False:
            own.set_visible(False)
        elif given.tickvals is not None:
            slant = {"rotation": -given.tickangle, "ha": "right", "rotation_mode": "anchor"} if given.tickangle else {}
            texts = given.ticktext and [html.unescape(text) for text in given.ticktext]
            own.set_ticks(given.tickvals, texts, **({"parse_math": False, **slant} if texts else {}))
        own.set_label_text(given.title.text, color=INK)
        own.set_tick_params(color=GREY, labelcolor=INK, length=3.5 * bool(given.ticks))
        axes.spines[side].set(color=GREY, visible=bool(given.showline))
    axes.set(xlim=layout.xaxis.range, ylim=layout.yaxis.range, aspect="equal" if layout.yaxis.scaleanchor else "auto")
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        above = (
            {"loc": "lower left", "bbox_to_anchor": (0, 1.01), "ncols": 4} if layout.legend.orientation == "h" else {}
        )
        if layout.legend.y is not None and layout.legend.y > 0.9 and not above:  # it would cover a picture
            above = {"loc": "lower left", "bbox_to_anchor": (0, 1.04), "ncols": 4}
        axes.legend(**{"loc": "lower right", **above}, frameon=False, fontsize=9)


def render(panels: Sequence[tuple[str, go.Figure]], kind: str) -> bytes:
    """Titled figures side by side, on white."""
    with _drawing, matplotlib.rc_context():
        matplotlib.rcdefaults()  # the user's own, such as text.usetex, would change the picture or break it
        matplotlib.rcParams.update(_SETTINGS)
        sheet, output = Figure(figsize=(5 * len(panels), 4.8), layout="constrained"), io.BytesIO()
        for axes, (title, figure) in zip(sheet.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            _draw(axes, flattened(figure))
            axes.set_title(re.sub(r"[\x00-\x1f]", " ", title[:60]), color=INK, parse_math=False)
        sheet.savefig(output, format=kind, dpi=300)
    return output.getvalue()
