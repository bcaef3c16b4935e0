"""The awkward files in tests/inputs, and files that other projects publish, against their known answers."""

from math import inf

import numpy as np
import pytest
from ripser import ripser

import cupviz
from tests.cases import INPUTS, ROOT, public, region


@pytest.mark.parametrize("path", sorted(INPUTS.glob("torus*")), ids=lambda path: path.name)
def test_every_torus_file_is_the_same_torus(path):
    space = cupviz.load(path, kind="edges" if "edges" in path.name else None)
    result = cupviz.analyze(space)
    assert np.allclose(region(result, 2), [(1.249433, 1.936826)], atol=1e-5, rtol=0)
    assert result.betti_numbers(1.5) == [1, 2, 1]
    is_plain = path.stem in ("torus", "torus-duplicates", "torus-far-from-origin", "torus-edges")
    assert (len(space.notes) == 1) == is_plain


def test_small_files():
    for name in ("one-point.csv", "two-points.csv"):
        assert cupviz.analyze(cupviz.load(INPUTS / name)).diagram.shape == (0, 3)
    assert np.allclose(cupviz.analyze(cupviz.load(INPUTS / "square-cloud.csv")).barcode[1], [[2**0.5, 2]])
    assert region(cupviz.analyze(cupviz.load(INPUTS / "rp2-nested-list.txt")), 2) == [(0, inf)]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("missing-value.csv", "line 12.*--drop-missing"),
        ("asymmetric-matrix.csv", "row 2, column 4 is 4, but row 4, column 2 is 9"),
        ("negative-distance.csv", "row 2, column 4 is -4"),
        ("face-after-coface.txt", "edge a c .*triangle a b c"),
        ("huge-facet.txt", "limit.*max_dim"),
        ("no-such-file.csv", "cannot be opened"),
    ],
)
def test_refused_files(name, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.analyze(cupviz.load(INPUTS / name))


@pytest.mark.parametrize("path", sorted((ROOT / "assets" / "samples").iterdir()), ids=lambda path: path.name)
def test_the_sample_files_show_a_product(path):
    ((birth, death),) = region(cupviz.analyze(cupviz.load(path), landmarks=300), 2)
    assert death > 1.3 * birth


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "landmarks", "corner", "tolerance", "radius"),
    [
        ("gudhi/tore3D_1307.off", 150, (0.472870, 0.534675), 1e-6, 0.2034),
        ("gudhi/tore3D_1307.off", 300, (0.370609, 0.525567), 1e-6, 0.1263),
        ("ripser/rp2_600.lower_distance_matrix.csv", 100, (0.463200, 1.056716), 1e-6, 0.1786),
        ("ripser/projective_plane.csv", "auto", (1, 2), 0, 0),
        ("ripser/projective_plane.lower_distance_matrix", "auto", (1, 2), 0, 0),
        ("ripser/projective_plane.dipha", "auto", (1, 2), 0, 0),
        ("ripser/sphere_3_192.lower_distance_matrix", 100, None, 0, None),
        ("ripser/pointsCycloOctane.csv", 200, None, 0, None),
        ("gudhi/KleinBottle5D.off", 150, (1.80, 1.99), 0.03, None),
        ("gudhi/Klein_bottle_complex.fsc", "auto", (2.689, inf), 0, 0),
        ("javaplex/pointsTorusGrid.mat", 100, (1.04, 1.70), 0.01, None),
        ("roadmap/klein_bottle_pointcloud_new_400.txt", 150, None, 0, None),
        ("trimesh/torus.STL", "auto", (0, inf), 0, 0),
        ("trimesh/sphere.ply", "auto", None, 0, 0),
    ],
)
def test_public_files(name, landmarks, corner, tolerance, radius):
    result = cupviz.analyze(cupviz.load(public(name)), landmarks=landmarks)
    assert region(result, 2) == ([pytest.approx(corner, abs=tolerance)] if corner else [])
    assert len(result.diagram)
    assert radius is None or result.covering_radius == pytest.approx(radius, abs=5e-5)


def test_public_files_over_z3():
    def over_z3(name):
        return cupviz.analyze(cupviz.load(public(name)), field=3, landmarks=100)

    assert not len(over_z3("ripser/projective_plane.csv").diagram)
    assert over_z3("gudhi/Klein_bottle_complex.fsc").diagram[:, 2].max() == 1
    assert np.diff(over_z3("ripser/rp2_600.lower_distance_matrix.csv").diagram[:, :2]).max() < 0.3
    assert over_z3("ripser/sphere_3_192.lower_distance_matrix").barcode[2].tolist() == [
        pytest.approx([0.7205, 1.6625], abs=1e-4)
    ]


def test_two_copies_of_rp3():
    result = cupviz.analyze(cupviz.load(public("ripser/o3_1024.txt")), max_dim=3, threshold=1.8)
    assert (result.landmarks, result.betti_numbers(1.8)) == (1024, [2, 2, 2, 2])
    assert np.allclose(result.cup_barcode(3)[3], [(1.751160, inf), (1.786321, inf)], atol=1e-6, rtol=0)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("ripser/random16.lower_distance_matrix", 16),
        ("roadmap/senate104_edge_list.txt_0.68902_distmat.txt", 103),
        ("gudhi/full_square_distance_matrix.csv", 7),
        ("gudhi/lower_triangular_distance_matrix.csv", 5),
    ],
)
def test_public_matrices_have_ripsers_barcode(name, count):
    space = cupviz.load(public(name))
    assert len(space) == count
    for ours, theirs in zip(
        cupviz.analyze(space).barcode, ripser(space.matrix.copy(), 2, distance_matrix=True)["dgms"], strict=True
    ):
        assert np.allclose(ours, np.reshape(sorted(theirs.tolist()), (-1, 2)))


def test_public_correlations():
    matrix = cupviz.load(public("gudhi/lower_triangular_correlation_matrix.csv"), kind="correlations").matrix
    assert (matrix.shape, matrix[2, 1], matrix[2, 2]) == ((6, 6), 1 - 0.5664245836, 0)
