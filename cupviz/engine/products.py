"""The cup product of every two representatives, as a combination of bars."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.cohomology import Cocycles, Cohomology, modulo
from cupviz.engine.monitor import Monitor, check_memory, too_large

BATCH = 100_000  # terms of cycles that are multiplied on at once


def structure_constants(cohomology: Cohomology, cocycles: Cocycles, monitor: Monitor) -> np.ndarray:
    """Rows (i, j, k, c): until the first of i and j dies, i⌣j has the coefficient c on the bar k.

    Bars are numbered through all degrees. The coefficient is the value of the product on k's cycle. It can be
    non-zero only if i and j live at k's birth and k lives as long as the product does.
    """
    bars = [degree.bars for degree in cohomology.degrees]
    offsets = np.cumsum([0, *map(len, bars)])
    rows = [np.empty((0, 4), np.int64)]
    for dim in range(2, len(bars)):
        monitor.report((dim - 2) / (len(bars) - 2))
        for p, constants in _products_in_degree(cohomology, cocycles, dim, monitor):
            rows.append(constants + np.append(offsets[[p, dim - p, dim]], 0))
            if sum(map(len, rows)) > limits.PRODUCTS:
                raise too_large(f"The multiplication table has more than {limits.PRODUCTS:,} entries.")
    return np.concatenate(rows)


def _within_lifetimes(
    values: sparse.csr_array, scales: np.ndarray, starts: np.ndarray, stops: np.ndarray
) -> sparse.csr_array:
    """Keeps the entries whose row's scale lies in their column's [start, stop)."""
    scale = np.repeat(scales, np.diff(values.indptr))
    values.data *= (starts[values.indices] <= scale) & (scale < stops[values.indices])
    values.eliminate_zeros()
    return values


class _Values(NamedTuple):
    """The cocycles of some bars of one degree, on some simplices."""

    bars: np.ndarray
    ends: np.ndarray  # (bars, 2)
    matrix: sparse.csr_array  # (simplices, bars)
    until: np.ndarray  # for each simplex, the last death of a bar that is not 0 on it

    def living(self, rows: np.ndarray, scales: np.ndarray) -> sparse.csr_array:
        """Some rows, each with only the bars that are alive at its scale."""
        check_memory(64 * int(np.diff(self.matrix.indptr)[rows].sum()))
        return _within_lifetimes(self.matrix[rows], scales, *self.ends.T)


def _any_alive(bars: np.ndarray, scales: np.ndarray) -> np.ndarray:
    return np.searchsorted(bars[:, 0], scales, "right") > np.searchsorted(np.sort(bars[:, 1]), scales, "right")


def _products_in_degree(
    cohomology: Cohomology, cocycles: Cocycles, dim: int, monitor: Monitor
) -> Iterator[tuple[int, np.ndarray]]:
    bars, field = [degree.bars for degree in cohomology.degrees], cohomology.field
    alive = {p: _any_alive(bars[p], bars[dim][:, 0]) for p in range(1, dim)}
    splits = [p for p in alive if (alive[p] & alive[dim - p]).any()]
    if not splits:
        return
    targets = np.flatnonzero(np.any([alive[p] & alive[dim - p] for p in splits], axis=0))
    simplices, cycles = cohomology.cycles(dim, targets, monitor)
    scales = bars[dim][targets, 0]

    front = back = simplices
    on_faces: dict[int, _Values] = {}
    for p in range(dim - 1, 0, -1):
        front, back = cohomology.complex.facets(p + 1, front)[:, -1], cohomology.complex.facets(p + 1, back)[:, 0]
        if p in splits:
            factors = np.flatnonzero(np.diff(np.searchsorted(scales, bars[p])))  # alive at some target's birth
            faces, ends = np.concatenate([front, back]), bars[p][factors]
            values, entries = cocycles.values(p, factors, faces, monitor), cohomology.complex.values(p, faces)
            values = _within_lifetimes(values, entries, np.full(len(ends), -np.inf), ends[:, 1])
            until, filled = np.full(len(faces), -np.inf), np.flatnonzero(np.diff(values.indptr))
            until[filled] = np.maximum.reduceat(ends[values.indices, 1], values.indptr[filled])
            on_faces[p] = _Values(factors, ends, values, until)

    cuts = np.unique([0, *np.searchsorted(cycles.indptr, np.arange(0, cycles.nnz, BATCH)), len(targets)])
    for (start, stop), p in product(pairwise(cuts.tolist()), splits):
        monitor.report()
        span = slice(*cycles.indptr[[start, stop]])
        target = np.repeat(targets[start:stop], np.diff(cycles.indptr[start : stop + 1]))
        front, back, scale = cycles.indices[span], cycles.indices[span] + len(simplices), bars[dim][target, 0]
        terms = np.flatnonzero(scale < np.minimum(on_faces[p].until[front], on_faces[dim - p].until[back]))
        if not len(terms):
            continue
        target, coefficients = target[terms], cycles.data[span][terms]
        left = on_faces[p].living(front[terms], scale[terms]).tocoo()
        right = on_faces[dim - p].living(back[terms], scale[terms])
        pairs, row = np.unique(target[left.row] * left.shape[1] + left.col, return_inverse=True)
        weights = left.data * coefficients[left.row] % field
        sums = sparse.csr_array((weights, (row, left.row)), shape=(len(pairs), len(terms))) @ right
        sums = modulo(sums, field).tocoo()
        k, i = np.divmod(pairs[sums.row], left.shape[1])
        i, j = on_faces[p].bars[i], on_faces[dim - p].bars[sums.col]
        outlives = np.minimum(bars[p][i, 1], bars[dim - p][j, 1]) <= bars[dim][k, 1]
        yield p, np.column_stack([i, j, k, sums.data])[outlives]


def coordinates(cohomology: Cohomology, cocycles: Cocycles, monitor: Monitor) -> dict[int, dict[int, int]]:
    """Each of another family's cocycles of positive degree, as a combination of the native ones."""
    rows: dict[int, dict[int, int]] = {}
    offset = len(cohomology.degrees[0].bars)
    for dim, degree in list(enumerate(cohomology.degrees))[1:]:
        if len(bars := degree.bars):
            every = np.arange(len(bars))
            simplices, cycles = cohomology.cycles(dim, every, monitor)
            pairing = modulo(cycles @ cocycles.values(dim, every, simplices, monitor), cohomology.field).tocoo()
            for k, i, value in zip(pairing.row.tolist(), pairing.col.tolist(), pairing.data.tolist(), strict=True):
                if bars[k, 0] < bars[i, 1] <= bars[k, 1]:
                    rows.setdefault(offset + i, {})[offset + k] = value
        offset += len(bars)
    return rows
