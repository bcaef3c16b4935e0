"""Metric data at one scale: its points, and its edges or chosen cocycles."""

import math
from collections.abc import Sequence

import numpy as np

from cupviz.figures import style
from cupviz.figures.colouring import Colouring
from cupviz.figures.highlights import cycle_highlight, highlights
from cupviz.figures.scene import Picture, Scene
from cupviz.figures.spaces.point_layout import placement
from cupviz.figures.style import CLASS_COLOURS, GREY, INK
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.result import Result, origin_of
from cupviz.spaces.metric import MetricData
from cupviz.spaces.simplices import faces
from cupviz.spaces.space import appearance_of

MOST_EDGES = 1500
MOST_IN_BAND = 250


def _edges_at(cochains: Cochains, scale: float) -> tuple[np.ndarray, int]:
    """A fair sample of the edges, in which an edge stays as long as it can while the scale grows."""
    kept, count = np.empty((0, 2), np.int64), 0
    for rows in cochains.simplices(1, -math.inf, math.nextafter(scale, math.inf)):
        kept, count = np.concatenate([kept, rows]), count + len(rows)
        if len(kept) > MOST_EDGES:
            kept = kept[np.argpartition((kept[:, 0] * 7919 + kept[:, 1]) ** 2 % 1_000_003, MOST_EDGES)[:MOST_EDGES]]
    return kept, count


def cloud_picture(
    result: Result,
    cochains: Cochains,
    space: MetricData,
    scale: float,
    factors: Sequence[int],
    colouring: Colouring | None = None,
) -> Picture:
    """A `colouring` of the space's points takes the place of their labels and of the edges."""
    landmarks = origin_of(result).landmark_points
    assert landmarks is not None
    placed = placement(space, landmarks)
    scene, said = Scene(placed.positions), [placed.method]
    is_landmark, labels = np.isin(placed.points, landmarks), appearance_of(space).labels
    marked = list(highlights(result, factors, scale, MOST_IN_BAND))
    groups = np.full(len(placed.points), "") if labels is None or marked else labels[placed.points]
    stride = 1 + len(placed.points) // 12_000
    if colouring:
        marker = colouring.marker(placed.points[::stride]) | {"size": 2.6, "opacity": 0.5 if marked else 0.9}
        scene.painted(placed.positions[::stride], marker)
    for order, group in enumerate(() if colouring else np.unique(groups)):
        colour = CLASS_COLOURS[order % len(CLASS_COLOURS)] if group else GREY
        scene.points(placed.positions[(groups == group) & ~is_landmark], colour, 1.6, opacity=0.45)
        name = style.literal(group) or ("landmarks" if not is_landmark.all() and not marked else "")
        own = placed.positions[(groups == group) & is_landmark][::stride]
        scene.points(own, colour if group or marked else INK, 2.6, name, 0.5 if marked else 0.9)
    if len(placed.points) // stride < len(space):
        said.append(f"{len(placed.points) // stride:,} of {len(space):,} points are drawn.")
    if not marked and not colouring:
        edges, count = _edges_at(cochains, scale)
        scene.curves(placed.of(edges), "#6f8fc0", 1.5, opacity=0.4)
        if len(edges) < count:
            said.append(f"Thinned to {len(edges):,} of {count:,} edges.")
    for name, colour, simplices in marked:
        if simplices.shape[1] == 2:
            scene.curves(placed.of(simplices), colour, 3.5 if len(simplices) > 20 else 11, name)  # a few would get lost
        else:
            scene.triangles(placed.of(faces(simplices[:100], 2).reshape(-1, 3)), colour, 0.8, name)
    if cycle := cycle_highlight(result, factors, scale):
        if cycle.simplices.shape[1] == 2:
            scene.curves(placed.of(cycle.simplices), cycle.colour, 8, cycle.name)
        else:
            scene.triangles(placed.of(faces(cycle.simplices, 2).reshape(-1, 3)), cycle.colour, 0.3, cycle.name)
        said.append("The bar's cycle, and the shortest simplices on which its cocycle is not 0.")
    elif marked:
        said.append("The shortest simplices on which each cocycle is not 0.")
    return Picture(scene.figure(), " ".join(filter(None, said)) or "Drag to turn it.")
