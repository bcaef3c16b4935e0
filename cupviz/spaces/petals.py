"""Draws the loops of a wedge as petals, so that they meet only at the common point."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cupviz.spaces.drawing import Drawing, xyz

FILL = 0.8  # the share of its sector that a petal takes
NEAR = 0.5  # so close to the common point, a petal may pass over a surface
NARROWEST = math.radians(20)


def _gaps(offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start and the width of each arc between the directions of (n, 3) offsets, seen from above."""
    angles = np.sort(np.arctan2(offsets[:, 1], offsets[:, 0]))
    return angles, np.diff(angles, append=angles[:1] + math.tau)


def _free_sectors(obstacles: np.ndarray, count: int) -> list[tuple[float, float]]:
    """The middle and the width of `count` sectors, as wide as can be, that avoid (n, 3) offsets."""
    starts, widths = _gaps(obstacles[np.hypot(*obstacles.T[:2]) > NEAR])
    if widths.max(initial=0) < NARROWEST:  # nothing is in the way, or something is in every direction
        starts, widths = np.array([math.pi / 2]), np.array([math.tau])
    shares = np.zeros(len(widths), int)
    for _ in range(count):
        shares[np.argmax(widths / (shares + 1))] += 1
    arcs = zip(starts, widths, shares, strict=True)
    return [(start + (k + 0.5) * width / n, width / n) for start, width, n in arcs for k in range(n)]


def as_petals(drawing: Drawing, base: int) -> Drawing:
    """The drawing with each loop or disc at the vertex `base` turned, and narrowed, into a sector of its own."""
    (ends, _), (vertices, spots) = drawing.all_edges(), drawing.all_vertices()
    joint, inner = spots[vertices == base][0], ends[(ends != base).all(axis=1)]
    graph = coo_array((np.ones(len(inner)), tuple(inner.T)), shape=(vertices.max() + 1,) * 2)
    component = connected_components(graph, directed=False)[1]
    component[base] = -1
    of_edges, of_triangles = (component[rows].max(axis=1) for rows in (drawing.edges, drawing.triangles))
    attached = component[ends[(ends == base).any(axis=1)]].max(axis=1)
    loops = np.setdiff1d(attached, of_triangles[~drawing.is_cap])

    curves, patches = drawing.curves - joint, drawing.patches - joint

    def points_of(edges: np.ndarray, triangles: np.ndarray) -> np.ndarray:
        return np.concatenate([curves[edges].reshape(-1, 3), patches[triangles].reshape(-1, 3)])

    obstacles = points_of(~np.isin(of_edges, loops), ~np.isin(of_triangles, loops))
    for loop, (middle, room) in zip(loops, _free_sectors(obstacles, len(loops)), strict=True):
        own = points_of(of_edges == loop, of_triangles == loop)
        starts, widths = _gaps(own[np.hypot(*own.T[:2]) > 1e-6])
        axis, width = starts[widths.argmax()] + widths.max() / 2 + math.pi, math.tau - widths.max()
        for offsets, is_own in ((curves, of_edges == loop), (patches, of_triangles == loop)):
            x, y, z = np.moveaxis(offsets[is_own], -1, 0)
            angles = middle + min(1, FILL * room / width) * np.angle((x + 1j * y) * np.exp(-1j * axis))
            offsets[is_own] = xyz(np.hypot(x, y) * np.cos(angles), np.hypot(x, y) * np.sin(angles), z)
    return replace(drawing, curves=curves + joint, patches=patches + joint)
