"""The distances between many data sets, as a heat map."""

import re
from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from cupviz.errors import InputError
from cupviz.figures import style
from cupviz.figures.style import DEEP_PINK, GREY, INK, label
from cupviz.notation import number

MOST_WRITTEN, MOST_NAMED = 10, 30  # rows, for the numbers in the cells and for the names on the axes
LONGEST_NAME = 24
PALE = "#fdf0f7"


def _short(names: list[str]) -> list[str]:
    """Shorten the names, by the folder or the prefix that all share."""
    ends = [match.end() for match in re.finditer(r"^example:|[/\\]", names[0])]
    start = max((end for end in ends if all(name[:end] == names[0][:end] for name in names)), default=0)
    half = LONGEST_NAME // 2
    return [n if len(n) <= LONGEST_NAME else f"{n[: half - 1]}…{n[-half:]}" for n in (name[start:] for name in names)]


def erosion_matrix(matrix: ArrayLike, names: Iterable[object] | None = None) -> go.Figure:
    """A heat map of the distances between many data sets, in their order. Infinite ones are grey.

    Args:
        matrix: What `cupviz.erosion_matrix` gives.
        names: One for each row. By default, the rows are numbered from 0.

    Returns:
        A Plotly figure.

    Example:
        >>> figure = cupviz.figures.erosion_matrix([[0, 4], [4, 0]], ["torus", "wedge"])
    """
    try:
        values = np.array(matrix, float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or not 0 < len(values) == values.shape[1] or not (values >= 0).all():
        raise InputError("Give a square matrix of distances, as cupviz.erosion_matrix makes it.")
    count, is_endless = len(values), np.isinf(values)
    given = [str(name) for name in (range(count) if names is None else names)]
    if len(given) != count:
        raise InputError(f"The matrix has {count:,} rows, and there are {len(given):,} names. Give one for each row.")
    shown, top = [style.literal(name) for name in _short(given)], values[~is_endless].max(initial=0.0) or 1.0
    # The rows are numbers, since two may have one name.
    pairs = [[f"{row}<br>{column}" for column in shown] for row in shown] if count <= 200 else None
    cells = {"type": "heatmap", "meta": "distances", "text": pairs, "hoverongaps": False}
    where = "%{text}" if pairs else "Rows %{y} and %{x}"
    key = {"title": {"text": "erosion distance", "side": "right"}, "thickness": 14, "len": 0.7, "outlinewidth": 0}
    finite = {"z": np.where(is_endless, np.nan, values), "zmin": 0, "zmax": top, "colorbar": key}
    traces = [
        cells | finite | {"colorscale": [PALE, DEEP_PINK], "hovertemplate": where + "<br>%{z:.4g}<extra></extra>"}
    ]
    if is_endless.any():
        endless = {"z": np.where(is_endless, 1.0, np.nan), "zmin": 0, "zmax": 1, "showscale": False}
        traces.append(cells | endless | {"colorscale": [GREY, GREY], "hovertemplate": where + "<br>∞<extra></extra>"})
    written = [
        label(x, y, number(value, 2), 12, "#ffffff" if value > 0.6 * top else INK)
        for (y, x), value in np.ndenumerate(values if count <= MOST_WRITTEN else values[:0])
    ]
    step = -(-count // MOST_NAMED)
    ticks: style.Trace = {
        "tickvals": list(range(0, count, step)),
        "ticktext": shown[::step],
        "showline": False,
        "ticks": "",
    }
    ticks |= {"constrain": "domain"}
    slant = -45 if max(map(len, shown)) > 3 else 0
    note = "Grey is infinite." if is_endless.any() and not written else ""
    xaxis = style.axis(note, range=[-0.5, count - 0.5], tickangle=slant, **ticks)
    yaxis = style.axis(range=[count - 0.5, -0.5], scaleanchor="x", **ticks)
    return go.Figure(style.figure(traces, 560, width=700, annotations=written, xaxis=xaxis, yaxis=yaxis))
