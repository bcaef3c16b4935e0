"""Finds simplices of a Rips complex with bitsets, without listing the rest.

The simplices whose longest edge is uv are the cliques in the link of uv. Fix all of a clique but its least vertex,
and look at the graph on the candidates for that vertex. The least candidate makes an apparent pair with a facet,
and a candidate with a smaller neighbour makes one with a cofacet. So the critical simplices are the other local
minima of that graph.

Most links are cones. If the cone's apex counts as the least vertex, adding it pairs off all their cliques, so
those edges need no search.

A local minimum that the graph connects to the least candidate has the boundary of a sum of older simplices, so it
kills no class. Where only killers are wanted, those within two steps are left out, and that is most of them.
"""

import numpy as np

from cupviz.engine.bitsets import NONE, intersect, next_member, subtract, toggle, words_for
from cupviz.engine.edge_links import EdgeLink, write_link
from cupviz.engine.graph import Graph
from cupviz.engine.jit import inlined, kernel

ALL, CRITICAL, KILLING = range(3)  # which simplices to find. KILLING: the critical ones, less many that cannot kill


@inlined
def next_minimum(
    adjacent: np.ndarray, candidates: np.ndarray, rest: np.ndarray, least: int, words: int, spare: np.ndarray
) -> int:
    """The next local minimum after `least`. It is among the `rest`, which shrinks."""
    # All that is left is larger than `least`, so none of its neighbours there is a local minimum.
    while True:
        vertex = subtract(rest, rest, adjacent[least], words)
        if vertex == NONE:
            return NONE
        least = intersect(spare, candidates, adjacent[vertex], words)
        if least == vertex:
            return vertex


@inlined
def share_a_neighbour(
    adjacent: np.ndarray, candidates: np.ndarray, x: int, y: int, words: int, spare: np.ndarray
) -> bool:
    intersect(spare, candidates, adjacent[x], words)
    return intersect(spare, spare, adjacent[y], words) != NONE


@inlined
def renamed(simplex: int, others: int, bits: int, names: np.ndarray) -> int:
    for i in range(others):
        vertex = simplex >> (bits * i) & ((1 << bits) - 1)
        simplex += (names[vertex] - vertex) << (bits * i)
    return simplex


@kernel
def write_cliques(
    graph: Graph, link: EdgeLink, bits: int, dim: int, kind: int, stop: np.ndarray, ranks: np.ndarray, found: np.ndarray
) -> tuple[int, int]:
    """The simplices of dimension 2 or more on these edges, all or the critical ones, in order, their vertices counted
    from 0. Returns how many edges are done before `found` is full, and how many simplices those have."""
    adjacent, _, names, _, sets = link
    rest, spare, mask, count = sets[-2], sets[-1], (1 << bits) - 1, 0
    for index in range(len(ranks)):
        simplex, before = ranks[index], count
        words = write_link(graph, link, simplex)
        # At each depth, `sets` has the candidates for the next, smaller vertex, and those of them that were tried.
        depth, vertex = 0, NONE
        while depth >= 0 and not stop[0]:
            candidates, tried = sets[depth], sets[dim + depth]
            filled = words_for(simplex & mask) if depth else words
            if depth == dim - 2:
                least = vertex = intersect(rest, candidates, candidates, filled)
                while vertex != NONE:
                    is_wanted = kind == ALL or vertex != least
                    if is_wanted and kind == KILLING:
                        is_wanted = not share_a_neighbour(adjacent, candidates, least, vertex, filled, spare)
                    if is_wanted:
                        if count == len(found):
                            return index, before
                        found[count] = renamed(simplex << bits | vertex, dim - 1, bits, names)
                        count += 1
                    if kind == ALL:
                        vertex = next_member(candidates, vertex + 1, filled)
                    else:
                        vertex = next_minimum(adjacent, candidates, rest, vertex, filled, spare)
            else:
                if vertex == NONE:
                    subtract(tried, tried, tried, filled)
                vertex = next_member(candidates, vertex + 1, filled)
            if vertex == NONE:
                depth, vertex, simplex = depth - 1, simplex & mask, simplex >> bits
            else:
                intersect(sets[depth + 1], tried, adjacent[vertex], words_for(vertex))
                toggle(tried, vertex)
                depth, vertex, simplex = depth + 1, NONE, simplex << bits | vertex
    return len(ranks), count
