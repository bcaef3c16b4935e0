"""Steps that give new coordinates from distances alone."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, aslinearoperator, eigsh

from cupviz import limits
from cupviz.errors import InputError
from cupviz.preparation.filters import random_rows
from cupviz.preparation.neighbours import distances_to, neighbour_graph
from cupviz.preparation.projections import unit_rows
from cupviz.preparation.step import Prepared, Step
from cupviz.preparation.transforms import means_of_neighbours, moved
from cupviz.spaces.metric import MetricData, distances

PIVOTS, DENSE = 500, 420


@dataclass(frozen=True)
class ClassicalScaling(Step):
    """Place the points in `count` dimensions so that their distances fit best. At most 500 of them set the axes."""

    count: int = 6
    harshness = 1.0

    def __post_init__(self) -> None:
        limits.whole_number("count", self.count, 1, PIVOTS)

    def prepare(self, space: MetricData) -> Prepared:
        pivots = random_rows(len(space), PIVOTS, 0)
        squares = distances(space, pivots).T ** 2
        if not np.isfinite(squares).all():
            raise InputError("ClassicalScaling needs finite distances. For a graph, apply ShortestPaths first.")
        values, vectors = spectrum_of_distances(squares[pivots])
        values, vectors, usual = values[: self.count], vectors[:, : self.count], squares[pivots].mean(axis=0)
        axes = vectors / np.sqrt(np.where(values > 1e-12 * values[0], values, np.inf)) / 2
        return moved((usual - squares) @ axes, partial(_scaled, space, pivots, usual, axes))

    def __str__(self) -> str:
        return f"Place the points in {self.count} dimensions by classical scaling of their distances."


def _scaled(space: MetricData, pivots: np.ndarray, usual: np.ndarray, axes: np.ndarray, new: np.ndarray) -> np.ndarray:
    return (usual - distances_to(space, new, pivots) ** 2) @ axes


def spectrum_of_distances(squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues, largest first, and eigenvectors of the inner products that squared distances imply."""
    usual = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((usual + usual[:, None] - squares - usual.mean()) / 2)
    return values[::-1], vectors[:, ::-1]


@dataclass(frozen=True)
class SpectralEmbedding(Step):
    """Place the points by `count` eigenvectors of the graph of nearest `neighbours` (Laplacian eigenmaps).

    Each is weighted by μ / √(1 − μ), where μ is its eigenvalue in the normalized adjacency matrix, and rows are then
    scaled to length 1. Only the weights are from Damrich, Berens and Kobak (2024), who keep every eigenvector.
    """

    count: int = 8
    neighbours: int = 15
    harshness = 3.0

    def __post_init__(self) -> None:
        limits.whole_number("count", self.count, 1, 100)
        limits.whole_number("neighbours", self.neighbours, 1, 1000)

    def prepare(self, space: MetricData) -> Prepared:
        size, graph = len(space), neighbour_graph(space, self.neighbours)
        if size <= self.count + 2 or connected_components(graph, return_labels=False) > 1:
            raise InputError(
                "SpectralEmbedding needs more points than coordinates, and their neighbours must join them into one "
                "component. Raise neighbours, or give one component at a time."
            )
        scale = sparse.diags_array(graph.sum(axis=1) ** -0.5)
        values, vectors = _largest_eigenpairs(scale @ graph @ scale, self.count + 1)
        values, vectors = values[-2::-1], vectors[:, -2::-1]  # the largest belongs to the constant function
        placed = unit_rows(vectors * values / np.sqrt(np.maximum(1 - values, 1e-12)))
        return moved(placed, partial(means_of_neighbours, space, placed, self.neighbours))

    def __str__(self) -> str:
        graph = f"the graph of their {self.neighbours} nearest neighbours"
        return f"Place the points in {self.count} dimensions by {graph} (a spectral embedding)."


def _lanczos(matrix: Any, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    start = np.random.default_rng(seed).normal(size=matrix.shape[0])
    try:
        return eigsh(matrix, count, which="LA", v0=start, ncv=max(4 * count + 4, 40), tol=1e-6, maxiter=300)
    except ArpackNoConvergence:
        raise InputError(
            "The graph of neighbours is too long and thin for SpectralEmbedding. Raise neighbours."
        ) from None


def _largest_eigenpairs(matrix: sparse.csr_array, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The largest eigenvalues, rising, and their vectors, for a symmetric matrix with its spectrum in [−1, 1]."""
    if (size := matrix.shape[0]) <= DENSE:
        return eigh(matrix.toarray(), subset_by_index=[size - count, size - 1])
    values, vectors = _lanczos(matrix, count, 0)
    # Lanczos's method may find a repeated eigenvalue only once, so look again with those that it found moved away.
    for seed in range(1, count):
        found = aslinearoperator(vectors * (values + 1)) @ aslinearoperator(vectors.T)
        value, vector = _lanczos(aslinearoperator(matrix) - found, 1, seed)
        if value[0] <= values[0] + 1e-6:
            break
        order = np.argsort(np.append(values, value))[1:]
        values, vectors = np.append(values, value)[order], np.hstack([vectors, vector])[:, order]
    return values, vectors
