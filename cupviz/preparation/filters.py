"""Steps that keep some of the points, and move none. They need only distances."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cupviz import limits
from cupviz.errors import InputError
from cupviz.preparation.neighbours import nearest
from cupviz.preparation.step import Prepared, Step
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, is_sparse


def subset(space: MetricData, rows: np.ndarray) -> Prepared:
    """The space of some rows, measured in the same way."""
    if isinstance(space, PointCloud):
        return Prepared(PointCloud(space.points[rows], space.metric, space.box), rows, np.asarray)
    assert isinstance(space, DistanceMatrix)
    return Prepared(DistanceMatrix(space.matrix[np.ix_(rows, rows)]), rows, partial(np.take, indices=rows, axis=1))


def random_rows(total: int, count: int, seed: int) -> np.ndarray:
    """At most `count` different numbers below `total`, rising."""
    return np.sort(np.random.default_rng(seed).choice(total, min(count, total), replace=False))


def lowest_rows(scores: np.ndarray, share: float) -> np.ndarray:
    """Find the `share` of the rows with the lowest of (n,) scores, and at least one. They are given in rising order."""
    return np.sort(np.argsort(scores, kind="stable")[: max(1, round(share * len(scores)))])


class Selection(Step):
    """A step that keeps the points which `rows` gives."""

    @abstractmethod
    def rows(self, space: MetricData) -> np.ndarray: ...

    def prepare(self, space: MetricData) -> Prepared:
        return subset(space, self.rows(space))


@dataclass(frozen=True)
class Sample(Selection):
    """Keep `count` rows at random."""

    count: int = 5000
    seed: int = 0

    def __post_init__(self) -> None:
        limits.whole_number("count", self.count, 1, limits.POINTS)
        limits.whole_number("seed", self.seed, 0, 2**32)

    def rows(self, space: MetricData) -> np.ndarray:
        return random_rows(len(space), self.count, self.seed)

    def __str__(self) -> str:
        return f"Take {self.count:,} rows at random."


@dataclass(frozen=True)
class DropRepeats(Selection):
    """Keep the first of equal points."""

    def rows(self, space: MetricData) -> np.ndarray:
        if isinstance(space, PointCloud):
            cells = np.ascontiguousarray(space.points + 0.0)  # −0 becomes 0
            return np.sort(np.unique(cells.view(f"V{cells[0].nbytes}")[:, 0], return_index=True)[1])
        assert isinstance(space, DistanceMatrix)
        every = np.arange(len(space))
        return every if is_sparse(space) else np.flatnonzero((space.matrix == 0).argmax(axis=1) == every)

    def __str__(self) -> str:
        return "Keep each repeated point once."


@dataclass(frozen=True)
class DropIsolated(Selection):
    """Set aside the points that lie `ratio` times as far from their neighbours as those do from their own.

    That is a simplified local outlier factor. The comparison is local, so a thinly sampled part of a shape stays.
    """

    ratio: float = 1.5
    neighbours: int = 10
    harshness = 0.5

    def __post_init__(self) -> None:
        limits.real_number("ratio", self.ratio, 1.0, 1000.0)
        limits.whole_number("neighbours", self.neighbours, 1, 1000)

    def rows(self, space: MetricData) -> np.ndarray:
        apart, points = nearest(space, self.neighbours + 1)
        reach = apart.mean(axis=1)
        return np.flatnonzero(reach <= self.ratio * np.median(reach[points], axis=1))

    def __str__(self) -> str:
        far = f"{self.ratio:g} times as far from their {self.neighbours:,} nearest neighbours"
        return f"Set aside isolated points: those {far} as is usual there."


@dataclass(frozen=True)
class DropSparse(Selection):
    """Set aside the points where the data is `contrast` times as sparse as on its dense parts.

    The measure is a ball that holds `neighbours` points there. Evenly spread data loses next to nothing.
    """

    contrast: float = 3.0
    neighbours: int = 30
    harshness = 1.0

    def __post_init__(self) -> None:
        limits.real_number("contrast", self.contrast, 1.0, 1000.0)
        limits.whole_number("neighbours", self.neighbours, 1, 1000)

    def rows(self, space: MetricData) -> np.ndarray:
        apart = nearest(space, self.neighbours + 1).distances
        radius = np.quantile(apart[:, -1], 0.25, method="lower")
        return np.flatnonzero(apart[:, round((apart.shape[1] - 1) / self.contrast)] <= radius)

    def __str__(self) -> str:
        return f"Set aside the points where the data is {self.contrast:g} times as sparse as on its dense parts."


@dataclass(frozen=True)
class KeepDensest(Selection):
    """Keep the `share` of the points with the smallest distance to the measure (Chazal, Cohen-Steiner and Mérigot).

    With the exponent 1, which is used here, that is a point's mean distance to its nearest `neighbours`.
    """

    share: float = 0.8
    neighbours: int = 15

    def __post_init__(self) -> None:
        limits.real_number("share", self.share, 0.01, 1.0)
        limits.whole_number("neighbours", self.neighbours, 1, 1000)

    @property
    def harshness(self) -> float:  # type: ignore[override]
        return 0.5 + 5 * (1 - self.share)

    def rows(self, space: MetricData) -> np.ndarray:
        to_measure = nearest(space, self.neighbours + 1).distances.mean(axis=1)
        return lowest_rows(to_measure, self.share)

    def __str__(self) -> str:
        return (
            f"Keep the densest {self.share:.0%} of the points, judged by their {self.neighbours:,} nearest neighbours."
        )


def _paths_from(graph: DistanceMatrix, ends: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The lengths of the paths to `ends` from new vertices, each given by its row of edges."""
    paths = dijkstra(graph.matrix, indices=ends)
    return np.array([(paths[:, row < np.inf] + row[row < np.inf]).min(axis=1, initial=np.inf) for row in edges])


@dataclass(frozen=True)
class ShortestPaths(Step):
    """Measure along the edges of a graph, between `count` of its vertices at most."""

    count: int = 1500
    seed: int = 0

    def __post_init__(self) -> None:
        limits.whole_number("count", self.count, 1, limits.MATRIX_POINTS)
        limits.whole_number("seed", self.seed, 0, 2**32)

    def prepare(self, space: MetricData) -> Prepared:
        if not (isinstance(space, DistanceMatrix) and is_sparse(space)):
            raise InputError("ShortestPaths needs a graph: an edge list, or a sparse matrix. Leave this step out.")
        rows = random_rows(len(space), self.count, self.seed)
        batches = np.array_split(rows, 1 + len(rows) * len(space) // 2**22)
        among = np.vstack([dijkstra(space.matrix, indices=batch)[:, rows] for batch in batches])
        return Prepared(DistanceMatrix(np.minimum(among, among.T)), rows, partial(_paths_from, space, rows))

    def __str__(self) -> str:
        return f"Measure distances along the shortest paths, between at most {self.count:,} vertices."
