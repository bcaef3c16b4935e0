"""The cycle that a simplex gives birth to: the simplex itself, plus older ones that kill a lower class.

A chain and its boundary are one dense vector here. Its entries are first the simplices that may be in the chain,
and then, oldest first, those facets that such a simplex can cancel. A bitset marks the entries in use.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros
from scipy import sparse

from cupviz.engine.annotations import inverse, reachable
from cupviz.engine.bitsets import NONE
from cupviz.engine.complex import Complex
from cupviz.engine.jit import inlined, kernel
from cupviz.engine.monitor import Monitor, check_memory

STRIDE = 2000  # chains between two reports


class Chains(NamedTuple):
    simplices: np.ndarray
    coefficients: sparse.csr_array  # (chains, simplices)


class Vector(NamedTuple):
    sums: np.ndarray
    marks: np.ndarray  # a bit for each entry in use
    summary: np.ndarray  # a bit for each word of marks in use


@inlined
def add(vector: Vector, entry: int, coefficient: int) -> None:
    vector.sums[entry] += coefficient
    vector.marks[entry >> 6] |= 1 << (entry & 63)
    vector.summary[entry >> 12] |= 1 << (entry >> 6 & 63)


@inlined
def pop_last(vector: Vector, bound: int, field: int) -> tuple[int, int]:
    """Takes out the last entry that is not 0. None is after `bound`."""
    sums, marks, summary = vector
    top = bound >> 12
    while top >= 0:
        if not summary[top]:
            top -= 1
            continue
        word = top << 6 | 63 - leading_zeros(summary[top])
        entry = word << 6 | 63 - leading_zeros(marks[word])
        marks[word] ^= 1 << (entry & 63)
        summary[top] ^= (marks[word] == 0) << (word & 63)
        coefficient, sums[entry] = sums[entry] % field, 0
        if coefficient:
            return entry, coefficient
    return NONE, 0


@kernel
def reduce_chains(
    vector: Vector, field: int, facets_from: int, columns: np.ndarray, chains: np.ndarray, terms: np.ndarray, used: int
) -> tuple[int, int]:
    """Reduce each chain by the columns. Rows of `columns` and `chains` are stretches (start, stop) of `terms`.

    An entry's column is what must be added with it.
    A facet's column cancels it. A chain that meets a facet without one is that facet's killer, and what is left of
    it makes two columns: up to the killer itself for the facet, and the rest for the killer. Any other chain ends
    as a cycle, to which its row then points. Returns how far it came before room ran out, and the terms in use.
    """
    for index in range(len(chains)):
        if used + len(columns) > len(terms):
            return index, used
        for i in range(chains[index, 0], chains[index, 1]):
            add(vector, terms[i, 0], terms[i, 1])
        entry, owner, scale, start = len(columns) - 1, NONE, 1, used  # what is left goes to the owner's column
        while True:
            entry, coefficient = pop_last(vector, entry, field)
            if entry == NONE:
                break
            if owner == NONE:
                if entry >= facets_from and columns[entry, 0] == columns[entry, 1]:
                    owner, scale = entry, field - inverse(coefficient, field)
                    continue
                for i in range(columns[entry, 0], columns[entry, 1]):
                    add(vector, terms[i, 0], terms[i, 1] * coefficient)
            if owner != NONE or entry < facets_from:
                terms[used, 0], terms[used, 1] = entry, coefficient if scale == 1 else coefficient * scale % field
                used += 1
            if entry < facets_from <= owner:
                columns[owner, 0], columns[owner, 1] = start, used
                owner, scale, start = entry, 1, used
        stretch = chains[index] if owner == NONE else columns[owner]
        stretch[0], stretch[1] = start, used
    return len(chains), used


def completed_cycles(
    complex_: Complex, dim: int, field: int, births: Chains, killed: np.ndarray, killers: np.ndarray, monitor: Monitor
) -> Chains:
    """The cycles that these combinations of birth simplices start. `killers` kill the classes born at `killed`."""
    cells = np.union1d(births.simplices, killers)
    boundaries = complex_.facets(dim, cells)
    # Only a facet that some simplex cancels can be the youngest in a boundary. The others follow suit.
    facets = reachable(complex_.incidence(dim - 1), boundaries.ravel(), monitor)
    partners = complex_.apparent_cofacets(dim - 1, facets)
    kept = (partners != NONE) | np.isin(facets, killed)
    paired = np.flatnonzero(partners[kept] != NONE)
    simplices = np.append(partners[partners != NONE], cells)
    places = np.searchsorted(facets, np.vstack([complex_.facets(dim, simplices[: len(paired)]), boundaries]))

    # Each simplex with its boundary.
    entries = np.column_stack([(len(simplices) - 1 + np.cumsum(kept))[places], np.arange(len(simplices))])
    signs = np.column_stack([kept[places] * (-1) ** np.arange(dim + 1), np.ones(len(simplices), np.int64)])
    own = np.arange(len(paired)), entries[: len(paired)].argmax(axis=1)
    factors = np.concatenate([-signs[own], np.ones(len(killers), np.int64), births.coefficients.data])
    signs[own] = 0
    starting = np.searchsorted(cells, np.append(np.sort(killers), births.simplices[births.coefficients.indices]))
    rows = np.append(own[0], len(paired) + starting)
    terms = np.stack([entries[rows], signs[rows] * factors[:, None] % field], axis=-1, dtype=np.int32).reshape(-1, 2)

    # The apparent cofacets are columns from the start. The killers, and then the births, are chains to reduce.
    bounds = np.append(np.arange(len(paired) + len(killers)), len(paired) + len(killers) + births.coefficients.indptr)
    stretches = (dim + 2) * np.column_stack([bounds[:-1], bounds[1:]])
    columns, chains = np.zeros((len(simplices) + kept.sum(), 2), np.int64), stretches[len(paired) :]
    columns[len(simplices) + paired] = stretches[: len(paired)]
    terms = reduced_terms(field, len(simplices), columns, chains, terms, monitor)

    # The cycles, over just the simplices that they use.
    cycles = chains[len(killers) :]
    check_memory(48 * int(cycles[-1, 1] - cycles[0, 0]))
    entry, coefficient = terms[cycles[0, 0] : cycles[-1, 1]].T
    in_use = np.flatnonzero(np.bincount(entry))
    in_use = in_use[np.argsort(simplices[in_use])]
    column = np.empty(len(simplices), np.int32)
    column[in_use] = np.arange(len(in_use))
    matrix = coefficient.astype(np.int64), column[entry], np.append(cycles[:, 0], cycles[-1, 1]) - cycles[0, 0]
    return Chains(simplices[in_use], sparse.csr_array(matrix, shape=(len(cycles), len(in_use))))


def reduced_terms(
    field: int, facets_from: int, columns: np.ndarray, chains: np.ndarray, terms: np.ndarray, monitor: Monitor
) -> np.ndarray:
    """Run `reduce_chains` on all chains. Returns the terms, to which `columns` and `chains` then point."""
    vector = Vector(*(np.zeros(1 + (len(columns) >> shift), np.int64) for shift in (0, 6, 12)))
    done, used = 0, len(terms)
    while done < len(chains):
        if used + len(columns) > len(terms):
            check_memory(16 * used)
            terms, old = np.empty((2 * (used + len(columns)), 2), np.int32), terms
            terms[:used] = old[:used]
        more, used = reduce_chains(vector, field, facets_from, columns, chains[done : done + STRIDE], terms, used)
        done += more
        monitor.report()
    return terms
