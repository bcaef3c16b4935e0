"""The cup product of every two representatives, as a combination of bars."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.cohomology import Cocycles, Cohomology, modulo
from cupviz.engine.monitor import Monitor, check_memory, too_large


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
    terms = cycles.tocoo()
    target = targets[terms.row]

    front = back = simplices
    on_front: dict[int, sparse.csr_array] = {}
    on_back: dict[int, sparse.csr_array] = {}
    for p in range(dim - 1, 0, -1):
        front, back = cohomology.complex.facets(p + 1, front)[:, -1], cohomology.complex.facets(p + 1, back)[:, 0]
        if p in splits:
            values = cocycles.values(p, np.arange(len(bars[p])), np.concatenate([front, back]), monitor)
            for on_face, faces in ((on_front, terms.col), (on_back, terms.col + len(simplices))):
                check_memory(64 * int(np.diff(values.indptr)[faces].sum()))
                on_face[p] = each = values[faces]
                scale = np.repeat(bars[dim][target, 0], np.diff(each.indptr))
                each.data *= (bars[p][each.indices, 0] <= scale) & (scale < bars[p][each.indices, 1])
                each.eliminate_zeros()

    for p in splits:
        left = on_front[p].tocoo()
        pairs, row = np.unique(target[left.row] * len(bars[p]) + left.col, return_inverse=True)
        weights = left.data * terms.data[left.row] % field
        sums = sparse.csr_array((weights, (row, left.row)), shape=(len(pairs), terms.nnz)) @ on_back[dim - p]
        sums = modulo(sums, field).tocoo()
        (k, i), j = np.divmod(pairs[sums.row], len(bars[p])), sums.col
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
