"""Files whose metadata changes what their numbers mean, each with its known answer."""

from math import inf
from pathlib import Path

import numpy as np
import pytest

import cupviz

FILES = Path(__file__).with_name("faults")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "degree", "bars"),
    [
        ("ring-big-endian.tif", {}, 1, [[0.47, 4.29]]),
        ("ring-packed.nc", {"kind": "image", "drop_missing": True}, 1, [[280.47, inf]]),
        ("two-way-edges.csv", {"weights": "strength"}, 1, [[0.5, inf]]),
        ("adjacency.json", {}, 1, [[6, inf]]),
        ("line-field.txt", {"kind": "image"}, 0, [[0.5, inf], [1, 3]]),
    ],
)
def test_bars(name, options, degree, bars):
    found = cupviz.analyze(cupviz.load(FILES / name, **options)).barcode[degree]
    assert sorted(found.round(2).tolist())[: len(bars)] == bars and (len(found) == 1 or not degree)


@pytest.mark.slow
def test_a_shell_has_one_void():
    volume = cupviz.load(FILES / "shell-imagej.tif")
    assert volume.values.shape == (9, 9, 9) and len(cupviz.analyze(volume).barcode[2]) == 1


def test_connectivities_are_strengths():
    assert len(cupviz.analyze(cupviz.load(FILES / "neighbours.h5ad", variable="connectivities")).barcode[1]) == 1


@pytest.mark.slow
def test_a_periodic_sheet_is_a_torus():
    result = cupviz.analyze(cupviz.load(FILES / "periodic-sheet.xyz", periodic=True), landmarks=100)
    assert result.betti_numbers(3.5) == [1, 2, 1] and result.diagram[:, 2].max() == 2


def test_a_sparse_matrix_of_matlab_4():
    assert cupviz.load(FILES / "sparse-v4.mat").matrix.nnz == 2 * 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "shape", "words"),
    [
        ("cell-ranger.h5", {}, (150, 24), "genes as rows"),
        ("forces-first.xyz", {}, (12, 3), "forces 1"),
        ("periodic-sheet.xyz", {}, (400, 3), "periodic box"),
        ("alternate-places.pdb", {}, (5, 3), "left out: 2"),
        ("ligand.pdbqt", {}, (12, 3), "12 atoms"),
        ("first-row-null.parquet", {"drop_missing": True}, (19, 5), "Row 1 was left out"),
        ("struct.parquet", {}, (20, 3), "20 points"),
        ("face-promised.off", {}, (40, 4), "promises 1 face"),
        ("marks.csv", {"kind": "points"}, (60, 3), "60 points"),
        ("line-field.txt", {}, (8, 1), "--kind image"),
    ],
)
def test_points(name, options, shape, words):
    cloud = cupviz.load(FILES / name, **options)
    assert cloud.points.shape == shape and words in " ".join(cloud.notes)
    assert name != "forces-first.xyz" or np.array_equal(cloud.points[0], [0, 1.395248, 0])


@pytest.mark.parametrize(
    ("name", "choice"), [("four-axes.tif", "part 2"), ("marks.csv", "points"), ("peak-image.npy", "image")]
)
def test_questions(name, choice):
    with pytest.raises(cupviz.InputError, match=choice) as question:
        cupviz.load(FILES / name)
    assert cupviz.load(FILES / name, **{question.value.option: choice}).notes and choice in question.value.choices
