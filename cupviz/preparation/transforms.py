"""Steps that move the points of a cloud: scaling and averaging."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.preparation.neighbours import coordinates_of, nearest
from cupviz.preparation.step import Carry, Prepared, Step
from cupviz.spaces.metric import MetricData, PointCloud


def moved(points: np.ndarray, carry: Carry) -> Prepared:
    """What a step gives that keeps every row and moves it to the (n, k) `points`."""
    return Prepared(PointCloud(points), np.arange(len(points)), carry)


def _roots(points: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(points, 0.0))


def affine(centre: np.ndarray, axes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Centre (n, d) points and multiply them by `axes`, which is a (d, k) matrix or the (d,) diagonal of one."""
    return (points - centre) @ axes if axes.ndim == 2 else (points - centre) * axes


def _shares(points: np.ndarray) -> np.ndarray:
    totals = points.sum(axis=1, keepdims=True)
    return points / np.where(totals > 0, totals, 1.0)


def _amounts(space: MetricData, step: Step) -> np.ndarray:
    if (points := coordinates_of(space, step)).min() < 0:
        raise InputError(f"{type(step).__name__} is for counts, but some values are below 0. Leave this step out.")
    return points


@dataclass(frozen=True)
class Proportions(Step):
    """Divide each row by its total, for counts whose totals differ as a cell's reads do. A row of zeros stays."""

    harshness = 0.5

    def prepare(self, space: MetricData) -> Prepared:
        return moved(_shares(_amounts(space, self)), _shares)

    def __str__(self) -> str:
        return "Divide each row by its total."


@dataclass(frozen=True)
class SquareRoot(Step):
    """Take square roots, which stabilize the variance of counts: their noise grows with their size."""

    harshness = 0.25

    def prepare(self, space: MetricData) -> Prepared:
        return moved(_roots(_amounts(space, self)), _roots)

    def __str__(self) -> str:
        return "Take square roots, which evens out the noise of counts."


@dataclass(frozen=True)
class Standardize(Step):
    """Give every column the mean 0 and the variance 1. A constant column becomes 0."""

    harshness = 0.5

    def prepare(self, space: MetricData) -> Prepared:
        points = coordinates_of(space, self)
        centre, spread = points.mean(axis=0), np.where(np.ptp(points, axis=0) > 0, points.std(axis=0), np.inf)
        return moved(affine(centre, 1 / spread, points), partial(affine, centre, 1 / spread))

    def __str__(self) -> str:
        return "Scale every column to the same spread."


def _means(points: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    return sum((points[column] for column in neighbours.T), np.zeros(1)) / neighbours.shape[1]


def means_of_neighbours(space: MetricData, values: np.ndarray, count: int, new: np.ndarray) -> np.ndarray:
    """For each new point, the mean of the (n, k) values at its `count` nearest points of the space."""
    batches = np.array_split(new, 1 + len(new) * count // 2**22)
    return np.vstack([_means(values, nearest(space, count, batch).points) for batch in batches])


@dataclass(frozen=True)
class AverageNeighbours(Step):
    """Move each point to the mean of its nearest `neighbours`, and do so `rounds` times with the same ones."""

    neighbours: int = 25
    rounds: int = 2
    averages = True

    def __post_init__(self) -> None:
        limits.whole_number("neighbours", self.neighbours, 1, 2000)
        limits.whole_number("rounds", self.rounds, 1, 20)

    @property
    def harshness(self) -> float:  # type: ignore[override]
        return 1 + self.neighbours / 100

    def prepare(self, space: MetricData) -> Prepared:
        before, neighbours = coordinates_of(space, self), nearest(space, self.neighbours).points
        for _ in range(self.rounds - 1):
            before = _means(before, neighbours)
        return moved(_means(before, neighbours), partial(means_of_neighbours, space, before, self.neighbours))

    def __str__(self) -> str:
        times = {1: "", 2: ", twice"}.get(self.rounds, f", {self.rounds} times")
        return f"Move each point to the mean of its {self.neighbours:,} nearest neighbours{times}."
