"""Flat Plotly figures as SVG, PNG or PDF. Matplotlib redraws them, since Plotly's own export needs Chrome."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
import plotly.graph_objects as go
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from cupviz.errors import InputError
from cupviz.exports.flattening import flattened
from cupviz.exports.static_text import POINTS, Typesetter, colour
from cupviz.exports.static_traces import draw_trace, is_in_view
from cupviz.figures import style

PIXELS_PER_INCH, DOTS_PER_INCH = 96, 300
WIDTH, HEIGHT, LARGEST_SIDE = 520, 500, 3000  # in pixels
TITLE_SIZE = 1.2  # times the font's
LETTER_WIDTH = 0.6  # about, as a share of the font's size
ABOVE = go.layout.Legend(x=0.5, y=1.05, xanchor="center", yanchor="bottom", orientation="h")  # an image has no room
_drawing = threading.Lock()  # Matplotlib's font cache and settings are not safe between threads


def _width(axes: Axes) -> float:
    """The width of the sheet that holds the axes, in pixels."""
    return axes.figure.bbox.width / axes.figure.dpi * PIXELS_PER_INCH


def _draw_annotation(axes: Axes, note: Any, typesetter: Typesetter) -> None:
    is_ours = note.name == style.OURS
    text, zoom = note.text or "", typesetter.zoom if is_ours else 1
    frames = [
        "axes fraction" if ref == "paper" or "domain" in (ref or "") else "data" for ref in (note.xref, note.yref)
    ]
    has_arrow = note.showarrow is not False
    shift = (note.ax or 0, -(note.ay or 0)) if has_arrow else (note.xshift or 0, note.yshift or 0)
    if is_ours and note.xref == note.yref == "paper":  # a caption
        letters = max(10, int(0.9 * _width(axes) / (LETTER_WIDTH * note.font.size * zoom)))
        text, shift = "<br>".join(textwrap.wrap(text.replace("Drag to turn it.", ""), letters)), (0, -20)
    plate = {"facecolor": colour(note.bgcolor), "edgecolor": colour(note.bordercolor), "linewidth": 0.7, "pad": 2}
    axes.annotate(
        xy=(note.x or 0, note.y or 0),
        xycoords=tuple(frames),
        xytext=(shift[0] * POINTS * zoom, shift[1] * POINTS * zoom),
        textcoords="offset points",
        arrowprops={"arrowstyle": "-", "color": style.GREY} if has_arrow else None,
        bbox=plate if note.bgcolor else None,
        ha=note.xanchor if note.xanchor in ("left", "right") else "center",
        va=note.yanchor if note.yanchor in ("top", "bottom") else "center",
        annotation_clip=False,
        zorder=7,
        **typesetter.styled(text, note.font, is_ours),
    )


def _draw_axis(axis: Axis, given: Any, typesetter: Typesetter) -> None:
    font = typesetter.font(given.tickfont)
    labels = {"labelcolor": font["color"], "labelsize": font["size"], "labelfontfamily": font["family"]}
    axis.set_tick_params(color=style.GREY, length=3.5 if given.ticks else 0, **labels)
    axis.set_visible(given.visible is not False)
    if given.tickvals is not None:
        slant = {"rotation": -given.tickangle, "ha": "right", "rotation_mode": "anchor"} if given.tickangle else {}
        texts = None if given.ticktext is None else [typesetter.text(text) for text in given.ticktext]
        start, end = axis.get_view_interval()
        axis.set_ticks(given.tickvals, texts, **(slant if texts else {}))
        axis.set_view_interval(start, end, ignore=True)  # set_ticks has widened it to hold every tick
    title = given.title
    axis.label.set(**typesetter.styled(title.text or "", title.font, is_ours=title.font.size == style.FONT_SIZE))
    if given.type == "log":
        typesetter.problems.append("A logarithmic axis was drawn as a linear one. An .html file shows it.")


def _draw_legend(axes: Axes, keys: list[tuple[Artist, str]], legend: Any, typesetter: Typesetter) -> None:
    x, y = 1 if legend.x is None else legend.x, 0 if legend.y is None else legend.y
    vertical = {"bottom": "lower", "middle": "center"}.get(legend.yanchor, "upper")
    horizontal = legend.xanchor if legend.xanchor in ("center", "right") else "left"
    font, columns = typesetter.font(legend.font, is_ours=legend.font.size == style.LEGEND_SIZE), 1
    if legend.orientation == "h":
        entry = LETTER_WIDTH * font["size"] * (max(len(name) for _, name in keys) + 5)
        columns = max(1, int(0.85 * POINTS * _width(axes) / entry))
    axes.legend(
        [key for key, _ in keys],
        [" " + typesetter.text(name) for _, name in keys],  # Matplotlib hides a name that starts with an underscore
        loc="center" if vertical == horizontal else f"{vertical} {horizontal}",
        bbox_to_anchor=(x, y),
        ncols=columns,
        prop={"family": font["family"], "size": font["size"]},
        labelcolor=[font["color"]] * len(keys),
        frameon=False,
        borderaxespad=0.1,
        handlelength=1.4,
        handletextpad=0.2,
        columnspacing=1,
    )


def _draw(axes: Axes, figure: go.Figure, typesetter: Typesetter) -> None:
    layout, keys = figure.layout, []
    for set_range, given in ((axes.set_xlim, layout.xaxis), (axes.set_ylim, layout.yaxis)):
        if given.range:
            set_range(given.range)
    for trace in figure.data:
        if (key := draw_trace(axes, trace, typesetter)) and trace.name and trace.showlegend is not False:
            keys.append((key, trace.name))
    for note in layout.annotations:
        if "paper" in (note.xref, note.yref) or is_in_view(axes, np.array([[note.x or 0, note.y or 0]])).all():
            _draw_annotation(axes, note, typesetter)
    if layout.shapes or layout.images:
        typesetter.problems.append("The layout's shapes and images were left out. Add a line as a trace instead.")
    for axis, given, side in ((axes.xaxis, layout.xaxis, "bottom"), (axes.yaxis, layout.yaxis, "left")):
        _draw_axis(axis, given, typesetter)
        axes.spines[side].set(color=style.GREY, visible=bool(given.showline) and given.visible is not False)
    axes.set_aspect("equal" if layout.yaxis.scaleanchor else "auto")
    axes.spines[["top", "right"]].set_visible(False)
    if keys and layout.showlegend is not False:
        _draw_legend(axes, keys, ABOVE if axes.images else layout.legend, typesetter)


def _draw_title(sheet: Figure, title: Any, typesetter: Typesetter) -> None:
    looks = typesetter.styled("<br>".join(filter(None, [title.text, title.subtitle.text])), title.font)
    looks["size"] *= 1 if title.font.size else TITLE_SIZE
    x = 0.5 if title.x is None else title.x
    side = title.xanchor if title.xanchor in ("left", "center", "right") else ("left", "center", "right")[round(2 * x)]
    text = looks.pop("text")
    sheet.suptitle(text, x=x, ha=side, wrap="$" not in text, **looks)  # wrapping would break a formula


@contextmanager
def _sheet(width: float, height: float) -> Iterator[Figure]:
    """A white sheet of a size in pixels, under Matplotlib's default settings."""
    if max(width, height) > LARGEST_SIDE:
        raise InputError(
            f"A picture may be {LARGEST_SIDE:,} pixels wide and high, and this is {width:g} by {height:g}."
        )
    with _drawing, matplotlib.rc_context():
        matplotlib.rcdefaults()  # the user's own, such as text.usetex, would change the picture or break it
        matplotlib.rcParams["pdf.fonttype"] = 42  # journals refuse Matplotlib's usual Type 3 fonts
        yield Figure(figsize=(width / PIXELS_PER_INCH, height / PIXELS_PER_INCH), layout="compressed")


def _contents(sheet: Figure, kind: str) -> bytes:
    sheet.savefig(output := io.BytesIO(), format=kind, dpi=DOTS_PER_INCH)
    return output.getvalue()


def _is_cropped(sheet: Figure) -> bool:
    drawn, (width, height) = sheet.get_tightbbox(), sheet.get_size_inches()
    return max(-drawn.x0, -drawn.y0, drawn.x1 - width, drawn.y1 - height) > 2 / PIXELS_PER_INCH


def render_figure(figure: go.Figure, kind: str) -> bytes:
    """One figure with the size, font and title of its layout. A warning says what could not be drawn as asked."""
    layout, problems = figure.layout, list[str]()
    height = layout.height or HEIGHT
    with _sheet(layout.width or max(WIDTH, height), height) as sheet:
        typesetter = Typesetter(layout.font, problems)
        matplotlib.rcParams.update(typesetter.settings())
        _draw(sheet.subplots(), flattened(figure), typesetter)
        if layout.title.text:
            _draw_title(sheet, layout.title, typesetter)
        contents = _contents(sheet, kind)
        if _is_cropped(sheet):
            problems.append("Some text does not fit. Make the figure larger, or its font smaller.")
    if problems:
        warnings.warn(" ".join(dict.fromkeys(problems)), stacklevel=4)
    return contents


def render(panels: Sequence[tuple[str, go.Figure]], kind: str) -> bytes:
    """Figures side by side, each under a title of plain text."""
    with _sheet(WIDTH * len(panels), HEIGHT) as sheet:
        sheet.set_layout_engine("constrained")
        for axes, (title, figure) in zip(sheet.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            typesetter = Typesetter(figure.layout.font, [])
            _draw(axes, flattened(figure), typesetter)
            looks = typesetter.styled(style.literal(title[:50]))
            axes.set_title(looks.pop("text"), looks)
        return _contents(sheet, kind)
