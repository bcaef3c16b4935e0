"""The colours and the layout that all figures share. Backgrounds are clear, so they suit light and dark pages."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cupviz.notation import SUBSCRIPTS
from cupviz.significance.bar_names import LETTERS, position_of

Trace = dict[str, Any]
Spec = dict[str, Any]  # a figure as plain data. Plotly's check of it takes longer than making it, so the app skips that

# On a dark page, the app's chart swaps these two for the page's own colours.
INK, PAPER = "#262731", "#fffffe"
PINK, DEEP_PINK = "#ff1493", "#d10a76"  # the first is the paper's
GREY, FAINT, CLEAR = "#8a8f9c", "rgba(138,143,156,0.22)", "rgba(0,0,0,0)"
CLASS_COLOURS = ("#1673d1", "#dd8400", "#009e73", "#8f6bdc", "#14a9c4", "#b8562d", "#8a9a1b")
SIDE_COLOURS = ("#7b4fe0", "#00978f")  # A and B. Beside them, no class has a colour of its own
FONT = '"Source Sans", "Source Sans Pro", "Segoe UI", Helvetica, Arial, sans-serif'
FONT_SIZE, LEGEND_SIZE = 14, 13
OURS = "cupviz"  # marks the figures and labels that cupviz made
LEGEND: Trace = {"bgcolor": CLEAR, "itemclick": False, "itemdoubleclick": False}


def class_colour(name: str) -> str:
    is_ours = name[:1] in set(LETTERS) and set(name[1:]) <= set(SUBSCRIPTS)
    return CLASS_COLOURS[position_of(name) % len(CLASS_COLOURS)] if is_ours else GREY


def tint(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))},{opacity:.3g})"


def shade(level: int, top: int) -> str:
    """Return the colour of a cup-length. The steps are even in opacity, so they stay apart in greyscale."""
    step = min(0.27, 0.95 / max(top, 1))
    return tint(PINK, level * step - 0.35 * step)


def literal(text: str) -> str:
    """Escape users' text, so that Plotly finds no tags, templates or MathJax in it."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def broken(paths: Iterable[np.ndarray] | np.ndarray, width: int = 2) -> dict[str, np.ndarray]:
    """Join paths (points, width) into the coordinates of one trace, with a gap after each."""
    if isinstance(paths, np.ndarray):
        gaps = np.full((len(paths), 1, width), np.nan)
        joined = np.concatenate([paths[..., :width], gaps], axis=1).reshape(-1, width)
    else:
        joined = np.vstack([np.empty((0, width)), *(part for path in paths for part in (path, np.full(width, np.nan)))])
    return dict(zip("xyz", joined.T.round(6) if width == 3 else joined.T, strict=False))


def scatter(**fields: Any) -> Trace:
    return {"type": "scatter", "mode": "lines", "showlegend": False, "hoverinfo": "skip"} | fields


def legend_key(name: str, marker: Trace) -> Trace:
    return scatter(x=[None], y=[None], mode="markers", marker=marker, name=name, showlegend=True)


def hovering(text: Sequence[str] | str) -> Trace:
    return {"hoverinfo": "text", "hovertext": text}


def label(x: float, y: float, text: str, size: int = 14, colour: str = INK, **fields: Any) -> Trace:
    font = {"size": size, "color": colour}
    return {"x": x, "y": y, "text": text, "showarrow": False, "font": font, "name": OURS} | fields


def axis(title: str = "", **fields: Any) -> Trace:
    plain = {"zeroline": False, "showgrid": False, "showline": True, "linecolor": GREY, "automargin": True}
    ticks = {"ticks": "outside", "tickcolor": GREY}
    return plain | ticks | {"title": {"text": title, "standoff": 6, "font": {"size": FONT_SIZE}}} | fields


def figure(traces: Sequence[Trace], height: int, frames: Sequence[Trace] = (), **layout: Any) -> Spec:
    shared = {
        "template": {},
        "meta": OURS,  # only these can be saved as pictures
        "height": height,
        "font": {"family": FONT, "size": FONT_SIZE, "color": INK},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": GREY, "font": {"color": INK, "size": 14}},
        "legend": LEGEND | {"x": 1, "y": 0.02, "xanchor": "right", "yanchor": "bottom", "font": {"size": LEGEND_SIZE}},
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": INK},
    }
    return {"data": list(traces), "layout": shared | layout, "frames": list(frames)}
