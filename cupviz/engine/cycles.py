"""The cycle that a simplex gives birth to: the simplex itself, plus older ones that kill a lower class.

Chains are heaps of (−simplex, coefficient), so the youngest simplex is on top.
"""

from heapq import heappop, heappush

import numpy as np

from cupviz.engine.annotations import inverse
from cupviz.engine.incidence import NONE, Incidence, apparent_cofacet, write_facets
from cupviz.engine.jit import kernel, list_step, step

Chain = list[tuple[int, int]]


@list_step
def pop_youngest(chain: Chain, field: int) -> tuple[int, int]:
    while chain:
        key, coefficient = heappop(chain)
        while chain and chain[0][0] == key:
            coefficient += heappop(chain)[1]
        if coefficient % field:
            return -key, coefficient % field
    return NONE, 0


@list_step
def push(chain: Chain, simplex: int, coefficient: int) -> None:
    heappush(chain, (-simplex, coefficient))


@step
def position_of(simplices: np.ndarray, simplex: int) -> int:
    """As np.searchsorted, which takes seconds to compile."""
    low, high = 0, len(simplices)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if simplices[middle] < simplex else (low, middle)
    return low


@kernel
def birth_cycles(
    incidence: Incidence,
    field: int,
    cells: np.ndarray,
    killed: np.ndarray,
    killer: np.ndarray,
    most: int,
    stop: np.ndarray,
) -> np.ndarray:
    """Reduce the boundaries of `cells`, in order, and write out the cycle of each that reduces to zero.

    The cell at position `killer[i]` kills the class born at `killed[i]`, and `killed` is sorted. Returns rows
    (position of the cell, simplex, coefficient), or none if more than `most` terms were held.
    """
    facets = np.zeros(incidence.dim + 2, np.int64)
    chain = [(simplex, simplex) for simplex in range(0)]  # empty, with a type for numba
    # For each cell, one after another: its reduced boundary, and what was added to it on the way.
    reduced, added = [(simplex, simplex) for simplex in range(0)], [(simplex, simplex) for simplex in range(0)]
    reduced_from, added_from = np.zeros(len(cells) + 1, np.int64), np.zeros(len(cells) + 1, np.int64)
    cycles = [0 for _ in range(0)]
    for position in range(len(cells)):
        cofacet, simplex, coefficient = cells[position], NONE, 1
        while True:
            if stop[0] or len(chain) + len(reduced) + len(added) + len(cycles) > most:
                return np.zeros(0, np.int64)
            if cofacet != NONE:
                write_facets(incidence, cofacet, facets)
                for i in range(len(facets)):
                    if facets[i] == simplex:
                        coefficient = coefficient if i & 1 else field - coefficient
                        added.append((cofacet, coefficient))
                for i in range(len(facets)):
                    if facets[i] != simplex:
                        push(chain, facets[i], field - coefficient if i & 1 else coefficient)
            simplex, coefficient = pop_youngest(chain, field)
            if simplex == NONE:
                break
            cofacet = apparent_cofacet(incidence, simplex)
            if cofacet == NONE:
                other = killer[position_of(killed, simplex)]
                if other == position:
                    break
                factor = (field - coefficient) * inverse(reduced[reduced_from[other]][1], field) % field
                added.append((cells[other], factor))
                for i in range(reduced_from[other] + 1, reduced_from[other + 1]):
                    push(chain, reduced[i][0], reduced[i][1] * factor % field)
        added_from[position + 1] = len(added)
        is_birth = simplex == NONE
        if is_birth:
            simplex, coefficient = cells[position], 1
        while simplex != NONE:
            if is_birth:
                cycles.append(position)
                cycles.append(simplex)
                cycles.append(coefficient)
                other = position_of(cells, simplex)
                if cells[other] == simplex:
                    for i in range(added_from[other], added_from[other + 1]):
                        push(chain, added[i][0], added[i][1] * coefficient % field)
            else:
                reduced.append((simplex, coefficient))
            simplex, coefficient = pop_youngest(chain, field)
        reduced_from[position + 1] = len(reduced)
    return np.array(cycles)
