"""Kuhn's triangulation of a grid, in which users get cycles and cocycles. It is never listed.

A simplex is a path of corners, whose steps go forward along disjoint sets of axes. Its number is that of its first
corner, followed by 3 bits for each step, the first step last. It enters with the cell that all its steps span.
Subdivision takes cells to simplices, and the Alexander-Whitney map takes them back. Both keep cup products.
"""

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.bitsets import NONE
from cupviz.engine.complex import Batches, SimplicialComplex
from cupviz.engine.cubical.flow import MorseComplex
from cupviz.engine.cycles import Chains
from cupviz.engine.graph import stable_order
from cupviz.engine.monitor import Monitor
from cupviz.errors import InputError
from cupviz.spaces.simplices import orientation

STEP_BITS = 9
BATCH = 500_000


def _code(steps: tuple[int, ...]) -> int:
    return sum(step << 3 * i for i, step in enumerate(steps))


def _axes_in(axes: int) -> list[int]:
    return [axis for axis in (1, 2, 4) if axes & axis]


@cache
def _shapes(grid_dim: int, dim: int) -> list[tuple[int, ...]]:
    """The steps of all simplices that start at one corner. Sets of axes are disjoint if their sum carries no bit."""
    shapes = product(range(1, 2**grid_dim), repeat=dim) if dim <= grid_dim else []
    return [steps for steps in shapes if sum(steps).bit_count() == sum(step.bit_count() for step in steps)]


def _alexander_whitney(grid_dim: int, dim: int) -> Iterator[tuple[int, int, int]]:
    """(code, offset, axes): a simplex of that code maps to the cells that span such axes, so far from its corner."""
    for steps in _shapes(grid_dim, dim):
        for chosen in product(*map(_axes_in, steps)):
            if list(chosen) == sorted(chosen):  # one axis of each step. A step's later axes have already been taken
                yield _code(steps), sum(step & -2 * axis for step, axis in zip(steps, chosen, strict=True)), sum(chosen)


def _check_count(count: int) -> None:
    if count > limits.LISTED_SIMPLICES:
        raise InputError(
            f"This needs a list of about {count:,} simplices of the image, and the limit is "
            f"{limits.LISTED_SIMPLICES:,}. Crop the image, or lower its resolution."
        )


class KuhnComplex(SimplicialComplex):
    def __init__(self, morse: MorseComplex) -> None:
        self.morse, self._dim = morse, morse.grid.dim

    def places(self, corners: np.ndarray) -> list[np.ndarray]:
        """The coordinates, x first. numpy 2.4 unravels a long array of shape (n, 1) wrongly, so it gets a flat one."""
        return [each.reshape(corners.shape) for each in np.unravel_index(corners.ravel(), self.morse.shape)[::-1]]

    def moved(self, corners: np.ndarray, axes: np.ndarray | int, by: int = 1) -> np.ndarray:
        """The corners that lie one step further along each of these axes, or back."""
        moved = [place + by * (axes >> axis & 1) for axis, place in enumerate(self.places(corners))]
        return np.ravel_multi_index(moved[::-1], self.morse.shape, mode="wrap")

    def _split(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return cells.astype(np.int64) >> self._dim, cells & 2**self._dim - 1

    def simplex_in(self, cells: np.ndarray) -> np.ndarray:
        """For each cell, one of the simplices that it is cut into."""
        corners, axes = self._split(cells)
        return corners << STEP_BITS | np.array([_code(tuple(_axes_in(each))) for each in range(8)])[axes]

    def values(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        axes = (simplices | simplices >> 3 | simplices >> 6) & 7
        return self.morse.entry_scales(simplices >> STEP_BITS << self._dim | axes)

    def vertices(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        steps = simplices[:, None] >> 3 * np.arange(dim) & 7
        return self.moved(simplices[:, None] >> STEP_BITS, np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))))

    def facets(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        vertices = self.vertices(dim, simplices)
        return np.column_stack([self.find(np.delete(vertices, i, axis=1)) for i in range(dim + 1)])

    def find(self, rows: np.ndarray) -> np.ndarray:
        firsts, offsets, is_simplex = [], np.zeros(rows.shape, np.int64), np.ones(len(rows), bool)
        for axis, places in enumerate(self.places(rows)):
            low, high = places.min(axis=1), places.max(axis=1)
            firsts.append(np.where(high - low > 1, high, low))
            offset = (places - firsts[-1][:, None]) % self.morse.shape[-1 - axis]
            is_simplex &= offset.max(axis=1) <= 1
            offsets |= (offset & 1) << axis
        offsets.sort(axis=1)
        steps = np.diff(offsets, axis=1)
        is_simplex &= ((steps > 0) & (steps & offsets[:, :-1] == 0)).all(axis=1)
        codes = (steps << 3 * np.arange(steps.shape[1])).sum(axis=1) * is_simplex
        simplices = np.ravel_multi_index(firsts[::-1], self.morse.shape) << STEP_BITS | codes
        return np.where(is_simplex & (self.values(rows.shape[1] - 1, simplices) < np.inf), simplices, NONE)

    def _oldest_first(self, dim: int, simplices: np.ndarray, start: float, stop: float) -> np.ndarray:
        values = self.values(dim, simplices)
        chosen = np.flatnonzero((start <= values) & (values < stop))
        return simplices[chosen[stable_order(values[chosen])]]

    def pixels_at(self, vertices: np.ndarray) -> np.ndarray:
        """The pixels that have one of these vertices, each as its first corner."""
        return np.unique(self.moved(np.unique(vertices)[:, None], np.arange(2**self._dim), -1))

    def pixels_around(self, vertex: int, most: int) -> np.ndarray:
        """A box of about `most` pixels with this vertex at its centre, or all pixels if they are no more."""
        shape, along = self.morse.shape, {}
        for done, axis in enumerate(np.argsort(shape).tolist()):  # a short axis leaves more to the others
            side = min(shape[axis], round(most ** (1 / (self._dim - done))))
            along[axis], most = np.unravel_index(vertex, shape)[axis] - side // 2 + np.arange(side), most // side
        return np.ravel_multi_index(np.ix_(*(along[axis] for axis in range(self._dim))), shape, mode="wrap").ravel()

    def simplices_of(self, dim: int, pixels: np.ndarray, start: float, stop: float) -> np.ndarray:
        """The simplices that start at these pixels' first corners, with start <= value < stop, oldest first."""
        codes = np.array(list(map(_code, _shapes(self._dim, dim))), int)
        _check_count(len(pixels) * len(codes))
        return self._oldest_first(dim, (pixels[:, None] << STEP_BITS | codes).ravel(), start, stop)

    def simplices(self, dim: int, start: float, stop: float, monitor: Monitor) -> Batches:
        simplices = self.simplices_of(dim, np.arange(len(self.morse.pixel_scales)), start, stop)
        for first in range(0, len(simplices), BATCH):
            yield simplices[first : first + BATCH], first / len(simplices)

    def subdivided(self, dim: int, chains: sparse.csr_array, field: int) -> Chains:
        """Chains of cells as chains of simplices."""
        orders = np.array(list(permutations(range(dim))))
        _check_count(chains.nnz * len(orders))
        cells, column = np.unique(chains.indices, return_inverse=True)
        first = self.simplex_in(cells)
        steps = first[:, None] >> 3 * np.arange(dim) & 7
        simplices = first[:, None] >> STEP_BITS << STEP_BITS | (steps[:, orders] << 3 * np.arange(dim)).sum(axis=2)
        chains = sparse.csr_array((chains.data, column, chains.indptr), shape=(chains.shape[0], len(cells)))
        coefficients = sparse.csr_array(sparse.kron(chains, orientation(orders)[None]), dtype=np.int64)
        coefficients.data %= field
        return Chains(simplices.ravel(), coefficients)

    def pulled_back(self, dim: int, cochains: sparse.csr_array, simplices: np.ndarray) -> sparse.csr_array:
        """(simplices, cochains): the values of cochains on cells."""
        support, column = np.unique(cochains.indices, return_inverse=True)
        rows, columns = [], []
        for code, offset, axes in _alexander_whitney(self._dim, dim):
            own = np.flatnonzero(simplices & 2**STEP_BITS - 1 == code)
            cells = self.moved(simplices[own] >> STEP_BITS, offset) << self._dim | axes
            places = np.searchsorted(support, cells)
            rows.append(own[is_found := np.append(support, NONE)[places] == cells])
            columns.append(places[is_found])
        entries = np.concatenate(rows), np.concatenate(columns)
        cells_of = sparse.csr_array((np.ones(len(entries[0]), np.int64), entries), (len(simplices), len(support)))
        return cells_of @ sparse.csc_array((cochains.data, column, cochains.indptr), (len(support), cochains.shape[0]))

    def simplices_over(self, dim: int, cells: np.ndarray, stop: float) -> np.ndarray:
        """The simplices before `stop` on which a cochain on these cells may not be 0, oldest first."""
        corners, own_axes = self._split(cells)
        found = [
            self.moved(corners[own_axes == axes], offset, -1) << STEP_BITS | code
            for code, offset, axes in _alexander_whitney(self._dim, dim)
        ]
        return self._oldest_first(dim, np.unique(np.concatenate(found)), -np.inf, stop)
