"""The space itself at one scale, with cocycles and their product on it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from cupviz.errors import InputError
from cupviz.figures import style, surfaces
from cupviz.figures.layout import layout
from cupviz.figures.scene import Scene
from cupviz.figures.style import CLASS_COLOURS, DEEP_PINK, GREY, INK, PINK, Spec, label, scatter
from cupviz.invariants import names, summary
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.names import counted, number
from cupviz.invariants.result import Bar, Result
from cupviz.spaces.drawing import Drawing
from cupviz.spaces.filtration import Filtration, listed
from cupviz.spaces.metric import MetricData
from cupviz.spaces.simplices import faces
from cupviz.spaces.space import Space, about

MOST_EDGES = 1500
MOST_IN_BAND = 250
MOST_SEARCHED = 1_000_000
MOST_STAGES = 7


class Picture(NamedTuple):
    figure: Spec
    caption: str


class Highlight(NamedTuple):
    name: str
    colour: str
    simplices: np.ndarray


def _support(cochains: Cochains, result: Result, factors: Sequence[int], scale: float, most: float) -> np.ndarray:
    """The oldest simplices at the scale on which a product is not 0."""
    dim, searched = int(result._ring.dims[list(factors)].sum()), 0
    found = [np.empty((0, dim + 1), np.int64)]
    for rows in cochains.simplices(dim, result._ring.births[list(factors)].max(), math.nextafter(scale, math.inf)):
        rows = rows if math.isinf(most) else rows[:MOST_SEARCHED]
        found.append(rows[cochains.product(factors, rows) != 0])
        if sum(map(len, found)) >= most or (searched := searched + len(rows)) > MOST_SEARCHED:
            break
    return np.concatenate(found)[: None if math.isinf(most) else int(most)]


def highlights(result: Result, factors: Sequence[int], scale: float, most: float = math.inf) -> Iterator[Highlight]:
    """Each factor that is alive at the scale, and then their product if all are."""
    assert result._cochains
    alive, taken = result._ring.alive(scale, scale), set[str]()
    for bar in dict.fromkeys(factors):
        colour = style.class_colour(result._names[bar])
        colour = colour if colour not in taken else next((c for c in CLASS_COLOURS if c not in taken), colour)
        taken.add(colour)
        if bar in alive:
            yield Highlight(result._names[bar], colour, _support(result._cochains, result, [bar], scale, most))
    if len(factors) > 1 and np.isin(factors, alive).all() and result._ring.dims[list(factors)].sum() <= result.max_dim:
        name = names.cup(result._names[bar] for bar in factors)
        yield Highlight(name, PINK, _support(result._cochains, result, factors, scale, most))


def _drawn(
    result: Result, cochains: Cochains, drawing: Drawing, scale: float, factors: Sequence[int], flat: bool
) -> Picture:
    scene = Scene(drawing.all_points(), flat)
    rows = drawing.all_vertices()[0][:, None], drawing.all_edges()[0], drawing.triangles
    present = [cochains.entry_values(each) <= scale for each in rows[: result.max_dim + 2]]
    if len(present) == 2:  # at max_dim 0 no triangles were made
        present.append(np.zeros(len(drawing.triangles), bool))
    marked = list(highlights(result, factors, scale))
    surfaces.draw_complex(scene, drawing, present, flat, see_through=bool(marked) or drawing.steps > 1)
    for order, (name, colour, simplices) in enumerate(marked):
        surfaces.draw_cochain(scene, drawing, simplices, name, colour, flat, place=0.42 + 0.18 * (order % 3))
    said = ["Sides with like arrows are glued." if flat else "Drag to turn it."]
    said += ["The mesh is thinned for drawing."] * scene.is_thinned
    if any(each.simplices.shape[1] == 2 for each in marked):
        said = ["A cocycle is not 0 on the edges of its colour, which its curve crosses.", *said[1:]]
    return Picture(scene.figure(drawing.twisted), " ".join(said))


def _edges_at(cochains: Cochains, scale: float) -> tuple[np.ndarray, int]:
    """A fair sample of the edges, in which an edge stays as long as it can while the scale grows."""
    kept, count = np.empty((0, 2), np.int64), 0
    for rows in cochains.simplices(1, -math.inf, math.nextafter(scale, math.inf)):
        kept, count = np.concatenate([kept, rows]), count + len(rows)
        if len(kept) > MOST_EDGES:
            kept = kept[np.argpartition((kept[:, 0] * 7919 + kept[:, 1]) ** 2 % 1_000_003, MOST_EDGES)[:MOST_EDGES]]
    return kept, count


def _cloud(result: Result, cochains: Cochains, space: MetricData, scale: float, factors: Sequence[int]) -> Picture:
    assert result._landmark_points is not None
    placed = layout(space, result._landmark_points)
    scene, said = Scene(placed.positions), [placed.method]
    is_landmark, labels = np.isin(placed.points, result._landmark_points), about(space).labels
    marked = list(highlights(result, factors, scale, MOST_IN_BAND))
    groups = np.full(len(placed.points), "") if labels is None or marked else labels[placed.points]
    stride = 1 + len(placed.points) // 12_000
    for order, group in enumerate(np.unique(groups)):
        colour = CLASS_COLOURS[order % len(CLASS_COLOURS)] if group else GREY
        scene.points(placed.positions[(groups == group) & ~is_landmark], colour, 1.6, opacity=0.45)
        name = style.literal(group) or ("landmarks" if not is_landmark.all() and not marked else "")
        scene.points(
            placed.positions[(groups == group) & is_landmark][::stride],
            colour if group or marked else INK,
            2.6,
            name,
            0.5 if marked else 0.9,
        )
    if len(placed.points) // stride < len(space):
        said.append(f"{len(placed.points) // stride:,} of {len(space):,} points are drawn.")
    if not marked:
        edges, count = _edges_at(cochains, scale)
        scene.curves(placed.of(edges), "#6f8fc0", 1.5, opacity=0.4)
        said += [f"Thinned to {len(edges):,} of {count:,} edges."] * (len(edges) < count)
    for name, colour, simplices in marked:
        if simplices.shape[1] == 2:
            scene.curves(placed.of(simplices), colour, 3.5, name)
        else:
            scene.triangles(placed.of(faces(simplices[:100], 2).reshape(-1, 3)), colour, 0.8, name)
    said += ["The shortest simplices on which each cocycle is not 0."] * bool(marked)
    return Picture(scene.figure(), " ".join(filter(None, said)) or "Drag to turn it.")


def _stages(space: Space) -> list[tuple[float, str]]:
    words: dict[float, list[str]] = {}
    for time, text in sorted(about(space).stages, key=lambda stage: stage[0]):
        words.setdefault(time, []).append(text)
    if 0 < len(words) <= MOST_STAGES:
        return [(time, ", ".join(texts)) for time, texts in words.items()]
    assert isinstance(space, Filtration)
    values = np.sort(np.concatenate([values for _, values in listed(space)]))
    times = np.unique(values)
    times = times[np.unique(np.linspace(0, len(times) - 1, MOST_STAGES).round().astype(int))]
    return [
        (time, counted(int(np.searchsorted(values, time, "right")), "listed simplex", "listed simplices"))
        for time in times.tolist()
    ]


def _timeline(result: Result, space: Space, scale: float, factors: Sequence[int]) -> Picture:
    stages = [stage for stage in _stages(space) if result.threshold is None or stage[0] <= result.threshold]
    heights, notes = [-row for row in range(len(stages))], []
    for height, (time, text) in zip(heights, stages, strict=True):
        colour, betti = INK if time <= scale else GREY, ", ".join(map(str, result.betti_numbers(time)))
        text = style.literal(text if len(text) <= 30 else text[:29] + "…")
        notes += [
            label(0.11, height, number(time), 15, colour, xanchor="right"),
            label(0.2, height, f"<b>{text}</b>", 15, colour, xanchor="left"),
            label(1, height, betti, 14, colour, xanchor="right"),
        ]
    notes += [
        label(0.11, 0.8, "scale", 12, GREY, xanchor="right"),
        label(1, 0.8, "Betti numbers", 12, GREY, xanchor="right"),
    ]
    marker = {
        "size": 15,
        "color": [DEEP_PINK if time <= scale else style.PAPER for time, _ in stages],
        "line": {"color": DEEP_PINK, "width": 2},
    }
    trace = scatter(x=[0.155] * len(stages), y=heights, mode="lines+markers", line={"color": GREY}, marker=marker)
    hidden, spare = {"visible": False, "fixedrange": True}, max(0, 5 - len(stages)) / 2
    figure = style.figure(
        [trace],
        300,
        annotations=notes,
        xaxis=hidden | {"range": [0, 1]},
        yaxis=hidden | {"range": [0.5 - len(stages) - spare, 1.2 + spare]},
    )
    counts = [
        f"{each.name} is not 0 on {counted(len(each.simplices), 'simplex', 'simplices')}."
        for each in highlights(result, factors, scale)
    ]
    return Picture(figure, " ".join(counts) or "This space has no fair picture, so here are its stages.")


def opening_scale(result: Result) -> float:
    """The first scale at which the result's main feature is there."""
    if (point := summary.leading_point(result)) is not None:
        return float(result.diagram[point, 0])
    events = np.concatenate([result._ring.births, result._ring.deaths])
    return float(max(events[np.isfinite(events)], default=result.threshold or 0.0))


def picture(result: Result, scale: float, factors: Sequence[int] = (), flat: bool = False) -> Picture:
    space, cochains = result._space, result._cochains
    if space is None or cochains is None:
        raise InputError("A saved result holds neither its space nor its cocycles. Analyse the space again.")
    if flat and about(space).flat is None:
        raise InputError("Only a torus or a Klein bottle can be shown as a flat square. Leave flat off.")
    if isinstance(space, MetricData):
        return _cloud(result, cochains, space, scale, factors)
    if drawing := about(space).flat if flat else about(space).drawing:
        return _drawn(result, cochains, drawing, scale, factors, flat)
    return _timeline(result, space, scale, factors)


def space(result: Result, scale: float | None = None, bars: Sequence[Bar | str] = (), flat: bool = False) -> go.Figure:
    """The space at a scale, with the cocycles of some `bars` and their product. `flat` cuts a surface open."""
    scale = opening_scale(result) if scale is None else result._check_scale(scale)
    spec, caption = picture(result, scale, [result._index(bar) for bar in bars], flat)
    figure = go.Figure(spec)
    figure.add_annotation(label(0.5, 0, caption, 12, GREY, xref="paper", yref="paper", yanchor="top"))
    return figure.update_layout(margin_b=24)
