"""A Vietoris-Rips complex, of which only the edges are stored."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from cupviz import limits
from cupviz.engine.cliques import cliques, write_apexes
from cupviz.engine.complex import Batches, Complex
from cupviz.engine.incidence import NONE, Incidence
from cupviz.engine.monitor import THREADS, Monitor, check_memory, too_large

ABSENT = np.iinfo(np.int32).max
_UNUSED = np.empty((0, 2), np.int32), np.empty(0, np.int64)


class RipsComplex(Complex):
    """`points` are the space's own numbers of the vertices, and `ends` (edges, 2) are positions in them."""

    def __init__(self, points: np.ndarray, ends: np.ndarray, lengths: np.ndarray, top: int, monitor: Monitor) -> None:
        self.points = points
        self._bits = max(1, (len(points) - 1).bit_length())
        order = np.argsort(lengths, kind="stable")
        self.edges, self.lengths = np.zeros((len(order), 3), np.int32), lengths[order]
        self.edges[:, :2] = ends[order]
        self._ranks = np.full((len(points), len(points)), ABSENT, np.int32)
        u, v, _ = self.edges.T
        self._ranks[u, v] = self._ranks[v, u] = np.arange(len(order))
        if len(order) << (self._bits * (top - 1)) >= 2**63:
            raise too_large(f"Simplices of dimension {top} on {len(points):,} points cannot be numbered in 64 bits.")
        monitor.finish(monitor.start(write_apexes, self.edges, len(points), monitor.stop))

    def incidence(self, dim: int) -> Incidence:
        return Incidence(dim, self._bits, *_UNUSED, self._ranks, self.edges, np.empty(dim + 2, np.int64))

    def values(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        return self.lengths[simplices >> (self._bits * (dim - 1))] if dim else np.zeros(len(simplices))

    def vertices(self, dim: int, simplices: np.ndarray, from_apex: bool = True) -> np.ndarray:
        if dim == 0:
            return self.points[simplices][:, None]
        edges = self.edges[simplices >> (self._bits * (dim - 1))]
        others = (simplices[:, None] >> (self._bits * np.arange(dim - 1))) + from_apex * edges[:, 2:]
        return self.points[np.sort(np.hstack([edges[:, :2], others % 2**self._bits]), axis=1)]

    def find(self, rows: np.ndarray) -> np.ndarray:
        position = np.full(max(self.points.max(), rows.max(initial=0)) + 1, NONE)
        position[self.points] = np.arange(len(self.points))
        rows = position[rows]
        if rows.shape[1] == 1:
            return rows[:, 0]
        first, second = np.triu_indices(rows.shape[1], 1)
        ranks = self._ranks[rows[:, first], rows[:, second]].max(axis=1).astype(np.int64)
        present = (ranks != ABSENT) & (rows != NONE).all(axis=1)
        rows, found, simplices = rows[present], ranks[present], np.full(len(rows), NONE, np.int64)
        u, v, apex = self.edges[found].T[:, :, None]
        others = np.sort(np.where((rows == u) | (rows == v), -1, (rows - apex) % 2**self._bits), axis=1)
        for vertex in others.T[:1:-1]:
            found = found << self._bits | vertex
        simplices[present] = found
        return simplices

    def simplices(self, dim: int, start: float, stop: float, monitor: Monitor) -> Batches:
        for batch, share in self._batches(dim, False, lambda: start, stop, monitor):
            yield self.find(self.vertices(dim, batch, from_apex=False)), share

    def critical(self, dim: int, monitor: Monitor, wanted_from: Callable[[], float]) -> Batches:
        return self._batches(dim, True, wanted_from, np.inf, monitor)

    def _batches(
        self, dim: int, critical: bool, wanted_from: Callable[[], float], stop: float, monitor: Monitor
    ) -> Batches:
        if dim == 0:
            yield np.arange(len(self.points) if wanted_from() <= 0 < stop else 0), 1.0
            return
        last = int(np.searchsorted(self.lengths, stop))
        most, size = limits.WORKING_BYTES // 64, max(1000, last // 40) if dim > 2 or not critical else last

        searches: deque[tuple[Future[np.ndarray], int]] = deque()
        end = 0
        while True:
            # The threads look for the next batches while this one is used.
            while len(searches) <= THREADS:
                if (start := max(end, int(np.searchsorted(self.lengths, wanted_from())))) >= last:
                    break
                end = min(last, start + size)
                arguments = (self.edges, len(self.points), self._bits, dim, start, end, critical, most, monitor.stop)
                searches.append((monitor.start(cliques, *arguments), end))
            if not searches:
                return
            search, reached = searches.popleft()
            batch = monitor.finish(search)
            check_memory(64 * len(batch))
            yield batch, (reached / last) ** dim
