"""The permutation test: copies of the data without its geometry, and the p-value that they give."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from cupviz.identification.finding import Null
from cupviz.identification.grid import MOST_IN_MATRIX
from cupviz.identification.parallel import Runner
from cupviz.preparation.filters import random_rows
from cupviz.spaces.metric import DistanceMatrix, MetricData, PointCloud, distances, is_sparse


def null_for(space: MetricData) -> Null:
    """What is shuffled in a copy of this space."""
    return "columns" if isinstance(space, PointCloud) else "edges" if is_sparse(space) else "distances"


def shuffled(space: MetricData, random: np.random.Generator) -> MetricData:
    """A copy with each column shuffled on its own, with the distances dealt out at random, or with edges rewired."""
    if isinstance(space, PointCloud):
        return PointCloud(random.permuted(space.points, axis=0), space.metric, space.box)
    if not is_sparse(space):
        rows = random_rows(len(space), MOST_IN_MATRIX, int(random.integers(2**32)))
        return DistanceMatrix(squareform(random.permutation(squareform(distances(space, rows, rows), checks=False))))
    assert isinstance(space, DistanceMatrix)
    edges = sparse.triu(space.matrix, 1, format="coo")
    ends = np.sort(random.permutation(np.concatenate([edges.row, edges.col])).reshape(2, -1), axis=0)
    distinct = np.unique(ends, axis=1, return_index=True)[1]
    distinct = distinct[ends[0, distinct] != ends[1, distinct]]
    return DistanceMatrix(sparse.coo_array((edges.data[distinct], tuple(ends[:, distinct])), shape=edges.shape))


def _score_of_copy(space: MetricData, score: Callable[[MetricData], float], seed: np.random.SeedSequence) -> float:
    return score(shuffled(space, np.random.default_rng(seed)))


def p_value(
    space: MetricData, own: float, score: Callable[[MetricData], float], seed: int, count: int, run: Runner
) -> float:
    """The share of `count` copies whose `score` reaches the data's `own`, counting the data as one of them."""
    seeds = np.random.SeedSequence([seed, 2]).spawn(count)
    return (1 + sum(other >= own for other in run(_score_of_copy, [(space, score, each) for each in seeds]))) / (
        1 + count
    )
