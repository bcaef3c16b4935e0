"""Where a cocycle can spread in a Rips complex.

Its value on a simplex with an apparent cofacet follows from that cofacet's other facets. So its support is found by
following this backwards from the birth simplices, without a look at the far more simplices on which it is 0.
"""

import numpy as np

from cupviz.engine.bitsets import NONE
from cupviz.engine.graph import CONE, FIRST, SHAPE, rank_of
from cupviz.engine.incidence import Incidence, apparent_cofacet, decode, encode, insert
from cupviz.engine.jit import kernel


@kernel
def write_dependents(incidence: Incidence, last: int, simplices: np.ndarray, found: np.ndarray) -> tuple[int, int]:
    """The simplices on edges of rank below `last` whose apparent cofacet has one of these as another facet. Returns
    how many of these are done before `found` is full, and how many were found."""
    dim, bits, _, _, graph, vertices = incidence
    edges, starts, neighbours, ranks = graph
    count = 0
    for index in range(len(simplices)):
        simplex = simplices[index]
        decode(edges, bits, simplex, dim, vertices)
        own = vertices[dim]  # the greatest vertex has the shortest row
        if count + starts[own + 1] - starts[own] > len(found):
            return index, count
        for place in range(starts[own], starts[own + 1]):
            if ranks[place] >= last:
                continue
            vertex = np.int64(neighbours[place]) if len(neighbours) else place - starts[own]
            longest = max(simplex >> (bits * (dim - 1)), ranks[place])
            for i in range(dim):
                longest = max(longest, rank_of(graph, vertices[i], vertex))
            if longest >= last:
                continue
            may_pair = edges[longest, SHAPE] != CONE  # in a cone, every apparent cofacet adds the apex
            for i in range(dim + 1):
                may_pair |= vertices[i] == edges[longest, FIRST]
            if may_pair:
                insert(vertices, dim + 1, vertex)
                cofacet = encode(graph, bits, vertices, np.int64(NONE), longest)
                if cofacet >> bits != simplex and apparent_cofacet(incidence, cofacet >> bits) == cofacet:
                    found[count] = cofacet >> bits
                    count += 1
                decode(edges, bits, simplex, dim, vertices)
    return len(simplices), count
