"""Complexes that are small enough to work on by hand. A simplex is its vertices' letters, in alphabetical order."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from cupviz.analysis import analyze
from cupviz.invariants.result import Result
from cupviz.spaces.filtration import Filtration
from cupviz.ui.learn.facts import class_of

Labelling = frozenset[str]  # the simplices that have the label 1


def simplex(letters: Iterable[str]) -> str:
    return "".join(sorted(letters))


def labelling(text: str) -> Labelling:
    return frozenset(text.split())


def path_edges(walk: str) -> list[str]:
    return [simplex(ends) for ends in pairwise(walk)]


def loop_sum(ones: Labelling, walk: str) -> int:
    """The sum modulo 2 of the labels along a walk, which is given by its letters."""
    return len(ones.intersection(path_edges(walk))) % 2


@dataclass(frozen=True, eq=False)
class SmallComplex:
    letters: str  # of the corners in the picture. A vertex on a glued side has several
    places: np.ndarray  # (corners, 2)
    cells: tuple[tuple[int, ...], ...]  # each triangle's corners

    def drawn(self, size: int) -> Iterator[tuple[str, np.ndarray]]:
        """Each simplex with so many vertices, and its corners' places, as often as the picture has it."""
        for corners in sorted({each for cell in self.cells for each in combinations(sorted(cell), size)}):
            yield simplex(self.letters[corner] for corner in corners), self.places[list(corners)]

    def simplices(self, size: int) -> list[str]:
        return sorted({name for name, _ in self.drawn(size)})

    def edges_at(self, vertex: str) -> Labelling:
        return frozenset(edge for edge in self.simplices(2) if vertex in edge)

    def triangles_at(self, edge: str) -> Labelling:
        return frozenset(triangle for triangle in self.simplices(3) if set(edge) < set(triangle))

    def odd_triangles(self, ones: Labelling) -> list[str]:
        """The triangles at which a labelling fails to be a cocycle."""
        return [triangle for triangle in self.simplices(3) if loop_sum(ones, triangle + triangle[0])]

    def cup(self, front: Labelling, back: Labelling) -> Labelling:
        return frozenset(each for each in self.simplices(3) if each[:2] in front and each[1:] in back)

    @cached_property
    def result(self) -> Result:
        return analyze(Filtration((each, 0.0) for size in (1, 3) for each in self.simplices(size)))

    def is_zero(self, dim: int, cocycle: Collection[str]) -> bool:
        """Whether the engine finds its class to be zero."""
        vertices = np.array(self.simplices(1))

        def values(rows: np.ndarray) -> np.ndarray:
            return np.array([simplex(row) in cocycle for row in vertices[rows]], int)

        return class_of(self.result, 0.0, dim, values) == "0"


def _polygon(sides: int, radius: float, first: float) -> np.ndarray:
    """The (sides, 2) corners of a regular polygon, clockwise from the angle `first` in degrees."""
    angles = np.radians(first - 360 * np.arange(sides) / sides)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def grid(rows: str) -> SmallComplex:
    """A square with four rows of four letters, from the top."""
    places = np.array([(x, -y) for y in range(4) for x in range(4)]) / 1.5 + np.array([-1, 1])
    squares = [4 * y + x for y in range(3) for x in range(3)]
    cells = [cell for i in squares for cell in ((i, i + 1, i + 5), (i, i + 4, i + 5))]
    return SmallComplex(rows.replace(" ", ""), places, tuple(cells))


TRIANGLE = SmallComplex("ABC", np.array([(-1, -0.6), (0, 0.9), (1, -0.6)]), ((0, 1, 2),))
RING = SmallComplex(
    "ABCDEFGH",
    np.vstack([_polygon(4, 2**0.5, 135), _polygon(4, 0.5, 90)]),
    tuple(cell for i in range(4) for cell in ((i, (i + 1) % 4, 4 + i), (i, 4 + i, 4 + (i - 1) % 4))),
)
TORUS = grid("ABCA DEFD GHIG ABCA")
PROJECTIVE_PLANE = SmallComplex(
    "ABCABCDEF",
    np.vstack([_polygon(6, 1.05, 90), _polygon(3, 0.48, 90)]),
    (
        *(((2 * i + side - 1) % 6, 2 * i + side, 6 + i) for i in range(3) for side in (0, 1)),
        *((2 * i + 1, 6 + i, 6 + (i + 1) % 3) for i in range(3)),
        (6, 7, 8),
    ),
)
RING_FENCE, PLANE_FENCE = labelling("BC BF EF"), labelling("AB BD DE EF AF")
TORUS_FENCES = {"α": labelling("BC EF HI BF EI CH"), "β": labelling("DG EH FI DH EI FG")}
