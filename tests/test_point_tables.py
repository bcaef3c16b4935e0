"""Angles, cycles and cocycles as CSV, read back with the standard library."""

import csv

import numpy as np
import pytest

import cupviz
from cupviz.coordinates.unfolding import unfolding_of
from cupviz.spaces.space import Records, described

NAMES = ["=1+1", "@SUM(A1)", "+x", "-y", " =z", "a;=b", 'say "hi", twice', "line\rbreak", "-3", "été", "x", "y", "z"]
WRITTEN = ["'=1+1", "'@SUM(A1)", "'+x", "'-y", "' =z", "a;'=b", 'say "hi", twice', "line\nbreak", *NAMES[8:]]


@pytest.fixture
def table(tmp_path):
    def table(subject, **options):
        cupviz.save(subject, tmp_path / "table.csv", **options)
        with open(tmp_path / "table.csv", newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return table


def test_each_of_the_users_rows_has_a_line_under_its_own_name(table):
    """Row 3 was not read, and row 6 was set aside."""
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    points, used, rows = np.c_[np.cos(turns), np.sin(turns)], np.delete(np.arange(13), 2), np.delete(np.arange(12), 4)
    data = described(cupviz.PointCloud(points), records=Records(used, 13, np.array(NAMES, object)))
    result = cupviz.analyze(points[rows], landmarks=8)
    unfolding = unfolding_of(result, [[bar.name for bar in result.bars].index("α")], None, data, rows)
    lines = table(unfolding)
    assert [(line["row"], line["name"]) for line in lines] == [(str(i + 1), name) for i, name in enumerate(WRITTEN)]
    assert [line["row"] for line in lines if line["kept"] == "no"] == ["3", "6"]
    assert [float(line["angle_1"]) for line in lines if line["row"] != "3"] == unfolding.angles[:, 0].tolist()
    assert lines[2]["angle_1"] == ""

    landmarks = {line["row"] for line in lines if line["landmark"] == "yes"}
    cycle = table(unfolding, table="cycles")
    assert len(landmarks) == 8 and {line[end] for line in cycle for end in ("row_1", "row_2")} == landmarks
    assert all(line["name_2"] == WRITTEN[int(line["row_2"]) - 1] for line in cycle)


def test_a_complex_is_written_with_its_vertex_names(table):
    sides = [("a", "=b"), ("=b", "c"), ("a", "c")]
    result = cupviz.analyze(cupviz.Filtration([(side, 1.0) for side in sides]), field=3)
    assert {(line["name_1"], line["name_2"], line["coefficient"]) for line in table(result, table="cycles")} in [
        {("a", "'=b", one), ("'=b", "c", one), ("a", "c", other)} for one, other in ("12", "21")
    ]
    assert [line["name"] for line in table(cupviz.unfold(result))] == ["a", "'=b", "c"]


def test_bars_of_several_degrees_and_projective_coordinates(table):
    result = cupviz.analyze(cupviz.example("klein"))
    lines = table(result, table="cocycles")
    for name in "αβγ":
        own = [
            [int(line[f"row_{i}"]) - 1 for i in (3, 2, 1) if line[f"row_{i}"]] for line in lines if line["bar"] == name
        ]
        assert own == result.cocycle(name)[:, :-1].tolist()
    assert {line["bar"] for line in table(result, table="cycles", bars="γ")} == {"γ"}
    assert list(table(cupviz.unfold(result))[0])[4:] == ["angle_1", "projective_x", "projective_y", "projective_z"]


def test_refusals(tmp_path):
    result = cupviz.analyze(cupviz.example("torus"))
    for subject, name, options, message in [
        (cupviz.unfold(result), "x.json", {}, "as a table or a picture"),
        (result, "x.json", {"table": "cycles"}, "a .csv file"),
        (result, "x.csv", {"bars": "α"}, "table='cycles' or 'cocycles'"),
        (cupviz.analyze([[0.0]]), "x.csv", {"table": "cycles"}, "No loop or void stands out"),
    ]:
        with pytest.raises(cupviz.InputError, match=message):
            cupviz.save(subject, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
