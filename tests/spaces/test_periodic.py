"""Periodic boxes, against a search over many copies of each point."""

import pickle
from itertools import product

import numpy as np
import pytest

import cupviz
from cupviz.spaces.metric import distances


def matrix_of(cloud):
    return distances(cloud, np.arange(len(cloud)))


@pytest.mark.parametrize("seed", range(30))
def test_distances_are_to_the_nearest_copy(seed):
    random = np.random.default_rng(seed)
    dimension = 2 + seed % 3
    count = min(dimension, 3, 1 + seed % 4)
    vectors = (np.eye(count, dimension) + random.uniform(-0.4, 0.4, (count, dimension))) * random.uniform(1, 2)
    points = random.random((25, count)) @ vectors + 0.1 * random.normal(size=(25, dimension))
    shifts = np.array(list(product(range(-4, 5), repeat=count))) @ vectors
    expected = np.linalg.norm(points[:, None, None] - points[:, None] + shifts, axis=-1).min(axis=-1)

    # The same lattice from a very slanted box, and the same points far outside it.
    upper, lower = (np.eye(count) + np.triu(random.integers(-6, 7, (count, count)), 1) for _ in range(2))
    far = points + random.integers(-50, 50, (25, count)) @ vectors
    assert np.allclose(matrix_of(cupviz.PointCloud(far, box=upper @ lower.T @ vectors)), expected, atol=1e-8)


def test_lengths_are_a_rectangular_box_and_inf_does_not_repeat():
    cloud = cupviz.PointCloud([[0, 0, 0], [9, 96, 0], [0, 0, 1000]], box=[10, 100, np.inf])
    assert np.allclose(matrix_of(pickle.loads(pickle.dumps(cloud)))[0], [0, 17**0.5, 1000])
    assert cloud.box.tolist() == [[10, 0, 0], [0, 100, 0]]


def test_a_sheet_in_a_slanted_box_is_a_torus_also_after_a_step():
    box = np.array([[1, 0, 0], [0.5, 0.9, 0], [0.2, 0.1, 1]])
    sheet = np.array([(i / 12, j / 12, 0.5) for i in range(12) for j in range(12)]) @ box
    cloud = cupviz.steps.Sample(140)(cupviz.PointCloud(sheet, box=box))
    result = cupviz.analyze(cloud, threshold=0.25)
    assert (result.betti_numbers(0.2), result.function(0.2, 0.25)) == ([1, 2, 1], 2)
    assert cupviz.analyze(sheet, threshold=0.25).betti_numbers(0.2) == [1, 0, 0]


@pytest.mark.parametrize(
    ("box", "words"),
    [
        ([1, 2], "3 lengths"),
        (5, "3 lengths"),
        ([np.inf] * 3, "one of them finite"),
        ([1, 0, 1], "above 0"),
        ([1, np.nan, 1], "above 0"),
        ([[1, 0, 0], [2, 0, 0]], "independent"),
        ([[1, 0, 0], [0, 0, 0], [0, 0, 1]], "not zero"),
        ([[1, 0, np.inf]], "finite"),
        ("large", "real numbers"),
    ],
)
def test_a_bad_box_is_refused(box, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.PointCloud(np.eye(3), box=box)


def test_what_cannot_use_a_box_says_so():
    with pytest.raises(cupviz.InputError, match="Euclidean metric"):
        cupviz.PointCloud(np.eye(3), "cityblock", box=[2, 2, 2])
    with pytest.raises(cupviz.InputError, match="no periodic box"):
        cupviz.steps.PrincipalComponents(2)(cupviz.PointCloud(np.eye(3), box=[2, 2, 2]))
