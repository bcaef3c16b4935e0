"""The persistent cohomology of an image, from its Morse complex.

Components come from union-find on the vertices. By Alexander duality, voids (or the loops of a flat image) come from
union-find on the pixels that have not entered, backward in time. Only the loops of a volume need a matrix reduction,
and it leaves out the edges and squares that those two have paired.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cupviz.engine.bitsets import NONE
from cupviz.engine.cohomology import Cohomology, Degree, modulo
from cupviz.engine.cubical.flow import MorseComplex
from cupviz.engine.cubical.forests import (
    MergeTree,
    SpanningForest,
    gathered,
    incidence_matrix,
    merge_tree,
    solve,
    stretches,
    unit_rows,
)
from cupviz.engine.cubical.triangulation import KuhnComplex
from cupviz.engine.cycles import Chains, reduced_terms
from cupviz.engine.monitor import Monitor
from cupviz.spaces.image import Image, cell_scales

KILLS = -2  # in place of a cell's killer: it gives no birth
KEPT_COCYCLES = 4


class GridCohomology(Cohomology):
    """`killers[dim]` has, for each critical cell, the number of the cell that kills its class; or NONE, or KILLS."""

    complex: KuhnComplex

    def __init__(self, complex_: KuhnComplex, max_dim: int, field: int, monitor: Monitor) -> None:
        self.complex, self.morse, self.field = complex_, complex_.morse, field
        top, counts = self.morse.grid.dim, [len(cells) for cells in self.morse.cells]
        self._known: dict[tuple[int, ...], sparse.csr_array] = {}
        self.killers = [np.full(count, NONE, np.int32) for count in counts]

        def tree(upward: bool) -> MergeTree:
            return merge_tree(self.morse.graph(upward), counts[top if upward else 0], upward)

        self.primal, self.dual = monitor.map(tree, [False, True])
        self._pair(0, nodes := np.flatnonzero(self.primal.links != NONE), self.primal.links[nodes])
        if top > 1:
            self._pair(top - 1, self.dual.links[:-1], np.arange(counts[top] - 1))
        if top == 3 and max_dim:
            monitor.stage("Bars of degree 1", 0.7)
            self._reduce(monitor)
        self.degrees = tuple(monitor.map(self._degree, range(max_dim + 1)))

    def _pair(self, dim: int, births: np.ndarray, deaths: np.ndarray) -> None:
        self.killers[dim][births], self.killers[dim + 1][deaths] = deaths, KILLS

    def _reduce(self, monitor: Monitor) -> None:
        """Pair the edges and squares of a volume that are left. Modulo the edges that join components, an edge's
        class has the cycle `edge - relations[edge]`. A square that kills nothing closes a sheet across the cell."""
        edges, squares = (np.flatnonzero(self.killers[dim] == NONE) for dim in (1, 2))
        counts = len(self.killers[1]), len(self.killers[2])
        boundaries = self.morse.boundaries(2, unit_rows(self.morse.cells[2][squares], len(self.morse.grid.keys)))
        boundaries = self.morse.projected(1, boundaries, self.field, monitor)[:, edges]

        # As `reduce_chains` takes them: each square with its boundary, and the squares numbered before the edges.
        first, starts = len(squares), boundaries.indptr[:-1]
        entries = np.insert(boundaries.indices + first, starts, np.arange(first))
        terms = np.stack([entries, np.insert(boundaries.data, starts, 1)], axis=1, dtype=np.int32)
        chains, columns = stretches(boundaries.indptr + np.arange(first + 1)), np.zeros((first + len(edges), 2), int)
        del boundaries, entries  # in noise, memory peaks here
        terms = reduced_terms(self.field, first, columns, chains, terms, monitor)

        killed = first + np.flatnonzero(columns[first:, 1])
        columns[killed, 1] -= 1  # the last term is the killer
        self._pair(1, edges[killed - first], squares[terms[columns[killed, 1], 0]])
        self._sheet_births = squares[self.killers[2][squares] == NONE]
        sheets = gathered(terms, chains[self.killers[2][squares] == NONE], first)
        self._sheets = sheets @ unit_rows(squares, counts[1])
        rows = np.zeros((counts[0], 2), np.int64)
        rows[edges] = columns[first:]
        self.relations = gathered(terms, rows, counts[0])
        self.relations.data = self.relations.data.astype(np.int16)  # in noise, it is the largest thing that is kept
        self.relations.indices = edges.astype(self.relations.indices.dtype)[self.relations.indices - first]

    def _degree(self, dim: int) -> Degree:
        if dim > self.morse.grid.dim:
            return Degree(np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 2)))
        killers, births = self.killers[dim], self.morse.scales[dim]
        deaths = np.where(killers == KILLS, -np.inf, np.inf)
        if dim < self.morse.grid.dim:
            deaths[killers >= 0] = self.morse.scales[dim + 1][killers[killers >= 0]]
        lasting = np.flatnonzero(births < deaths)
        bars = np.column_stack([births[lasting], deaths[lasting]])
        order = np.argsort(bars.view(complex).ravel(), kind="stable")  # as pairs, and quick since births are in order
        return Degree(self.complex.simplex_in(self.morse.cells[dim]), lasting[order], bars[order])

    def recomputed(self, max_dim: int, field: int, monitor: Monitor) -> Cohomology:
        return GridCohomology(self.complex, max_dim, field, monitor)

    def components(self, vertices: np.ndarray, scale: float) -> np.ndarray:
        """A number for the component of each vertex at a scale."""
        ends = self.primal.ends[(self.morse.scales[1] <= scale) & (self.morse.scales[1] < np.inf)]
        graph = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(self.primal.links),) * 2)
        return connected_components(graph, directed=False)[1][self.morse.basins(vertices << self.morse.grid.dim)]

    @cached_property
    def _primal_forest(self) -> SpanningForest:
        return self.primal.spanning_forest()

    @cached_property
    def dual_forest(self) -> SpanningForest:
        return self.dual.spanning_forest()

    @cached_property
    def _reversed_relations(self) -> sparse.csr_array:
        """Transposed, and numbered from the youngest edge, so that it is lower triangular again."""
        relations, last = self.relations.tocoo(), self.relations.shape[0] - 1
        return sparse.csr_array((relations.data, (last - relations.col, last - relations.row)), shape=relations.shape)

    def grid_cycles(self, dim: int, bars: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        """(bars, cells of the grid): the dual cycles."""
        births, top = self.degrees[dim].lasting[bars], self.morse.grid.dim
        is_void = (self.killers[dim][births] != NONE) & (dim == top - 1)
        cycles = unit_rows(births[~is_void], len(self.killers[dim]))
        if dim == top:
            cycles = sparse.csr_array(np.ones(cycles.shape, np.int64))
        elif dim == 2:
            cycles = self._sheets[np.searchsorted(self._sheet_births, cycles.indices)]
        elif cycles.nnz:
            cycles = self._primal_forest.closed(
                cycles - cycles @ self.relations if top == 3 else cycles, self.field, monitor
            )
        cycles = self.morse.lifted(dim, modulo(cycles, self.field), self.field, monitor)
        if not is_void.any():
            return cycles
        cycles = sparse.csr_array(sparse.vstack([cycles, self._walls(births[is_void], monitor)]))
        return cycles[np.argsort(np.argsort(is_void, kind="stable"))]

    def insides(self, births: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        """(voids, critical pixels): those in the voids that are born at these cells, or in their later parts."""
        count = len(self.dual.links)
        parts = sparse.csr_array(unit_rows(self.dual.parents[:-1], count).T)
        parts.resize(count, count)
        return solve(parts, unit_rows(self.killers[-2][births], count), self.field, monitor)

    def _walls(self, births: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        """The boundary of each void at its birth: of the pixels that flow to its inside, and enter later."""
        top = self.morse.grid.dim
        pixels = self.morse.lifted(top, self.insides(births, monitor), self.field, monitor)
        pixels.data *= self.morse.entry_scales(pixels.indices) > self.morse.scales[-2][births][pixels.tocoo().row]
        pixels.eliminate_zeros()
        walls = self.morse.boundaries(top, pixels)
        walls.sum_duplicates()
        return modulo(walls, self.field)

    def grid_cocycles(self, dim: int, bars: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        """(bars, cells of the grid): the cocycles. The last few are kept, since a figure asks for each many times."""
        known, key = self._known, (dim, *bars.tolist())
        cocycles = known[key] if key in known else self._cocycles(dim, bars, monitor)
        self._known = dict([*known.items()][-KEPT_COCYCLES:]) | {key: cocycles}  # a new one, for other threads' sake
        return cocycles

    def _cocycles(self, dim: int, bars: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        births, top = self.degrees[dim].lasting[bars], self.morse.grid.dim
        cocycles = unit_rows(births, count := len(self.killers[dim]))
        if dim < top - 1:
            cocycles = solve(self._reversed_relations, unit_rows(count - 1 - births, count), self.field, monitor)
            cocycles.indices = count - 1 - cocycles.indices
        elif dim < top:  # a path from the last pixel of a void to that of the elder one, or a loop round the cell
            voids = self.killers[dim][births]
            ends = np.column_stack([self.dual.parents[voids], voids]) * (voids != NONE)[:, None]
            paths = self.dual_forest.paths(incidence_matrix(ends, len(self.dual.links)), self.field, monitor)
            cocycles = paths + self.dual_forest.closed(cocycles * (voids == NONE)[:, None], self.field, monitor)
        return self.morse.lifted(dim, modulo(sparse.csr_array(cocycles), self.field), self.field, monitor, upward=True)

    def on_edges(self, chains: sparse.csr_array, monitor: Monitor) -> sparse.csr_array:
        """(chains, bars): the values of all cocycles of degree 1 on chains of a volume's edges. Loops cost least."""
        projected = self.morse.projected(1, chains, self.field, monitor)
        return solve(self.relations, projected, self.field, monitor)[:, self.degrees[1].lasting]

    def cycles(self, dim: int, bars: np.ndarray, monitor: Monitor) -> Chains:
        return self.complex.subdivided(dim, self.grid_cycles(dim, bars, monitor), self.field)

    def values(self, dim: int, bars: np.ndarray, simplices: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        return modulo(self.complex.pulled_back(dim, self.grid_cocycles(dim, bars, monitor), simplices), self.field)

    def written_out(
        self, dim: int, bars: np.ndarray, stop: float, monitor: Monitor
    ) -> tuple[np.ndarray, sparse.csr_array]:
        cocycles = self.grid_cocycles(dim, bars, monitor)
        simplices = self.complex.simplices_over(dim, cocycles.indices, stop)
        return simplices, modulo(self.complex.pulled_back(dim, cocycles, simplices), self.field)


def grid_cohomology(
    image: Image, max_dim: int, field: int, threshold: float | None, monitor: Monitor
) -> GridCohomology:
    monitor.stage("Pairing the pixels' faces", 0.4)
    scales = np.pad(cell_scales(image), [(0, 1 - is_glued) for is_glued in image.periodic], constant_values=np.inf)
    if threshold is not None:
        scales[scales > threshold] = np.inf
    morse = MorseComplex(scales, monitor)
    del scales
    monitor.stage("Components and voids", 0.2)
    return GridCohomology(KuhnComplex(morse), max_dim, field, monitor)
