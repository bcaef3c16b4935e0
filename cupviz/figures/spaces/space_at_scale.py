"""The space itself as the scale grows, with cocycles and their product on it."""

from collections.abc import Callable, Sequence

import numpy as np
import plotly.graph_objects as go

from cupviz.errors import InputError
from cupviz.figures.animation import Animation
from cupviz.figures.colouring import Colouring
from cupviz.figures.emphasis import answering_scale
from cupviz.figures.highlights import cycle_highlight, highlights
from cupviz.figures.invariants.half_plane import check_results
from cupviz.figures.scene import Scene
from cupviz.figures.spaces import surfaces
from cupviz.figures.spaces.complex_layout import Layout, layout_of
from cupviz.figures.spaces.images import checked_voxel, image_picture, is_volume, telling_scale
from cupviz.figures.spaces.point_clouds import cloud_picture
from cupviz.figures.spaces.rings import rings_picture
from cupviz.figures.spaces.stages import stage_diagram
from cupviz.figures.style import GREY, label
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.named_ring import Bar
from cupviz.invariants.result import Result, origin_of, ring_of, settings_of
from cupviz.spaces.complement import Complement
from cupviz.spaces.drawing import Drawing
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.image import Image
from cupviz.spaces.simplices import faces, find_rows
from cupviz.spaces.space import Space, appearance_of, description_of

MOST_NAMES, LONGEST_NAME = 30, 12
FEW_TRIANGLES = 300  # so few can be seen through


def _drawn(
    result: Result, cochains: Cochains, drawing: Drawing, factors: Sequence[int], flat: bool
) -> tuple[Scene, Callable[[float], str]]:
    """Return the scene, and what its colours mean at a scale."""
    scene = Scene(drawing.all_points(), flat)
    rows = drawing.all_vertices()[0][:, None], drawing.all_edges()[0], drawing.triangles
    entries = surfaces.Entries(
        *(
            cochains.entry_values(each) if dim <= result.max_dim + 1 else np.full(len(each), np.inf)
            for dim, each in enumerate(rows)
        )
    )
    marked, cycle = list(highlights(result, factors)), cycle_highlight(result, factors)
    on_edges = [each for each in marked if each.simplices.shape[1] == 2]
    see_through = bool(marked) or drawing.steps > 1 or len(drawing.triangles) <= FEW_TRIANGLES
    coloured = [*on_edges, cycle] if cycle and on_edges else on_edges
    surfaces.draw_complex(scene, drawing, entries, flat, see_through, coloured)
    if cycle:
        # Of two lines in one place either may hide the other, and where the two meet is the point.
        own = cycle.simplices[find_rows(cycle.simplices, marked[0].simplices) < 0]
        surfaces.draw_cycle(scene, drawing, cycle._replace(simplices=own), flat)
    for order, mark in enumerate(marked):
        surfaces.draw_cochain(scene, drawing, entries, mark, flat, 0.42 + 0.18 * (order % 3))
    sides = faces(np.sort(drawing.triangles), 1).reshape(-1, 2)
    crossings = [entries.triangles.repeat(3)[find_rows(sides, each.simplices) >= 0] for each in on_edges]

    def meaning(scale: float) -> str:
        shown = [crossed for each, crossed in zip(on_edges, crossings, strict=True) if each.count_at(scale)]
        curve = ", which its curve crosses" if any((crossed <= scale).any() for crossed in shown) else ""
        return f"A cocycle is not 0 on the edges of its colour{curve}." if shown else ""

    return scene, meaning


def _as_given(
    result: Result, cochains: Cochains, space: Space, drawing: Drawing, factors: Sequence[int], flat: bool
) -> Animation:
    scene, meaning = _drawn(result, cochains, drawing, factors, flat)
    hint, notes = "Sides with like arrows are glued." if flat else "Drag to turn it.", ""
    if flat and (whole := appearance_of(space).drawing) and whole.is_cap.any():
        notes += " The disc is left out."
    if scene.is_thinned:
        notes += " The mesh is thinned for drawing."
    return Animation(scene.figure(drawing.twisted), lambda scale: (meaning(scale) or hint) + notes)


def _as_laid_out(
    result: Result, cochains: Cochains, space: Filtration, layout: Layout, factors: Sequence[int]
) -> Animation:
    scene, meaning = _drawn(result, cochains, layout.drawing, factors, layout.is_flat)
    if len(space.vertices) <= MOST_NAMES:
        names = [
            name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…" for name in map(str, space.vertices)
        ]
        scene.names(layout.places, names, cochains.entry_values(np.arange(len(names))[:, None]))
    hint = f"The vertices are placed automatically{'' if layout.is_flat else ', and faces may cross'}."
    solids = " Simplices above triangles show only by their faces." if space.dimension > 2 else ""
    return Animation(scene.figure(is_glued=False), lambda scale: (meaning(scale) or hint) + solids)


def opening_scale(result: Result) -> float:
    """A scale at which the result's main feature is there, unless its picture would show nothing."""
    scale, space = answering_scale(result), origin_of(result).space
    return telling_scale(result, space, scale) if isinstance(space, Image) else scale


def animation(
    result: Result,
    factors: Sequence[int] = (),
    flat: bool = False,
    colouring: Colouring | None = None,
    slices: Sequence[int] | None = None,
) -> Animation:
    """Draw the space for all scales, with the cocycles of the bars in `factors` and their product."""
    space, cochains = origin_of(result).space, origin_of(result).cochains
    if isinstance(space, Complement) and not flat:
        return rings_picture(result, space, factors)
    if space is None or (cochains is None and not flat):
        raise InputError("A saved result holds neither its space nor its cocycles. Analyse the space again.")
    if flat and appearance_of(space).flat is None and not is_volume(space):
        raise InputError("Only a torus, a Klein bottle or a volume can be shown flat. Leave flat off.")
    voxel = None if slices is None else checked_voxel(space, slices)
    if isinstance(space, Image):
        return image_picture(result, space, factors, flat, voxel)
    assert cochains
    if (points := origin_of(result).metric_data) is not None:
        return cloud_picture(result, cochains, points, factors, colouring)
    if drawing := appearance_of(space).flat if flat else appearance_of(space).drawing:
        return _as_given(result, cochains, space, drawing, factors, flat)
    if isinstance(space, Filtration) and not description_of(space).stages and (layout := layout_of(space)):
        return _as_laid_out(result, cochains, space, layout, factors)
    return stage_diagram(result, space, factors)


def space(
    result: Result,
    scale: float | None = None,
    bars: Sequence[Bar | str] = (),
    flat: bool = False,
    slices: Sequence[int] | None = None,
) -> go.Figure:
    """The space as it is at one scale.

    Args:
        result: What `cupviz.analyze` gives.
        scale: By default, one is chosen from the result.
        bars: Draws their cocycles and their product, or one bar's cocycle and cycle.
        flat: Cut a surface open, so that all of it is seen. Show a small volume in slices, as large ones are.
        slices: The voxel (slice, row, column) at which the three slices of a volume meet.

    Returns:
        A Plotly figure.

    Example:
        >>> result = cupviz.analyze(cupviz.example("torus"))
        >>> figure = cupviz.figures.space(result, scale=2, bars=["α", "β"], flat=True)
    """
    check_results(result)
    scale = opening_scale(result) if scale is None else settings_of(result).checked_scale(scale)
    spec, caption = animation(result, [ring_of(result).index(bar) for bar in bars], flat, slices=slices).at(scale)
    figure = go.Figure(spec)
    figure.add_annotation(label(0.5, 0, caption, 12, GREY, xref="paper", yref="paper", yanchor="top"))
    return figure.update_layout(margin_b=24)
