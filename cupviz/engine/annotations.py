"""The values of all living cocycles on a simplex (its annotation), worked out only where they are asked for.

A cocycle is fixed by its values on the critical simplices that give birth. It is 0 on a simplex that kills a
class of lower degree, and on a simplex with an apparent cofacet it is whatever makes the coboundary vanish
there. So an annotation is a combination of older ones, and is memoised as a sparse vector over nodes. A living
class is a node whose vector is itself; when it dies, its vector becomes its relation to older classes.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz.engine.bitsets import NONE
from cupviz.engine.incidence import Incidence, apparent_cofacet, write_facets
from cupviz.engine.jit import inlined, kernel, subroutine
from cupviz.engine.monitor import Monitor, check_memory

SIMPLEX, START, SIZE, STAMP = range(4)  # a node: its vector is terms[START : START + SIZE]
UNSEEN, STALE, SETTLED = -2, -1, 2**62  # any other stamp: the number of deaths when the vector was last right
NODES, TERMS, DEATHS, RELATED, OLDEST = range(5)  # counts (RELATED: terms of relations); the oldest living class

STRIDE = 2000  # cofacets between two reports


class Memo(NamedTuple):
    field: int
    counts: np.ndarray
    nodes: np.ndarray
    slots: np.ndarray  # open hash table: simplex -> node
    terms: np.ndarray  # (node, coefficient)
    stack: np.ndarray
    sums: np.ndarray  # a dense vector over the classes, NONE where untouched
    touched: np.ndarray
    facets: np.ndarray


@inlined
def slot_of(memo: Memo, simplex: int) -> int:
    mask = len(memo.slots) - 1
    slot = ((simplex ^ simplex >> 29) * 0x2545F4914F6CDD1D) >> 32 & mask
    while memo.slots[slot] != NONE and memo.nodes[memo.slots[slot], SIMPLEX] != simplex:
        slot = (slot + 1) & mask
    return slot


@inlined
def node_of(memo: Memo, simplex: int) -> int:
    slot = slot_of(memo, simplex)
    if memo.slots[slot] == NONE:
        node = memo.slots[slot] = memo.counts[NODES]
        memo.counts[NODES] += 1
        memo.nodes[node, SIMPLEX], memo.nodes[node, SIZE], memo.nodes[node, STAMP] = simplex, 0, UNSEEN
    return memo.slots[slot]


@inlined
def has_room(memo: Memo) -> bool:
    most_new_terms = 3 * len(memo.sums) + len(memo.facets)
    has_nodes = memo.counts[NODES] + len(memo.facets) < len(memo.nodes)
    return has_nodes and memo.counts[TERMS] + most_new_terms < len(memo.terms)


@inlined
def expand(incidence: Incidence, memo: Memo, node: int) -> None:
    """Write a new node in terms of the other facets of its apparent cofacet. A node without a simplex stands
    for the boundary of the cofacet in its START."""
    simplex = memo.nodes[node, SIMPLEX]
    cofacet = memo.nodes[node, START] if simplex == NONE else apparent_cofacet(incidence, simplex)
    if cofacet == NONE:
        memo.nodes[node, STAMP] = SETTLED
        return
    write_facets(incidence, cofacet, memo.facets)
    own = 1
    for i in range(len(memo.facets)):
        if memo.facets[i] == simplex:
            own = i
    start = end = 0 if simplex == NONE else memo.counts[TERMS]
    for i in range(len(memo.facets)):
        # Every living cocycle is 0 before the birth of the oldest one.
        if memo.facets[i] != simplex and memo.facets[i] >= memo.nodes[memo.counts[OLDEST], SIMPLEX]:
            memo.terms[end, 0] = node_of(memo, memo.facets[i])
            memo.terms[end, 1] = 1 if (i + own) & 1 else memo.field - 1
            end += 1
    memo.counts[TERMS] = max(end, memo.counts[TERMS])
    memo.nodes[node, START], memo.nodes[node, SIZE], memo.nodes[node, STAMP] = start, end - start, STALE


@inlined
def combine(memo: Memo, node: int) -> None:
    """Replace each term of a node's vector by that term's own vector, which is up to date."""
    nodes, terms, sums, count = memo.nodes, memo.terms, memo.sums, 0
    for i in range(nodes[node, START], nodes[node, START] + nodes[node, SIZE]):
        part = terms[i, 0]
        for j in range(nodes[part, START], nodes[part, START] + nodes[part, SIZE]):
            if sums[terms[j, 0]] == NONE:
                memo.touched[count], sums[terms[j, 0]] = terms[j, 0], 0
                count += 1
            sums[terms[j, 0]] += terms[i, 1] * terms[j, 1]
    size = 0
    for i in range(count):
        living = memo.touched[i]
        sums[living] %= memo.field
        if sums[living]:
            memo.touched[size] = living
            size += 1
        else:
            sums[living] = NONE
    if size > nodes[node, SIZE]:
        nodes[node, START] = memo.counts[TERMS]
        memo.counts[TERMS] += size
    for i in range(size):
        living = memo.touched[i]
        terms[nodes[node, START] + i, 0], terms[nodes[node, START] + i, 1] = living, sums[living]
        sums[living] = NONE
    nodes[node, SIZE], nodes[node, STAMP] = size, memo.counts[DEATHS] if size else SETTLED


@subroutine
def resolve(incidence: Incidence, memo: Memo, root: int) -> bool:
    """Write a node's vector in living classes. False if room ran out first; no work is lost then."""
    nodes, stack, height = memo.nodes, memo.stack, 1
    stack[0] = root
    while height:
        node = stack[height - 1]
        if nodes[node, STAMP] >= memo.counts[DEATHS]:
            height -= 1
        elif not has_room(memo):
            return False
        elif nodes[node, STAMP] == UNSEEN:
            expand(incidence, memo, node)
        else:
            before = height
            for i in range(nodes[node, START], nodes[node, START] + nodes[node, SIZE]):
                if nodes[memo.terms[i, 0], STAMP] < memo.counts[DEATHS]:
                    stack[height] = memo.terms[i, 0]
                    height += 1
            if height == before:
                combine(memo, node)
    return True


@inlined
def inverse(value: int, field: int) -> int:
    result, exponent = 1, field - 2
    while exponent:
        if exponent & 1:
            result = result * value % field
        value, exponent = value * value % field, exponent >> 1
    return result


@kernel
def sweep(
    incidence: Incidence,
    memo: Memo,
    cofacets: np.ndarray,
    due: np.ndarray,
    born: np.ndarray,
    deaths: np.ndarray,
    first: int,
) -> int:
    """Let each critical cofacet kill the youngest class that is not 0 on its boundary.

    At most `born[i]` classes are born before cofacet i, which is passed over unless `due[i]` are dead. A class's row
    in `deaths` gets its killer, and the start and size of its relation in the terms. Returns how far it came
    before room ran out.
    """
    nodes, terms, boundary = memo.nodes, memo.terms, len(memo.sums) - 1
    for index in range(first, len(cofacets)):
        if not due[index] <= memo.counts[DEATHS] < born[index]:
            continue
        nodes[boundary, START], nodes[boundary, STAMP] = cofacets[index], UNSEEN
        if not resolve(incidence, memo, boundary):
            return index
        start, size = nodes[boundary, START], nodes[boundary, SIZE] - 1
        if size < 0:
            continue
        youngest = start
        for i in range(start + 1, start + size + 1):
            if terms[i, 0] > terms[youngest, 0]:
                youngest = i
        dying, scale = terms[youngest, 0], memo.field - inverse(terms[youngest, 1], memo.field)
        end = memo.counts[TERMS]
        memo.counts[DEATHS] += 1
        memo.counts[RELATED] += size
        memo.counts[TERMS] += 2 * size
        nodes[dying, START], nodes[dying, SIZE], nodes[dying, STAMP] = end, size, memo.counts[DEATHS]
        # Two copies: later deaths rewrite the node's, and the other stays as the relation at this death.
        deaths[dying, 0], deaths[dying, 1], deaths[dying, 2] = cofacets[index], end + size, size
        for i in range(start, start + size + 1):
            if i != youngest:
                terms[end, 0] = terms[end + size, 0] = terms[i, 0]
                terms[end, 1] = terms[end + size, 1] = terms[i, 1] * scale % memo.field
                end += 1
        while memo.counts[OLDEST] < len(deaths) and deaths[memo.counts[OLDEST], 0] != NONE:
            memo.counts[OLDEST] += 1
    return len(cofacets)


@kernel
def annotate(incidence: Incidence, memo: Memo, simplices: np.ndarray, nodes: np.ndarray, first: int) -> int:
    for index in range(first, len(simplices)):
        if not has_room(memo):
            return index
        nodes[index] = node_of(memo, simplices[index])
        if not resolve(incidence, memo, nodes[index]):
            return index
    return len(simplices)


@kernel
def rehash(memo: Memo) -> None:
    for node in range(memo.counts[NODES]):
        if memo.nodes[node, SIMPLEX] != NONE:
            memo.slots[slot_of(memo, memo.nodes[node, SIMPLEX])] = node


class Annotations:
    """Owns a memo, and gives it more room whenever a kernel stops for lack of it.

    Row i of `vectors` starts node i, and `births` are the simplices of the first nodes. A row that is its own
    unit vector is a living class, as all are by default.
    """

    def __init__(
        self, incidence: Incidence, field: int, births: np.ndarray, vectors: sparse.csr_array | None = None
    ) -> None:
        if vectors is None:
            bounds, columns, entries = np.arange(len(births) + 1), np.arange(len(births)), 1
        else:
            bounds, columns, entries = vectors.indptr, vectors.indices, vectors.data
        width = incidence.dim + 2
        nodes = np.full((len(bounds), 4), NONE, np.int64)  # the last stands for a boundary
        nodes[: len(births), SIMPLEX] = births
        nodes[:-1, START], nodes[:-1, SIZE] = bounds[:-1] + width, np.diff(bounds)
        nodes[:-1, STAMP] = SETTLED if vectors is None else np.where(vectors.diagonal(), SETTLED, STALE)
        terms = np.zeros((width + len(columns), 2), np.int32)
        terms[width:, 0], terms[width:, 1] = columns, entries
        counts, sums = np.array([len(nodes), len(terms), 0, 0, 0], np.int64), np.full(len(nodes), NONE, np.int64)
        self._incidence = incidence
        self._memo = Memo(field, counts, nodes, terms[0], terms, terms[0], sums, sums.copy(), np.empty(width, np.int64))
        self._grow()

    def _grow(self) -> None:
        memo = self._memo
        used_nodes, used_terms = memo.counts[:DEATHS].tolist()
        room = 1 << (2 * used_nodes + 30_000).bit_length()
        room = len(memo.nodes) if 2 * used_nodes < len(memo.nodes) else room
        term_room = max(2 * used_terms + 4 * len(memo.sums), 3 * room)
        check_memory(40 * room + 8 * term_room)
        nodes, terms = np.empty((room, 4), np.int64), np.empty((term_room, 2), np.int32)
        nodes[:used_nodes], terms[:used_terms] = memo.nodes[:used_nodes], memo.terms[:used_terms]
        # A term is on the stack at most once, so the stack cannot outgrow the terms.
        slots, stack = np.full(2 * room, NONE, np.int32), np.empty(term_room, np.int32)
        self._memo = memo._replace(nodes=nodes, slots=slots, terms=terms, stack=stack)
        rehash(self._memo)

    @property
    def oldest_living(self) -> int:
        return int(self._memo.counts[OLDEST])

    def sweep(
        self, cofacets: np.ndarray, due: np.ndarray, born: np.ndarray, deaths: np.ndarray, monitor: Monitor
    ) -> None:
        done = 0
        while done < len(cofacets):
            end, before = min(done + STRIDE, len(cofacets)), self._memo.counts.copy()
            if (done := sweep(self._incidence, self._memo, cofacets[:end], due, born, deaths, done)) < end:
                self._grow()
            died, related = (self._memo.counts - before)[[DEATHS, RELATED]].tolist()
            living = int(born[end - 1] - self._memo.counts[DEATHS])
            monitor.check_fill_in(living, related / max(died, STRIDE / 10))  # a few long relations are no trend
            monitor.report()

    @property
    def simplices(self) -> np.ndarray:
        """The simplices that have a node."""
        simplices = self._memo.nodes[: self._memo.counts[NODES], SIMPLEX]
        return simplices[simplices != NONE]

    def of(self, simplices: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        done, nodes = 0, np.empty(len(simplices), np.int64)
        while (done := annotate(self._incidence, self._memo, simplices, nodes, done)) < len(simplices):
            monitor.report()
            self._grow()
        return self.vectors(self._memo.nodes[nodes, START], self._memo.nodes[nodes, SIZE])

    def vectors(self, starts: np.ndarray, sizes: np.ndarray) -> sparse.csr_array:
        bounds = np.concatenate([[0], np.cumsum(sizes)])
        check_memory(48 * int(bounds[-1]))
        terms = self._memo.terms[np.repeat(starts - bounds[:-1], sizes) + np.arange(bounds[-1])].astype(np.int64)
        return sparse.csr_array((terms[:, 1], terms[:, 0], bounds), shape=(len(sizes), len(self._memo.sums) - 1))


def reachable(incidence: Incidence, simplices: np.ndarray, monitor: Monitor) -> np.ndarray:
    """These simplices, the facets of their apparent cofacets, theirs in turn and so on, sorted."""
    annotations = Annotations(incidence, 2, simplices[:0])
    annotations.of(simplices, monitor)
    return np.sort(annotations.simplices)
