"""A Vietoris-Rips complex, of which only the edges are stored."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

from cupviz.engine.bitsets import NONE
from cupviz.engine.cliques import ALL, CRITICAL, KILLING, write_cliques
from cupviz.engine.complex import Batches, Complex, IsNonzero, Killers
from cupviz.engine.dependents import write_dependents
from cupviz.engine.edge_links import EdgeLink, is_whole, link_size, new_link, write_shapes
from cupviz.engine.graph import ABSENT, EMPTY, FIRST, OTHER, SHAPE, U, V, graph_of, ranks_between, stable_order
from cupviz.engine.incidence import Incidence
from cupviz.engine.monitor import Monitor, check_memory, too_large

BATCH = 2**14  # edges whose links one thread looks at in one go
LEAST_BATCH = 1000
QUIET_BATCH = 500  # edges with a birth
_UNUSED = np.empty((0, 2), np.int32), np.empty(0, np.int64)


def bits_for(vertices: int) -> int:
    return max(1, (vertices - 1).bit_length())


def can_be_numbered(vertices: int, edges: int, top: int) -> bool:
    return edges << (bits_for(vertices) * (top - 1)) < 2**63


def _cuts(start: int, end: int, size: int) -> list[int]:
    return [*range(start, end, size), end]


def _batch_size(edges: int) -> int:
    return max(LEAST_BATCH, edges // 40)


def _gathered(write: Callable[[np.ndarray, np.ndarray], tuple[int, int]], items: np.ndarray) -> np.ndarray:
    """Collect what a kernel writes for some items. It gets a larger array each time that it fills one."""
    parts, size = [items[:0]], 2**14
    while len(items):
        check_memory(96 * size)
        done, count = write(items, room := np.empty(size, np.int64))
        parts.append(room[:count])
        items, size = items[done:], 2 * size
    return np.concatenate(parts)


class RipsComplex(Complex):
    """`points` are the space's own numbers of the vertices, hubs first. `ends` (edges, 2) are
    positions in them, the greater first."""

    def __init__(self, points: np.ndarray, ends: np.ndarray, lengths: np.ndarray, top: int, monitor: Monitor) -> None:
        if not can_be_numbered(len(points), len(ends), top):
            raise too_large(f"Simplices of dimension {top} on {len(points):,} points cannot be numbered in 64 bits.")
        self.points, self._bits = points, bits_for(len(points))
        order = monitor.wait_for(stable_order, lengths)
        monitor.report(0.45)
        self.graph = monitor.wait_for(lambda: graph_of(len(points), ends.take(order, axis=0)))
        self.edges, self.lengths, self._link_size = self.graph.edges, lengths[order], link_size(self.graph)

        cuts = _cuts(0, len(order), BATCH)
        batches: Iterable[np.ndarray] = map(np.arange, cuts, cuts[1:])
        if not is_whole(self.graph):  # any order will do, and the edges of one vertex find its rows in the cache
            ranks = np.empty_like(order)
            ranks[order] = np.arange(len(order))
            batches = np.split(ranks, cuts[1:-1])
        links = partial(new_link, self.graph, self._link_size, 1)
        shapes = partial(write_shapes, self.graph, top > 2)  # to find triangles costs no more than to find an apex
        for end, _ in zip(cuts[1:], monitor.in_order(shapes, links, batches), strict=False):
            monitor.report(0.65 + 0.35 * end / len(order))

    def incidence(self, dim: int) -> Incidence:
        return Incidence(dim, self._bits, *_UNUSED, self.graph, np.empty(dim + 2, np.int64))

    def _ranks(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        return simplices >> (self._bits * (dim - 1))

    def values(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        return self.lengths[self._ranks(dim, simplices)] if dim else np.zeros(len(simplices))

    def vertices(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        if dim == 0:
            return self.points[simplices][:, None]
        edges = self.edges[self._ranks(dim, simplices)]
        others = (simplices[:, None] >> (self._bits * np.arange(dim - 1))) + edges[:, [FIRST]]
        return self.points[np.sort(np.hstack([edges[:, [U, V]], others % 2**self._bits]), axis=1)]

    def _numbered(self, ranks: np.ndarray, others: list[np.ndarray]) -> np.ndarray:
        """The simplices with these longest edges and these columns of other vertices."""
        first, simplices = self.edges[ranks, FIRST], ranks
        others = [(column - first) & (2**self._bits - 1) for column in others]
        for i, j in combinations(range(len(others)), 2):  # np.sort is slow on short rows
            others[i], others[j] = np.maximum(others[i], others[j]), np.minimum(others[i], others[j])
        for column in others:
            simplices = simplices << self._bits | column
        return simplices

    def find(self, rows: np.ndarray) -> np.ndarray:
        position = np.full(max(self.points.max(), rows.max(initial=0)) + 1, NONE)
        position[self.points] = np.arange(len(self.points))
        rows, size = position[rows], rows.shape[1]
        if size == 1:
            return rows[:, 0]
        first, second = np.triu_indices(size, 1)
        ranks = ranks_between(self.graph, rows[:, first], rows[:, second]).max(axis=1).astype(np.int64)
        present = (ranks != ABSENT) & (rows != NONE).all(axis=1)
        rows, ranks, simplices = rows[present], ranks[present], np.full(len(rows), NONE, np.int64)
        others = rows[(rows != self.edges[ranks, U, None]) & (rows != self.edges[ranks, V, None])]
        simplices[present] = self._numbered(ranks, list(others.reshape(len(rows), size - 2).T))
        return simplices

    def simplices(self, dim: int, start: float, stop: float, monitor: Monitor) -> Batches:
        if dim == 0:
            yield np.arange(len(self.points) if start <= 0 < stop else 0), 1.0
            return
        first, last = np.searchsorted(self.lengths, [start, stop]).tolist()
        cuts = _cuts(first, last, _batch_size(last))
        batches = map(np.arange, cuts, cuts[1:])
        for end, found in zip(cuts[1:], self._search(dim, ALL, batches, monitor) if dim > 1 else batches, strict=True):
            yield found, end / last

    def critical(self, dim: int, monitor: Monitor) -> Batches:
        if dim < 2:
            yield np.flatnonzero(self.edges[:, SHAPE] == EMPTY) if dim else np.arange(len(self.points)), 1.0
            return
        cuts = _cuts(0, len(self.edges), _batch_size(len(self.edges)) if dim > 2 else BATCH)
        batches = self._search(dim, CRITICAL, map(self._searched_edges, cuts, cuts[1:]), monitor)
        for end, found in zip(cuts[1:], batches, strict=True):
            yield found, (end / len(self.edges)) ** dim

    def killers(self, dim: int, births: np.ndarray, oldest_living: Callable[[], int], monitor: Monitor) -> Killers:
        """Search for the simplices that may kill a class, skipping the edges at which no class lives.

        Most edges come after the last bar has died, and what is born on them dies at once. So while no class lives,
        only edges with a birth are searched. If one of their classes survives, the killers that were found after it
        are not due, and the full search goes on from there.
        """
        if dim == 1:
            yield from super().killers(dim, births, oldest_living, monitor)
            return
        count = len(self.edges)
        born_at = np.append(self._ranks(dim - 1, births), count)
        start = int(born_at[0])
        while start < count:
            cuts = _cuts(start, count, _batch_size(count))
            batches = self._search(dim, KILLING, map(self._searched_edges, cuts, cuts[1:]), monitor)
            for end, found in zip(cuts[1:], batches, strict=True):
                yield found, np.zeros_like(found), end / count
                if born_at[oldest_living()] >= end:
                    break
            else:
                return

            quiet = np.unique(born_at[oldest_living() : -1])
            groups = [quiet[i : i + QUIET_BATCH] for i in range(0, len(quiet), QUIET_BATCH)]
            for group, found in zip(groups, self._search(dim, KILLING, groups, monitor), strict=True):
                yield found, np.searchsorted(born_at, self._ranks(dim, found)), int(group[-1]) / count
                if born_at[oldest_living()] <= group[-1]:
                    break
            start = int(born_at[oldest_living()]) + 1

    def support(self, dim: int, births: np.ndarray, stop: float, is_nonzero: IsNonzero, monitor: Monitor) -> np.ndarray:
        last, incidence = int(np.searchsorted(self.lengths, stop)), self.incidence(dim)
        wave = births[self._ranks(dim, births) < last]
        seen, found = set(wave.tolist()), [wave[:0]]
        while len(wave):
            found.append(wave := wave[is_nonzero(wave)])
            dependents = _gathered(partial(write_dependents, incidence, last), wave)
            seen |= (new := set(dependents.tolist()) - seen)
            check_memory(200 * len(seen))
            wave = np.sort(np.fromiter(new, np.int64, len(new)))
        return np.sort(np.concatenate(found))

    def _searched_edges(self, start: int, end: int) -> np.ndarray:
        """Of these edges, those that may have critical simplices of dimension 2 or more."""
        return start + np.flatnonzero(self.edges[start:end, SHAPE] == OTHER)

    def _search(self, dim: int, kind: int, batches: Iterable[np.ndarray], monitor: Monitor) -> Iterator[np.ndarray]:
        def cliques(link: EdgeLink, ranks: np.ndarray) -> np.ndarray:
            write = partial(write_cliques, self.graph, link, self._bits, dim, kind, monitor.stop)
            found = _gathered(write, ranks)
            return self._numbered(self._ranks(dim, found), [found >> (self._bits * i) for i in range(dim - 1)])

        return monitor.in_order(cliques, partial(new_link, self.graph, self._link_size, dim), batches)
