"""The Morse complex of an image: its critical cells, and the gradient flow between it and the grid.

Chains are the rows of sparse matrices, whose columns are cells of the grid or numbers of critical cells. A cochain
flows as a chain does, but upward: through cofacets, and from the oldest cell on.
"""

from functools import partial

import numpy as np
from scipy import sparse

from cupviz.engine.bitsets import NONE
from cupviz.engine.cohomology import modulo
from cupviz.engine.cubical.grid import (
    CELL_BITS,
    CELL_MASK,
    CRITICAL,
    RANK_SHIFT,
    Grid,
    gradient,
    neighbour,
    neighbours,
    sign,
    spans,
)
from cupviz.engine.graph import stable_order
from cupviz.engine.jit import inlined, kernel, subroutine
from cupviz.engine.monitor import Monitor, check_memory

BATCHES, LEAST_BATCH = 16, 64  # of chains


@inlined
def push(heap: np.ndarray, size: int, entry: int, coefficient: int) -> None:
    while size and heap[(size - 1) >> 1, 0] < entry:
        heap[size, 0], heap[size, 1] = heap[(size - 1) >> 1, 0], heap[(size - 1) >> 1, 1]
        size = (size - 1) >> 1
    heap[size, 0], heap[size, 1] = entry, coefficient


@inlined
def pop(heap: np.ndarray, last: int) -> None:
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1 + (heap[2 * hole + 2, 0] > heap[2 * hole + 1, 0])
        if heap[child, 0] <= heap[last, 0]:
            break
        heap[hole, 0], heap[hole, 1], hole = heap[child, 0], heap[child, 1], child
    heap[hole, 0], heap[hole, 1] = heap[last, 0], heap[last, 1]


@subroutine
def add_cell(
    keys: np.ndarray, upward: bool, lifts: bool, cell: int, coefficient: int, heap: np.ndarray, size: int,
    found: np.ndarray, used: int,
) -> tuple[int, int]:  # fmt: skip
    """A critical cell stays, one with a partner ahead waits in the heap, and one with a partner behind is 0."""
    key = np.int64(keys[cell])
    if key & 7 == CRITICAL:
        found[used, 0], found[used, 1] = key >> 3, coefficient
        return size, used + (not lifts)
    if spans(cell, key & 7) != upward:
        return size, used
    push(heap, size, (-key if upward else key) << CELL_BITS | cell, coefficient)
    return size + 1, used


@kernel
def flow_chains(
    grid: Grid, field: int, upward: bool, lifts: bool, bounds: np.ndarray, terms: np.ndarray, heap: np.ndarray,
    found: np.ndarray, ends: np.ndarray,
) -> int:  # fmt: skip
    """Cancel each chain's youngest paired cell with its partner's boundary, until only critical cells are left.

    Writes those, or the partners if it `lifts`. Returns how many chains were done before room ran out.
    """
    used = 0
    for chain in range(len(bounds) - 1):
        if used + bounds[chain + 1] - bounds[chain] >= len(found):
            return chain
        size = 0
        for i in range(bounds[chain], bounds[chain + 1]):
            cell, coefficient = terms[i, 0] + 0, terms[i, 1] + 0  # as int64
            size, used = add_cell(grid.keys, upward, lifts, cell, coefficient, heap, size, found, used)
        while size:
            if max(size, used) + 8 > len(found):
                return chain
            entry, coefficient = heap[0, 0], 0
            while size and heap[0, 0] == entry:
                coefficient, size = coefficient + heap[0, 1], size - 1
                pop(heap, size)
            cell = entry & CELL_MASK
            back = np.int64(grid.keys[cell] & 7)
            coefficient = -coefficient * sign(cell, back) % field
            if not coefficient:
                continue
            partner = neighbour(grid, cell, back)
            found[used, 0], found[used, 1], used = partner, coefficient, used + lifts
            for direction in range(2 * grid.dim):
                if direction != back and spans(partner, direction) != upward:
                    cell, own = neighbour(grid, partner, direction), coefficient * sign(partner, direction)
                    size, used = add_cell(grid.keys, upward, lifts, cell, own, heap, size, found, used)
        ends[chain] = used
    return len(bounds) - 1


@kernel
def write_basins(grid: Grid, cells: np.ndarray, basins: np.ndarray, known: np.ndarray) -> None:
    """The critical vertex that each vertex flows to, or likewise for pixels. `known` remembers that by corner."""
    for i in range(len(cells)):
        basin = NONE
        for _ in range(2):  # once to find the end of the path, and once to write it along the path
            cell = np.int64(cells[i])
            while known[cell >> grid.dim] == NONE and grid.keys[cell] & 7 != CRITICAL:
                known[cell >> grid.dim], direction = basin, np.int64(grid.keys[cell] & 7)
                cell = neighbour(grid, neighbour(grid, cell, direction), direction ^ 1)
            basin = known[cell >> grid.dim] if known[cell >> grid.dim] != NONE else grid.keys[cell] >> 3
        basins[i] = basin


class MorseComplex:
    """`scales` say when each pixel of a torus enters. Ties go by position, so the last pixel is the youngest."""

    def __init__(self, scales: np.ndarray, monitor: Monitor) -> None:
        order, ranks = monitor.wait_for(stable_order, scales.ravel()), np.empty(scales.size, np.int32)
        ranks[order] = np.arange(scales.size, dtype=np.int32)
        self.shape, self.pixel_scales = scales.shape, scales.ravel()[order]
        del order
        self.grid, self.cells, own_ranks = gradient(ranks.reshape(scales.shape), monitor)
        self.scales = [self.pixel_scales[each] for each in own_ranks]  # of the critical cells

    def entry_scales(self, cells: np.ndarray) -> np.ndarray:
        """When each of any cells enters."""
        keys, dims = self.grid.keys[cells], np.bitwise_count(cells & 2**self.grid.dim - 1)
        scales, critical = self.pixel_scales[keys >> RANK_SHIFT], np.flatnonzero(keys & 7 == CRITICAL)
        for dim, own in enumerate(self.scales):
            chosen = critical[dims[critical] == dim]
            scales[chosen] = own[keys[chosen] >> 3]
        return scales

    def basins(self, cells: np.ndarray) -> np.ndarray:
        """For vertices, or for pixels, the numbers of the critical ones that they flow to."""
        basins, known = np.empty(cells.size, np.int32), np.full(len(self.pixel_scales), NONE, np.int32)
        write_basins(self.grid, cells.ravel().astype(np.int32), basins, known)
        return basins.reshape(cells.shape)

    def graph(self, upward: bool) -> np.ndarray:
        """(links, 2): the vertices that each critical edge joins, or the pixels on both sides of each critical facet
        of a pixel. The first of the two has the sign −1."""
        dim = self.grid.dim - 1 if upward else 1
        ends, signs = neighbours(self.grid, dim, self.cells[dim], upward)
        return self.basins(np.where(signs[:, :1] < 0, ends, ends[:, ::-1]))

    def boundaries(self, dim: int, chains: sparse.csr_array, upward: bool = False) -> sparse.csr_array:
        """The boundaries of chains of the grid, or the coboundaries of cochains. A row may repeat a cell."""
        cells, signs = neighbours(self.grid, dim, chains.indices, upward)
        matrix = (signs * chains.data[:, None].astype(np.int32)).ravel(), cells.ravel(), chains.indptr * cells.shape[1]
        return sparse.csr_array(matrix, shape=(chains.shape[0], len(self.grid.keys)))

    def projected(self, dim: int, chains: sparse.csr_array, field: int, monitor: Monitor) -> sparse.csr_array:
        """Chains of the grid as chains of critical cells. A cell may occur in a row more than once."""
        return self._flow(chains, len(self.cells[dim]), field, False, False, monitor)

    def lifted(
        self, dim: int, chains: sparse.csr_array, field: int, monitor: Monitor, upward: bool = False
    ) -> sparse.csr_array:
        """Chains of critical cells as chains of the grid, or likewise cochains."""
        shape = chains.shape[0], len(self.grid.keys)
        own = sparse.csr_array((chains.data, self.cells[dim][chains.indices], chains.indptr), shape=shape)
        partners = self._flow(self.boundaries(dim, own, upward), shape[1], field, upward, True, monitor)
        partners.sort_indices()  # a sum of sorted rows needs no array as wide as the grid
        return modulo(partners + own.sorted_indices(), field)

    def _flow(
        self, chains: sparse.csr_array, width: int, field: int, upward: bool, lifts: bool, monitor: Monitor
    ) -> sparse.csr_array:
        terms = np.stack([chains.indices, chains.data], axis=1, dtype=np.int32)
        run, count = partial(flow_chains, self.grid, field, upward, lifts), chains.shape[0]
        size = max(LEAST_BATCH, count // BATCHES)

        def batch(start: int) -> list[tuple[np.ndarray, np.ndarray]]:
            bounds, parts = chains.indptr[start : start + size + 1].astype(np.int64), []
            room = 2**16 + 2 * int(bounds[-1] - bounds[0])
            while len(bounds) > 1:
                check_memory(24 * room)
                found, ends = np.empty((room, 2), np.int32), np.zeros(len(bounds), np.int64)
                done = run(bounds, terms, np.empty((room, 2), np.int64), found, ends[1:])
                parts.append((found[: ends[done]].copy(), np.diff(ends[: done + 1])))
                bounds, room = bounds[done:], 2 * room
            return parts

        parts = [part for parts in monitor.map(batch, range(0, count, size)) for part in parts]
        found = np.concatenate([terms[:0], *(found for found, _ in parts)])
        bounds = np.cumsum(np.concatenate([[0], *(sizes for _, sizes in parts)]))
        return sparse.csr_array((found[:, 1].copy(), found[:, 0].copy(), bounds), shape=(count, width))
