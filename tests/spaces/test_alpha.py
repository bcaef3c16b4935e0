"""Alpha filtrations, against GUDHI's exact ones."""

import gudhi
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cupviz
from cupviz import limits
from cupviz.spaces import delaunay

TURN = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()


def grid(*sides):
    return np.indices(sides).reshape(len(sides), -1).T.astype(float)


def crystal(*basis):
    return (grid(3, 3, 3)[:, None] + basis).reshape(-1, 3)


def random(count, dimension, seed=0):
    return np.random.default_rng(seed).normal(size=(count, dimension))


FCC = [(0, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5), (0, 0.5, 0.5)]
ANGLES = np.linspace(0, 2 * np.pi, 60, endpoint=False)
CLOUDS = {
    **{f"random {d}D, seed {seed}": random(40 + 90 * seed, d, seed) for d in (2, 3) for seed in range(4)},
    "square grid": grid(9, 7),
    "cubic grid": grid(5, 4, 6),
    "turned grid, far away": 0.1 * grid(5, 5, 4) @ TURN + 1000,
    "grid with gaps": grid(7, 7, 7)[random(343, 1)[:, 0] > 0],
    "triangular lattice": grid(8, 8) @ [[1, 0], [0.5, 0.75**0.5]],
    "body-centred crystal": crystal((0, 0, 0), (0.5, 0.5, 0.5)),
    "face-centred crystal": 3.61 * crystal(*FCC) @ TURN,
    "diamond": crystal(*FCC, *np.add(FCC, 0.25)),
    "repeated points": random(40, 3)[np.arange(150) % 40],
    "rounded points": random(300, 3).round(),
    "circle": np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]),
    "sphere": random(200, 3) / np.linalg.norm(random(200, 3), axis=1)[:, None],
    "thin slab": random(100, 3) * [1, 1, 1e-9],
    "far outlier": np.vstack([random(100, 3), [[-9999, 0, 0]]]),
}


def gudhi_barcode(points):
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    tree.compute_persistence(2, persistence_dim_max=True)
    return [2 * np.sqrt(tree.persistence_intervals_in_dimension(dim).reshape(-1, 2)) for dim in range(3)]


def assert_same_bars(ours, theirs, noise=1e-7):
    for own, other in zip(ours, theirs, strict=True):
        own, other = (bars[bars[:, 1] - bars[:, 0] > noise] for bars in (own, other))
        own, other = (bars[np.lexsort(bars.round(7).T)] for bars in (own, other))
        assert own.shape == other.shape and np.allclose(own, other, rtol=0, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("name", CLOUDS)
def test_the_bars_are_gudhis(name):
    assert_same_bars(cupviz.analyze(cupviz.alpha(CLOUDS[name])).barcode, gudhi_barcode(CLOUDS[name]))


@pytest.mark.parametrize("unit", [1e-100, 0.1, 1e100])
def test_a_grid_has_no_bars_from_rounding(unit):
    result = cupviz.analyze(cupviz.alpha(unit * grid(4, 4, 4) @ TURN), field=3)
    assert [len(bars) for bars in result.barcode] == [64, 81, 27]
    for bars, ends in zip(result.barcode[1:], ([1, 2], [2, 3]), strict=True):
        assert len(np.unique(bars)) == 2 and np.allclose(bars / unit, np.sqrt(ends), rtol=1e-13)


@pytest.mark.parametrize("flat", [random(80, 2), grid(6, 6)])
def test_points_in_a_slanted_plane(flat):
    tilted = np.pad(flat, ((0, 0), (0, 1))) @ TURN + [5, -3, 2]
    assert_same_bars(cupviz.analyze(cupviz.alpha(tilted)).barcode, gudhi_barcode(flat))


@pytest.mark.parametrize("places", [[0], [2, 2], [0, 3], [7, 0, 3, 3, 1]])
@pytest.mark.parametrize("direction", [[1], [0.6, 0.8], [2 / 7, 3 / 7, 6 / 7]])
def test_points_on_a_line(places, direction):
    components, *holes = cupviz.analyze(cupviz.alpha(np.outer(places, direction) + 1)).barcode
    assert np.allclose(components[:, 1], [*sorted(np.diff(np.unique(places))), np.inf])
    assert not any(map(len, holes))


def test_points_too_close_for_qhull_are_noted():
    points = random(50, 3).repeat(10, axis=0) + 1e-10 * random(500, 3, 1)
    space = cupviz.alpha(points)
    assert "count as repeats" in space.notes[0]
    assert_same_bars(cupviz.analyze(space).barcode, gudhi_barcode(random(50, 3)))


@pytest.mark.parametrize(("field", "threshold"), [(2, None), (3, 1.5)])
def test_a_torus_has_its_product_with_every_point(field, threshold):
    result = cupviz.analyze(cupviz.alpha(cupviz.example("sampled-torus", count=1500)), field=field, threshold=threshold)
    assert (result.landmarks, result.betti_numbers(1.4), result.function(1.2, 1.5)) == (1500, [1, 2, 1], 2)


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (random(9, 4), "at most 3 coordinates, and these have 4"),
        (cupviz.PointCloud(random(9, 3), box=[5, 5, 5]), "does not support a periodic box"),
        (cupviz.PointCloud(random(9, 3), "cosine"), "Euclidean metric"),
        (cupviz.DistanceMatrix([1, 1, 1]), "needs the coordinates"),
        (np.vstack([random(9, 3), [[1e9, 0, 0]]]), "Point 10 is over"),
    ],
)
def test_refusals(points, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.alpha(points)


def test_a_quadratic_triangulation_is_refused_from_small_samples(monkeypatch):
    sizes, cells = [], delaunay._cells
    monkeypatch.setattr(delaunay, "_cells", lambda points: sizes.append(len(points)) or cells(points))
    monkeypatch.setattr(limits, "DELAUNAY_CELLS", 200_000)
    along = np.linspace(-1, 1, 10_000)[:, None]
    with pytest.raises(cupviz.InputError, match="Use fewer points"):
        cupviz.alpha(np.vstack([along * [1, 0, 0], along * [0, 1, 0] + [0, 0, 1]]))
    assert max(sizes) <= 500
