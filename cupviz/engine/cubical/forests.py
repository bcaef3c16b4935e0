"""Forests in a graph: that of its merging components, and the chains that a spanning forest closes."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz.engine.bitsets import NONE
from cupviz.engine.cohomology import modulo
from cupviz.engine.cycles import reduced_terms
from cupviz.engine.jit import inlined, kernel
from cupviz.engine.monitor import Monitor


class MergeTree(NamedTuple):
    """The components of a graph whose links come one by one. Each is named by its eldest node."""

    ends: np.ndarray  # (links, 2)
    youngest: np.ndarray  # for each link, the younger of the components at its ends, just before it comes
    parents: np.ndarray  # for each node, the elder component that its own merges into, or NONE
    links: np.ndarray  # and the link that does it

    def spanning_forest(self) -> "SpanningForest":
        """The forest of the links that merge components."""
        is_used = self.links[self.youngest] == np.arange(len(self.ends))
        return SpanningForest(incidence_matrix(self.ends, len(self.links)), is_used)


@inlined
def find_root(roots: np.ndarray, node: int) -> int:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


@kernel
def union_find(tree: MergeTree, backward: bool, roots: np.ndarray) -> None:
    for i in range(len(tree.ends)):
        link = len(tree.ends) - 1 - i if backward else i
        elder, younger = find_root(roots, tree.ends[link, 0]), find_root(roots, tree.ends[link, 1])
        if (younger < elder) != backward:
            elder, younger = younger, elder
        tree.youngest[link] = younger
        if younger != elder:
            roots[younger], tree.parents[younger], tree.links[younger] = elder, elder, link


def merge_tree(ends: np.ndarray, nodes: int, backward: bool) -> MergeTree:
    """Links and nodes are numbered from the eldest on, or `backward` from the youngest."""
    tree = MergeTree(ends, np.empty(len(ends), np.int32), *np.full((2, nodes), NONE, np.int32))
    union_find(tree, backward, np.arange(nodes, dtype=np.int32))
    return tree


def incidence_matrix(ends: np.ndarray, nodes: int) -> sparse.csr_array:
    """(links, nodes): the boundary of each link."""
    matrix = np.tile([-1, 1], len(ends)), ends.ravel(), 2 * np.arange(len(ends) + 1)
    return sparse.csr_array(matrix, shape=(len(ends), nodes))


def unit_rows(columns: np.ndarray, width: int) -> sparse.csr_array:
    matrix = np.ones(len(columns), np.int64), columns, np.arange(len(columns) + 1)
    return sparse.csr_array(matrix, shape=(len(columns), width))


def solve(lower: sparse.csr_array, rows: sparse.csr_array, field: int, monitor: Monitor) -> sparse.csr_array:
    """The X with X = rows + X @ lower, for a strictly lower triangular matrix. It costs what X has entries."""
    terms = np.empty((lower.nnz + rows.nnz, 2), np.int32)
    terms[: lower.nnz, 0], terms[: lower.nnz, 1] = lower.indices, lower.data
    terms[lower.nnz :, 0], terms[lower.nnz :, 1] = rows.indices, rows.data
    chains = lower.nnz + stretches(rows.indptr)
    terms = reduced_terms(field, lower.shape[0], stretches(lower.indptr), chains, terms, monitor)
    return gathered(terms, chains, lower.shape[0])


def stretches(bounds: np.ndarray) -> np.ndarray:
    return np.stack([bounds[:-1], bounds[1:]], axis=1, dtype=np.int64)


def gathered(terms: np.ndarray, rows: np.ndarray, width: int) -> sparse.csr_array:
    """The matrix whose rows are these stretches (start, stop) of the terms (column, coefficient)."""
    sizes = rows[:, 1] - rows[:, 0]
    bounds = np.append(0, np.cumsum(sizes))
    places = np.repeat(rows[:, 0] - bounds[:-1], sizes)
    places += np.arange(bounds[-1])
    return sparse.csr_array((terms[places, 1].astype(np.int64), terms[places, 0], bounds), shape=(len(rows), width))


@kernel
def breadth_first(
    starts: np.ndarray, links: np.ndarray, sums: np.ndarray, positions: np.ndarray, found: np.ndarray
) -> None:
    """Give each node its position in a search, and each position a row: the node, the place in `links` of the link
    to its parent or NONE, and the parent's position. `sums` has the sum of each link's two ends, or NONE to omit it."""
    done = count = 0
    for root in range(len(positions)):
        if positions[root] == NONE:
            positions[root], found[count, 0], found[count, 1], count = count, root, NONE, count + 1
        while done < count:
            node = found[done, 0]
            for place in range(starts[node], starts[node + 1]):
                other = sums[links[place]] - node
                if sums[links[place]] != NONE and positions[other] == NONE:
                    positions[other], found[count, 0], found[count, 1], found[count, 2] = count, other, place, done
                    count += 1
            done += 1


class SpanningForest:
    """A breadth-first forest. `incidence` is (links, nodes), and a usable link's row has two entries ±1."""

    def __init__(self, incidence: sparse.csr_array, is_usable: np.ndarray) -> None:
        count, firsts, by_node = incidence.shape[1], incidence.indptr[:-1], incidence.tocsc()
        sums = np.where(is_usable, incidence.indices[firsts] + incidence.indices.take(firsts + 1, mode="clip"), NONE)
        self._incidence, self._positions, found = incidence, np.full(count, NONE), np.empty((count, 3), np.int32)
        breadth_first(
            *(each.astype(np.int32) for each in (by_node.indptr, by_node.indices, sums)), self._positions, found
        )
        bounds = np.append(0, np.cumsum(has_parent := found[:, 1] != NONE))
        places, parents = found[:, 1][has_parent], found[:, 2][has_parent]
        self.links = by_node.indices[places]
        # To cancel a node, add a multiple of the link to its parent. That moves its coefficient to the parent.
        firsts = firsts[self.links]
        moves = -incidence.data[firsts] * incidence.data[firsts + 1]
        self._moves = sparse.csr_array((moves, parents, bounds), shape=(count, count))
        self._added = sparse.csr_array((moves * by_node.data[places], self.links, bounds), shape=by_node.shape[::-1])

    def closed(self, chains: sparse.csr_array, field: int, monitor: Monitor) -> sparse.csr_array:
        """Chains of links, plus the links of the forest that leave them no boundary but at its roots."""
        return chains + self.paths(modulo(-(chains @ self._incidence), field), field, monitor)

    def paths(self, boundaries: sparse.csr_array, field: int, monitor: Monitor) -> sparse.csr_array:
        """The chains in the forest that have these boundaries, the roots aside."""
        matrix = -boundaries.data, self._positions[boundaries.indices], boundaries.indptr
        rows = sparse.csr_array(matrix, shape=(boundaries.shape[0], len(self._positions)))
        return solve(self._moves, rows, field, monitor) @ self._added
