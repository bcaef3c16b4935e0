"""Triangulations of the standard spaces, with pictures of those that can be drawn."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from cupviz.errors import InputError
from cupviz.spaces.drawing import Chart, Drawing, on_torus, xyz
from cupviz.spaces.filtration import Filtration, from_blocks
from cupviz.spaces.space import described


class Triangulation(NamedTuple):
    facets: np.ndarray  # (n, dim + 1) vertex numbers
    drawing: Drawing | None = None
    flat: Drawing | None = None


def entering(*stages: tuple[Triangulation, float]) -> Filtration:
    """The filtration in which each complex enters at its time. They share one set of vertices."""
    count = 1 + max(part.facets.max() for part, _ in stages)
    space = from_blocks([(part.facets, np.array(time)) for part, time in stages], range(count))
    drawings = [part.drawing for part, _ in stages if part.drawing]
    drawing = Drawing.together(drawings) if len(drawings) == len(stages) else None
    flat = next((part.flat for part, _ in stages if part.flat and drawing), None)
    return described(space, drawing=drawing, flat=flat)


def _drawn(facets: np.ndarray, corners: np.ndarray, chart: Chart) -> Triangulation:
    return Triangulation(facets, Drawing.of(facets, corners, chart))


def _unit(points: np.ndarray) -> np.ndarray:
    return points / np.linalg.norm(points, axis=-1, keepdims=True)


def point(at: np.ndarray | None = None) -> Triangulation:
    return _drawn(np.array([[0]]), np.reshape(np.zeros(3) if at is None else at, (1, 1, 3)), np.asarray)


class Loop(NamedTuple):
    """A closed path through vertices, and its curve for t from 0 to 1."""

    vertices: np.ndarray
    curve: Callable[[np.ndarray], np.ndarray]

    def _edges(self) -> tuple[np.ndarray, np.ndarray]:
        steps = np.arange(len(self.vertices))[:, None] + np.arange(2)
        return self.vertices[steps % len(self.vertices)], steps / len(self.vertices)

    def start(self) -> Triangulation:
        return point(self.curve(np.zeros(1)))

    def triangulation(self) -> Triangulation:
        edges, times = self._edges()
        return _drawn(edges, times[..., None], lambda t: self.curve(t[..., 0]))

    def disc(self, apex: int) -> Triangulation:
        """The cone on the loop, with its tip at the vertex `apex`."""
        edges, times = self._edges()
        centre = self.curve(np.linspace(0, 1, 64, endpoint=False)).mean(axis=0)
        corners = np.zeros((len(edges), 3, 2))  # (s, s·t), with s = 0 at the apex
        corners[:, :2, 0], corners[:, :2, 1] = 1.0, times

        def chart(at: np.ndarray) -> np.ndarray:
            return centre + at[..., :1] * (self.curve(at[..., 1] / np.maximum(at[..., 0], 1e-9)) - centre)

        facets = np.column_stack([edges, np.full(len(edges), apex)])
        return Triangulation(facets, replace(Drawing.of(facets, corners, chart), is_cap=np.ones(len(facets), bool)))


def ring(size: int = 3) -> Loop:
    """A round loop with some number of vertices."""
    return Loop(np.arange(size), lambda t: 0.8 * xyz(np.cos(2 * np.pi * t), np.sin(2 * np.pi * t), 0.0))


def petal(size: int) -> Loop:
    """A loop that is pointed at its start, so that several can share that point in a picture."""

    def curve(t: np.ndarray) -> np.ndarray:
        return xyz(1.9 * np.sin(np.pi * t), 0.5 * np.sin(2 * np.pi * t), 0.0)

    return Loop(np.arange(size), curve)


def cone(part: Triangulation) -> Triangulation:
    """Join a complex to a new vertex."""
    apex = part.facets.max() + 1
    if part.facets.shape[1] == 2:  # the circle, whose cone can be drawn
        return ring(apex).disc(apex)
    return Triangulation(np.column_stack([part.facets, np.full(len(part.facets), apex)]))


def sphere(n: int) -> Triangulation:
    """The n-sphere: a triangle, an octahedron, or the boundary of a simplex."""
    if n == 1:
        return ring().triangulation()
    if n > 2:
        return Triangulation(np.array(list(combinations(range(n + 2), n + 1))))
    octahedron = np.array(list(product((0, 3), (1, 4), (2, 5))))
    return _drawn(octahedron, np.vstack([np.eye(3), -np.eye(3)])[octahedron], _unit)


def on_klein_bottle(at: np.ndarray) -> np.ndarray:
    """Points (…, 2) of the unit square as points (…, 3) of a Klein bottle.

    That is a tube along a path that returns to its start head on, so that the tube comes back reflected.
    """
    from scipy.interpolate import CubicSpline, PchipInterpolator  # slow to import

    knots = np.linspace(0, 1, 13)
    x = CubicSpline(knots, [0, 0.3, 1.0, 1.75, 2.5, 3.2, 3.45, 2.9, 2.1, 1.45, 0.85, 0.28, 0], bc_type="clamped")
    y = PchipInterpolator(knots, [0, 0, 0, 0, 0.04, 0.3, 0.9, 1.35, 1.1, 0.45, 0, 0, 0])
    radii = [0.55, 0.82, 0.88, 0.62, 0.3, 0.22, 0.21, 0.21, 0.21, 0.21, 0.22, 0.3, 0.55]
    t, v = at[..., 0], 2 * np.pi * at[..., 1]
    inner = t.clip(0.01, 0.99)  # the path stands still at its ends
    across = np.sin(v)[..., None] * _unit(xyz(-y(inner, 1), x(inner, 1), 0.0)) + xyz(0 * v, 0 * v, np.cos(v))
    return 0.8 * (xyz(x(t), y(t), 0.0) + CubicSpline(knots, radii, bc_type="periodic")(t)[..., None] * across)


def _grid(columns: int, rows: int) -> np.ndarray:
    """The corners, (triangles, 3, 2), of a grid of squares that are each cut in two."""
    halves = np.array([[(0, 0), (1, 0), (1, 1)], [(0, 0), (0, 1), (1, 1)]])
    return (np.array(list(product(range(columns), range(rows))))[:, None, None] + halves).reshape(-1, 3, 2)


class Square(NamedTuple):
    """A square with opposite sides glued: a torus, or with one pair `twisted`, a Klein bottle."""

    size: int
    twisted: bool

    @property
    def chart(self) -> Chart:
        return on_klein_bottle if self.twisted else on_torus

    def triangulation(self) -> Triangulation:
        corners = _grid(self.size, self.size)
        i, j = corners[..., 0], corners[..., 1]
        facets = i % self.size * self.size + np.where(self.twisted & (i == self.size), -j, j) % self.size
        flat = replace(Drawing.of(facets, xyz(i, j, 0.0) / self.size), twisted=self.twisted)
        return _drawn(facets, corners / self.size, self.chart)._replace(flat=flat)

    def loop(self, along: bool) -> Loop:
        """The bottom side (`along`), which is one-sided in the Klein bottle, or the left side."""
        direction = np.array([along, not along], float)
        vertices = np.arange(self.size) * (self.size if along else 1)
        return Loop(vertices, lambda t: self.chart(t[..., None] * direction))


def moebius_band(size: int = 5) -> Triangulation:
    corners = _grid(size, 1)
    i, j = corners[..., 0], corners[..., 1]

    def chart(at: np.ndarray) -> np.ndarray:
        u, width = 2 * np.pi * at[..., 0] / size, 0.7 * (0.5 - at[..., 1])
        radius = 1 + width * np.cos(u / 2)
        return xyz(radius * np.cos(u), radius * np.sin(u), width * np.sin(u / 2))

    return _drawn(i % size * 2 + np.where(i == size, 1 - j, j), corners, chart)


def _on_boys_surface(at: np.ndarray) -> np.ndarray:
    """Apéry's immersion of RP²: even polynomials on the sphere."""
    x, y, z = np.moveaxis(_unit(at), -1, 0)
    xy, yz, zx = x * y * (y * y - x * x), y * z * (y * y - z * z), z * x * (x * x - z * z)
    height = (x + y + z) * ((x + y + z) ** 3 + 4 * (y - x) * (z - y) * (x - z)) / 8
    return xyz((3 * x * x - 1 + 2 * yz + zx + xy) / 2, 3**0.5 / 2 * (y * y - z * z - zx + xy), height)


def projective_plane() -> Triangulation:
    """RP²: the icosahedron with opposite points identified."""
    half = np.array([np.roll((0, sign, (1 + 5**0.5) / 2), shift) for shift in range(3) for sign in (1, -1)])
    corners = np.vstack([half, -half])
    faces = ConvexHull(corners).simplices
    faces = faces[np.unique(np.sort(faces % 6), axis=0, return_index=True)[1]]
    return _drawn(faces % 6, corners[faces], _on_boys_surface)


def lens_space(p: int, q: int) -> Triangulation:
    """L(p, q): the 3-sphere, as the join of two circles of 2p edges, divided by the turn through 2 and 2q edges.

    The quotient's tetrahedra can share all their vertices, so this is its barycentric subdivision.
    """
    if math.gcd(p, q) != 1:
        raise InputError(f"L({p}, {q}) is no lens space. Choose p and q without a common factor.")

    @cache
    def orbit(face: frozenset[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
        """The least of a face's turned copies. A vertex is its circle and its place on that circle."""
        return min(tuple(sorted((c, (at + 2 * turn * q**c) % (2 * p)) for c, at in face)) for turn in range(p))

    numbers: dict[object, int] = {}
    chains = [
        [numbers.setdefault(orbit(frozenset(order[:size])), len(numbers)) for size in range(1, 5)]
        for i, j in product(range(2), range(2 * p))
        for order in permutations([(0, i), (0, i + 1), (1, j), (1, j + 1)])
    ]
    return Triangulation(np.array(chains))


def complex_projective_plane() -> Triangulation:
    """Kühnel's CP² on 9 vertices: two orbits of a group of order 54."""
    symmetries = ((3, 4, 5, 6, 7, 8, 0, 1, 2), (1, 2, 0, 5, 3, 4, 6, 7, 8), (1, 0, 2, 4, 3, 5, 7, 6, 8))
    facets: set[tuple[int, ...]] = {(0, 1, 3, 4, 5), (0, 1, 3, 4, 8)}
    while new := {tuple(sorted(move[v] for v in facet)) for facet in facets for move in symmetries} - facets:
        facets |= new
    return Triangulation(np.array(sorted(facets)))


def surface(genus: int) -> Triangulation:
    """The orientable surface of a genus: the boundary of a row of square frames made of cubes, drawn rounded."""
    cubes = {(x, y, 0) for x in range(2 * genus + 1) for y in range(3) if not x % 2 == y % 2 == 1}
    axes, triangles = np.eye(3, dtype=int), []
    for cube, axis, side in product(sorted(cubes), range(3), (0, 1)):
        if tuple(cube + (2 * side - 1) * axes[axis]) not in cubes:
            triangles.append(cube + side * axes[axis] + _grid(1, 1) @ np.delete(axes, axis, axis=0))
    corners = np.concatenate(triangles)
    facets = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3)
    centres = np.array([(2 * hole + 1.5, 1.5, 0.5) for hole in range(genus)])

    def chart(at: np.ndarray) -> np.ndarray:
        for _ in range(12):  # Newton's steps onto a smooth union of round tori
            offset = at[..., None, :] - centres
            away = offset - _unit(offset * np.array([1, 1, 0]))
            gap = np.linalg.norm(away, axis=-1, keepdims=True)
            weight = np.exp(-6 * gap)
            slope = (weight * away / gap).sum(axis=-2) / weight.sum(axis=-2)
            at = at + 0.6 * (np.log(weight.sum(axis=-2)) / 6 + 0.4) * _unit(slope)
        return 0.7 * (at - centres.mean(axis=0))

    return _drawn(facets, corners, chart)
