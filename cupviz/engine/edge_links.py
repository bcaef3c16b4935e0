"""The links of edges as bitsets, and which of them are cones."""

from typing import NamedTuple

import numpy as np

from cupviz import limits
from cupviz.engine.bitsets import NONE, empty_sets, intersect, next_member, subtract, toggle, words_for
from cupviz.engine.graph import CONE, FIRST, OTHER, SHAPE, Graph, U, V, rank_of
from cupviz.engine.jit import inlined, kernel, subroutine

WHOLE = 1024  # bitsets hold the whole graph if it has at most this many pairs of vertices for each edge


class EdgeLink(NamedTuple):
    """One thread's view of one link at a time.

    Either `adjacent` is the whole graph, which grows from edge to edge, or it is drawn afresh for each link, whose
    vertices are then numbered from 0.
    """

    adjacent: np.ndarray  # each vertex's neighbours, and itself
    joined: np.ndarray  # the number of edges that the whole graph has so far
    names: np.ndarray  # the graph's vertex for each of the link's
    numbers: np.ndarray  # the inverse, or NONE. Empty for the whole graph
    sets: np.ndarray  # the link's vertices at each depth of a search, then those that are left there, then two spare


def is_whole(graph: Graph) -> bool:
    count = len(graph.starts) - 1
    return count <= 2 * limits.LANDMARKS and count**2 <= WHOLE * len(graph.edges)


def link_size(graph: Graph) -> int:
    """The most vertices that a `Link` must hold."""
    if is_whole(graph):
        return len(graph.starts) - 1
    return int(np.diff(graph.starts)[graph.edges[:, U]].max(initial=1))


def new_link(graph: Graph, size: int, depth: int) -> EdgeLink:
    adjacent, names = empty_sets(size, size), np.arange(size)
    adjacent[names, names >> 6] = 1 << (names & 63)
    numbers = np.full(0 if is_whole(graph) else len(graph.starts) - 1, NONE, np.int32)
    return EdgeLink(adjacent, np.zeros(1, np.int64), names, numbers, empty_sets(2 * depth + 2, size))


@inlined
def join(adjacent: np.ndarray, u: int, v: int) -> None:
    adjacent[u, v >> 6] |= 1 << (v & 63)
    adjacent[v, u >> 6] |= 1 << (u & 63)


@subroutine
def draw_link(graph: Graph, link: EdgeLink, rank: int) -> int:
    """Build the link of an edge of a sparse graph, and return the words that its vertices fill.

    Hubs have the least numbers, so reading only towards lesser vertices never reads the whole of a hub's row.
    """
    edges, starts, neighbours, ranks = graph
    adjacent, _, names, numbers, sets = link
    u, v, size = np.int64(edges[rank, U]), np.int64(edges[rank, V]), 0
    for place in range(starts[u], starts[u + 1]):
        if ranks[place] < rank and rank_of(graph, v, np.int64(neighbours[place])) < rank:
            names[size], numbers[neighbours[place]] = neighbours[place], size
            size += 1
    words = words_for(size)
    subtract(sets[0], sets[0], sets[0], words)
    for i in range(size):
        toggle(sets[0], i)
        subtract(adjacent[i], adjacent[i], adjacent[i], words)
        toggle(adjacent[i], i)
        for place in range(starts[names[i]], starts[names[i] + 1]):
            if neighbours[place] > names[i]:
                break
            if ranks[place] < rank and numbers[neighbours[place]] != NONE:
                join(adjacent, i, np.int64(numbers[neighbours[place]]))
    for i in range(size):
        numbers[names[i]] = NONE
    return words


@inlined
def write_link(graph: Graph, link: EdgeLink, rank: int) -> int:
    """Puts the link's vertices in the first set, and returns the words that they fill. The whole graph only grows,
    so it must be asked for its edges in order."""
    if len(link.numbers):
        return draw_link(graph, link, rank)
    edges, adjacent = graph.edges, link.adjacent
    for older in range(link.joined[0], rank):
        join(adjacent, np.int64(edges[older, U]), np.int64(edges[older, V]))
    link.joined[0], words = rank, adjacent.shape[1]
    intersect(link.sets[0], adjacent[edges[rank, U]], adjacent[edges[rank, V]], words)
    return words


@inlined
def apex_of(
    adjacent: np.ndarray, members: np.ndarray, words: int, candidates: np.ndarray, strangers: np.ndarray
) -> int:
    """The least member that is joined to all the others."""
    apex = intersect(candidates, members, members, words)
    while apex != NONE:
        stranger = subtract(strangers, members, adjacent[apex], words)
        if stranger == NONE:
            break
        apex = intersect(candidates, candidates, adjacent[stranger], words)
    return apex


@kernel
def write_shapes(graph: Graph, finds_cones: bool, link: EdgeLink, ranks: np.ndarray) -> None:
    members, candidates, strangers = link.sets[0], link.sets[1], link.sets[2]
    for rank in ranks:
        words = write_link(graph, link, rank)
        shape, first = CONE, apex_of(link.adjacent, members, words, candidates, strangers) if finds_cones else NONE
        if first == NONE:
            shape, first = OTHER, next_member(members, np.int64(0), words)
        if first != NONE:
            graph.edges[rank, FIRST], graph.edges[rank, SHAPE] = link.names[first], shape
