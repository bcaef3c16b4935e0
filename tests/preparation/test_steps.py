"""Each step against its definition."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist

import cupviz
from cupviz import steps
from cupviz.preparation.neighbours import nearest

POINTS = np.random.default_rng(0).normal(size=(120, 4)) * [5, 3, 0.1, 0.1]
APART = cdist(POINTS, POINTS)


@pytest.mark.parametrize("data", [POINTS, cupviz.DistanceMatrix(APART)], ids=["points", "distances"])
def test_the_densest_points(data):
    rows = np.sort(np.sort(APART)[:, :6].sum(axis=1).argsort()[:60])
    kept = steps.KeepDensest(0.5, 5)(data)
    assert np.allclose(kept.points, POINTS[rows]) if data is POINTS else np.allclose(kept.matrix, APART[rows][:, rows])


@pytest.mark.parametrize("step", [steps.DropIsolated(), steps.DropSparse()], ids=repr)
def test_an_even_ring_loses_only_its_outlier(step):
    turns = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    ring = np.c_[np.cos(turns), np.sin(turns)]
    assert np.array_equal(step(np.vstack([[0, 0], ring])).points, ring)


def test_the_thin_end_of_a_sheet_is_told_from_outliers_that_are_as_dense():
    random = np.random.default_rng(0)
    sheet = np.c_[random.random(1500) ** 3, random.random(1500), random.normal(0, 0.002, 1500)]
    points = np.vstack([sheet, random.uniform([0, 0, -0.2], [1, 1, 0.2], (500, 3))])
    kept = (step(points).points for step in (steps.KeepNearSurface(0.75), steps.KeepDensest(0.75, 7)))
    near_surface, densest = (np.sum(np.abs(own[:, 2]) > 0.03) for own in kept)
    assert near_surface == 0 and densest > 10


@pytest.mark.parametrize("points", [POINTS[:1], POINTS[:5], POINTS[:, :1], POINTS[:, :2], np.ones((40, 3))])
def test_points_without_tangent_planes_keep_their_share(points):
    assert len(steps.KeepNearSurface(0.8)(points)) == max(1, round(0.8 * len(points)))


def test_moving_steps():
    means = POINTS[APART.argsort()[:, :7]].mean(axis=1)
    assert np.allclose(steps.AverageNeighbours(7, 1)(POINTS).points, means)
    left, spread, _ = np.linalg.svd(POINTS - POINTS.mean(axis=0), full_matrices=False)
    assert np.allclose(pdist(steps.PrincipalComponents(2)(POINTS).points), pdist((left * spread)[:, :2]))
    assert np.allclose(pdist(steps.ClassicalScaling(4)(cupviz.DistanceMatrix(APART)).points), pdist(POINTS))
    counts = steps.Preparation([steps.DropRepeats(), steps.SquareRoot(), steps.Standardize()])
    assert counts([[1, 4], [9, 4], [1, 4]]).points.tolist() == [[-1, 0], [1, 0]]
    assert steps.Proportions()([[1, 3], [0, 0], [4, 4]]).points.tolist() == [[0.25, 0.75], [0, 0], [0.5, 0.5]]
    assert steps.Windows(2, 3, 2)(np.arange(7.0)).points.tolist() == [[0, 3], [2, 5]]
    assert np.allclose(steps.SmoothInTime(2)(np.arange(40.0)).points[10:30, 0], np.arange(10, 30))


def test_paths_and_vibrations_of_a_cycle():
    cycle = cupviz.DistanceMatrix(sparse.csr_array((np.ones(40), (np.arange(40), (np.arange(40) + 1) % 40))))
    paths = steps.ShortestPaths()(cycle)
    assert paths.matrix[0].tolist() == [min(i, 40 - i) for i in range(40)]
    placed = steps.SpectralEmbedding(2, 2)(paths).points
    assert np.allclose(np.linalg.norm(placed - np.roll(placed, 1, axis=0), axis=1), 2 * np.sin(np.pi / 40), atol=1e-3)


def test_a_large_even_circle_keeps_both_of_its_lowest_eigenvectors():
    turns = np.linspace(0, 2 * np.pi, 900, endpoint=False)
    placed = steps.SpectralEmbedding()(np.c_[np.cos(turns), np.sin(turns)]).points
    gaps = np.linalg.norm(placed - np.roll(placed, 1, axis=0), axis=1)
    assert gaps.max() < 1.01 * gaps.min()


@pytest.mark.parametrize("shape", [(200, 30), (30, 200), (820, 810)])
def test_the_principal_components_of_tables_of_any_form(shape):
    points = np.random.default_rng(0).normal(size=shape) * np.r_[9, 7, 5, np.ones(shape[1] - 3)] + 1e6
    left, spread, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    assert np.allclose(pdist(steps.PrincipalComponents(3)(points).points), pdist((left * spread)[:, :3]), atol=1e-3)


@pytest.mark.parametrize("columns", [2, 6, 20])
@pytest.mark.parametrize("rows", [7, 256, 257])
def test_the_nearest_points_are_those_that_sorting_gives(rows, columns):
    points = np.random.default_rng(0).normal(size=(rows, columns))
    points[-1] *= 1e9  # which must not cost the others their digits
    apart, found = cdist(points, points), nearest(cupviz.PointCloud(points), 7)
    assert np.array_equal(found.points[:-1], apart.argsort()[:-1, :7])
    assert np.allclose(found.distances[:-1], np.sort(apart)[:-1, :7], atol=1e-6)


@pytest.mark.parametrize("columns", [6, 20])
def test_the_nearest_points_in_clusters_that_are_very_far_apart(columns):
    points = np.random.default_rng(0).normal(size=(200, columns)) + 1e9 * (np.arange(200)[:, None] % 2)
    assert np.array_equal(nearest(cupviz.PointCloud(points), 5).points, cdist(points, points).argsort()[:, :5])


@pytest.mark.parametrize("count", [1, 7, 100, 400, 650])
@pytest.mark.parametrize("values", [1, 3, 1000])
def test_of_points_that_are_as_near_the_first_are_taken(values, count):
    points = np.random.default_rng(0).integers(values, size=(650, 2))
    apart, found = cdist(points, points, "cityblock"), nearest(cupviz.PointCloud(points, "cityblock"), count)
    assert np.array_equal(found.points, apart.argsort(kind="stable")[:, :count])
    assert np.array_equal(found.distances, np.sort(apart)[:, :count])


def test_the_nearest_points_where_one_row_of_distances_is_more_than_a_block(monkeypatch):
    monkeypatch.setattr("cupviz.preparation.neighbours.BLOCK_ENTRIES", 100)
    points = np.random.default_rng(0).normal(size=(300, 20))
    assert np.array_equal(nearest(cupviz.PointCloud(points), 5).points, cdist(points, points).argsort()[:, :5])


def test_the_nearest_vertices_with_ties_and_missing_edges():
    path = cupviz.DistanceMatrix(sparse.csr_array(np.eye(4, k=1) + np.eye(4, k=-1)))
    apart, points = nearest(path, 3)
    assert apart.tolist() == [[0, 1, np.inf], [0, 1, 1], [0, 1, 1], [0, 1, np.inf]]
    assert points.tolist() == [[0, 1, 2], [1, 0, 2], [2, 1, 3], [3, 2, 0]]


def test_the_neighbours_in_a_wide_table():
    points = np.random.default_rng(0).normal(size=(900, 20)) + 1e6
    means = points[cdist(points, points).argsort()[:, :5]].mean(axis=1)
    assert np.allclose(steps.AverageNeighbours(5, 1)(points).points - 1e6, means - 1e6)


def test_the_roundest_plane_is_the_circles_and_not_the_treatments():
    random = np.random.default_rng(0)
    circle = np.exp(2j * np.pi * random.random(600))
    points = np.c_[circle.real, circle.imag, 9 * random.integers(2, size=(600, 2)), random.normal(0, 5, 600)]
    plane = steps.RoundestPlanes(1, 5)(points @ random.normal(size=(5, 7))).points
    found = np.exp(1j * np.arctan2(*plane.T))
    assert max(abs(np.mean(found * circle)), abs(np.mean(found / circle))) > 0.99
    assert steps.NormalizeRows()([[3, 4], [0, 0]]).points.tolist() == [[0.6, 0.8], [0, 0]]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: steps.SquareRoot()(POINTS), "below 0"),
        (lambda: steps.RoundestPlanes(2)(POINTS[:, :3]), "needs 4 components"),
        (lambda: steps.KeepDensest(2), "share"),
        (lambda: steps.KeepNearSurface()(np.eye(60, 2000)), "PrincipalComponents"),
        (lambda: steps.Standardize()(cupviz.DistanceMatrix(APART)), "ClassicalScaling"),
        (lambda: steps.DropIsolated()(cupviz.example("torus")), "complex cannot be prepared"),
        (lambda: steps.ShortestPaths()(POINTS), "needs a graph"),
        (lambda: steps.Preparation([np.sqrt]), "Expected a step"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(cupviz.InputError, match=message):
        attempt()
