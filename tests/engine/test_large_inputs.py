"""The paths that only large inputs take, forced on inputs that are small enough to check."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz.engine.graph import stable_order
from tests.cases import flat_torus, random_distances, ripsers_barcode
from tests.engine.test_against_definition import RIPS, check_invariants, check_representatives, oracle_of, shape_of

STORES = {"table": {}, "rows": {"graph.TABLE": 0}, "drawn links": {"graph.TABLE": 0, "edge_links.WHOLE": 0}}


@pytest.fixture(params=STORES)
def in_small_batches(request, monkeypatch):
    batches = {"rips.BATCH": 50, "rips.LEAST_BATCH": 2, "rips.QUIET_BATCH": 3, "monitor.free_cores": lambda: 3}
    for name, value in (batches | STORES[request.param]).items():
        monkeypatch.setattr(f"cupviz.engine.{name}", value)


@pytest.mark.slow
@pytest.mark.parametrize("key", RIPS[1::4], ids=str)
def test_the_ring_is_the_oracles(in_small_batches, key):
    (max_dim, threshold), (_, seed, field) = shape_of(*key[:2]), key
    result = cupviz.analyze(cupviz.DistanceMatrix(random_distances(seed)), max_dim, field, threshold=threshold)
    check_invariants(result, oracle_of(*key))
    check_representatives(result, oracle_of(*key))


def clusters(random, count):
    """Shapes of very different sizes, so that classes are born again after all have died."""
    spheres = random.normal(size=(3, count // 3, 3))
    spheres /= np.linalg.norm(spheres, axis=2, keepdims=True)
    return np.vstack([3**i * (sphere + 3) for i, sphere in enumerate(spheres)])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_barcode_is_ripsers(in_small_batches, seed):
    random = np.random.default_rng(seed)
    max_dim, count, share = [(2, 75, 1.0), (3, 36, 1.0), (2, 300, 0.08), (3, 280, 0.05)][seed % 4]
    points = [clusters(random, count), random.normal(size=(count, 6)), random.integers(0, 5, (count, 4))][seed % 3]
    matrix, field = squareform(pdist(points)), [2, 3, 7][seed // 4]
    threshold = float(np.quantile(matrix, share))
    result = cupviz.analyze(cupviz.DistanceMatrix(matrix), max_dim, field, "all", threshold)
    assert [bars.tolist() for bars in result.barcode] == ripsers_barcode(matrix, max_dim, field, threshold)


def test_links_of_more_than_one_vector(in_small_batches):
    """Two points that are joined to a whole ring suspend it, and the link of the edge between them is that ring."""
    count, random = 600, np.random.default_rng(0)
    ring, matrix = random.permutation(count), np.full((count + 2, count + 2), np.inf)
    matrix[ring, np.roll(ring, 1)], matrix[count:, :count] = random.uniform(1, 2, count), 3
    matrix[-1, -2] = 4
    matrix = np.minimum(matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    bars = cupviz.analyze(cupviz.DistanceMatrix(matrix), 2, landmarks="all").barcode
    assert [each.tolist() for each in bars[1:]] == [[[matrix[ring, np.roll(ring, 1)].max(), 3]], [[3, 4]]]


def test_the_loops_and_their_cocycles_do_not_depend_on_the_degree():
    """Cones are looked for only from degree 2 on."""
    low, high = (cupviz.analyze(flat_torus(300), max_dim, 3) for max_dim in (1, 2))
    assert np.array_equal(low.barcode[1], high.barcode[1])
    longest = (max(each.bars, key=lambda bar: (bar.dim == 1) * min(bar.death - bar.birth, 9)) for each in (low, high))
    first, second = (sorted(each.cocycle(bar).tolist()) for each, bar in zip((low, high), longest, strict=True))
    assert first == second != []


def test_lengths_that_differ_in_their_last_bits_are_sorted():
    lengths = np.append(1 + np.random.default_rng(0).integers(0, 50, 5000) * 2.0**-52, [0.0, -0.0, 0.0, 5e-324])
    assert np.array_equal(stable_order(lengths), np.argsort(lengths, kind="stable"))


@pytest.mark.parametrize("count", [3_000, 10_000, 10_001, 30_000])
def test_a_ring_takes_the_memory_of_its_edges(count):
    def ring(size):
        return sparse.coo_array((np.ones(size), (np.arange(size), np.roll(np.arange(size), 1))))

    cupviz.analyze(ring(5))
    tracemalloc.start()
    betti, peak = cupviz.analyze(ring(count)).betti_numbers(1), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert betti == [1, 1, 0]
    assert peak < 5_000_000 + 1_500 * count
