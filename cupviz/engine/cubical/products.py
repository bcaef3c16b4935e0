"""The multiplication table of an image, without the value of every cocycle on every square.

A product of two loops is its value on the closed surfaces that are the cycles of degree 2. On a sphere that is 0,
which rules out most voids. On another surface it is Lᵀ Q L, where L holds the cocycles' values on a few loops that
generate the surface's homology, and Q is the surface's own cup product.
"""

from itertools import combinations, pairwise, starmap

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.bitsets import NONE
from cupviz.engine.cohomology import modulo
from cupviz.engine.cubical.cohomology import GridCohomology
from cupviz.engine.cubical.forests import SpanningForest, incidence_matrix, unit_rows
from cupviz.engine.cubical.grid import Grid, neighbours
from cupviz.engine.jit import kernel
from cupviz.engine.monitor import Monitor, too_large

BATCH = 60_000  # squares


def grid_structure_constants(cohomology: GridCohomology, monitor: Monitor) -> np.ndarray:
    """Rows (i, j, k, c), as `structure_constants` gives them."""
    top, counts = cohomology.morse.grid.dim, [len(degree.bars) for degree in cohomology.degrees]
    offsets, rows = np.cumsum([0, *counts]), [np.empty((0, 4), np.int64)]
    if top == 3 and len(counts) > 2:
        targets = _surfaces_with_handles(cohomology)
        cycles = cohomology.grid_cycles(2, targets, monitor)
        cuts = np.unique([0, *np.searchsorted(cycles.indptr, np.arange(0, cycles.nnz, BATCH)), len(targets)])
        batches = starmap(slice, pairwise(cuts.tolist()))
        found = monitor.map(lambda batch: _on_surfaces(cohomology, targets[batch], cycles[batch], monitor), batches)
        rows += [constants + np.append(offsets[[1, 1, 2]], 0) for constants in found]
    if top < len(counts) and counts[top]:
        rows += [_on_torus(cohomology, p, monitor) + np.append(offsets[[p, top - p, top]], 0) for p in range(1, top)]
    return np.concatenate(rows)


def _surfaces_with_handles(cohomology: GridCohomology) -> np.ndarray:
    """The bars of degree 2 that are sheets across the cell, or voids that are born with a loop in them.

    A loop in a void is, by duality, a bar of degree 1 that dies in it, or a loop round the cell.
    """
    dual, scales, killers = cohomology.dual, cohomology.morse.scales, cohomology.killers
    loops, surfaces = cohomology.degrees[1:3]
    squares, across = killers[1][loops.lasting], np.flatnonzero(killers[2] == NONE)
    voids = dual.youngest[np.append(squares[squares != NONE], across)]
    since = np.append(loops.bars[squares != NONE, 0], np.full(len(across), -np.inf))
    has_loop = np.zeros(len(dual.links), bool)
    while len(voids):  # a loop is also in the elder voids that its own splits from, if they are born in its time
        is_alive = (dual.links[voids] != NONE) & (since <= scales[2][dual.links[voids]])
        has_loop[voids[is_alive]] = True
        voids, since = dual.parents[voids[is_alive]], since[is_alive]
    voids = killers[2][surfaces.lasting]
    return np.flatnonzero((voids == NONE) | has_loop[voids])


@kernel
def number_cells(owners: np.ndarray, cells: np.ndarray, last_seen: np.ndarray, distinct: np.ndarray) -> int:
    """Replace the cells (n, k) by numbers for the distinct pairs of an owner and a cell, which go in `distinct`.
    The owners (n,) are sorted. Returns the number of pairs."""
    count = first = 0
    for i in range(len(cells)):
        first = count if i and owners[i] != owners[i - 1] else first
        for j in range(cells.shape[1]):
            cell = cells[i, j]
            if last_seen[cell] <= first:
                distinct[0, count], distinct[1, count], last_seen[cell], count = owners[i], cell, count + 1, count + 1
            cells[i, j] = last_seen[cell] - 1
    return count


def _numbered(owners: np.ndarray, cells: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct pairs of an owner and one of its cells, as two arrays; and each cell's pair. See `number_cells`."""
    numbers, distinct = cells.astype(np.int32), np.empty((2, cells.size), np.int32)
    count = number_cells(owners.astype(np.int32), numbers, np.zeros(width, np.int32), distinct)
    return distinct[0, :count], distinct[1, :count], numbers


def _cup_forms(
    grid: Grid, cycles: sparse.csr_array, field: int, monitor: Monitor
) -> tuple[np.ndarray, sparse.csr_array, sparse.csr_array]:
    """Loops that generate the homology of each 2-cycle's squares: the cycle that each is on, their edges, and Q.

    The edges of a tree, and those that a tree of squares crosses, determine no value of a cocycle. Each other edge
    closes one loop in the first tree, and has a dual cochain in the second (Eppstein's tree-cotree decomposition).
    """
    sides, signs = neighbours(grid, 2, cycles.indices)
    owners, edges, sides = _numbered(cycles.tocoo().row, sides, len(grid.keys))
    _, vertices, ends = _numbered(owners, neighbours(grid, 1, edges)[0] >> grid.dim, len(grid.keys) >> grid.dim)
    is_free = np.ones(len(edges), bool)
    tree = SpanningForest(incidence_matrix(ends, len(vertices)), is_free)
    matrix = signs.ravel().astype(np.int64), sides.ravel(), 4 * np.arange(len(sides) + 1)
    coboundaries = sparse.csr_array(sparse.csc_array(matrix, shape=(len(edges), len(sides))))
    is_free[tree.links] = False
    cotree = SpanningForest(coboundaries, is_free & (np.diff(coboundaries.indptr) == 2))
    is_free[cotree.links] = False

    generators = unit_rows(np.flatnonzero(is_free), len(edges))
    cochains = modulo(cotree.closed(generators, field, monitor), field)
    # On a square, α⌣β is α(bottom) β(right) − α(left) β(top).
    entries = np.append(cycles.data, -cycles.data), (sides[:, [2, 0]].T.ravel(), sides[:, [1, 3]].T.ravel())
    form = modulo(modulo(cochains @ sparse.csr_array(entries, shape=(len(edges),) * 2), field) @ cochains.T, field)
    used = np.union1d(*form.nonzero())
    loops = modulo(tree.closed(generators[used], field, monitor), field)
    loops = sparse.csr_array((loops.data, edges[loops.indices], loops.indptr), shape=(len(used), len(grid.keys)))
    return owners[generators.indices[used]], loops, form[used][:, used]


def _on_surfaces(
    cohomology: GridCohomology, targets: np.ndarray, cycles: sparse.csr_array, monitor: Monitor
) -> np.ndarray:
    """The products of degree 2 on some bars' cycles. Bars are numbered within their degrees."""
    morse, field, degree = cohomology.morse, cohomology.field, cohomology.degrees[1]
    owners, loops, form = _cup_forms(morse.grid, cycles, field, monitor)
    values = cohomology.on_loops(loops, monitor).tocoo()
    scales = cohomology.degrees[2].bars[targets[owners[values.row]], 0]
    alive = (degree.bars[values.col, 0] <= scales) & (scales < degree.bars[values.col, 1])
    owners, bars, columns = _numbered(owners[values.row[alive]], values.col[alive, None], len(degree.bars))
    values = sparse.csr_array((values.data[alive], (values.row[alive], columns.ravel())), (form.shape[0], len(bars)))
    table = modulo(modulo(values.T @ form, field) @ values, field).tocoo()
    if table.nnz > limits.PRODUCTS:
        raise too_large(f"The multiplication table has more than {limits.PRODUCTS:,} entries.")
    return np.column_stack([bars[table.row], bars[table.col], targets[owners[table.row]], table.data])


def _on_torus(cohomology: GridCohomology, p: int, monitor: Monitor) -> np.ndarray:
    """The products of degree p and the rest, on a full periodic cell. Its ring is an exterior algebra."""
    top = cohomology.morse.grid.dim
    fronts = list(combinations(range(top), p))
    backs = [tuple(axis for axis in range(top) if axis not in front) for front in fronts]
    signs = np.array([(-1) ** (sum(front) - sum(range(p))) for front in fronts])
    (first, left), (second, right) = _periods(cohomology, fronts, monitor), _periods(cohomology, backs, monitor)
    table = left * signs @ right.T % cohomology.field
    i, j = np.nonzero(table)
    return np.column_stack([first[i], second[j], np.zeros_like(i), table[i, j]])


def _periods(
    cohomology: GridCohomology, tori: list[tuple[int, ...]], monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    """The bars that never die, and (bars, tori): their values on the tori along these axes through the first corner."""
    dim, top = len(tori[0]), cohomology.morse.grid.dim
    bars = np.flatnonzero(np.isinf(cohomology.degrees[dim].bars[:, 1]))
    if dim < top - 1:  # these cocycles are large surfaces, so bring the circles to them
        strides = cohomology.morse.grid.strides
        circles = [np.arange(2**axis, strides[axis + 1], strides[axis]) for (axis,) in tori]
        matrix = np.ones(sum(map(len, circles)), np.int64), np.concatenate(circles), np.cumsum([0, *map(len, circles)])
        return bars, cohomology.on_loops(sparse.csr_array(matrix), monitor)[:, bars].toarray().T
    cocycles = cohomology.grid_cocycles(dim, bars, monitor).tocoo()
    places = np.array(np.unravel_index(cocycles.col >> top, cohomology.morse.shape)[::-1])
    periods = np.zeros((len(bars), len(tori)), np.int64)
    for column, axes in enumerate(tori):
        is_on = (cocycles.col & 2**top - 1 == sum(2**axis for axis in axes)) & ~np.delete(places, axes, 0).any(axis=0)
        np.add.at(periods[:, column], cocycles.row[is_on], cocycles.data[is_on])
    return bars, periods % cohomology.field
