"""The smoothest maps that cocycles give on a weighted graph: to circles, and to the projective plane."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import cg, splu

QUICK_DENSE, MOST_DENSE = 400, 2500  # vertices: a dense factor is the quickest way, and still a good one
MOST_GRADIENT_STEPS = 200
LEAST_SOLID, SOLID_STEPS = 20_000, 3000  # vertices and steps, for a graph with more edges than a surface has
EXTENSION_ROUNDS = 30
EVENING_ROUNDS, LEAST_STIFFNESS = 2, 0.1
SECTIONS, SECTION_STEPS = 10, 25  # vectors that are iterated together to find the first three, and how often


class Graph(NamedTuple):
    size: int
    ends: np.ndarray  # (edges, 2)
    weights: np.ndarray

    def adjacency(self, signs: np.ndarray | int = 1) -> sparse.csr_array:
        half = sparse.csr_array((self.weights * signs, tuple(self.ends.T)), shape=(self.size,) * 2)
        return half + half.T

    def around(self, values: np.ndarray | int) -> np.ndarray:
        """At each vertex, the weighted sum of the values on its edges."""
        return np.bincount(self.ends.ravel(), np.repeat(self.weights * values, 2), self.size)

    def degrees(self) -> np.ndarray:
        return self.around(1)

    def laplacian(self, signs: np.ndarray | int = 1) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(self.degrees()) - self.adjacency(signs))

    def components(self) -> np.ndarray:
        return connected_components(self.adjacency(), directed=False)[1]


def _solver(matrix: sparse.csr_array) -> Callable[[np.ndarray], np.ndarray]:
    """A function that solves linear systems with a positive definite matrix."""
    if matrix.shape[0] <= MOST_DENSE:
        return partial(linalg.cho_solve, linalg.cho_factor(matrix.toarray()), check_finite=False)
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve


def _solution(matrix: sparse.csr_array, sides: np.ndarray) -> np.ndarray:
    """Solve by conjugate gradients, which are quick on a well-connected graph. Any other has a sparse factor."""
    if matrix.shape[0] <= QUICK_DENSE:
        return _solver(matrix)(sides)
    scaling, columns = sparse.diags_array(1 / matrix.diagonal()), []
    is_solid = matrix.shape[0] > LEAST_SOLID and matrix.nnz > 9 * matrix.shape[0]  # its factor would fill the memory
    steps = SOLID_STEPS if is_solid else MOST_GRADIENT_STEPS
    for side in sides.T:
        column, has_failed = cg(matrix, side, rtol=1e-10, maxiter=steps, M=scaling)
        if has_failed:
            return _solver(matrix)(sides)
        columns.append(column)
    return np.column_stack(columns)


def potentials(graph: Graph, cocycles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (vertices, m) potentials whose coboundaries, added to whole-number cocycles, leave the least squares.

    Modulo 1 they are maps to the circle. Also gives the (m, m) inner products of the smoothed cocycles.
    """
    tails, heads = graph.ends.T
    flows = cocycles * graph.weights[:, None]
    sources = np.column_stack([np.bincount(tails, f, graph.size) - np.bincount(heads, f, graph.size) for f in flows.T])
    free = np.setdiff1d(np.arange(graph.size), np.unique(graph.components(), return_index=True)[1])
    values = np.zeros(sources.shape)
    values[free] = _solution(graph.laplacian()[free][:, free], sources[free])
    smooth = cocycles + values[heads] - values[tails]
    return values, smooth.T @ (smooth * graph.weights[:, None])


def even_potential(graph: Graph, cocycle: np.ndarray, potential: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """A potential that turns at a more even speed than the least-squares one, which it starts from.

    Least squares hurry through narrow parts, such as the inside of a doughnut. These rounds approach the least
    fourth powers: each stiffens the graph where the flow is strong, by the power that would settle a tube at once.
    """
    tails, heads = graph.ends.T
    stiffness, extent = np.ones(graph.size), graph.around(lengths**2)
    for _ in range(EVENING_ROUNDS):
        change = graph.around((cocycle + potential[heads] - potential[tails]) ** 2)
        speeds = np.sqrt(np.divide(change, extent, out=np.zeros(graph.size), where=extent > 0))
        stiffness = (stiffness * speeds) ** (2 / 3)
        stiffness = stiffness / stiffness.max() + LEAST_STIFFNESS
        stiffened = graph._replace(weights=graph.weights * np.sqrt(stiffness[tails] * stiffness[heads]))
        potential = potentials(stiffened, cocycle[:, None])[0][:, 0]
    return potential


def extended(lengths: sparse.csr_array, vertices: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Extend the (m, k) values at m vertices of a graph to all (n, k), with NaN where no path leads to a value.

    Each vertex starts with the nearest value, and then takes the mean of its neighbours a few times.
    """
    is_known = np.isfinite(values).all(axis=1)
    vertices, values = vertices[is_known], values[is_known]
    spread = np.full((lengths.shape[0] + 1, values.shape[1]), np.nan)  # the last row is for the unreachable
    spread[vertices] = values
    sources = dijkstra(lengths, indices=vertices, min_only=True, return_predecessors=True)[2]
    spread = spread[np.maximum(sources, -1)]
    joined = sparse.csr_array((np.ones(lengths.nnz), lengths.indices, lengths.indptr), shape=lengths.shape)
    for _ in range(EXTENSION_ROUNDS):
        spread = (spread + joined @ spread) / (1 + joined.sum(axis=1))[:, None]
        spread[vertices] = values
    return spread


def lines(graph: Graph, cocycle: np.ndarray) -> np.ndarray:
    """(vertices, 3) unit vectors up to sign, for a cocycle over Z/2; NaN on components where it is 0.

    They are the three smoothest functions that change sign across the cocycle's edges. On a round projective plane
    those are x, y and z. The smoothest comes last, as the pole of the picture.
    """
    laplacian, degrees, components = graph.laplacian(1 - 2 * cocycle), graph.degrees(), graph.components()
    vectors = np.full((graph.size, 3), np.nan)
    for component in np.unique(components[graph.ends[cocycle != 0, 0]]):
        own = np.flatnonzero(components == component)
        block, mass = laplacian[own][:, own], degrees[own, None]
        solve = _solver(block + sparse.diags_array(1e-12 * degrees[own]))
        # Iterating a whole subspace finds repeated eigenvalues too, which a symmetric space has.
        sections = np.random.default_rng(0).normal(size=(len(own), min(SECTIONS, len(own))))
        for _ in range(SECTION_STEPS):
            sections = np.linalg.qr(solve(mass * sections))[0]
        mixtures = linalg.eigh(sections.T @ (block @ sections), sections.T @ (mass * sections))[1]
        first = sections @ mixtures[:, 2::-1]
        vectors[own] = first / np.linalg.norm(first, axis=1, keepdims=True)
    return vectors
