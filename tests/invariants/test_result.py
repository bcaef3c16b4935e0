import json
from math import inf

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz.exports import json_formats
from cupviz.prose import summary
from cupviz.prose.comparisons import verdict
from tests.cases import ROOT, flat_torus


@pytest.fixture(scope="module")
def pinched():
    return cupviz.analyze(cupviz.example("pinched-klein"))


def test_intervals_are_half_open(pinched):
    assert [pinched.function(*ends) for ends in ((1, 2.999), (1, 3), (0.999, 2), (2, inf), (2, 2))] == [1, 0, 0, 2, 2]
    assert type(pinched.function(1, 2)) is int
    assert pinched.function([[0], [1], [2]], [2, 3]).tolist() == [[0, 0], [1, 0], [2, 2]]
    for ends in ((2, 1), (np.nan, 1), ("a", 1)):
        with pytest.raises(cupviz.InputError):
            pinched.function(*ends)


def test_a_threshold_cuts_bars_off_and_keeps_what_enters_at_it():
    result = cupviz.analyze(cupviz.example("pinched-klein"), threshold=2)
    assert (result.diagram.tolist(), result.threshold, result.function(2, 2)) == ([[1, inf, 1], [2, inf, 2]], 2, 2)
    with pytest.raises(cupviz.InputError, match="past the threshold"):
        result.function(2, 2.1)
    assert cupviz.analyze(cupviz.example("torus"), threshold=-1).bars == ()


def test_min_persistence_is_exact_on_long_intervals():
    whole, trimmed = (cupviz.analyze(flat_torus(150), min_persistence=least) for least in (0, 0.2))
    assert (
        trimmed.diagram.tolist()
        == [point for point in whole.diagram.tolist() if point[1] - point[0] >= 0.2]
        != whole.diagram.tolist()
    )
    assert all((np.diff(bars) >= 0.2).all() for bars in trimmed.barcode)
    assert 0 < cupviz.erosion_distance(whole, trimmed) <= 0.1
    assert trimmed.multiplication_table(0.7) == whole.multiplication_table(0.7)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"β": {"α": 1, "β": 1}}, "born earlier"),
        ({"α": {"α": 1, "γ": 1}}, "another degree"),
        ({"α": {"β": 1}}, "not linearly independent"),
        ({"α": {"α": 2}}, "not linearly independent"),
        ({"α": {"ω": 1}}, "named 'ω'"),
        ({"α": "β"}, "whole multiples"),
    ],
)
def test_an_invalid_family_is_refused(pinched, changes, words):
    with pytest.raises(cupviz.InputError, match=words):
        pinched.with_representatives(changes)


def test_a_bar_that_dies_earlier_cannot_be_added():
    result = cupviz.analyze(cupviz.example("two-discs", fill_first=5))
    with pytest.raises(cupviz.InputError, match="dies earlier"):
        result.with_representatives({"α": {"α": 1, "β": 1}})
    with pytest.raises(cupviz.InputError, match="cocycle only before"):
        result.cocycle("β", 3)


@pytest.mark.parametrize(
    ("space", "options", "claim", "remark"),
    [
        ("sampled-flat-torus", {}, "Cup-length 2, proved for the whole data.", "a product lasts if"),
        ("sampled-torus", {"landmarks": 200}, "Cup-length 2, lasting among the landmarks.", "nothing is proved"),
        ("sampled-flat-torus", {"threshold": 1.0}, "Cup-length 2, but inconclusive.", "a higher threshold"),
        ("sampled-torus", {"landmarks": 20}, "Cup-length 1 among the landmarks.", "may still have one"),
        (
            "sampled-klein",
            {"field": 3, "landmarks": 200},
            "Cup-length 1 among the landmarks.",
            "more landmarks, the field Z/2",
        ),
        ("torus-tower", {"max_dim": 2}, "Cup-length 2 up to degree 2.", "Degrees above 2 were not computed"),
        ("torus", {"max_dim": 1}, "Cup-length at least 1.", "a higher max_dim"),
    ],
)
def test_the_summary_claims_no_more_than_was_computed(space, options, claim, remark):
    result = cupviz.analyze(cupviz.example(space), **options)
    assert summary.headline(result).claim == claim
    assert remark in " ".join(summary.remarks(result))


def test_a_short_product_is_fleeting():
    """The octahedral torus of a 4 × 4 grid, whose long diagonals are only a little longer than its edges."""
    matrix = cupviz.example("geodesic-torus", m=4).matrix
    result = cupviz.analyze(cupviz.DistanceMatrix(np.select([matrix == 0, matrix < 2], [0, 1], 1.05)))
    assert summary.headline(result).claim == "Cup-length 2, but fleeting."


def test_nothing_is_proved_without_the_triangle_inequality():
    result = cupviz.analyze(cupviz.PointCloud(flat_torus(600), "sqeuclidean"), landmarks=250)
    assert summary.headline(result).claim == "Cup-length 2, lasting among the landmarks."
    assert "triangle inequality" in summary.remarks(result)[0]


def test_a_huge_distance_hides_no_breach_of_the_triangle_inequality():
    matrix = np.pad(squareform(pdist(flat_torus(300), "sqeuclidean")), (0, 1), constant_values=999_999)
    matrix[-1, -1] = 0
    assert "triangle inequality" in summary.remarks(cupviz.analyze(cupviz.DistanceMatrix(matrix), landmarks=250))[0]


def test_sentences_mention_what_was_not_looked_at():
    trimmed = cupviz.analyze(cupviz.example("pinched-klein"), min_persistence=2.5)
    assert "apart from any shorter than 2.5" in summary.explain(trimmed, 1, 1.5)
    cut = cupviz.compare(cupviz.example("torus"), cupviz.example("wedge"), threshold=2)
    assert "below that scale" in verdict(cut).reason
    with pytest.raises(TypeError, match="treshold"):
        cupviz.compare(trimmed, trimmed, treshold=3)


def test_a_saved_result_opens_whole(tmp_path):
    result = cupviz.analyze(flat_torus(300), field=3, landmarks=150, threshold=1.6, min_persistence=0.1)
    cupviz.save(result, tmp_path / "result.json")
    again = cupviz.load(tmp_path / "result.json")
    assert (again.bars, again.factors, again.covering_radius) == (result.bars, result.factors, result.covering_radius)
    assert again.multiplication_table(1.5) == result.multiplication_table(1.5)
    assert (summary.headline(again), summary.remarks(again)) == (summary.headline(result), summary.remarks(result))
    assert json.loads(json_formats.result_json(again)) == json.loads(json_formats.result_json(result)) | {
        "title": "result.json"
    }
    with pytest.raises(cupviz.InputError, match="no cocycles"):
        again.cocycle("α")


FIXED_KEYS = (
    "format version field max_dim threshold min_persistence points landmarks covering_radius bars diagram cup_bars"
)


def test_version_1_files_always_open(tmp_path):
    result = cupviz.load(path := ROOT / "tests" / "fixtures" / "result-v1.json")
    assert result.diagram.tolist() == [[1, 3, 1], [2, 3, 2], [2, inf, 2]]
    assert result.cup_barcode(2)[2].tolist() == [[2, inf]]
    assert result.multiplication_table(2)["α", "β"] == {"γ": 1}
    assert cupviz.analyze(cupviz.load(path.with_name("space-v1.json"))).diagram.tolist() == [
        [0, inf, 2],
        [1, 2, 3],
        [1, inf, 2],
    ]

    document = json.loads(path.read_text())
    bare = {key: document[key] for key in FIXED_KEYS.split()}
    for entry in (*bare["bars"], *bare["diagram"]):
        entry.pop("name", entry.pop("factors", None))
    (tmp_path / "bare.json").write_text(json.dumps(bare))
    assert cupviz.compare(cupviz.load(tmp_path / "bare.json"), result).erosion_distance == 0


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"field": 4},
        {"bars": 3},
        {"bars": [{"dim": 9, "birth": 0, "death": 1}]},
        {"diagram": [{"birth": 2, "death": 1, "length": 1}]},
        {"bars": [{"dim": 1, "birth": 0, "death": 1, "name": "=1+1"}], "diagram": [], "products": []},
        {"cup_bars": None},
        {"products": [{"left": "x"}]},
    ],
    ids=str,
)
def test_a_damaged_result_is_refused(tmp_path, change):
    document = json.loads((ROOT / "tests" / "fixtures" / "result-v1.json").read_text())
    (tmp_path / "bad.json").write_text(json.dumps(document | change))
    with pytest.raises(cupviz.InputError, match=r"bad\.json: This .*result"):
        cupviz.load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda _: cupviz.analyze("points.csv"), "no file 'points.csv'"),
        (lambda _: cupviz.load(3), "path of a file"),
        (lambda _: cupviz.product(np.eye(3), np.eye(3)), "PointCloud"),
        (lambda _: cupviz.figures.space(cupviz.example("torus")), "analyze first"),
        (lambda result: cupviz.figures.erosion(result), "compare first"),
        (lambda result: result.betti_numbers(np.array([1, 2])), "finite number"),
        (lambda result: result.cocycle(result.barcode[1][0]), "No bar"),
        (lambda result: result.cocycle(cupviz.analyze(cupviz.example("two-discs")).bars[2]), "another result"),
        (lambda result: cupviz.compare(result, result, landmarks=5), "computed with landmarks"),
        (lambda result: cupviz.compare(result, result, backend="ripser"), "computed with backend"),
    ],
)
def test_plausible_mistakes_get_advice(mistake, words):
    with pytest.raises(cupviz.InputError, match=words):
        mistake(cupviz.analyze(cupviz.example("torus")))


def test_the_table_takes_bars_as_well_as_names():
    result = cupviz.analyze(cupviz.example("torus"))
    assert result.multiplication_table(2)[result.factors[-1]] == {"γ": 1}


def test_bare_distances_draw_a_warning():
    with pytest.warns(UserWarning, match="DistanceMatrix"):
        cupviz.analyze(1 - np.eye(4))
