"""All that the reduction asks of a complex: a simplex's facets, and its apparent cofacet.

A simplex is one int64, and within a dimension a smaller number is an older simplex. In a listed complex it
is a position. In a Rips complex it is the rank of the longest edge followed by the other vertices, descending,
`bits` bits each. Those vertices are counted cyclically from the first vertex of the edge's link.
"""

from typing import NamedTuple

import numpy as np

from cupviz.engine.bitsets import NONE
from cupviz.engine.graph import CONE, EMPTY, FIRST, SHAPE, Graph, U, V, place_of, rank_of
from cupviz.engine.jit import inlined, kernel, subroutine


class Incidence(NamedTuple):
    """Between the dimensions `dim` and `dim + 1`. One type for both kinds, so that kernels compile once."""

    dim: int
    bits: int  # 0 for a listed complex
    facets: np.ndarray  # listed: (simplices of dim + 1, dim + 2)
    partners: np.ndarray  # listed: the apparent cofacet of each simplex of `dim`
    graph: Graph  # Rips
    scratch: np.ndarray


@inlined
def insert(vertices: np.ndarray, count: int, vertex: int) -> None:
    """Insert a vertex among the first `count`, which increase."""
    while count and vertices[count - 1] > vertex:
        vertices[count] = vertices[count - 1]
        count -= 1
    vertices[count] = vertex


@inlined
def decode(edges: np.ndarray, bits: int, simplex: int, dim: int, vertices: np.ndarray) -> None:
    """Write the vertices of a Rips simplex of dimension 1 or more, increasing."""
    edge = edges[simplex >> (bits * (dim - 1))]
    vertices[0], vertices[1] = edge[V], edge[U]
    for i in range(dim - 1):
        insert(vertices, i + 2, ((simplex >> (bits * i)) + edge[FIRST]) & ((1 << bits) - 1))


@inlined
def encode(graph: Graph, bits: int, vertices: np.ndarray, omit: int, longest: int) -> int:
    """The Rips simplex on increasing vertices, without the one at position `omit` if any. The longest edge
    among them all has the rank `longest`."""
    edges, size = graph.edges, len(vertices)
    if omit != NONE and (vertices[omit] == edges[longest, U] or vertices[omit] == edges[longest, V]):
        longest = NONE
        for j in range(size):
            for i in range(j):
                if i != omit and j != omit:
                    longest = max(longest, rank_of(graph, vertices[i], vertices[j]))
        if longest == NONE:
            return vertices[1 - omit]
    simplex, first, i = longest, edges[longest, FIRST], 0
    for vertex in vertices:
        i += vertex < first
    for _ in range(size):
        i = i - 1 if i else size - 1
        if i != omit and vertices[i] != edges[longest, U] and vertices[i] != edges[longest, V]:
            simplex = simplex << bits | (vertices[i] - first) & ((1 << bits) - 1)
    return simplex


@subroutine
def write_facets(incidence: Incidence, cofacet: int, facets: np.ndarray) -> None:
    """Write the facets of a simplex. Facet i lacks vertex i, and has the sign (−1)^i in the boundary."""
    dim, bits, listed, _, graph, vertices = incidence
    if bits:
        decode(graph.edges, bits, cofacet, dim + 1, vertices)
    for i in range(dim + 2):
        facets[i] = encode(graph, bits, vertices, i, cofacet >> (bits * dim)) if bits else listed[cofacet, i]


@subroutine
def apparent_cofacet(incidence: Incidence, simplex: int) -> int:
    """The simplex's oldest cofacet, if it enters at the same value and has it as its youngest facet."""
    dim, bits, _, partners, graph, _ = incidence
    if not bits:
        return partners[simplex]
    if dim == 0:
        return NONE
    # The oldest cofacet adds the first vertex that brings no longer edge. The simplex is its youngest facet
    # when that vertex comes before all those off the longest edge.
    edges, starts, neighbours, ranks = graph
    mask, rank = (1 << bits) - 1, simplex >> (bits * (dim - 1))
    if edges[rank, SHAPE] == EMPTY or (dim > 1 and not simplex & mask):
        return NONE
    if edges[rank, SHAPE] == CONE or dim == 1:
        return simplex << bits
    u, v, first = np.int64(edges[rank, U]), np.int64(edges[rank, V]), np.int64(edges[rank, FIRST])
    for place in range(place_of(graph, u, first), place_of(graph, u, first + (simplex & mask))):
        vertex = np.int64(neighbours[place]) if len(neighbours) else place - starts[u]
        if max(ranks[place], rank_of(graph, v, vertex)) < rank:
            i = 0
            while i < dim - 1 and rank_of(graph, first + (simplex >> (bits * i) & mask), vertex) < rank:
                i += 1
            if i == dim - 1:
                return simplex << bits | int(vertex - first)
    return NONE


@kernel
def write_all_facets(incidence: Incidence, cofacets: np.ndarray, facets: np.ndarray) -> None:
    for i in range(len(cofacets)):
        write_facets(incidence, cofacets[i], facets[i])


@kernel
def write_apparent_cofacets(incidence: Incidence, simplices: np.ndarray, cofacets: np.ndarray) -> None:
    for i in range(len(simplices)):
        cofacets[i] = apparent_cofacet(incidence, simplices[i])
