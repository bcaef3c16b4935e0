import pickle

import numpy as np
import pytest
from scipy import sparse

import cupviz
from cupviz import DistanceMatrix, Filtration, PointCloud
from tests.cases import flat_torus, region


def test_a_face_that_is_not_listed_enters_with_its_earliest_coface():
    result = cupviz.analyze(Filtration([("ab", -1), ("bc", 1), ("acd", 2), ("abc", 3.5)]))
    assert [bars.tolist() for bars in result.barcode] == [[[-1, np.inf]], [[2, 3.5]], []]


def test_a_huge_facet_is_refused_unless_max_dim_is_low():
    space = Filtration([(range(60), 0), ((0, 1), -1)])
    for max_dim in (None, 8):
        with pytest.raises(cupviz.InputError, match=r"limit.*max_dim"):
            cupviz.analyze(space, max_dim=max_dim)
    assert cupviz.analyze(space, max_dim=1).betti_numbers(0) == [1, 0]


@pytest.mark.parametrize(
    ("make", "given", "words"),
    [
        (Filtration, [], "empty"),
        (Filtration, [(0, 1, 2)], "Entry 0 is"),
        (Filtration, [((0, 1), np.nan)], "entry 0"),
        (Filtration, [((0, 0), 1)], "repeats"),
        (Filtration, [("ab", 1), ("ba", 2)], "listed twice"),
        (Filtration, [("a", 3), ("abcd", 2)], "vertex a enters at 3, after the tetrahedron a b c d"),
        (Filtration, [(range(30), 3), (range(60), 2)], "enters at 3, after"),
        (PointCloud, [[0, 1], [2, np.inf]], "Row 2, column 2"),
        (PointCloud, [[0, 1], [2]], "equal length"),
        (PointCloud, [[1j, 1]], "real numbers"),
        (PointCloud, np.empty((0, 3)), "shape"),
        (PointCloud, [[0], [1e-200]], "Scale them up"),
        (DistanceMatrix, [1, 2], "shape"),
        (DistanceMatrix, [[0, 1], [2, 0]], "row 1, column 2 is 1, but row 2, column 1 is 2"),
        (DistanceMatrix, [[0, 1, 2, 1e12], [900, 0, 2, 3], [2, 2, 0, 3], [1e12, 3, 3, 0]], "not symmetric"),
        (DistanceMatrix, [[1, 2], [2, 1]], "row 1, column 1"),
        (DistanceMatrix, [[0, np.nan], [np.nan, 0]], "row 1, column 2 is nan"),
        (DistanceMatrix, sparse.csr_array([[0, 1], [2, 0]]), "one length"),
        (DistanceMatrix, sparse.csr_array([[0, -1], [0, 0]]), "is -1"),
    ],
)
def test_bad_input_is_named(make, given, words):
    with pytest.raises(cupviz.InputError, match=words):
        make(given)


def test_float32_rounding_is_evened_out():
    unit = flat_torus(40).astype(np.float32)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    assert "Rounding" in DistanceMatrix(1 - unit @ unit.T).notes[0]


def test_an_undefined_distance_is_refused():
    with pytest.raises(cupviz.InputError, match="cosine distance between the points in rows"):
        cupviz.analyze(PointCloud([[1, 0], [0, 0], [0, 1]], "cosine"))


@pytest.mark.parametrize(("metric", "period"), [("angles", 2 * np.pi), ("degrees", 360)])
def test_angles_wrap_round(metric, period):
    grid = np.indices((8, 8)).reshape(2, -1).T + 8 * np.random.default_rng(0).integers(-3, 3, (64, 2))
    ((birth, _),) = region(cupviz.analyze(PointCloud(grid * period / 8, metric)), 2)
    assert birth == pytest.approx(2**0.5 * period / 8)


def test_spaces_and_results_are_immutable_and_pickle():
    points = flat_torus(60)
    space = PointCloud(points)
    result = cupviz.analyze(space)
    points[:] = 0
    space_again, result_again = pickle.loads(pickle.dumps((space, result)))
    assert np.array_equal(cupviz.analyze(space_again).diagram, result_again.diagram)
    assert np.array_equal(result_again.cocycle("α"), result.cocycle("α"))
    for array in (space.points, space_again.points, result.diagram, result_again.diagram):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError):
        result.field = 3
