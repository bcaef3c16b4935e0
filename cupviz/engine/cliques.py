"""Finds simplices of a Rips complex with bitsets, without listing the rest.

The simplices whose longest edge is uv are the cliques in the link of uv: the common neighbours of u and v
among shorter edges. Fix all of a clique but its least vertex, and look at the graph on the candidates for
that vertex. The least candidate makes an apparent pair with a facet, and a candidate with a smaller neighbour
makes one with a cofacet. So the critical simplices are the other local minima of that graph.

Most links are cones. If the cone's apex counts as the least vertex, adding it pairs off all their cliques, so
those edges are skipped.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from cupviz.engine.incidence import NONE
from cupviz.engine.jit import kernel, step


@step
def next_member(bitset: np.ndarray, start: int, words: int) -> int:
    index, mask = start >> 6, -1 << (start & 63)
    while index < words:
        if bitset[index] & mask:
            return index << 6 | trailing_zeros(bitset[index] & mask)
        index, mask = index + 1, -1
    return NONE


@step
def write_local_minima(
    adjacent: np.ndarray, candidates: np.ndarray, words: int, rest: np.ndarray, minima: np.ndarray
) -> int:
    """The candidates that have no smaller neighbour among the candidates. Returns their number."""
    count = 0
    for i in range(words):
        rest[i] = candidates[i]
    for index in range(words):
        while rest[index]:
            vertex = index << 6 | trailing_zeros(rest[index])
            least, i = vertex, 0
            while i < index and not adjacent[vertex, i] & candidates[i]:
                i += 1
            if adjacent[vertex, i] & candidates[i]:
                least = min(vertex, i << 6 | trailing_zeros(adjacent[vertex, i] & candidates[i]))
            if least == vertex:
                minima[count] = vertex
                count += 1
            # All that is left is larger than `least`, so none of its neighbours there is a local minimum.
            rest[index] &= rest[index] - 1
            for i in range(index, words):
                rest[i] &= ~adjacent[least, i]
    return count


@step
def write_members(bitset: np.ndarray, words: int, members: np.ndarray) -> int:
    count, vertex = 0, next_member(bitset, np.int64(0), words)
    while vertex != NONE:
        members[count] = vertex
        count, vertex = count + 1, next_member(bitset, vertex + 1, words)
    return count


@step
def join(adjacent: np.ndarray, u: int, v: int) -> None:
    adjacent[u, v >> 6] |= 1 << (v & 63)
    adjacent[v, u >> 6] |= 1 << (u & 63)


@kernel
def write_apexes(edges: np.ndarray, points: int, stop: np.ndarray) -> None:
    """For each edge, the least vertex of its link that is joined to all the others. Else it keeps its 0."""
    words = (points + 63) >> 6
    adjacent = np.zeros((points, words), np.int64)
    link, candidates = np.zeros(words, np.int64), np.zeros(words, np.int64)
    for vertex in range(points):
        join(adjacent, vertex, vertex)
    for rank in range(len(edges)):
        u, v = edges[rank, 0], edges[rank, 1]
        for i in range(words):
            link[i] = candidates[i] = adjacent[u, i] & adjacent[v, i]
        apex = next_member(candidates, np.int64(0), words)
        while apex != NONE and not stop[0]:
            i = words - 1
            while i >= 0 and not link[i] & ~adjacent[apex, i]:
                i -= 1
            if i < 0:
                edges[rank, 2] = apex
                break
            missed = i << 6 | trailing_zeros(link[i] & ~adjacent[apex, i])
            for i in range(apex >> 6, words):
                candidates[i] &= adjacent[missed, i]
            apex = next_member(candidates, apex, words)
        join(adjacent, u, v)


@kernel
def cliques(
    edges: np.ndarray,
    points: int,
    bits: int,
    dim: int,
    start: int,
    end: int,
    critical: bool,
    most: int,
    stop: np.ndarray,
) -> np.ndarray:
    """The simplices of dimension 1 or more, all or the critical ones, with a longest edge of rank in
    [start, end), in order, their vertices counted from 0. Gives up after `most`."""
    words = (points + 63) >> 6
    adjacent = np.zeros((points, words), np.int64)
    # At each depth: the candidates for the next, smaller vertex; the words they fill; the next one to try.
    candidates, rest = np.zeros((dim, words), np.int64), np.zeros(words, np.int64)
    filled, cursor = np.zeros(dim, np.int64), np.zeros(dim, np.int64)
    last = np.zeros(points, np.int64)
    found = [0 for _ in range(0)]
    for rank in range(end):
        u, v = edges[rank, 0], edges[rank, 1]
        if rank >= start and not (critical and edges[rank, 2]):
            for i in range(words):
                candidates[0, i] = adjacent[u, i] & adjacent[v, i]
            if dim == 1 and not (critical and next_member(candidates[0], np.int64(0), words) != NONE):
                found.append(rank)
            depth, simplex, filled[0], cursor[0] = (0 if dim > 1 else -1), rank, words, 0
            while depth >= 0 and len(found) <= most and not stop[0]:
                vertex = NONE
                if depth < dim - 2:
                    vertex = next_member(candidates[depth], cursor[depth], filled[depth])
                elif critical:
                    for i in range(1, write_local_minima(adjacent, candidates[depth], filled[depth], rest, last)):
                        found.append(simplex << bits | last[i])
                else:
                    for i in range(write_members(candidates[depth], filled[depth], last)):
                        found.append(simplex << bits | last[i])
                if vertex == NONE:
                    depth, simplex = depth - 1, simplex >> bits
                    continue
                cursor[depth] = vertex + 1
                depth, simplex = depth + 1, simplex << bits | vertex
                filled[depth], cursor[depth] = (vertex >> 6) + 1, 0
                for i in range(filled[depth]):
                    candidates[depth, i] = candidates[depth - 1, i] & adjacent[vertex, i]
                candidates[depth, vertex >> 6] &= ~(-1 << (vertex & 63))
        join(adjacent, u, v)
    return np.array(found)
