"""Known shapes under noise get their names, and data without one gets none."""

import json
import pickle

import joblib
import numpy as np
import pytest
from click.testing import CliRunner
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz import steps
from cupviz.cli import command
from cupviz.exports.files import contents
from cupviz.identification import shuffling
from cupviz.identification.finding import evidence_of
from cupviz.prose import findings, summary
from cupviz.prose.overview import result_text
from tests import messy
from tests.cases import INPUTS, public


def rng(seed=0):
    return np.random.default_rng(seed)


def circle(count, seed=0):
    return messy.flat_torus(rng(seed), 1, count)[0] + rng(seed).normal(0, 0.03, (count, 2))


@pytest.fixture(scope="module")
def torus():
    points, angles = messy.spoiled(lambda r: messy.flat_torus(r, 2, 1500), outliers=0.2)(rng())
    return points, angles, cupviz.identify(points)


@pytest.mark.slow
def test_a_torus_among_outliers(torus):
    points, angles, finding = torus
    assert (finding.shape, finding.betti, finding.cup_length, finding.p_value) == ("torus", [1, 2, 1], 2, None)
    assert finding.agreement >= 0.8
    assert (finding.rows >= len(angles)).sum() < 0.7 * (len(points) - len(angles))  # outliers come last
    assert finding.result.function(finding.interval[0], np.nextafter(finding.interval[1], 0)) == 2
    assert str(findings.headline(finding)).startswith(
        "Has the cohomology ring of a torus: two loops, whose product fills one void."
    )


def test_the_preparation_repeats_the_result(torus):
    points, _, finding = torus
    result = finding.result
    again = cupviz.analyze(finding.preparation(points), result.max_dim, 2, result.landmarks, result.threshold)
    assert again.bars == result.bars and again.points == len(finding.rows)
    for text in (result_text(again), findings.finding_text(finding), finding._repr_html_()):
        assert "whole data" not in text
    assert "proved" not in findings.finding_text(finding)


def test_no_figure_calls_a_product_of_prepared_points_proved():
    points = messy.flat_torus(rng(), 2, 1200)[0]
    for data, is_proved in ((points, True), (steps.DropIsolated()(points), False)):
        result = cupviz.analyze(data, landmarks=600)
        for figure in (cupviz.figures.barcode(result), cupviz.figures.cup_function(result)):
            assert ("proved" in figure.to_json()) == is_proved


def test_every_row_gets_its_angles_through_the_preparation(torus):
    points, angles, finding = torus
    unfolding = cupviz.unfold(pickle.loads(pickle.dumps(finding)))
    assert unfolding.angles.shape == (len(points), 2)
    for found in (unfolding.angles[: len(angles)], unfolding.transform(points[: len(angles)])):
        turns = [found[:, :, None] + sign * angles[:, None] for sign in (1, -1)]
        alignment = np.abs(np.nanmean(np.exp(1j * np.array(turns)), axis=1)).max(axis=0)
        assert (alignment.max(axis=0) > 0.97).all()


def test_a_saved_finding_opens_whole(torus, tmp_path):
    finding = torus[2]
    cupviz.save(finding, tmp_path / "finding.json")
    again = cupviz.load(tmp_path / "finding.json")
    for name in ("shape", "betti", "cup_length", "interval", "agreement", "p_value", "preparation", "rivals"):
        assert getattr(again, name) == getattr(finding, name)
    assert np.array_equal(again.rows, finding.rows) and again.result.bars == finding.result.bars
    assert findings.remarks(again) == findings.remarks(finding)
    with pytest.raises(cupviz.InputError, match="Analyse its space again"):
        cupviz.unfold(again)


def test_the_first_version_of_the_format_opens():
    finding = cupviz.load(INPUTS / "finding-1.json")
    assert (finding.shape, finding.betti, finding.p_value) == ("circle", [1, 1], 0.5)
    assert "What was tried" in contents(finding, "html").decode()


@pytest.mark.parametrize(
    "damage",
    [
        {"shape": "<b>"},
        {"shape": None},
        {"betti": [1, 7]},
        {"preparation": [{"step": "eval"}]},
        {"preparation": [{"step": "Sample", "count": -1}]},
        {"rows": [0.5]},
        {"tries": [{}]},
        {"result": []},
        {"agreement": 2},
    ],
    ids=str,
)
def test_a_damaged_finding_is_refused(damage, tmp_path):
    document = json.loads((INPUTS / "finding-1.json").read_text(encoding="utf-8"))
    (tmp_path / "bad.json").write_text(json.dumps(document | damage))
    with pytest.raises(cupviz.InputError, match="Save it again"):
        cupviz.load(tmp_path / "bad.json")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "shape", "betti"),
    [("messy-klein", "klein-bottle", [1, 2, 1]), ("messy-wedge", "wedge", [1, 2, 1]), ("pure-noise", None, [1])],
)
def test_messy_examples(name, shape, betti):
    finding = cupviz.identify(cupviz.example(name, count=2000))
    assert (finding.shape, finding.betti) == (shape, betti)


@pytest.mark.slow
def test_a_ring_in_a_sparse_background_is_found_and_a_dense_rim_is_not():
    ring = messy.spoiled(lambda r: messy.flat_torus(r, 1, 1000), outliers=0.4)(rng())[0]
    assert cupviz.identify(ring, max_dim=2).shape == "circle"
    assert cupviz.identify(np.cos(rng().random((1000, 2)) * messy.TAU), max_dim=2).shape is None


@pytest.mark.slow
def test_a_sheet_is_no_circle_when_it_is_rolled_up_or_stretched_in_the_middle():
    random = np.random.default_rng(0)
    turns, height = random.uniform(1.5 * np.pi, 4.5 * np.pi, 3000), random.uniform(0, 21, 3000)
    rolled = np.c_[turns * np.cos(turns), height, turns * np.sin(turns)] + random.normal(0, 0.3, (3000, 3))
    stretched = np.tanh(random.uniform(-2.5, 2.5, (2000, 2)) @ random.normal(size=(2, 40)))
    for points in (rolled, stretched + random.normal(0, 0.1, stretched.shape)):
        finding = cupviz.identify(points)
        assert finding.shape is None and "circle" in [rival.shape for rival in finding.rivals]


@pytest.mark.slow
def test_counts_with_uneven_totals():
    random = rng()
    phases = random.random((600, 1)) * messy.TAU - random.random(60) * messy.TAU
    counts = random.poisson(random.lognormal(2, 1.2, (600, 1)) * np.exp(0.4 * np.cos(phases)))
    finding = cupviz.identify(counts, max_dim=2)
    assert finding.shape == "circle" and steps.Proportions() in finding.preparation


@pytest.mark.slow
def test_the_densest_half_of_a_doughnut_is_a_circle_only_by_the_users_choice():
    space = cupviz.PointCloud(messy.doughnut(rng())[0])
    cut = cupviz.identify(space, steps=[steps.KeepDensest(0.3, 200)])
    assert cut.shape == "circle" and "That can make a hole" in " ".join(findings.remarks(cut))
    assert cupviz.identify(space).shape == "torus"


@pytest.mark.parametrize(
    ("space", "shape", "betti"),
    [
        (lambda: cupviz.example("torus"), "torus", [1, 2, 1]),
        (lambda: cupviz.example("klein"), "klein-bottle", [1, 2, 1]),
        (lambda: cupviz.example("wedge"), "wedge", [1, 2, 1]),
        (lambda: cupviz.example("torus-and-wedge"), "other", [1, 4, 2]),
        (lambda: cupviz.disjoint_union(*[cupviz.example("klein")] * 2), "klein-bottle", [2, 4, 2]),
        (lambda: cupviz.disjoint_union(cupviz.example("klein"), cupviz.example("torus")), "other", [2, 4, 2]),
        (lambda: cupviz.Filtration([((0, 1), 0), ((2,), 0)]), None, [2]),
    ],
)
def test_a_complex_is_named_directly(space, shape, betti):
    finding = cupviz.identify(space(), shuffles=3)
    assert (finding.shape, finding.betti, len(finding.preparation), finding.p_value) == (shape, betti, 0, None)
    assert findings.finding_text(finding)


@pytest.mark.parametrize(
    ("steps_", "shape"),
    [
        ([{"shape": "rp2"}], "projective-plane"),
        ([{"shape": "rp3"}], "projective-3-space"),
        ([{"shape": "sphere", "n": 3}], "3-sphere"),
        ([{"shape": "surface", "genus": 3}], "surface"),
        ([{"shape": "torus"}, {"join": "product", "shape": "circle"}], "3-torus"),
        ([{"shape": "sphere"}, {"join": "product", "shape": "circle"}], "other"),
        ([{"shape": "klein"}, {"join": "product", "shape": "circle"}], "other"),
        ([{"shape": "rp2"}, {"join": "wedge", "shape": "circle"}], "other"),  # a Klein bottle's Betti numbers
        ([{"shape": "cp2"}], "other"),
    ],
    ids=str,
)
def test_known_rings(steps_, shape, tmp_path):
    (tmp_path / "space.json").write_text(json.dumps({"format": "cupviz-space", "version": 1, "steps": steps_}))
    assert cupviz.identify(cupviz.load(tmp_path / "space.json")).shape == shape


def test_the_field_three_can_take_a_name_away():
    """A disc glued three times round a circle, and a sphere: over Z/2 only the sphere shows."""
    rim, inner = np.arange(10) % 3, 3 + np.arange(10) % 9
    disc = [
        t
        for i in range(9)
        for t in ((rim[i], rim[i + 1], inner[i]), (rim[i + 1], *inner[i : i + 2]), (12, *inner[i : i + 2]))
    ]
    sphere = [(0, 13, 14), (0, 13, 15), (0, 14, 15), (13, 14, 15)]
    finding = cupviz.identify(cupviz.Filtration([(tuple(map(int, t)), 0) for t in disc + sphere]))
    assert (finding.shape, finding.betti, evidence_of(finding).over_three) == ("other", [1, 0, 1], (1, 1, 2))
    assert "rules out the cohomology ring of a sphere" in findings.finding_text(finding)


@pytest.mark.slow
def test_distances_graphs_series_and_pieces():
    lengths = squareform(pdist(circle(200)))
    graph = sparse.csr_array(lengths * (lengths < 0.4))
    signal = np.sin(np.arange(1500) / 7.3) + rng().normal(0, 0.5, 1500)
    for data in (cupviz.DistanceMatrix(lengths), cupviz.DistanceMatrix(graph), signal):
        finding = cupviz.identify(data, max_dim=2)
        assert (finding.shape, finding.betti) == ("circle", [1, 1])
        assert np.isfinite(cupviz.unfold(finding).angles[finding.rows]).mean() > 0.9
    two = cupviz.identify(np.vstack([circle(150), circle(150, 1) + 5]))
    assert (two.shape, two.betti) == ("circle", [2, 2]) and "each of two separate pieces" in findings.headline(
        two
    ).claim


@pytest.mark.slow
@pytest.mark.parametrize(
    "points",
    [
        [[0.0, 0.0]],
        [[0, 0], [1, 0], [1, 1], [0, 1]],
        np.ones((200, 12)),
        np.repeat(rng().normal(size=(3, 4)), 100, axis=0),
        np.c_[rng().normal(size=300), np.ones((300, 15))],
        np.round(rng().random((1500, 2)) * 8),
        np.indices((15, 15)).reshape(2, -1).T,
        rng().standard_cauchy((300, 3)) * 1e100,
        np.zeros(500),
        np.eye(60),
    ],
    ids=lambda points: str(np.shape(points)),
)
def test_awkward_data_gets_a_plain_answer(points):
    finding = cupviz.identify(points)
    assert (finding.shape, finding.cup_length, finding.interval) == (None, 0, None)
    assert findings.headline(finding).claim == "Nothing stands out."
    assert json.loads(contents(finding, "json"))["shape"] is None
    with pytest.raises(cupviz.InputError, match="loop"):
        cupviz.unfold(finding)


@pytest.mark.parametrize("options", [{"max_dim": 0}, {"shuffles": -1}, {"seed": "a"}, {"n_jobs": 0}], ids=str)
def test_bad_options(options):
    with pytest.raises(cupviz.InputError, match=next(iter(options))):
        cupviz.identify(circle(20), **options)


@pytest.mark.slow
def test_the_seed_alone_decides_the_finding():
    points, calls = circle(80), []
    alone = cupviz.identify(points, shuffles=4, seed=3, n_jobs=1, progress=lambda done, stage: calls.append(done))
    with joblib.parallel_config("threading", n_jobs=3):
        assert contents(cupviz.identify(points, shuffles=4, seed=3), "json") == contents(alone, "json")
    assert (alone.shape, alone.p_value) == ("circle", 0.2)
    assert "the columns are independent" in findings.finding_text(alone)
    assert calls == sorted(calls) and calls[-1] == pytest.approx(1)
    assert cupviz.identify(rng().normal(size=(80, 2)), shuffles=9).p_value > 0.1


def test_progress_cancels():
    def cancel(done, stage):
        if done > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cupviz.identify(circle(100), progress=cancel)


def test_shuffles_keep_what_their_null_says():
    walk = np.sin(np.arange(3000)[:, None] / [20, 31]) + rng().normal(0, 0.5, (3000, 2))
    mixed = shuffling.shuffled(cupviz.PointCloud(walk), rng()).points
    assert np.array_equal(np.sort(mixed, axis=0), np.sort(walk, axis=0)) and not np.allclose(mixed, walk)
    matrix = cupviz.DistanceMatrix(pdist(walk[:30]))
    dealt = shuffling.shuffled(matrix, rng()).matrix
    assert np.array_equal(np.sort(dealt, None), np.sort(matrix.matrix, None)) and (dealt != matrix.matrix).any()
    graph = cupviz.DistanceMatrix(sparse.csr_array(matrix.matrix * (matrix.matrix < 0.4)))
    rewired = shuffling.shuffled(graph, rng()).matrix
    assert 0.7 * graph.matrix.nnz < rewired.nnz <= graph.matrix.nnz and (rewired != graph.matrix).nnz


def test_the_command(tmp_path):
    np.savetxt(tmp_path / "ring.csv", circle(100), delimiter=",")
    run = CliRunner().invoke(
        command, ["identify", str(tmp_path / "ring.csv"), "--json", "--angles", tmp_path / "a.csv"]
    )
    document = json.loads(run.stdout)
    assert [document[key] for key in ("format", "version", "shape", "betti")] == ["cupviz-finding", 1, "circle", [1, 1]]
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 101


@pytest.mark.parametrize(
    ("points", "said"),
    [
        (rng().normal(size=(300, 3)), "No bar stands out of the noise."),
        (circle(200), "1 bar stands out: one loop, with the cohomology ring of a circle up to degree 2."),
        (np.vstack([circle(100, i) + np.array([2 * i, 0]) for i in range(3)]), "3 bars stand out: three loops, with"),
        (messy.flat_torus(rng(), 2, 500)[0], "cohomology ring of a torus"),
    ],
    ids=["noise", "circle", "three circles", "torus"],
)
def test_the_summary_of_analyze_says_what_stands_out(points, said, tmp_path):
    result = cupviz.analyze(points, landmarks=250)
    assert said in summary.headline(result).reason and "Klein" not in result_text(result)
    cupviz.save(result, tmp_path / "result.json")
    assert summary.headline(cupviz.load(tmp_path / "result.json")) == summary.headline(result)


def test_all_five_loops_of_the_image_patches_are_listed():
    text = result_text(cupviz.analyze(cupviz.load(public("javaplex/nk15c30Dct.mat"))))
    assert "5 bars stand out" in text and next(line for line in text.splitlines() if "H¹" in line).count("[") == 5
