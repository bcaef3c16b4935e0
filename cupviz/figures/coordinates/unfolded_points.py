"""The data in its circular or projective coordinates, with cycles, cocycles and products on it."""

import numbers
from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from cupviz import notation
from cupviz.coordinates.loop_choice import Bars, numbered
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.errors import InputError
from cupviz.figures import style
from cupviz.figures.animation import Picture
from cupviz.figures.colouring import Colouring, chosen_colouring, shortened
from cupviz.figures.coordinates.bands import Band, band_traces, winding_of
from cupviz.figures.coordinates.domains import BAND, Circle, Disc, Sheet, Square, angle_title
from cupviz.figures.highlights import Highlight, cycle_highlight, highlights
from cupviz.figures.style import CLASS_COLOURS, GREY, Trace, broken, scatter
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result, cochains_of, origin_of, ring_of, settings_of
from cupviz.prose import unfolded_captions
from cupviz.spaces.metric import is_sparse
from cupviz.spaces.point_names import records_of
from cupviz.spaces.simplices import faces

Axes = tuple[int, ...]  # the columns of the angles that are shown: two, one, or none for the disc
MOST_POINTS, MOST_WIRES, MOST_IN_BAND, MOST_PATCHES = 6000, 3000, 250, 4000


def default_axes(unfolding: Unfolding, factors: Sequence[int] = ()) -> Axes:
    """The angles that tell most about some bars. The disc is for a class that no angle shows."""
    ring = ring_of(unfolding.result)
    names = {ring.names[bar] for bar in factors if ring.dims[bar] == 1}
    ranked = sorted(range(len(unfolding.classes)), key=lambda i: -len(names & unfolding.classes[i].keys()))
    if unfolding.projective_bar and (unfolding.projective_bar.name in names or (len(ranked) == 1 and factors[1:])):
        return ()
    return tuple(sorted(ranked[:2]))


def _sheet(unfolding: Unfolding, axes: Axes) -> Sheet:
    angles, titles = unfolding.angles[:, list(axes)], tuple(angle_title(unfolding, axis) for axis in axes)
    if len(axes) == 2:
        return Square(angles, titles)
    if axes:
        return Circle(angles, titles[0], BAND)
    assert unfolding.projective is not None
    return Disc(unfolding.projective)


def _hover(unfolding: Unfolding, axes: Axes, points: np.ndarray, colouring: Colouring | None) -> np.ndarray:
    records, texts = records_of(unfolding.data), []
    degrees, is_kept = (
        np.degrees(unfolding.angles[np.ix_(points, np.array(axes, int))]),
        np.isin(points, unfolding.rows),
    )
    for point, row, angles, kept in zip(points, records.used[points], degrees.tolist(), is_kept, strict=True):
        name = "" if records.names is None else style.literal(shortened(str(records.names[row]), 60))
        lines = [
            f"row {row + 1:,}{': ' if name else ''}{name}{'' if kept else ' (set aside)'}",
            ", ".join(f"{angle:.0f}°" for angle in angles),
            colouring.said(point) if colouring and not colouring.is_angle else "",
        ]
        texts.append("<br>".join(filter(None, lines)))
    return np.array(texts, object)


def _points(
    places: np.ndarray, texts: np.ndarray, points: np.ndarray, colouring: Colouring | None, is_faint: bool
) -> list[Trace]:
    looks = {"size": float(np.clip(260 / np.sqrt(1 + len(points)), 4, 11)), "opacity": 0.4 if is_faint else 0.85}

    def trace(own: np.ndarray, marker: Trace, name: str = "") -> Trace:
        named = {"name": style.literal(shortened(name, 20)) or "points", "showlegend": bool(name)}
        at = {"x": places[own, 0], "y": places[own, 1], "cliponaxis": False}
        return scatter(mode="markers", marker=looks | marker, **at, **named, **style.hovering(texts[own].tolist()))

    if colouring is None:
        return [trace(np.ones(len(points), bool), {"color": GREY if is_faint else CLASS_COLOURS[0]})]
    values = colouring.values[points]
    if colouring.is_numeric:
        is_known = ~np.isnan(values)
        traces = [trace(is_known, colouring.marker(points[is_known]) | {"colorbar": colouring.key()})]
    else:
        is_known = np.isin(values, list(colouring.groups))
        traces = [trace(values == text, {"color": colour}, text) for text, colour in colouring.groups.items()]
    rest = trace(~is_known, {"color": GREY}, "no value" if colouring.is_numeric else "other")
    return traces if is_known.all() else [rest, *traces]


def _mark(unfolding: Unfolding, sheet: Sheet, mark: Highlight, width: float, opacity: float) -> Trace:
    """Edges as lines of some width, or triangles with some opacity."""
    simplices, named = unfolding.rows[mark.simplices], {"name": mark.name, "showlegend": bool(mark.name)}
    simplices = simplices[sheet.has(simplices).all(axis=1)]
    if simplices.shape[1] == 2:
        line = {"color": mark.colour, "width": width}
        return scatter(**broken(sheet.paths(simplices)), line=line, zorder=int(bool(mark.name)), **named)
    outlines = sheet.paths(faces(simplices, 2).reshape(-1, 3)[:MOST_PATCHES, [0, 1, 2, 0]], is_filled=True)
    fill = {"fill": "toself", "fillcolor": style.tint(mark.colour, opacity), "zorder": 1 + (opacity > 0.5)}
    return scatter(
        **broken(outlines), line={"color": mark.colour, "width": 0.6 if len(simplices) > 30 else width}, **fill, **named
    )


def _wires(unfolding: Unfolding, sheet: Sheet) -> list[Trace]:
    """A small complex or graph is more than its vertices."""
    origin = origin_of(unfolding.result)
    is_given_by_edges = not origin.is_rips or (origin.space is not None and is_sparse(origin.space))
    if not is_given_by_edges or origin.points > MOST_WIRES:
        return []
    edges = cochains_of(unfolding.result, "edges").simplices_at(1, unfolding.scale)
    wires = Highlight("", style.tint(GREY, 0.5), edges)
    return [_mark(unfolding, sheet, wires, 1, 0)] if len(edges) <= MOST_WIRES else []


def _straight_bands(
    unfolding: Unfolding, axes: Axes, factors: Sequence[int], scale: float, marks: Sequence[Highlight]
) -> list[Band]:
    """Bands for two loops of a cloud whose product lives, else none. A cloud's cocycles wander too much to follow."""
    result = unfolding.result
    if not origin_of(result).is_rips or len(axes) != 2 or len(factors) != 2 or len(marks) != 3:
        return []
    if not np.isin(list(unfolded_captions.product_of(result, factors)), ring_of(result).alive(scale, scale)).any():
        return []
    bands = [Band(mark.name, mark.colour, own) for mark in marks[:2] if (own := winding_of(unfolding, axes, mark.name))]
    return bands if len(bands) == 2 else []


def unfolded_picture(
    unfolding: Unfolding,
    axes: Axes,
    colouring: Colouring | None,
    factors: Sequence[int] = (),
    scale: float | None = None,
) -> Picture:
    """The `factors` are drawn on the complex at `scale`: by default, one that has them all."""
    result, sheet, everything = unfolding.result, _sheet(unfolding, axes), np.arange(len(unfolding.angles))
    scale = _usual_scale(unfolding, factors) if scale is None else scale
    most = MOST_IN_BAND if origin_of(result).is_rips else MOST_PATCHES
    marks, cycle = list(highlights(result, factors, scale, most)), cycle_highlight(result, factors, scale)

    placed = everything[sheet.has(everything)]
    points = np.sort(np.random.default_rng(0).permutation(placed)[:MOST_POINTS])
    frame, layout = sheet.frame()
    traces = [*frame, *_wires(unfolding, sheet)]
    traces += _points(sheet.places(points), _hover(unfolding, axes, points, colouring), points, colouring, bool(marks))
    if bands := _straight_bands(unfolding, axes, factors, scale, marks):
        width = max(30, 360 * (8 / len(points)) ** 0.5)  # so that some points lie in both
        traces += band_traces(sheet.places(points), bands, 180, width, marks[-1].name)
    else:
        traces += [_mark(unfolding, sheet, mark, 1.6 if len(mark.simplices) > 30 else 3.5, 0.8) for mark in marks]
    traces += [_mark(unfolding, sheet, cycle, 3.5 if cycle.simplices.shape[1] == 2 else 0.6, 0.2)] if cycle else []

    said = [unfolded_captions.of_bars(result, factors, scale) or unfolded_captions.of_axes(unfolding, axes)]
    if len(points) < len(placed):
        said.append(f"{len(points):,} of {len(placed):,} points are drawn.")
    if missing := len(everything) - len(placed):
        said.append(f"Left out: {notation.counted(missing, 'point')} with no place on these loops.")
    legend = style.LEGEND | {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"size": 13}}
    legend |= {"itemsizing": "constant", "traceorder": "normal"}
    margin = {"l": 10, "r": 14, "t": 12, "b": 10}
    return Picture(style.figure(traces, 520, legend=legend, showlegend=True, margin=margin, **layout), " ".join(said))


def _usual_scale(unfolding: Unfolding, factors: Sequence[int]) -> float:
    """The unfolding's own, if the bars and their product live there. Else the first at which they do."""
    if not factors:
        return unfolding.scale
    ring = ring_of(unfolding.result)
    death = ring.deaths[list(factors)].min()
    value = ring.restricted(unfolded_captions.product_of(unfolding.result, factors), death)
    birth = float(ring.births[[*factors, *sorted(value)[:1]]].max())
    return unfolding.scale if birth <= unfolding.scale < death else birth


def _checked_axes(unfolding: Unfolding, axes: object) -> Axes:
    count = len(unfolding.classes)
    if isinstance(axes, str) and axes == "projective" and unfolding.projective is not None:
        return ()
    own = tuple(axes) if isinstance(axes, tuple | list) else (axes,)
    if len(own) in (1, 2) and all(isinstance(axis, numbers.Integral) and axis in range(count) for axis in own):
        return tuple(map(int, own))
    offers = [f"one or two columns of the angles, from 0 to {count - 1}"] * bool(count)
    offers += ["'projective'"] * (unfolding.projective is not None)
    raise InputError(f"axes must be {', or '.join(offers)}, not {axes!r:.40}.")


def unfolded(
    unfolding: Unfolding | Finding | Result,
    colour: str | ArrayLike | None = None,
    bars: Bars = (),
    axes: int | Sequence[int] | Literal["projective"] | None = None,
    scale: float | None = None,
) -> go.Figure:
    """The points on a circle, a square or a disc. A finding or a result is unfolded along the loops that stand out.

    Args:
        unfolding: What `cupviz.unfold` gives, or a finding or a result.
        colour: "angle 1", "row number", the name of a column of the file, or a value for each row.
        bars: Draws their cocycles and their product, or one bar's cocycle and cycle.
        axes: One or two columns of the angles, or "projective".
        scale: Of the complex that the cocycles are drawn on. By default, one that has them all.

    Returns:
        A Plotly figure.

    Example:
        >>> unfolding = cupviz.unfold(cupviz.analyze(cupviz.example("sampled-circle")))
        >>> figure = cupviz.figures.unfolded(unfolding, colour="row number")
    """
    unfolding = unfolding if isinstance(unfolding, Unfolding) else unfold(unfolding)
    factors = numbered(unfolding.result, bars)
    shown = default_axes(unfolding, factors) if axes is None else _checked_axes(unfolding, axes)
    colouring = None if colour is None else chosen_colouring(unfolding, colour)
    scale = None if scale is None else settings_of(unfolding.result).checked_scale(scale)
    return go.Figure(unfolded_picture(unfolding, shown, colouring, factors, scale).figure)
