"""Rings in space, which thicken with the scale, and the discs whose crossing is a product."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import ConvexHull

from cupviz.figures import style
from cupviz.figures.animation import Animation
from cupviz.figures.emphasis import answering_scale
from cupviz.figures.scene import Scene
from cupviz.figures.style import CLASS_COLOURS, GREY, INK, PINK
from cupviz.invariants.duality import Duals, in_walking_order
from cupviz.invariants.linking import ClosedCurves
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.spaces.complement import Complement

MOST_IN_TUBES, MOST_BALLS, MOST_DOTS = 2400, 700, 6000  # points that are drawn in each way
MESH_VERTICES = 9000  # about, for all tubes and for all balls
CURVE = 0.8  # a ring is drawn as a tube if its loop runs through this share of its points
Look = tuple[str, float, str]  # a ring's colour, opacity and name in the legend
Mesh = tuple[np.ndarray, np.ndarray, np.ndarray]  # (n, 3) centres, (n, 3) unit offsets from them, (t, 3) triangles


def _sphere(count: int) -> np.ndarray:
    """(count, 3) evenly spread unit vectors."""
    heights, angles = 1 - (2 * np.arange(count) + 1) / count, np.pi * (1 + 5**0.5) * np.arange(count)
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def _balls(centres: np.ndarray, detail: int) -> Mesh:
    offsets = _sphere(detail)
    triangles = ConvexHull(offsets).simplices
    is_inward = np.linalg.det(offsets[triangles]) < 0
    triangles[is_inward] = triangles[is_inward, ::-1]
    every = (detail * np.arange(len(centres)))[:, None, None] + triangles
    return centres.repeat(detail, axis=0), np.tile(offsets, (len(centres), 1)), every.reshape(-1, 3)


def _tube(curve: np.ndarray, sides: int) -> Mesh:
    tangents = np.roll(curve, -1, axis=0) - np.roll(curve, 1, axis=0)
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True).clip(1e-300)
    axes = _sphere(200)
    across = np.cross(tangents, axes[np.abs(tangents @ axes.T).max(axis=0).argmin()])  # an axis that it never follows
    across /= np.linalg.norm(across, axis=1, keepdims=True).clip(1e-300)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    offsets = np.cos(angles) * across[:, None] + np.sin(angles) * np.cross(tangents, across)[:, None]
    here = np.arange(len(curve) * sides).reshape(-1, sides)
    beside, ahead = np.roll(here, -1, axis=1), np.roll(here, -1, axis=0)
    triangles = np.stack([here, beside, ahead, ahead, beside, np.roll(beside, -1, axis=0)], axis=-1)
    return curve.repeat(sides, axis=0), offsets.reshape(-1, 3), triangles.reshape(-1, 3)


def _walks(duals: Duals, rings: ClosedCurves) -> list[np.ndarray]:
    """For each ring, the vertices along the loop that closes it."""
    if not rings.loops:
        return []
    edges, chains = duals.loops.chains(np.array(rings.loops))
    return [in_walking_order(edges[row]) for row in np.split(chains.indices, chains.indptr[1:-1])]


def _lit(
    result: Result, duals: Duals, rings: ClosedCurves, labels: np.ndarray, factors: Sequence[int]
) -> dict[int, int]:
    """The rings to light, each with its bar. A class may go round several: of a product's, two that are linked."""
    ring = ring_of(result)
    vertices = [duals.enclosed(bar) if ring.dims[bar] == 2 else duals.dual_chain(bar)[:, :2] for bar in factors]
    met = [np.setdiff1d(labels[each], [-1]).tolist() for each in vertices]
    if len(factors) == 2:
        numbers = {name: number for number, name in enumerate(rings.names)}
        for link in sorted(rings.links, key=lambda link: -link.joined):
            pair = numbers[link.first], numbers[link.second]
            for a, b in (pair, pair[::-1]):
                if a in met[0] and b in met[1] and link.number % result.field:
                    return {a: factors[0], b: factors[1]}
    return {number: bar for bar, own in zip(factors, met, strict=True) for number in own}


def _draw_classes(
    scene: Scene, result: Result, points: np.ndarray, factors: Sequence[int], walks: dict[int, np.ndarray]
) -> str:
    """Draw a disc in each ring of `walks`, which are by bar, or else the bars' cycles. Returns the caption."""
    ring, duals = ring_of(result), origin_of(result).duals
    assert duals
    if ring.dims[factors[0]] == 2:
        return f"{ring.names[factors[0]]} is the void round the points in its colour."
    for bar in dict.fromkeys(factors):
        lifetime, name = (ring.births[bar], ring.deaths[bar]), ring.names[bar]
        if bar in walks:
            curve = points[walks[bar]]
            fan = np.stack(np.broadcast_arrays(curve.mean(axis=0), curve, np.roll(curve, -1, axis=0)), axis=1)
            scene.triangles(fan, style.class_colour(name), 0.3, lifetime=lifetime)
        elif ring.dims[bar] == 1:
            scene.curves(points[duals.dual_chain(bar)[:, :2]], INK, 7, f"cycle of {name}", lifetime=lifetime)
    if len(walks) < 2:
        return "A class counts how often a path in the space around the balls winds round its cycle."
    if len(factors) != 2 or not (product := ring.times({factors[0]: 1}, factors[1])):
        return "Each class counts crossings with a disc. Their product is zero."
    first, second = (points[walk] for walk in walks.values())
    ends = [
        own[np.linalg.norm(own - other.mean(axis=0), axis=1).argmin()]
        for own, other in ((first, second), (second, first))
    ]
    lifetime = max(ring.births[list(product)].min(), *ring.births[list(factors)]), ring.deaths[list(factors)].min()
    scene.curves(np.array([ends]), PINK, 12, ring.product_name(factors), lifetime=lifetime)
    return "Each class counts crossings with a disc. Their product is an arc from one ring to the other."


def _draw_balls(
    scene: Scene,
    points: np.ndarray,
    rings: ClosedCurves,
    walks: list[np.ndarray],
    closed: np.ndarray,
    looks: list[Look],
) -> str:
    """Draw each ring, as a tube from the diameter in `closed` or as balls, and last the other points.

    Returns a caption if some balls are left out.
    """
    labels, is_ball = rings.labels, np.ones(len(points), bool)
    assert labels is not None
    tubes = {number: walk for number, walk in enumerate(walks) if len(walk) >= CURVE * (labels == number).sum()}
    for walk in tubes.values():
        is_ball[walk] = False
    in_tubes, balls = int((~is_ball).sum()), np.random.default_rng(0).permutation(np.flatnonzero(is_ball))[:MOST_BALLS]
    sides = min(20, max(6, MESH_VERTICES // (1 + in_tubes)))
    detail = min(150, max(14, MESH_VERTICES // (1 + len(balls))))
    for number in (*range(len(walks)), -1):
        colour, opacity, key = looks[number]
        if number in tubes:
            curve = points[tubes[number]]
            curve = curve[:: max(1, min(math.ceil(in_tubes / MOST_IN_TUBES), len(curve) // 12))]
            scene.growing(*_tube(curve, sides), colour, opacity, -closed[number])
        if len(own := balls[labels[balls] == number]):
            scene.growing(*_balls(points[own], detail), colour, opacity, 0.0)
        if rings.are_named and number in tubes:  # what is left at the diameter 0
            scene.curves(np.vstack([curve, curve[:1]])[None], colour, 3, key, opacity)
        else:
            scene.points(points[labels == number][:: 1 + len(points) // MOST_DOTS], colour, 2, key, opacity)
    return f"{len(balls):,} of {is_ball.sum():,} balls are drawn. " if len(balls) < is_ball.sum() else ""


def rings_picture(result: Result, space: Complement, factors: Sequence[int]) -> Animation:
    """Draw the balls around the points, in the colours of the rings' classes. `factors` light only their rings."""
    ring, points = ring_of(result), space.balls.cloud.points
    duals, rings = origin_of(result).duals, origin_of(result).rings
    assert duals and rings and rings.labels is not None
    walks, bars = _walks(duals, rings), duals.bars_of(1)
    lit = {number: bars[loop] for number, loop in enumerate(rings.loops) if loop in bars}
    lit = _lit(result, duals, rings, rings.labels, factors) if factors else lit
    looks = [(GREY, 0.12 if factors else 0.5, "")] * (len(walks) + 1)
    for number, bar in lit.items():
        key = f"ring {style.literal(rings.names[number][:16])}: {ring.names[bar]}"
        looks[number] = style.class_colour(ring.names[bar]), 1.0, key if len(lit) <= len(CLASS_COLOURS) else ""

    first = ring.births.min(initial=0.0)
    radius = -max(answering_scale(result), first) / 2
    scene = Scene(np.vstack([points + radius * side for side in (*np.eye(3), *-np.eye(3))]), margin=-first / 2)
    text = _draw_balls(scene, points, rings, walks, duals.loops.bars[list(rings.loops), 0], looks)
    if factors:
        are_rings = all(ring.dims[bar] == 1 and duals.sources[bar] in rings.loops for bar in factors)
        discs = {bar: walks[number] for number, bar in lit.items() if are_rings and len(lit) == len(factors)}
        text += _draw_classes(scene, result, points, factors, discs)
    else:
        text += "The space is all that lies outside the balls. Drag to turn it."
    return Animation(scene.figure(), lambda scale: text)
