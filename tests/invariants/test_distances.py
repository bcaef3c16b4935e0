from itertools import permutations
from math import inf

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import pdist

import cupviz
from cupviz.invariants.bottleneck import bottleneck_distance
from cupviz.prose.comparisons import verdict
from tests.cases import flat_torus, random_filtration
from tests.oracle import closed


def random_diagram(random, count=5, endless=0.15):
    births = random.integers(0, 8, count := random.integers(count + 1))
    deaths = np.where(random.random(count) < endless, inf, births + random.integers(1, 8, count))
    return np.column_stack([births, deaths, random.integers(1, 4, count)])


def searched_erosion(x, y):
    """From the definition. Whole ends make the distance a multiple of 1/2, so a grid of quarters decides it."""
    a, b = np.meshgrid(*[np.arange(0, 40, 0.25)] * 2)
    a, b = a[a <= b], b[a <= b]

    def value(diagram, a, b):
        return np.max([0 * a, *(length * ((birth <= a) & (b < death)) for birth, death, length in diagram)], axis=0)

    fits = (
        e
        for e in np.arange(0, 16, 0.5)
        if all((value(f, a, b) >= value(g, a - e, b + e)).all() for f, g in ((x, y), (y, x)))
    )
    return next(fits, inf)


def test_erosion_equals_a_brute_force_search():
    random = np.random.default_rng(0)
    pairs = [(random_diagram(random), random_diagram(random)) for _ in range(120)]
    found = [cupviz.erosion_distance(*pair) for pair in pairs]
    assert found == [searched_erosion(*pair) for pair in pairs]
    assert inf in found and len(set(found)) > 7


def test_erosion_of_long_staircases_equals_the_formula_point_by_point():
    def cost(b, d, length, other):
        return min([(d - b) / 2, *(max(c - b, d - e, 0) for c, e, longer in other if longer >= length)])

    for births in np.random.default_rng(3).uniform(0, 20, (10, 2, 60)):
        x, y = ([(b, b + 5 + b % 0.3, 1 + i % 2) for i, b in enumerate(side)] for side in births)
        assert cupviz.erosion_distance(x, y) == max(cost(*p, other) for own, other in ((x, y), (y, x)) for p in own)


@pytest.mark.slow
def test_erosion_is_a_pseudometric():
    random, d = np.random.default_rng(1), cupviz.erosion_distance
    for _ in range(100):
        for x, y, z in permutations(random_diagram(random, 8, 0.05) for _ in range(3)):
            assert d(x, x) == 0 and d(x, y) == d(y, x) <= d(x, z) + d(z, y)


def assigned_bottleneck(x, y):
    """Every bar may also go to the diagonal, as one assignment problem for each possible cost."""
    costs = np.zeros((len(x) + len(y),) * 2)
    for i, (b, d) in enumerate(x):
        costs[i, len(y) :] = (d - b) / 2
        costs[i, : len(y)] = [max(abs(b - c), 0 if d == e else abs(d - e)) for c, e in y]
    costs[len(x) :, : len(y)] = (y[:, 1] - y[:, 0]) / 2
    return next(c for c in np.unique([0, *costs.ravel()]) if not (costs > c)[linear_sum_assignment(costs > c)].any())


def test_bottleneck_equals_an_assignment():
    random = np.random.default_rng(2)
    for trial in range(150):
        x, y = (random_diagram(random, 12, 0.08)[:, :2] for _ in "xy")
        x = x + (trial % 2) * np.sort(random.random(x.shape))
        assert bottleneck_distance(x, y) == assigned_bottleneck(x, y)
        x[:, 0] = y[:, 0] = -0.5 * (trial % 3)
        assert bottleneck_distance(x, y) == assigned_bottleneck(x, y)


@pytest.mark.parametrize("seed", range(12))
def test_bottleneck_of_many_bars_equals_gudhis(seed):
    gudhi, random = pytest.importorskip("gudhi"), np.random.default_rng(seed)
    x, y = (np.cumsum(random.random((count, 2)), axis=1) for count in (300, [300, 257, 1][seed % 3]))
    x, y = (np.round(bars, [1, 9][seed % 2]) + np.array([0, seed // 6]) for bars in (x, y))
    assert bottleneck_distance(x, y) == pytest.approx(gudhi.bottleneck_distance(x, y), abs=1e-12)


def test_long_bars_that_are_all_in_reach_of_one_another_can_be_matched():
    x = np.random.default_rng(0).integers(0, 2**20, (5000, 2)) / 2**20 + [0, 100]
    assert bottleneck_distance(x, x + 2) == 2


def test_a_matching_that_takes_too_long_is_refused(monkeypatch):
    monkeypatch.setattr("cupviz.limits.MATCHING_STEPS", 1000)
    with pytest.raises(cupviz.InputError, match="min_persistence"):
        bottleneck_distance(*np.random.default_rng(0).random((2, 500, 2)) + np.array([0, 2]))


def test_the_components_of_large_graphs_can_be_compared():
    deaths = np.linspace(1, 2, 20_000)
    x, y = (np.column_stack([0 * deaths, factor * deaths]) for factor in (1, 1.25))
    assert bottleneck_distance(x, y) == 0.5


@pytest.mark.parametrize("seed", range(12))
def test_moving_values_by_delta_moves_the_function_by_at_most_delta(seed):
    random, values = np.random.default_rng(seed), random_filtration(seed)
    moved = closed((s, value + random.uniform(-0.3, 0.3)) for s, value in values.items())
    delta = max(abs(moved[s] - values[s]) for s in values)
    assert (
        0
        < cupviz.compare(cupviz.Filtration(values.items()), cupviz.Filtration(moved.items())).erosion_distance
        <= delta + 1e-12
    )


@pytest.mark.parametrize("seed", range(6))
def test_moving_points_by_delta_moves_it_by_at_most_two_delta(seed):
    points = flat_torus(120, seed)
    shifts = np.random.default_rng(seed).normal(size=points.shape)
    delta = 0.02 * (seed + 1)
    moved = points + delta * shifts / np.linalg.norm(shifts, axis=1, keepdims=True)
    comparison = cupviz.compare(points, moved)
    assert 0 < comparison.erosion_distance <= 2 * delta
    assert max(comparison.gromov_hausdorff_lower_bound, comparison.gromov_hausdorff_lower_bound_from_barcodes) <= delta


def test_torus_against_wedge():
    torus, wedge = (cupviz.analyze(cupviz.example(name)) for name in ("torus", "wedge"))
    comparison = cupviz.compare(wedge, torus)
    assert (comparison.erosion_by_level, comparison.bottleneck) == ({1: 0, 2: inf}, {0: 0, 1: 0, 2: 0})
    assert comparison.witness == (1, 2, inf, 2)
    assert "α⌣β of B" in verdict(comparison).reason
    assert comparison.gromov_hausdorff_lower_bound is None
    assert cupviz.compare(torus, wedge, threshold=10).erosion_distance == 4
    cut = [cupviz.analyze(cupviz.example(name), threshold=t) for name, t in (("torus", 10), ("wedge", 6))]
    assert cupviz.erosion_distance(*cut) == cupviz.erosion_distance(torus, cut[1]) == 2
    assert cupviz.erosion_distance(*(result.diagram for result in cut)) == inf


def test_the_bound_allows_for_landmarks_and_trimming():
    x = cupviz.analyze(5 * flat_torus(600, noise=0), landmarks=300, min_persistence=0.2)
    y = cupviz.analyze(flat_torus(100) / 10, landmarks=30, min_persistence=0.01)
    comparison = cupviz.compare(x, y)
    radii = x.covering_radius + y.covering_radius
    assert comparison.gromov_hausdorff_lower_bound == pytest.approx((comparison.erosion_distance - 0.1) / 2 - radii)
    assert comparison.gromov_hausdorff_lower_bound > 0 == cupviz.compare(x, x).gromov_hausdorff_lower_bound


@pytest.mark.parametrize("count", [60, 1300])
def test_no_bound_without_the_triangle_inequality(count):
    points = flat_torus(count)
    squared = [cupviz.PointCloud(points, "sqeuclidean"), cupviz.DistanceMatrix(pdist(points) ** 2)]
    assert [cupviz.compare(points, space, landmarks=30).gromov_hausdorff_lower_bound for space in squared] == [
        None,
        None,
    ]
    assert cupviz.compare(points, cupviz.DistanceMatrix(pdist(points)), landmarks=30).gromov_hausdorff_lower_bound == 0


@pytest.mark.parametrize(
    ("options", "words"), [({"field": 3}, "Z/2 and the other over Z/3"), ({"max_dim": 1}, "max_dim 2 and the other 1")]
)
@pytest.mark.parametrize("measure", [cupviz.compare, cupviz.erosion_distance])
def test_unlike_results_are_refused(measure, options, words):
    with pytest.raises(cupviz.InputError, match=words):
        measure(cupviz.analyze(cupviz.example("torus")), cupviz.analyze(cupviz.example("torus"), **options))


def test_a_comparison_takes_the_larger_default_degree():
    assert [r.max_dim for r in cupviz.compare(cupviz.example("torus"), cupviz.example("torus-tower")).results] == [3, 3]


@pytest.mark.parametrize("diagram", [[[0, 1]], [[2, 1, 1]], [[0, 1, 0.5]], [[np.nan, 1, 1]], "torus"])
def test_a_bad_diagram_is_refused(diagram):
    with pytest.raises(cupviz.InputError, match="birth, death, length"):
        cupviz.erosion_distance(diagram, [])
