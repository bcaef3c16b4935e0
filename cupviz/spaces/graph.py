"""Other ways to measure a graph than by its edges as they are."""

from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.metric import DistanceMatrix
from cupviz.spaces.space import appearance_of, described, description_of


def _like(graph: DistanceMatrix, other: DistanceMatrix) -> DistanceMatrix:
    return described(other, records=description_of(graph).records, labels=appearance_of(graph).labels)


def reciprocal_lengths(graph: DistanceMatrix) -> DistanceMatrix:
    """Turn strengths into lengths: w becomes 1/w, and 0 becomes no edge."""
    lengths = sparse.csr_array(graph.matrix, copy=True)
    lengths.eliminate_zeros()
    lengths.data = 1 / lengths.data.clip(1 / limits.MAGNITUDE)
    return _like(graph, DistanceMatrix(lengths))


def path_distances(graph: DistanceMatrix) -> DistanceMatrix:
    """The lengths of the shortest paths, with inf between components."""
    if len(graph) > limits.MATRIX_POINTS:
        raise InputError(
            f"Shortest paths between {len(graph):,} points are past the limit of {limits.MATRIX_POINTS:,}. Take the "
            "edges as they are, or use identify, which measures paths between a sample of the points.",
            "shortest_paths",
        )
    return _like(graph, DistanceMatrix(dijkstra(graph.matrix)))
