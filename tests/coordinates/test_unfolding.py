"""Coordinates, against the true ones of known shapes and against Betti numbers from the definition."""

import pickle
from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import cupviz
from cupviz.coordinates.lattices import short_basis
from cupviz.coordinates.unfolding import unfolding_of
from tests.cases import grid_surface, numbered, random_filtration
from tests.oracle import Stage, closed

TAU = 2 * np.pi


def on_circles(angles):
    return np.hstack([np.cos(angles), np.sin(angles)])


def error(found, true, bases=None):
    """The mean error in degrees, up to a rotation, and to the order and signs of the angles."""
    count = true.shape[1]
    assert found.shape == true.shape
    errors = []
    for entries in product((-1, 0, 1), repeat=count**2):
        basis = np.reshape(entries, (count, count))
        if (basis @ basis.T == np.eye(count)).all() or (bases == "all" and round(np.linalg.det(basis)) ** 2 == 1):
            turns = np.exp(1j * (found @ basis - true))
            errors.append(np.degrees(np.abs(np.angle(turns / turns.mean(axis=0)))).mean())
    return np.min(errors)


def windings(angles, walk):
    steps = np.diff(angles[[*walk, walk[0]]], axis=0)
    return np.rint(np.angle(np.exp(1j * steps)).sum(axis=0) / TAU).astype(int)


def complex_of(facets):
    return cupviz.Filtration(numbered(closed((facet, 0.0) for facet in facets)))


def collar(rim, core, times):
    """Triangles between two loops of vertices, so that the rim runs `times` round the core."""
    assert len(rim) == times * len(core)
    steps = [(rim[i], rim[(i + 1) % len(rim)], core[i % len(core)], core[(i + 1) % len(core)]) for i in range(len(rim))]
    return [triangle for a, b, c, d in steps for triangle in ((a, b, d), (a, c, d))]


@pytest.fixture(scope="module")
def torus():
    random = np.random.default_rng(0)
    angles = random.uniform(0, TAU, (1200, 2))
    return on_circles(angles) + random.normal(0, 0.03, (1200, 4)), angles


@pytest.mark.parametrize("field", [2, 3, 47])
def test_a_torus_gets_its_own_angles_unsheared_over_any_field(torus, field):
    points, angles = torus
    result = cupviz.analyze(points[:1000], max_dim=1, field=field, landmarks=200)
    sheared = result.with_representatives(_shear(result))
    for unfolding in (cupviz.unfold(result), cupviz.unfold(sheared)):
        assert unfolding.projective is None and ((unfolding.angles >= 0) & (unfolding.angles < TAU)).all()
        assert error(np.vstack([unfolding.angles, unfolding.transform(points[1000:])]), angles) < 4
        assert unfolding.transform(points[:1000]) == pytest.approx(unfolding.angles)


@pytest.mark.parametrize("edges", [1, 1000])
def test_smoothing_on_fewer_edges_keeps_the_angles_and_places_every_point(torus, monkeypatch, edges):
    points, angles = torus
    result = cupviz.analyze(points, max_dim=1, landmarks=200)
    usual = cupviz.unfold(result)
    monkeypatch.setattr("cupviz.coordinates.loop_choice.ENOUGH_EDGES", edges)
    early = cupviz.unfold(result)
    assert early.scale == usual.scale and not np.array_equal(early.angles, usual.angles)
    assert error(early.angles, angles) < 5


def _shear(result):
    alpha, beta = (bar for bar in result.bars if bar.name in ("α", "β"))
    return {"α": {"α": 1, "β": 1}} if alpha.death <= beta.death else {"α": {"α": result.field - 1}}


@pytest.mark.parametrize("field", [2, 3, 47])
def test_each_angle_winds_as_its_class_says(field):
    size, result = 8, cupviz.analyze(complex_of(grid_surface(8, False)), field=field)
    result = result.with_representatives({"α": {"α": 23 if field == 47 else 1, "β": 1}})
    cocycles = {name: {(v, u): c for u, v, c in result.cocycle(name).tolist()} for name in "αβ"}
    for bars in (None, "α", ["β"]):
        unfolding = cupviz.unfold(result, bars)
        assert len(unfolding.classes) == (1 if bars else 2)
        for walk in (list(range(size)), list(range(0, size**2, size))):
            steps = list(zip(walk, np.roll(walk, -1).tolist(), strict=True))
            on_walk = {name: sum(c.get((u, v), 0) - c.get((v, u), 0) for u, v in steps) for name, c in cocycles.items()}
            expected = [sum(c * on_walk[name] for name, c in terms.items()) % field for terms in unfolding.classes]
            found = windings(unfolding.angles, walk)
            assert (found % field).tolist() == expected
    grid = np.array(list(product(range(size), repeat=2))) * TAU / size
    assert error(cupviz.unfold(result).angles, grid, "all") < 1e-6


def test_matrices_graphs_and_other_metrics(torus):
    points, angles = torus[0][:500], torus[1][:500]
    apart = cdist(points, points)
    unfolding = cupviz.unfold(cupviz.analyze(cupviz.DistanceMatrix(apart[:400, :400]), max_dim=1, landmarks=150))
    assert error(np.vstack([unfolding.angles, unfolding.transform(apart[400:, :400])]), angles) < 5

    graph = sparse.csr_array(np.pad((apart < 1) & (apart > 0), (0, 1)).astype(float))  # and a lone vertex
    unfolding = cupviz.unfold(cupviz.analyze(cupviz.DistanceMatrix(graph), max_dim=1))
    assert error(unfolding.angles[:-1], angles) < 10 and np.isnan(unfolding.angles[-1]).all()

    for data, metric in ((np.degrees(angles), "degrees"), (points * [1, 10, 100, 1000], "seuclidean")):
        unfolding = cupviz.unfold(cupviz.analyze(cupviz.PointCloud(data[:400], metric), max_dim=1, landmarks=150))
        assert error(np.vstack([unfolding.angles, unfolding.transform(data[400:])]), angles) < 5


def test_a_doughnut_is_not_squeezed_on_its_outside():
    u, v = (angles := np.random.default_rng(0).uniform(0, TAU, (1500, 2))).T
    points = np.column_stack([(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)])
    assert error(cupviz.unfold(cupviz.analyze(points, max_dim=1, landmarks=300)).angles, angles) < 7


def test_a_long_thin_graph_is_solved_exactly():
    count = 3000
    ring = sparse.csr_array((np.ones(count), (np.arange(count), (np.arange(count) + 1) % count)))
    unfolding = cupviz.unfold(cupviz.analyze(cupviz.DistanceMatrix(ring), max_dim=1))
    assert error(unfolding.angles, np.arange(count)[:, None] * TAU / count) < 1e-6


def test_a_sphere_with_two_loops_lies_on_a_cross():
    unfolding = cupviz.unfold(cupviz.analyze(cupviz.example("sampled-wedge"), max_dim=1))
    off_centre = np.abs(unfolding.angles - np.pi)
    assert off_centre.min(axis=1).max() < 0.2 and (off_centre.max(axis=0) > 2.9).all()


def test_the_projective_plane_gets_its_own_lines():
    lines = np.random.default_rng(0).normal(size=(900, 3))
    lines /= np.linalg.norm(lines, axis=1, keepdims=True)
    points = (lines[:, :, None] * lines[:, None]).reshape(-1, 9)
    unfolding = cupviz.unfold(cupviz.analyze(points[:800], max_dim=1, landmarks=200))
    found = np.vstack([unfolding.projective, unfolding.transform(points[800:], projective=True)])
    assert unfolding.angles.shape == (800, 0) and np.linalg.norm(found, axis=1) == pytest.approx(1)
    assert np.abs(np.abs(found @ found.T) - np.abs(lines @ lines.T)).mean() < 0.04  # equal up to a rotation


def test_a_klein_bottle_has_one_angle_and_a_projective_class():
    u, v = np.random.default_rng(0).uniform(0, TAU, (2, 1500))
    radius = 2 + np.cos(v)
    points = np.c_[radius * np.cos(u), radius * np.sin(u), np.sin(v) * np.cos(u / 2), np.sin(v) * np.sin(u / 2)]
    result = cupviz.analyze(points, max_dim=1, landmarks=300)
    unfolding = cupviz.unfold(result)
    assert error(unfolding.angles, u[:, None]) < 5
    # The line turns over along the cycle of its class, as it must.
    ends = unfolding.projective[result.cycle(unfolding.projective_bar)[:, :2]]
    assert np.prod(np.sign((ends[:, 0] * ends[:, 1]).sum(axis=1))) == -1
    assert cupviz.unfold(cupviz.analyze(points, max_dim=1, field=3, landmarks=300)).projective is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(18))
def test_the_angles_count_the_classes_that_lift(seed):
    values = random_filtration(seed)
    result = cupviz.analyze(cupviz.Filtration(numbered(values)))
    for scale in {bar.birth for bar in result.bars if bar.dim == 1}:
        cut = cupviz.analyze(cupviz.Filtration(numbered(values)), threshold=scale)
        loops = [bar for bar in cut.bars if bar.dim == 1 and bar.death == np.inf]
        free = len(Stage(values, scale, 1, 101).classes[1])
        unfolding = cupviz.unfold(cut, loops)
        assert (unfolding.angles.shape[1], unfolding.projective is not None) == (free, free < len(loops))


@pytest.mark.parametrize(("times", "field"), [(2, 3), (3, 2), (4, 5), (2, 2)])
def test_a_rim_that_came_first_winds_several_times(times, field):
    rim, core = list(range(6 * times)), list(range(6 * times, 6 * times + 6))
    entries = [((a, b), 0.0) for a, b in zip(rim, np.roll(rim, 1).tolist(), strict=True)]
    space = cupviz.Filtration(numbered(closed(entries + [(facet, 1.0) for facet in collar(rim, core, times)])))
    result = cupviz.analyze(space, field=field)
    angles = cupviz.unfold(result, [bar for bar in result.bars if bar.dim == 1 and bar.death == np.inf]).angles
    assert np.abs([windings(angles, rim), windings(angles, core)]).tolist() == [[times], [1]]


def test_two_loops_whose_sum_is_twice_a_third():
    first, second, core = [0, *range(1, 12)], [0, *range(12, 23)], list(range(23, 35))
    entries = [((a, b), 0.0) for loop in (first, second) for a, b in zip(loop, np.roll(loop, 1).tolist(), strict=True)]
    middle = list(range(35, 59))
    facets = collar(first + second, middle, 1) + collar(middle, core, 2)
    result = cupviz.analyze(cupviz.Filtration(numbered(closed(entries + [(facet, 1.0) for facet in facets]))), field=3)
    angles = cupviz.unfold(result).angles
    assert round(abs(np.linalg.det([windings(angles, first), windings(angles, core)]))) == 1


def test_torsion_over_an_odd_prime_is_refused():
    rim = list(range(9))
    moore = collar(rim, [9, 10, 11], 3) + [(12, i, (i + 1) % 9) for i in rim]
    with pytest.raises(cupviz.InputError, match="α is a class over Z/3 that does not lift to the integers"):
        cupviz.unfold(cupviz.analyze(complex_of(moore), field=3))


def test_rows_that_were_set_aside_and_new_points_go_through_the_preparation(torus):
    points, angles = torus
    raw, rows = np.vstack([points * 100 + 7, np.full(4, 5000.0)]), np.arange(1199, 300, -1)
    result = cupviz.analyze(points[rows], max_dim=1, landmarks=200)
    bars = [index for index, bar in enumerate(result.bars) if bar.name in ("α", "β")]
    unfolding = unfolding_of(result, bars, None, cupviz.PointCloud(raw), rows, lambda new: (new - 7) / 100)
    assert error(unfolding.angles[:-1], angles) < 4 and np.isnan(unfolding.angles[-1]).all()
    assert unfolding.transform(raw[500]) == pytest.approx(unfolding.angles[[500]])

    apart = cdist(points, points)
    result = cupviz.analyze(cupviz.DistanceMatrix(apart[np.ix_(rows, rows)]), max_dim=1, landmarks=200)
    assert error(unfolding_of(result, bars, None, cupviz.DistanceMatrix(apart), rows).angles, angles) < 4


def test_points_without_a_place_get_nan():
    angles = np.linspace(0, TAU, 60, endpoint=False)[:, None]
    unfolding = cupviz.unfold(cupviz.analyze(np.vstack([on_circles(angles), [[9, 9], [9, 9.1]]]) + 1e6))
    assert error(unfolding.angles[:60], angles) < 1e-3 and np.isnan(unfolding.angles[60:]).all()
    assert np.isnan(unfolding.transform(np.array([[0, 0], [3, 0], [1.2, 0]]) + 1e6)).ravel().tolist() == [1, 1, 0]
    assert unfolding.transform(np.empty((0, 2))).shape == (0, 1)
    assert pickle.loads(pickle.dumps(unfolding)).transform([1e6, 1e6 + 1]) == pytest.approx(unfolding.angles[[15]])


def test_a_short_basis_undoes_any_shear():
    random = np.random.default_rng(0)
    shear = np.triu(random.integers(-4, 5, (5, 5)), 1) + np.eye(5, dtype=int)
    assert np.abs(short_basis(shear @ shear.T, np.diag([1.0, 1.1, 1.2, 1.3, 1.4]))).tolist() == np.eye(5).tolist()


def test_refusals_say_what_to_do(tmp_path):
    torus, circle = (cupviz.analyze(cupviz.example(name)) for name in ("torus", "sampled-circle"))
    cupviz.save(torus, tmp_path / "saved.json")
    apart = cupviz.analyze(cupviz.example("two-discs", second=2.5))
    for attempt, message in [
        (lambda: cupviz.unfold(cupviz.analyze([[0.0], [1.0]])), "has no loop"),
        (lambda: cupviz.unfold(cupviz.analyze(cupviz.example("torus"), max_dim=0)), "Raise max_dim"),
        (lambda: cupviz.unfold(cupviz.analyze(cupviz.example("sampled-sphere"))), "No loop stands out"),
        (lambda: cupviz.unfold(cupviz.load(tmp_path / "saved.json")), "Analyse its space again"),
        (lambda: cupviz.unfold(cupviz.example("torus")), "Call analyze first"),
        (lambda: cupviz.unfold(torus, ["α", "γ"]), "γ has degree 2.*Choose bars of degree 1"),
        (lambda: cupviz.unfold(torus, []), "Name from 1 to"),
        (lambda: cupviz.unfold(torus, 3), "No bar of positive degree is named 3"),
        (lambda: cupviz.unfold(apart, ["α", "β"]), "α dies at 2 and β is born at 2.5"),
        (lambda: cupviz.unfold(torus).transform([[0, 0]]), "no points but its vertices"),
        (lambda: cupviz.unfold(circle).transform([[0, 0, 0, 0]]), r"shape \(1, 4\). Give each as a row of 2"),
        (lambda: cupviz.unfold(circle).transform([[0, 1], [np.nan, 0]]), "Row 2, column 1"),
        (lambda: cupviz.unfold(circle).transform("ab"), "must be real numbers"),
        (lambda: cupviz.unfold(circle).transform([0, 1], projective=True), "no projective coordinates"),
    ]:
        with pytest.raises(cupviz.InputError, match=message):
            attempt()


def test_a_flat_knot_is_read_before_its_strands_meet():
    t = np.arange(600)[:, None] * TAU / 600
    knot = np.c_[(2 + np.cos(3 * t)) * on_circles(2 * t), 0.4 * np.sin(3 * t)]
    result = cupviz.analyze(knot, max_dim=1, landmarks=200)
    first = min((bar for bar in result.bars if bar.dim == 1 and bar.death > 2 * bar.birth), key=lambda bar: bar.birth)
    assert error(cupviz.unfold(result, first).angles, t) < 10


def test_the_vertices_that_a_graph_leaves_out_get_their_angles_along_its_edges():
    count = 900  # and two more vertices, which have an edge of their own
    ends = np.r_[0:count, count], np.r_[1:count, 0, count + 1]
    graph = cupviz.DistanceMatrix(sparse.csr_array((np.ones(count + 1), ends), shape=(count + 2,) * 2))
    finding = cupviz.identify(graph, max_dim=1, steps=[cupviz.steps.ShortestPaths(150)])
    angles = cupviz.unfold(finding).angles
    assert error(angles[:count], np.arange(count)[:, None] * TAU / count) < 5 and np.isnan(angles[count:]).all()
