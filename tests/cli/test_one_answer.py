import csv
import io
import json
import subprocess
import sys
from math import pi

import pytest

import cupviz
from cupviz.spaces.catalogue.examples import EXAMPLES
from tests.cases import INPUTS, TORUS


def test_compute_prints_results_and_notes_apart(run):
    code, out, err = run("compute", INPUTS / "torus-index-column.csv")
    assert (code, "Length 2    α⌣β [1.249433, 1.936826)" in out, "left out" in err, "left out" in out) == (
        0,
        True,
        True,
        False,
    )


def test_json_is_strict_and_has_the_fixed_keys(run):
    _, out, err = run(
        "compute", "-", "--json", "--landmarks", 40, "--threshold", 1.8, stdin=(INPUTS / "torus.csv").read_bytes()
    )
    document = json.loads(out, parse_constant=pytest.fail)
    fixed = {
        "format": "cupviz-result",
        "version": 1,
        "field": 2,
        "max_dim": 2,
        "threshold": 1.8,
        "min_persistence": 0,
        "points": 49,
        "landmarks": 40,
    }
    assert document.items() >= fixed.items()
    assert [(bar["length"], bar["dim"], bar["death"]) for bar in document["cup_bars"]] == [(2, 2, None)]
    assert "40 landmarks stand for 49 points" in err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "distance", "largest_bottleneck", "bound"),
    [
        ("example:geodesic-torus,m=12 example:geodesic-wedge,m=12", pi / 4, pi / 12, pi / 8),
        ("example:geodesic-torus,m=15 example:geodesic-wedge,m=15", 4 * pi / 15, pi / 15, 2 * pi / 15),
        ("example:torus example:wedge", None, 0, None),
        ("example:torus example:wedge --threshold 10", 4, 0, None),
    ],
)
def test_compare(run, arguments, distance, largest_bottleneck, bound):
    document = json.loads(run("compare", *arguments.split(), "--json")[1])
    assert (document["format"], list(document["bottleneck"])) == ("cupviz-comparison", ["0", "1", "2"])
    found = document["erosion_distance"], max(document["bottleneck"].values()), document["gromov_hausdorff_lower_bound"]
    assert found == pytest.approx((distance, largest_bottleneck, bound))


@pytest.mark.slow
def test_outputs_and_a_saved_result_as_a_source(run, tmp_path):
    starts = {"json": b"{", "csv": b"table,", "html": b"<!doctype", "svg": b"<?xml", "PNG": b"\x89PNG", "pdf": b"%PDF"}
    for command in (["compare", "example:torus", "example:klein"], ["compute", "example:torus"]):
        starts["csv"] = b"table," if "compute" in command else b"measure,"
        assert run(*command, *(f"--output={tmp_path}/out.{kind}" for kind in starts))[0] == 0
        assert {kind: (tmp_path / f"out.{kind}").read_bytes()[: len(start)] for kind, start in starts.items()} == starts
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    assert [(row["name"], row["birth"], row["death"]) for row in rows if row["table"] == "diagram"] == [
        ("α", "1.0", "inf"),
        ("α⌣β", "2.0", "inf"),
    ]
    saved = tmp_path / "out.json"
    assert run("compute", saved)[1] == run("compute", "example:torus")[1]
    assert "Erosion distance 4 up to scale 10" in run("compare", saved, "example:wedge", "--threshold", 10)[1]
    assert "computed with field 2" in run("compute", saved, "--field", 3)[2]
    assert "overwrite the input" in run("compute", saved, "--output", saved)[2]


def test_another_name_of_the_input_is_not_overwritten(run, tmp_path):
    (source := tmp_path / "data.csv").write_text("0,0\n1,2\n")
    (tmp_path / "other.csv").hardlink_to(source)  # as DATA.csv is, where names ignore case
    for arguments in (["compute", source], ["identify", source, source], ["erosion-matrix", source, source]):
        assert "overwrite the input" in run(*arguments, "--output", tmp_path / "other.csv")[2]


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (target := tmp_path / "result.json").write_text("old")
    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    with pytest.raises(cupviz.InputError, match="No space left"):
        cupviz.save(cupviz.analyze(cupviz.example("torus")), target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["example:nothing"], "no example"),
        (["example:torus,size"], "key=number"),
        (["example:torus", "--field", "6"], "not a field"),
        (["example:torus", "--metric", "cosine"], "applies to files"),
        (["example:torus", "--output", "x.docx"], ".json"),
        (["example:torus", "--output", "nowhere/x.json"], "does not exist"),
        ([INPUTS / "huge-facet.txt"], "--max-dim"),
        ([INPUTS], "cannot be opened"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, arguments, words):
    code, out, err = run("compute", *arguments)
    assert (code, out, err.count("cupviz: ")) == (2, "", 1)
    assert words in err


def test_every_listed_example_line_can_be_used(run):
    from cupviz.spaces.catalogue.examples import parse_example

    lines = [line.strip().removeprefix("example:") for line in run("examples")[1].splitlines() if "example:" in line]
    assert [parse_example(line)[0] for line in lines] == list(EXAMPLES)


@pytest.mark.slow
def test_a_result_shows_itself_in_a_notebook():
    result = cupviz.analyze(cupviz.example("torus"))
    assert "Cup-length 2." in result._repr_html_() and "image/svg+xml" in result._repr_html_()
    assert "Erosion distance 0." in cupviz.compare(result, result)._repr_html_()


@pytest.mark.slow
def test_the_library_needs_no_slow_import_and_help_no_numba():
    script = "import sys, cupviz.cli; assert 'numba' not in sys.modules\n"
    script += "from cupviz import *; import cupviz.cli.one_answer; print({'streamlit', 'sklearn'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
def test_under_a_cap_of_4_gb_too_much_is_refused_and_a_little_still_works():
    script = """if True:
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
        import cupviz, pytest
        cloud = cupviz.example("sampled-torus", count=9000)
        for options in ({"landmarks": "all"}, {"landmarks": 400, "max_dim": 6}):
            pytest.raises(cupviz.InputError, cupviz.analyze, cloud, **options).match("fewer landmarks")
        print(cupviz.analyze(cloud, landmarks=200).function(1.3, 1.5))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_angles_cycles_and_cocycles(run, tmp_path):
    files = {name: tmp_path / f"{name}.csv" for name in ("angles", "cycles", "cocycles")}
    flags = [part for name, path in files.items() for part in (f"--{name}", path)]
    facets = "\n".join(" ".join(f"v{vertex}" for vertex in facet) for facet in TORUS)
    assert run("compute", "-", *flags, stdin=facets.encode())[0] == 0
    angles, cycles, cocycles = (list(csv.DictReader(io.StringIO(path.read_text("utf-8")))) for path in files.values())
    names = {line["row"]: line["name"] for line in angles if line["angle_2"]}
    assert sorted(names.values()) == [f"v{vertex}" for vertex in range(7)]
    assert {line["bar"] for line in cycles} == {line["bar"] for line in cocycles} == {"α", "β", "γ"}
    assert all(line["name_1"] == names[line["row_1"]] for line in cycles + cocycles)
    assert sum(line["bar"] == "γ" for line in cycles) == len(TORUS)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cycles", "c.csv", "--angles", "a.csv", "--bars", "α, γ"], "γ has degree 2"),
        (["--bars", "α"], "Give one of those too"),
        (["--angles", "a.json"], "Name a .csv file"),
        (["--angles", "a.csv", "--output", "a.csv"], "named twice"),
    ],
)
def test_a_refused_table_leaves_no_file(run, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    code, _, err = run("compute", "example:torus", *flags)
    assert code == 2 and message in err and not list(tmp_path.iterdir())
