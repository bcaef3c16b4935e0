"""The points of metric data, with those that a preparation sets aside."""

import numpy as np

from cupviz.figures.animation import Picture
from cupviz.figures.colouring import Colouring
from cupviz.figures.scene import Scene
from cupviz.figures.spaces.point_layout import MOST_OTHERS, placement
from cupviz.figures.style import GREY, SIDE_COLOURS
from cupviz.spaces.metric import MetricData

KEPT = SIDE_COLOURS[0]  # no class has this colour, and cocycles may be drawn beside these points


def kept_picture(space: MetricData, rows: np.ndarray, kept: np.ndarray, colouring: Colouring | None = None) -> Picture:
    """Draws the `rows`. A `colouring` of all the space's points paints those that are `kept`."""
    drawn = np.sort(np.random.default_rng(0).permutation(rows)[:MOST_OTHERS])
    placed = placement(space, drawn)
    is_kept, positions = np.isin(drawn, kept), placed.of(drawn)
    scene, size = Scene(positions), 2.2 if len(drawn) > 500 else 4.0
    if colouring:
        scene.painted(positions[is_kept], colouring.marker(drawn[is_kept]) | {"size": size, "opacity": 0.9})
    else:
        scene.points(positions[is_kept], KEPT, size, "" if is_kept.all() else "kept", 0.7)
    scene.points(positions[~is_kept], GREY, size, "set aside", 0.55)
    thinned = f"{len(drawn):,} of {len(space):,} points are drawn." if len(drawn) < len(space) else ""
    return Picture(scene.figure(), f"{placed.method} {thinned}".strip())
