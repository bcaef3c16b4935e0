"""The edges of a Rips complex. An edge's rank is its place in the order of length.

The link of an edge is the graph of the shorter edges among the vertices that they join to both of its ends.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.engine.jit import inlined

U, V, FIRST, SHAPE = range(4)  # an edge: its greater and its lesser end, and its link's first vertex and shape
EMPTY, CONE, OTHER = range(3)  # a cone's first vertex is its apex. OTHER may be any link, and starts at its least
ABSENT = np.iinfo(np.int32).max
TABLE = 64  # a table of all pairs is kept if it has at most this many entries for each edge


class Graph(NamedTuple):
    edges: np.ndarray  # (edges, 4), by rank
    starts: np.ndarray  # where each vertex's row starts in the next two
    neighbours: np.ndarray  # increasing in each row. Empty in a table, whose rows hold all vertices
    ranks: np.ndarray


def stable_order(values: np.ndarray) -> np.ndarray:
    """A stable argsort of floats. Plain integers sort many times faster, and leave only near ties to be put right."""
    mask, order = (1 << len(values).bit_length()) - 1, (values + 0.0).view(np.int64)
    if values.min(initial=0.0) < 0:
        order ^= order >> 63 & 2**63 - 1  # negative floats fall as their bits rise
    order &= ~mask
    order |= np.arange(len(values))
    order.sort()
    order &= mask
    return order[np.argsort(values[order], kind="stable")]


def graph_of(count: int, ends: np.ndarray) -> Graph:
    edges, ranks = np.zeros((len(ends), 4), np.int32), np.arange(len(ends), dtype=np.int32)
    u, v = edges[:, U], edges[:, V] = ends.T
    if count <= limits.LANDMARKS and count**2 <= TABLE * len(ends):
        table = np.full((count, count), ABSENT, np.int32)
        table[u, v] = table[v, u] = ranks
        return Graph(edges, count * np.arange(count + 1), np.empty(0, np.int32), table.ravel())
    rows = sparse.csr_array((np.tile(ranks, 2), (np.append(u, v), np.append(v, u))), shape=(count, count))
    return Graph(edges, rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False), rows.data)


def ranks_between(graph: Graph, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    count = len(graph.starts) - 1
    if len(graph.ranks) > len(graph.neighbours):
        return graph.ranks[tails * count + heads]
    pairs = np.repeat(count * np.arange(count), np.diff(graph.starts)) + graph.neighbours
    places = np.searchsorted(pairs, wanted := tails * count + heads)
    return np.where(np.append(pairs, -1)[places] == wanted, np.append(graph.ranks, ABSENT)[places], ABSENT)


@inlined
def place_of(graph: Graph, tail: int, head: int) -> int:
    """Find the first place in the tail's row that holds the head or a greater vertex."""
    low = graph.starts[tail]
    if not len(graph.neighbours):
        return low + head
    high = graph.starts[tail + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if graph.neighbours[middle] < head else (low, middle)
    return low


@inlined
def rank_of(graph: Graph, tail: int, head: int) -> int:
    place = place_of(graph, tail, head)
    if len(graph.neighbours) and (place == graph.starts[tail + 1] or graph.neighbours[place] != head):
        return ABSENT
    return graph.ranks[place]
