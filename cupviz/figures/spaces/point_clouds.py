"""Metric data as the scale grows: its points, and its edges or chosen cocycles."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from cupviz.figures import style
from cupviz.figures.animation import Animation
from cupviz.figures.colouring import Colouring
from cupviz.figures.highlights import Highlight, cycle_highlight, highlights
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.scene import Scene
from cupviz.figures.spaces.point_layout import Placement, placement
from cupviz.figures.style import CLASS_COLOURS, GREY, INK
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.result import Result, origin_of
from cupviz.spaces.alpha import Alpha
from cupviz.spaces.metric import MetricData
from cupviz.spaces.simplices import faces
from cupviz.spaces.space import appearance_of

MOST_EDGES, MOST_ALPHA_TRIANGLES = 1500, 20_000
MOST_IN_BAND, MOST_PATCHES = 250, 100


def _sampled_edges(cochains: Cochains, stop: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return edges (n, 2), and the scales at which each starts and ends to be drawn.

    This is reservoir sampling: at every scale, at most MOST_EDGES of the edges so far are drawn, and they are a fair
    sample. An edge stays until one of higher priority takes its place.
    """
    edges: list[list[int]] = []
    starts: list[float] = []
    ends: list[float] = []
    drawn: list[tuple[int, int]] = []  # a heap of (priority, position in `edges`)
    for batch in cochains.simplices(1, -math.inf, stop):
        for rows in np.array_split(batch, 1 + len(batch) // 5000):  # so that the least priority rises in between
            priorities = (rows[:, 0] * 7919 + rows[:, 1]) ** 2 % 1_000_003
            able = np.flatnonzero(priorities > (drawn[0][0] if len(drawn) == MOST_EDGES else -1))
            lengths = cochains.entry_values(rows[able])
            for edge, priority, length in zip(rows[able].tolist(), priorities[able].tolist(), lengths, strict=True):
                if len(drawn) == MOST_EDGES:
                    if priority <= drawn[0][0]:
                        continue
                    ends[heapq.heappop(drawn)[1]] = length
                heapq.heappush(drawn, (priority, len(edges)))
                edges.append(edge)
                starts.append(length)
                ends.append(math.inf)
    return np.array(edges, np.int64).reshape(-1, 2), np.array(starts), np.array(ends)


def _draw_points(
    scene: Scene, space: MetricData, placed: Placement, landmarks: np.ndarray, stride: int, is_backdrop: bool
) -> None:
    """Draw the points in the colours of their labels, the landmarks larger. A backdrop is all grey."""
    is_landmark, labels = np.isin(placed.points, landmarks), appearance_of(space).labels
    groups = np.full(len(placed.points), "") if labels is None or is_backdrop else labels[placed.points]
    for order, group in enumerate(np.unique(groups)):
        colour = CLASS_COLOURS[order % len(CLASS_COLOURS)] if group else GREY
        scene.points(placed.positions[(groups == group) & ~is_landmark], colour, 1.6, opacity=0.45)
        name = style.literal(group) or ("" if is_landmark.all() or is_backdrop else "landmarks")
        own = placed.positions[(groups == group) & is_landmark][::stride]
        scene.points(own, colour if group or is_backdrop else INK, 2.6, name, 0.5 if is_backdrop else 0.9)


def _draw_highlight(scene: Scene, placed: Placement, mark: Highlight, width: float, opacity: float) -> None:
    """Draw edges as lines of this width, and higher simplices by their triangles with this opacity."""
    if mark.simplices.shape[1] == 2:
        scene.curves(placed.of(mark.simplices), mark.colour, width, mark.name, lifetime=mark.lifetime)
        return
    triangles = faces(mark.simplices, 2)
    lifetime = mark.lifetime[0].repeat(triangles.shape[1]), mark.end
    scene.triangles(placed.of(triangles.reshape(-1, 3)), mark.colour, opacity, mark.name, lifetime)


def cloud_picture(
    result: Result, cochains: Cochains, space: MetricData, factors: Sequence[int], colouring: Colouring | None = None
) -> Animation:
    """Draw the points with their edges, or with the cocycles of `factors`. A `colouring` replaces labels and edges."""
    landmarks = origin_of(result).landmark_points
    assert landmarks is not None
    placed = placement(space, landmarks)
    scene, said, stride = Scene(placed.positions), [placed.method], 1 + len(placed.points) // 12_000
    marked, cycle = list(highlights(result, factors, most=MOST_IN_BAND)), cycle_highlight(result, factors)
    if colouring:
        marker = colouring.marker(placed.points[::stride]) | {"size": 2.6, "opacity": 0.5 if marked else 0.9}
        scene.painted(placed.positions[::stride], marker)
    else:
        _draw_points(scene, space, placed, landmarks, stride, bool(marked))
    if len(placed.points) // stride < len(space):
        said.append(f"{len(placed.points) // stride:,} of {len(space):,} points are drawn.")
    thinned_from = math.inf
    if not colouring:
        edges, starts, ends = _sampled_edges(cochains, math.nextafter(Plane.of(result).high, math.inf))
        # The edges give way to the cocycles while those live.
        first = min((each.starts.min(initial=math.inf) for each in marked), default=math.inf)
        last = max((each.end for each in marked), default=math.inf)
        for lifetime in ((starts, np.minimum(ends, first)), (np.maximum(starts, last), ends)):
            scene.curves(placed.of(edges), "#6f8fc0", 1.5, opacity=0.4, lifetime=lifetime)
        if isinstance(alpha := origin_of(result).space, Alpha) and alpha.dimension > 1 and not marked:
            triangles, entries, _ = alpha.layers[2]
            if len(triangles) <= MOST_ALPHA_TRIANGLES:
                scene.triangles(placed.of(triangles), "#6f8fc0", 0.35, lifetime=(entries, math.inf))
        thinned_from = starts[MOST_EDGES:].min(initial=math.inf)
    for mark in marked:
        if mark.simplices.shape[1] > 2:
            mark = mark._replace(simplices=mark.simplices[:MOST_PATCHES], starts=mark.starts[:MOST_PATCHES])
        _draw_highlight(scene, placed, mark, 3.5 if len(mark.simplices) > 20 else 11, 0.8)  # a few would get lost
    if cycle:
        _draw_highlight(scene, placed, cycle, 8, 0.3)

    def caption(scale: float) -> str:
        shown = ""
        if cycle and cycle.count_at(scale):
            shown = "The bar's cycle, and the shortest simplices on which its cocycle is not 0."
        elif any(each.count_at(scale) for each in marked):
            shown = "The shortest simplices on which each cocycle is not 0."
        elif scale >= thinned_from:
            shown = f"Thinned to {MOST_EDGES:,} edges."
        return " ".join(filter(None, [*said, shown])) or "Drag to turn it."

    return Animation(scene.figure(), caption)
