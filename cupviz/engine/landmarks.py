"""Chooses the points that stand for metric data, and estimates what they will cost."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cupviz import limits
from cupviz.engine.jit import kernel
from cupviz.engine.monitor import Monitor
from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData, PointCloud, distances, is_euclidean, is_sparse
from cupviz.spaces.space import Landmarks

AUTO_SIMPLICES = 20_800_000  # of dimension max_dim: the triangles on 500 points
AUTO_MOST = 2_000
AUTO_LEAST, AUTO_FILL_IN = 300, 5_000_000  # noisy data with more fill-in than this falls back to fewer landmarks
FEW_COLUMNS = 32  # with more, scipy's distances are quicker than the kernel's
RUN, RUN_VALUES = 50, 2**22  # the most landmarks in one call of the kernel, and the most coordinates that it reads


class Sample(NamedTuple):
    points: np.ndarray
    covering_radius: float


@kernel
def write_farthest(points: np.ndarray, squares: np.ndarray, point: int, chosen: np.ndarray, radii: np.ndarray) -> int:
    """Write `point` and the landmarks after it, with their covering radii, and return the next one.

    `squares` holds each point's squared distance from the landmarks so far.
    """
    for k in range(len(chosen)):
        chosen[k], squares[point], radii[k], landmark = point, -1.0, -1.0, points[point]
        largest = -1.0
        for i in range(len(points)):
            square = 0.0
            for axis in range(len(landmark)):
                square += (points[i, axis] - landmark[axis]) ** 2
            squares[i] = min(squares[i], square)
            # Of squares with the same root the first is taken, as it is for other metrics.
            if squares[i] > largest and np.sqrt(squares[i]) > radii[k]:
                point, largest, radii[k] = i, squares[i], np.sqrt(squares[i])
    return point


def _farthest_in_cloud(points: np.ndarray) -> Iterator[tuple[int, float]]:
    """Choose landmarks in runs. A call for each one would keep other threads waiting for the GIL."""
    squares, point, run = np.full(len(points), np.inf), 0, min(RUN, 1 + RUN_VALUES // points.size)
    for left in range(len(points), 0, -run):
        chosen, radii = np.empty(min(run, left), np.int64), np.empty(min(run, left))
        point = write_farthest(points, squares, point, chosen, radii)
        yield from zip(chosen.tolist(), np.maximum(radii, 0.0).tolist(), strict=True)


def farthest_points(space: MetricData) -> Iterator[tuple[int, float]]:
    """Each next landmark, with the covering radius once it is in."""
    if isinstance(space, PointCloud) and is_euclidean(space) and space.points.shape[1] <= FEW_COLUMNS:
        yield from _farthest_in_cloud(space.points)
        return
    gaps, point = np.full(len(space), np.inf), 0
    for _ in range(len(space)):
        np.minimum(gaps, distances(space, np.array([point]))[0], out=gaps)
        gaps[point] = -1.0  # never twice, even among repeated points
        chosen, point = point, int(gaps.argmax())
        yield chosen, max(0.0, float(gaps[point]))


def _count(space: MetricData, landmarks: Landmarks, max_dim: int) -> int:
    if isinstance(landmarks, int):
        return landmarks
    if landmarks == "all" or is_sparse(space):
        return len(space)
    return next(n for n in range(AUTO_MOST, 0, -1) if math.comb(n, max_dim + 1) <= AUTO_SIMPLICES)


def stage_costs(
    space: MetricData, landmarks: Landmarks, max_dim: int, threshold: float | None
) -> tuple[float, float, float]:
    """Rough nanoseconds for choosing the landmarks, sorting their edges and all the rest, to share out progress."""
    count = min(_count(space, landmarks, max_dim), len(space))
    distance = 4 + space.points.shape[1] / 2 if isinstance(space, PointCloud) else 3
    sorting = count**2 * (150 if threshold is None else 30)
    return (count < len(space)) * count * len(space) * distance, sorting, sorting * [0.02, 0.5, 3, 10][min(max_dim, 3)]


def choose_landmarks(
    space: MetricData, landmarks: Landmarks, max_dim: int, threshold: float | None, monitor: Monitor
) -> Sample:
    everything, count = Sample(np.arange(len(space)), 0.0), _count(space, landmarks, max_dim)
    if min(count, len(space)) > limits.LANDMARKS and not (is_sparse(space) and count >= len(space)):
        raise InputError(
            f"{min(count, len(space)):,} points are past the limit of {limits.LANDMARKS:,} for one Rips "
            "complex. Set landmarks to auto or to a smaller number.",
            "landmarks",
        )
    if count >= len(space):
        return everything

    # A threshold thins the complex, so `auto` goes on doubling while that stays cheap.
    most = max(count, AUTO_MOST) if landmarks == "auto" and threshold is not None else count
    chosen: list[int] = []
    sample = everything
    for point, radius in farthest_points(space):
        chosen.append(point)
        monitor.report(len(chosen) / most)
        if len(chosen) in (count, len(space)):
            points = np.array(chosen)
            if threshold is not None and sample is not everything and not _is_cheap(space, points, max_dim, threshold):
                break
            sample = Sample(points, radius)
            if count == most:
                break
            count = min(2 * count, most)
    return everything if len(sample.points) == len(space) else sample


def _is_cheap(space: MetricData, points: np.ndarray, max_dim: int, threshold: float) -> bool:
    edges, simplices = (estimate_simplices(space, points, dim, threshold) for dim in (1, max_dim))
    return simplices <= AUTO_SIMPLICES and (1 + edges) * 2 ** ((len(points) - 1).bit_length() * max_dim) < 2**62


def estimate_simplices(space: MetricData, points: np.ndarray, dim: int, scale: float) -> float:
    """Knuth's estimate of the size of a search tree, from random walks down the cliques."""
    random, total, walks = np.random.default_rng(0), 0.0, 100
    for _ in range(walks):
        candidates, count = points, float(len(points))
        for size in range(2, dim + 2):
            if not len(candidates):
                break
            vertex = random.choice(candidates, 1)
            near = distances(space, vertex, candidates)[0] <= min(scale, limits.MAGNITUDE**2)
            candidates = candidates[near & (candidates != vertex)]
            count *= len(candidates) / size
        total += count
    return total / walks
