"""Where the simplices of a complex lie in a picture.

A triangle is drawn as a curved patch, so a triangulation can stay small and still look like its surface.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

Chart = Callable[[np.ndarray], np.ndarray]
EYE, UP = np.array([[0.0, -0.6, 0.8], [0.0, 0.8, 0.6]])  # how a picture is first seen; x runs to the right
STEPS = 10  # pieces along each side of a curved patch


def xyz(x: np.ndarray, y: np.ndarray, z: np.ndarray | float) -> np.ndarray:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def on_torus(at: np.ndarray) -> np.ndarray:
    u, v = 2 * np.pi * at[..., 0], 2 * np.pi * at[..., 1]
    return xyz((1 + 0.42 * np.cos(v)) * np.cos(u), (1 + 0.42 * np.cos(v)) * np.sin(u), 0.42 * np.sin(v))


def lattice(steps: int) -> np.ndarray:
    """Barycentric coordinates, in units of 1 / steps, of the points of a patch."""
    return np.array([(steps - i - j, i, j) for i in range(steps + 1) for j in range(steps + 1 - i)])


@dataclass(frozen=True, eq=False)
class Drawing:
    triangles: np.ndarray  # (t, 3) vertices
    patches: np.ndarray  # (t, lattice points, 3)
    is_cap: np.ndarray  # (t,) whether a triangle is part of a disc that fills a loop
    edges: np.ndarray  # (e, 2) vertices of the edges that lie in no triangle
    curves: np.ndarray  # (e, steps + 1, 3)
    vertices: np.ndarray  # (v,) lone vertices
    spots: np.ndarray  # (v, 3)
    twisted: bool = False  # for a surface cut open: one pair of sides is glued with a flip

    @property
    def steps(self) -> int:
        return self.curves.shape[1] - 1

    @staticmethod
    def of(simplices: np.ndarray, corners: np.ndarray, chart: Chart | None = None) -> "Drawing":
        """Simplices of one dimension up to 2, with `corners` (n, dim + 1, k) in the domain of `chart`."""
        steps = STEPS if chart else 1
        weights = lattice(steps) / steps
        empty = Drawing(
            np.empty((0, 3), int), np.empty((0, len(weights), 3)), np.empty(0, bool),
            np.empty((0, 2), int), np.empty((0, steps + 1, 3)),
            np.empty(0, int), np.empty((0, 3)),
        )  # fmt: skip
        place = chart or np.asarray
        if simplices.shape[1] == 3:
            is_cap = np.zeros(len(simplices), bool)
            return replace(empty, triangles=simplices, patches=place(weights @ corners), is_cap=is_cap)
        if simplices.shape[1] == 2:
            return replace(empty, edges=simplices, curves=place(weights[: steps + 1, [0, 2]] @ corners))
        return replace(empty, vertices=simplices[:, 0], spots=place(corners[:, 0]))

    @staticmethod
    def of_mesh(positions: np.ndarray, triangles: np.ndarray) -> "Drawing":
        return Drawing.of(triangles, positions[triangles])

    @staticmethod
    def together(parts: Sequence["Drawing"]) -> "Drawing":
        fields = ("triangles", "patches", "is_cap", "edges", "curves", "vertices", "spots")
        t, p, cap, e, c, v, s = (np.concatenate([getattr(part, name) for part in parts]) for name in fields)
        return Drawing(t, p, cap, e, c, v, s)

    def moved(self, place: Chart, renumber: np.ndarray) -> "Drawing":
        return Drawing(
            renumber[self.triangles], place(self.patches), self.is_cap,
            renumber[self.edges], place(self.curves),
            renumber[self.vertices], place(self.spots),
        )  # fmt: skip

    def all_edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Vertices and curves of every edge, once for each triangle that it borders."""
        grid = lattice(self.steps)
        ends, curves = [self.edges], [self.curves]
        for first, second in ((0, 1), (0, 2), (1, 2)):
            side = np.flatnonzero(grid[:, first] + grid[:, second] == self.steps)
            ends.append(self.triangles[:, [first, second]])
            curves.append(self.patches[:, side[np.argsort(grid[side, second])]])
        return np.concatenate(ends), np.concatenate(curves)

    def all_vertices(self) -> tuple[np.ndarray, np.ndarray]:
        ends, curves = self.all_edges()
        return (
            np.concatenate([self.vertices, ends[:, 0], ends[:, 1]]),
            np.concatenate([self.spots, curves[:, 0], curves[:, -1]]),
        )

    def all_points(self) -> np.ndarray:
        return np.concatenate([self.patches.reshape(-1, 3), self.curves.reshape(-1, 3), self.spots])
