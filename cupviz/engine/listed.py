"""A complex whose simplices are all in memory."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from cupviz.engine.bitsets import NONE
from cupviz.engine.complex import Batches, Complex, IsNonzero
from cupviz.engine.graph import graph_of
from cupviz.engine.incidence import Incidence
from cupviz.engine.monitor import Monitor
from cupviz.spaces.filtration import Layer
from cupviz.spaces.simplices import colex_codes, find_rows

BATCH = 50_000
_UNUSED = graph_of(1, np.empty((0, 2), np.int32))


class ListedComplex(Complex):
    def __init__(self, layers: Sequence[Layer], monitor: Monitor) -> None:
        # Ties are broken along a breadth-first sweep of the vertices. The complex then grows like a ball,
        # and nearly every simplex is in an apparent pair, however the input numbered them.
        sweep = _breadth_first_positions(layers[0].simplices[:, 0], layers[1].simplices)
        self._layers: list[Layer] = []
        position = np.empty(0, np.int64)
        for dim, (rows, values, facets) in enumerate(layers):
            monitor.report(dim / len(layers))
            order = np.lexsort((colex_codes(np.sort(sweep[rows], axis=1)), values))
            self._layers.append(Layer(rows[order], values[order], position[facets[order]].astype(np.int32)))
            position = np.argsort(order)
        self._partners = [_partners(*self._layers[dim : dim + 2]) for dim in range(len(layers) - 1)]

    def incidence(self, dim: int) -> Incidence:
        facets, scratch = self._layers[dim + 1].facets, np.empty(0, np.int64)
        return Incidence(dim, 0, facets, self._partners[dim], _UNUSED, scratch)

    def values(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        return self._layers[dim].values[simplices]

    def vertices(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        return self._layers[dim].simplices[simplices].astype(np.int64)

    def find(self, rows: np.ndarray) -> np.ndarray:
        return find_rows(np.sort(rows, axis=1), self._layers[rows.shape[1] - 1].simplices)

    def simplices(self, dim: int, start: float, stop: float, monitor: Monitor) -> Batches:
        yield np.arange(*np.searchsorted(self._layers[dim].values, [start, stop])), 1.0

    def critical(self, dim: int, monitor: Monitor) -> Batches:
        free = np.ones(len(self._layers[dim].values), bool)
        if dim < len(self._partners):
            free &= self._partners[dim] == NONE
        if dim:
            free[self._partners[dim - 1][self._partners[dim - 1] != NONE]] = False
        cells = np.flatnonzero(free)
        for start in range(0, len(cells), BATCH):
            yield cells[start : start + BATCH], start / len(cells)

    def support(self, dim: int, births: np.ndarray, stop: float, is_nonzero: IsNonzero, monitor: Monitor) -> np.ndarray:
        simplices = np.arange(births.min(), np.searchsorted(self._layers[dim].values, stop))
        return simplices[is_nonzero(simplices)]


def _breadth_first_positions(vertices: np.ndarray, edges: np.ndarray) -> np.ndarray:
    count = int(vertices.max(initial=0)) + 1
    graph = sparse.csr_array((np.ones(len(edges), np.int8), tuple(edges.T)), shape=(count, count))
    return np.argsort(reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True)[::-1]).astype(np.int32)


def _partners(lower: Layer, upper: Layer) -> np.ndarray:
    cofacets = np.arange(len(upper.values))
    oldest = np.full(len(lower.values), len(cofacets))
    for facet in upper.facets.T:
        np.minimum.at(oldest, facet, cofacets)
    youngest = upper.facets.max(axis=1)
    apparent = (oldest[youngest] == cofacets) & (lower.values[youngest] == upper.values)
    partners = np.full(len(lower.values), NONE, np.int64)
    partners[youngest[apparent]] = cofacets[apparent]
    return partners
