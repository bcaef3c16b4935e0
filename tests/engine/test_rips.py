import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist, squareform

import cupviz
from cupviz import limits
from cupviz.engine.landmarks import farthest_points
from cupviz.invariants.result import origin_of
from tests.cases import flat_torus, region, ripsers_barcode


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_barcodes_equal_ripsers(seed):
    random = np.random.default_rng(seed)
    max_dim, count = [(1, 200), (2, 70), (2, 130), (3, 40), (4, 24)][seed % 5]
    points = [flat_torus(count, seed), random.normal(size=(count, 8)), random.integers(0, 4, (count, 4))][seed % 3]
    lengths = random.random(count * (count - 1) // 2) if seed % 7 == 6 and count < 100 else pdist(points)
    threshold = float(np.quantile(lengths, 0.4)) if seed % 2 else None
    field = [2, 3, 7, 127][seed % 4]
    result = cupviz.analyze(cupviz.DistanceMatrix(lengths), max_dim, field, "all", threshold)
    assert [bars.tolist() for bars in result.barcode] == ripsers_barcode(
        squareform(lengths), max_dim, field, threshold or np.inf
    )


def test_a_circle_has_classes_of_high_degree():
    """The Rips complexes of a cycle pass through odd spheres (Adamaszek and Adams)."""
    steps = np.abs(np.subtract.outer(np.arange(16), np.arange(16)))
    result = cupviz.analyze(cupviz.DistanceMatrix(np.minimum(steps, 16 - steps)), max_dim=7, field=limits.FIELD)
    assert {dim: bars.tolist() for dim, bars in enumerate(result.barcode) if dim and len(bars)} == {
        1: [[1, 6]],
        3: [[6, 7]],
        7: [[7, 8]],
    }


@pytest.mark.slow
def test_both_backends_give_one_function():
    native, other = (cupviz.analyze(flat_torus(130), field=3, backend=backend) for backend in ("native", "ripser"))
    assert region(native, 2) == region(other, 2) != []
    assert region(native, 1) == region(other, 1)


def circle(radius, count=30):
    angles = 2 * np.pi * np.arange(count) / count
    return cupviz.PointCloud(radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def test_a_torus_is_found_behind_two_longer_circles():
    result = cupviz.analyze(cupviz.wedge(cupviz.example("geodesic-torus", m=9), circle(4), circle(5)))
    longest = sorted((bar for bar in result.bars if bar.dim == 1), key=lambda bar: bar.birth - bar.death)[:2]
    assert np.allclose(region(result, 2), [(2 * np.pi / 9, 2 * np.pi / 3)])
    assert not set(longest) & {bar for factors in result.factors if len(factors) > 1 for bar in factors}


@pytest.mark.parametrize("threshold", [0.7, 1.0, 1.3, 1.6, 1.9, None])
def test_a_sphere_with_two_loops_has_no_product(threshold):
    result = cupviz.analyze(cupviz.example("sampled-wedge"), landmarks=150, threshold=threshold)
    assert result.diagram[:, 2].max() == 1
    assert threshold not in (1.0, 1.3) or result.betti_numbers(threshold) == [1, 2, 1]


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "seuclidean", "mahalanobis", "cosine"])
def test_landmarks_are_farthest_points(metric):
    points = flat_torus(150) * [1, 2, 3, 1]
    matrix, chosen = squareform(pdist(points, metric)), [0]
    while len(chosen) < 40:
        chosen.append(int(matrix[chosen].min(axis=0).argmax()))
    result = cupviz.analyze(cupviz.PointCloud(points, metric), landmarks=40)
    assert result.covering_radius == pytest.approx(matrix[chosen].min(axis=0).max())
    for bars, expected in zip(result.barcode, ripsers_barcode(matrix[np.ix_(chosen, chosen)], 2), strict=True):
        assert np.allclose(bars, np.reshape(expected, (-1, 2)))
    assert set(result.cocycle("α")[:, :-1].ravel()) <= set(chosen)


@pytest.mark.parametrize("columns", [2, 5, 40])
def test_a_cloud_and_its_distance_matrix_have_the_same_landmarks_where_distances_tie(columns):
    points = np.random.default_rng(0).integers(0, 4, (130, columns)).astype(float)
    in_cloud = list(farthest_points(cupviz.PointCloud(points)))
    assert in_cloud == list(farthest_points(cupviz.DistanceMatrix(squareform(pdist(points)))))
    assert sorted(point for point, _ in in_cloud) == list(range(130))


def test_no_landmark_is_picked_twice():
    result = cupviz.analyze(np.repeat(np.eye(3), 4, axis=0), landmarks=8)
    assert (len(set(origin_of(result).landmark_points)), result.covering_radius) == (8, 0)


@pytest.mark.parametrize(("metric", "largest"), [("euclidean", 50 * 50), ("cityblock", 20_000)])
def test_landmarks_never_need_the_whole_matrix(monkeypatch, metric, largest):
    sizes = []
    monkeypatch.setattr(
        "cupviz.spaces.metric.cdist", lambda a, b, metric: sizes.append(len(a) * len(b)) or cdist(a, b, metric)
    )
    cupviz.analyze(cupviz.PointCloud(flat_torus(20_000), metric), landmarks=50)
    assert max(sizes) == largest


def test_auto_takes_more_points_when_a_threshold_makes_them_cheap():
    points = flat_torus(1200)
    assert cupviz.analyze(points, threshold=0.4).landmarks == 1200
    assert 300 <= cupviz.analyze(points, threshold=2.0).landmarks == cupviz.analyze(points).landmarks < 1200


def test_auto_never_takes_more_than_can_be_numbered_or_held(monkeypatch):
    assert cupviz.analyze(np.random.default_rng(0).normal(size=(3000, 3)), max_dim=5, threshold=0.3).landmarks > 52
    monkeypatch.setattr("cupviz.analysis.AUTO_FILL_IN", 0)
    assert cupviz.analyze(flat_torus(400)).landmarks == 300


@pytest.mark.parametrize("landmarks", ["auto", "all"])
def test_noise_is_refused_before_the_memory_is_spent(monkeypatch, landmarks):
    monkeypatch.setattr(limits, "WORKING_BYTES", 100_000_000)
    noise = cupviz.DistanceMatrix(np.random.default_rng(0).random(400 * 399 // 2))
    with pytest.raises(cupviz.InputError, match=r"noise without a shape.*fewer landmarks"):
        cupviz.analyze(noise, landmarks=landmarks)


def test_products_do_not_depend_on_their_batches(monkeypatch):
    space = cupviz.example("torus-tower", n=4)
    whole = cupviz.analyze(space, field=3).multiplication_table(4)
    monkeypatch.setattr("cupviz.engine.products.BATCH", 7)
    monkeypatch.setattr("cupviz.engine.cycles.STRIDE", 2)
    assert dict(cupviz.analyze(space, field=3).multiplication_table(4)) == dict(whole)


def test_a_large_star_has_few_cliques():
    leaves = np.delete(np.arange(12_001), 6000)
    star = sparse.coo_array((np.ones(12_000), (leaves, np.full(12_000, 6000))), shape=(12_001,) * 2)
    assert cupviz.analyze(star).betti_numbers(1) == [1, 0, 0]


def test_what_landmarks_prove_holds_for_the_whole_data():
    points = flat_torus(350, noise=0.01)
    few, whole = cupviz.analyze(points, landmarks=220), cupviz.analyze(points, landmarks="all")
    ((birth, death),) = region(few, 2)
    assert whole.function(birth, death - 2 * few.covering_radius - 1e-12) == 2


def test_a_stored_zero_is_an_edge_and_a_missing_entry_is_none():
    result = cupviz.analyze(sparse.coo_array(([0.0, 1, 1, 2], ([0, 1, 2, 3], [1, 2, 3, 0])), shape=(5, 5)))
    assert result.barcode[0].tolist() == [[0, 1], [0, 1], [0, np.inf], [0, np.inf]]
    assert (result.barcode[1].tolist(), result.threshold) == ([[2, np.inf]], None)


def test_a_graph_past_the_table_of_ranks_gives_the_same(monkeypatch):
    matrix = squareform(pdist(flat_torus(150)))
    space = cupviz.DistanceMatrix(sparse.csr_array(matrix * (matrix < 1.5)))
    expected = cupviz.analyze(space, threshold=1.45)
    monkeypatch.setattr(limits, "LANDMARKS", 100)
    comparison = cupviz.compare(expected, cupviz.analyze(space, threshold=1.45))
    assert comparison.erosion_distance == max(comparison.bottleneck.values()) == 0
    assert region(expected, 2)


@pytest.mark.parametrize("backend", ["native", "ripser"])
def test_progress_rises_and_can_cancel(backend):
    seen = []

    def progress(fraction, stage):
        seen.append(fraction)
        if backend == "ripser" and "Ripser" in stage and seen.count(fraction) > 2:
            raise KeyboardInterrupt

    if backend == "ripser":
        with pytest.raises(KeyboardInterrupt):
            cupviz.analyze(flat_torus(300), backend=backend, progress=progress)
    else:
        cupviz.analyze(flat_torus(300), progress=progress)
    assert seen == sorted(seen) and len(set(seen)) > 5 and (seen[-1] == 1) == (backend == "native")


@pytest.mark.parametrize(
    ("count", "options", "words"),
    [
        (10, {"field": 4}, "not a field"),
        (10, {"field": 32771}, "32,749"),
        (10, {"field": 131, "backend": "ripser"}, "Z/127"),
        (10, {"max_dim": 17}, "0 to 16"),
        (10, {"max_dim": 1.5}, "whole number"),
        (10, {"landmarks": 0}, "landmarks"),
        (10, {"landmarks": "some"}, "'all' or 'auto'"),
        (10, {"threshold": -1}, "threshold"),
        (10, {"threshold": np.nan}, "threshold"),
        (10, {"min_persistence": -1}, "min_persistence"),
        (10, {"backend": "gudhi"}, "native"),
        (2000, {"max_dim": 5, "landmarks": "all", "backend": "ripser"}, "simplices of dimension 5"),
        (300, {"max_dim": 9, "landmarks": "all", "threshold": 0.3}, "64 bits"),
        (20_000, {"landmarks": "all"}, "10,000"),
    ],
)
def test_refusals(count, options, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.analyze(flat_torus(count), **options)


def test_the_memory_budget_is_kept(monkeypatch):
    monkeypatch.setattr(limits, "WORKING_BYTES", 2_000_000)
    with pytest.raises(cupviz.InputError, match=r"memory budget.*fewer landmarks"):
        cupviz.analyze(cupviz.example("sampled-sphere"))
