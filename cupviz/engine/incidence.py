"""All that the reduction asks of a complex: a simplex's facets, and its apparent cofacet.

A simplex is one int64, and within a dimension a smaller number is an older simplex. In a listed complex it
is a position. In a Rips complex it is the rank of the longest edge followed by the other vertices,
descending, `bits` bits each. Those vertices are counted cyclically from the edge's apex (see `cliques`).
"""

from typing import NamedTuple

import numpy as np

from cupviz.engine.jit import large_step, lean_kernel, step

NONE = -1


class Incidence(NamedTuple):
    """Between the dimensions `dim` and `dim + 1`. One type for both kinds, so that kernels compile once."""

    dim: int
    bits: int  # 0 for a listed complex
    facets: np.ndarray  # listed: (simplices of dim + 1, dim + 2)
    partners: np.ndarray  # listed: the apparent cofacet of each simplex of `dim`
    ranks: np.ndarray  # Rips: (n, n)
    edges: np.ndarray  # Rips: (edges, 3), by rank: two ends, and the apex or 0
    scratch: np.ndarray


@step
def decode(incidence: Incidence, simplex: int, dim: int, vertices: np.ndarray) -> None:
    """The vertices of a Rips simplex of dimension 1 or more, increasing."""
    edge = incidence.edges[simplex >> (incidence.bits * (dim - 1))]
    for count in range(dim + 1):
        if count < dim - 1:
            vertex = ((simplex >> (incidence.bits * count)) + edge[2]) & ((1 << incidence.bits) - 1)
        else:
            vertex = edge[dim - count]
        i = count
        while i > 0 and vertices[i - 1] > vertex:
            vertices[i] = vertices[i - 1]
            i -= 1
        vertices[i] = vertex


@step
def encode(incidence: Incidence, vertices: np.ndarray, size: int, omit: int) -> int:
    """The Rips simplex on `size` increasing vertices, without the one at position `omit`."""
    simplex, first, second = NONE, 0, 0
    for j in range(size):
        for i in range(j):
            if i != omit and j != omit and incidence.ranks[vertices[i], vertices[j]] > simplex:
                simplex, first, second = incidence.ranks[vertices[i], vertices[j]], i, j
    if simplex == NONE:
        return vertices[1 if omit == 0 else 0]
    apex, i = incidence.edges[simplex, 2], 0
    while i < size and vertices[i] < apex:
        i += 1
    for _ in range(size):
        i = i - 1 if i else size - 1
        if i != omit and i != first and i != second:
            simplex = simplex << incidence.bits | (vertices[i] - apex) & ((1 << incidence.bits) - 1)
    return simplex


@large_step
def write_facets(incidence: Incidence, cofacet: int, facets: np.ndarray) -> None:
    """Facet i lacks vertex i, and has the sign (−1)^i in the boundary."""
    size = incidence.dim + 2
    if incidence.bits:
        decode(incidence, cofacet, size - 1, incidence.scratch)
    for i in range(size):
        if incidence.bits:
            facets[i] = encode(incidence, incidence.scratch, size, i)
        else:
            facets[i] = incidence.facets[cofacet, i]


@large_step
def apparent_cofacet(incidence: Incidence, simplex: int) -> int:
    """The simplex's oldest cofacet, if it enters at the same value and has it as its youngest facet."""
    if not incidence.bits:
        return incidence.partners[simplex]
    if incidence.dim == 0:
        return NONE
    # The oldest cofacet adds the least vertex that brings no longer edge. The simplex is its youngest facet
    # when that vertex is less than all those off the longest edge.
    ranks, mask, others = incidence.ranks, (1 << incidence.bits) - 1, incidence.dim - 1
    rank = simplex >> (incidence.bits * others)
    if incidence.edges[rank, 2]:
        return NONE if others and not simplex & mask else simplex << incidence.bits
    u, v = ranks[incidence.edges[rank, 0]], ranks[incidence.edges[rank, 1]]
    for vertex in range(simplex & mask if others else len(ranks)):
        if max(u[vertex], v[vertex]) < rank:
            i = 0
            while i < others and ranks[simplex >> (incidence.bits * i) & mask, vertex] < rank:
                i += 1
            if i == others:
                return simplex << incidence.bits | vertex
    return NONE


@lean_kernel
def write_all_facets(incidence: Incidence, cofacets: np.ndarray, facets: np.ndarray) -> None:
    for i in range(len(cofacets)):
        write_facets(incidence, cofacets[i], facets[i])
