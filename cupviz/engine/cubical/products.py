"""The multiplication table of an image, without the value of every cocycle on every square.

A cocycle α is a cochain on the whole grid, and δα is a set of loops through the pixels that have not entered. By
Leibniz's rule, α⌣β on the wall of a void is δα⌣β − α⌣δβ on its inside. That is β on the loops of α in the void, moved
to the pixels' last corners, less α on the loops of β, moved to their first corners. So products count how loops link.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, combinations

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.bitsets import NONE
from cupviz.engine.cohomology import modulo
from cupviz.engine.cubical.cohomology import GridCohomology
from cupviz.engine.cubical.forests import unit_rows
from cupviz.engine.monitor import Monitor, check_memory, too_large

LEAST_BATCH = 2000  # loops
MAJORITY = 0.5
Terms = tuple[np.ndarray, ...]  # of some chains: the chain, the cell and the coefficient of each


def grid_structure_constants(cohomology: GridCohomology, monitor: Monitor) -> np.ndarray:
    """Rows (i, j, k, c), as `structure_constants` gives them."""
    top, counts = cohomology.morse.grid.dim, [len(degree.bars) for degree in cohomology.degrees]
    offsets, rows = np.cumsum([0, *counts]), [np.empty((0, 4), np.int64)]
    if top == 3 and len(counts) > 2:
        sheets = np.flatnonzero(cohomology.killers[2][cohomology.degrees[2].lasting] == NONE)
        jobs = [partial(_on_voids, cohomology), *(partial(_on_sheet, cohomology, sheet) for sheet in sheets.tolist())]
        rows += [found + np.append(offsets[[1, 1, 2]], 0) for found in monitor.map(lambda job: job(monitor), jobs)]
    if top < len(counts) and counts[top]:
        rows += [_on_torus(cohomology, p, monitor) + np.append(offsets[[p, top - p, top]], 0) for p in range(1, top)]
    if sum(map(len, rows)) > limits.PRODUCTS:
        raise too_large(f"The multiplication table has more than {limits.PRODUCTS:,} entries.")
    return np.concatenate(rows)


def _entries(cohomology: GridCohomology, values: sparse.csr_array, targets: np.ndarray) -> Terms:
    """The entries of (rows, bars of degree 1) whose bar lives at the birth of the row's target, a bar of degree 2."""
    entries = values.tocoo()
    scales, ends = cohomology.degrees[2].bars[targets[entries.row], 0], cohomology.degrees[1].bars[entries.col]
    is_alive = (ends[:, 0] <= scales) & (scales < ends[:, 1])
    return entries.row[is_alive], entries.col[is_alive].astype(np.int64), entries.data[is_alive]


def _linking(
    cohomology: GridCohomology,
    targets: np.ndarray,
    squares: np.ndarray,
    moved: Callable[[Terms], list[Terms]],
    monitor: Monitor,
) -> Iterator[np.ndarray]:
    """Rows (α, β, target, c), with repeats: β on the first `moved` copy of δα, and minus α on the second copy of δβ.

    The arguments are pairs of a target and a critical square. Only the loops that those squares close are counted.
    """
    morse, field, count = cohomology.morse, cohomology.field, len(cohomology.degrees[1].bars)
    distinct, place = np.unique(squares, return_inverse=True)
    sides = morse.boundaries(2, unit_rows(morse.cells[2][distinct], len(morse.grid.keys)))
    pairs, bars, values = _entries(cohomology, cohomology.on_edges(sides, monitor)[place], targets)
    parts, row = np.unique(targets[pairs] * count + bars, return_inverse=True)
    closing = sparse.csr_array((values, (row, squares[pairs])), shape=(len(parts), len(morse.cells[2])))
    for start in range(0, len(parts), size := max(LEAST_BATCH, count // 100)):
        own_targets, bars = np.divmod(parts[start : start + size], count)
        loops = modulo(cohomology.dual_forest.closed(closing[start : start + size], field, monitor), field)
        terms = morse.lifted(2, loops, field, monitor, upward=True).tocoo()
        for sign, (rows, edges, weights) in zip((1, -1), moved((terms.row, terms.col, terms.data)), strict=True):
            chains = modulo(sparse.csr_array((weights, (rows, edges)), shape=terms.shape), field)
            rows, others, values = _entries(cohomology, cohomology.on_edges(chains, monitor), own_targets)
            yield np.column_stack([*(bars[rows], others)[::sign], own_targets[rows], sign * values])


def _moved_loops(cohomology: GridCohomology, loops: Terms, inside: np.ndarray | None = None) -> list[Terms]:
    """Loops through pixels as edges: between their last corners, and between their first. Each step is weighted
    by `inside` at the pixel that its edge belongs to."""
    rows, squares, values = loops
    along, corners = 7 ^ squares & 7, squares >> 3
    values, before = np.where(along == 2, -values, values), cohomology.complex.moved(corners, along, -1)
    moved = (cohomology.complex.moved(corners, 7 ^ along), corners), (before, before)
    return [(rows, starts << 3 | along, values if inside is None else values * inside[own]) for starts, own in moved]


def _summed(cohomology: GridCohomology, parts: Iterable[np.ndarray]) -> np.ndarray:
    """Rows (i, j, k, c), with those of the same i, j and k added up."""
    kept = [np.empty((0, 4), np.int64)]
    for part in parts:
        kept.append(part)
        check_memory(100 * sum(map(len, kept)))
    rows = np.concatenate(kept)
    count = len(cohomology.degrees[1].bars) or 1
    pairs, row = np.unique(rows[:, 2] * count + rows[:, 0], return_inverse=True)
    sums = modulo(sparse.csr_array((rows[:, 3], (row, rows[:, 1])), (len(pairs), count)), cohomology.field).tocoo()
    return np.column_stack([pairs[sums.row] % count, sums.col, pairs[sums.row] // count, sums.data])


def _voids_with_loops(cohomology: GridCohomology) -> np.ndarray:
    """The bars of degree 2 that are voids with a loop in them at their birth. The wall of any other is a sphere.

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
    return np.flatnonzero((voids != NONE) & has_loop[voids])


def _on_voids(cohomology: GridCohomology, monitor: Monitor) -> np.ndarray:
    """The products on the walls of all voids. Bars are numbered within their degrees."""
    if not len(voids := _voids_with_loops(cohomology)):
        return np.empty((0, 4), np.int64)
    closing = np.flatnonzero(cohomology.killers[2] < 0)  # the squares that close a loop in a void
    insides = cohomology.insides(births := cohomology.degrees[2].lasting[voids], monitor)
    held = sparse.csr_array(insides @ unit_rows(cohomology.dual.youngest[closing], insides.shape[1]).T)
    squares, firsts = np.split(held.indices, held.indptr[1:-1]), np.searchsorted(closing, births)
    # A wall is also minus that of all other voids, which is less work for one that holds most of the loops.
    largest = np.flatnonzero(np.diff(held.indptr) > MAJORITY * (len(closing) - firsts))
    for void in largest:
        squares[void] = np.setdiff1d(np.arange(firsts[void], len(closing)), squares[void], assume_unique=True)
    pairs = np.repeat(voids, list(map(len, squares))), closing[np.concatenate(squares)]
    rows = _summed(cohomology, _linking(cohomology, *pairs, partial(_moved_loops, cohomology), monitor))
    rows[:, 3] = np.where(np.isin(rows[:, 2], voids[largest]), cohomology.field - rows[:, 3], rows[:, 3])
    return rows


def _on_sheet(cohomology: GridCohomology, sheet: int, monitor: Monitor) -> np.ndarray:
    """The products on a sheet across the cell. It is the wall of some pixels, plus flat tori at the cell's sides."""
    birth, strides = cohomology.degrees[2].lasting[sheet], cohomology.morse.grid.strides
    inside, tori = _inside_and_tori(cohomology, cohomology.grid_cycles(2, np.array([sheet]), monitor))

    def moved(loops: Terms) -> list[Terms]:
        paths = (_paths_in_torus(cohomology, loops, *axes, times) for axes, times in tori.items())
        copies = zip(_moved_loops(cohomology, loops, inside), *paths, strict=True)
        return [tuple(map(np.concatenate, zip(*parts, strict=True))) for parts in copies]

    def on_circles(a: int, b: int, times: int) -> Iterator[np.ndarray]:
        """What those paths leave out: the product of the values on a torus's circles, as if no loop met it."""
        circles = _on_circles(cohomology, np.array([0, 0, strides[a + 1] - strides[a]]), np.array([a, b, b]), monitor)
        along_a, first, last = (_entries(cohomology, circles[[i]], np.array([sheet]))[1:] for i in range(3))
        for weight, (left, x), (right, y) in ((times, along_a, first), (-times, last, along_a)):
            yield np.stack(np.broadcast_arrays(left[:, None], right, sheet, weight * np.outer(x, y)), -1).reshape(-1, 4)

    closing = birth + np.flatnonzero(cohomology.killers[2][birth:] < 0)
    rows = _linking(cohomology, np.full(len(closing), sheet), closing, moved, monitor)
    return _summed(cohomology, chain(rows, *(on_circles(*axes, times) for axes, times in tori.items())))


def _inside_and_tori(
    cohomology: GridCohomology, cycle: sparse.csr_array
) -> tuple[np.ndarray, dict[tuple[int, int], int]]:
    """Write a 2-cycle as the boundary of a chain of pixels, plus multiples of the flat tori along two axes each."""
    shape, inside, tori = cohomology.morse.shape, np.zeros((), np.int32), {}
    for axis, others in ((2, (0, 1)), (1, (0, 2)), (0, (1, 2))):
        # Count the crossings on the way to each pixel: along z from the first pixel, then along y, then along x.
        places = cohomology.complex.places(cycle.indices >> 3)[::-1]
        is_met = (cycle.indices & 7 == 7 ^ 1 << axis) & ~np.any(places[3 - axis :], axis=0)
        crossings = np.zeros(shape[: 3 - axis], np.int32)
        crossings[tuple(place[is_met] for place in places[: 3 - axis])] = cycle.data[is_met]
        tori[others] = int(crossings.reshape(-1, shape[2 - axis])[0].sum()) % cohomology.field
        crossings[..., 0] = 0
        inside = (inside[..., None] - (-1) ** axis * crossings.cumsum(axis=-1)) % cohomology.field
    return inside.ravel(), {axes: times for axes, times in tori.items() if times}


def _paths_in_torus(cohomology: GridCohomology, loops: Terms, a: int, b: int, times: int) -> Iterator[Terms]:
    """Where a loop passes through the flat torus along a and b, its moved copies need a path to the torus's corner:
    along a, and then along b. The first copy goes the other way round b."""
    rows, squares, values = loops
    strides, shape = cohomology.morse.grid.strides, cohomology.morse.shape[::-1]
    places = cohomology.complex.places(squares >> 3)
    met = np.flatnonzero((squares & 7 == 1 << a | 1 << b) & (places[3 - a - b] == 0))
    x, y = places[a][met], places[b][met]
    for column, start, stop, sign in (((x + 1) % shape[a], y + 1, shape[b], -1), (x, 0 * y, y, 1)):
        starts = np.append(0 * x, column * strides[a] + start * strides[b])
        line, edges = _lines(strides, starts, np.repeat([a, b], len(met)), np.append(column, stop - start))
        yield np.tile(rows[met], 2)[line], edges, times * np.append(values[met], sign * values[met])[line]


def _lines(strides: np.ndarray, starts: np.ndarray, axes: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, ...]:
    """The edges of straight lines from some vertices on: the line that each is in, and its cell."""
    line = np.repeat(np.arange(len(sizes)), sizes)
    steps = np.arange(len(line)) - (np.cumsum(sizes) - sizes)[line]
    return line, starts[line] + steps * strides[axes[line]] | 1 << axes[line]


def _on_circles(cohomology: GridCohomology, starts: np.ndarray, axes: np.ndarray, monitor: Monitor) -> sparse.csr_array:
    """(circles, bars): the values of the cocycles of degree 1 on straight lines round a volume."""
    strides = cohomology.morse.grid.strides
    entries = _lines(strides, starts, axes, strides[axes + 1] // strides[axes])
    circles = sparse.csr_array((np.ones_like(entries[0]), entries), shape=(len(axes), strides[-1]))
    return cohomology.on_edges(circles, monitor)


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
        return bars, _on_circles(cohomology, np.zeros(top, int), np.ravel(tori), monitor)[:, bars].toarray().T
    cocycles = cohomology.grid_cocycles(dim, bars, monitor).tocoo()
    places = np.array(cohomology.complex.places(cocycles.col >> top))
    periods = np.zeros((len(bars), len(tori)), np.int64)
    for column, axes in enumerate(tori):
        is_on = (cocycles.col & 2**top - 1 == sum(2**axis for axis in axes)) & ~np.delete(places, axes, 0).any(axis=0)
        np.add.at(periods[:, column], cocycles.row[is_on], cocycles.data[is_on])
    return bars, periods % cohomology.field
