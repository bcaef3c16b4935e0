import csv
import io
import json
import os
import subprocess
import sys
from math import inf

import numpy as np
import pytest

import cupviz
from cupviz.cli import many_answers
from tests.cases import INPUTS


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_row_for_each_source_in_order_and_a_bad_one_costs_only_its_own(run, tmp_path, jobs):
    sources = ["example:torus", INPUTS / "missing-value.csv", INPUTS / "torus-index-column.csv", "nowhere", "-"]
    files = [f"--output={tmp_path}/table.{kind}" for kind in ("csv", "jsonl")]
    code, out, err = run("compute", *sources, "--jobs", jobs, *files, stdin=b"a b : 1\nb c : 1\na c : 2\n")
    rows = rows_of(out)
    assert (code, "2 of 5 sources failed" in err, out) == (2, True, (tmp_path / "table.csv").read_text("utf-8"))
    assert [row["source"] for row in rows] == [*map(str, sources[:-1]), "'-"]
    assert [row["cup_length"] for row in rows] == ["2", "", "2", "", "1"]
    assert [bool(row["error"]) for row in rows] == [False, True, False, True, False]
    assert (rows[0]["birth"], rows[0]["death"], rows[0]["betti"]) == ("2.0", "inf", "1 2 1")
    assert float(rows[2]["birth"]) == pytest.approx(1.249433) and "left out" in rows[2]["notes"]
    lines = (tmp_path / "table.jsonl").read_text().splitlines()
    documents = [json.loads(line, parse_constant=pytest.fail) for line in lines]
    assert [each["cup_length"] for each in documents] == [2, None, 2, None, 1]
    assert documents[0].items() >= json.loads(run("compute", "example:torus", "--json")[1]).items()


def test_identify_gives_each_source_the_finding_that_it_gets_alone(run):
    sources = "example:sampled-circle", "example:klein"
    code, out, _ = run("identify", *sources, "--json", "--seed", 3, "--max-dim", 2)
    documents = list(map(json.loads, out.splitlines()))
    assert (code, [each["shape"] for each in documents]) == (0, ["circle", "klein-bottle"])
    assert (
        documents[0].items() >= json.loads(run("identify", sources[0], "--json", "--seed=3", "--max-dim=2")[1]).items()
    )
    (row,) = rows_of(run("identify", sources[1], "--table")[1])
    assert (row["shape"], row["betti"], row["p_value"], row["error"]) == ("klein-bottle", "1 2 1", "", "")


def test_names_stay_text_in_a_spreadsheet(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=1+1.csv").write_text("0,0\n1,2\n")
    (tmp_path / "@bad.csv").write_text("")
    for command in ("compute", "erosion-matrix"):
        cells = [cell for row in csv.reader(io.StringIO(run(command, "=1+1.csv", "@bad.csv")[1])) for cell in row]
        assert "'=1+1.csv" in cells and not [cell for cell in cells if cell.startswith(("=", "@"))]


@pytest.mark.parametrize(("fault", "errors"), [(RuntimeError, [False, True, False]), (KeyboardInterrupt, [False])])
def test_neither_a_fault_nor_an_interruption_loses_the_other_rows(run, tmp_path, monkeypatch, fault, errors):
    def fail_on_klein(space, **settings):
        result = cupviz.analyze(space)
        if result.multiplication_table(2)["β", "β"]:
            raise fault
        return result

    monkeypatch.setattr(many_answers, "result_of", fail_on_klein)
    sources = "example:torus", "example:klein", "example:wedge"
    assert run("compute", *sources, "--jobs", 1, "--output", tmp_path / "table.csv")[0] != 0
    assert [bool(row["error"]) for row in rows_of((tmp_path / "table.csv").read_text("utf-8"))] == errors


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--field", 6], "not a field"),
        (["--jobs", 0], "cannot be 0"),
        (["--output", "table.json"], ".csv, .jsonl"),
        (["--angles", "a.csv"], "one source"),
    ],
)
def test_options_that_suit_no_source_are_refused_before_any_work(run, flags, words):
    code, out, err = run("compute", "example:torus", "example:klein", *flags)
    assert (code, out) == (2, "") and words in err


def test_errors_alone_replace_no_earlier_answers(run, tmp_path):
    (old := tmp_path / "old.csv").write_text("a day's work")
    code, _, err = run("compute", "nowhere", "nor here", "--output", old, "--output", tmp_path / "new.csv")
    assert (code, old.read_text()) == (2, "a day's work") and "unchanged" in err
    assert all(row["error"] for row in rows_of((tmp_path / "new.csv").read_text()))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device that stands for a full disk")
@pytest.mark.parametrize("arguments", [["examples"], ["--help"]])
def test_a_full_disk_gets_one_line(arguments):
    with open("/dev/full", "w") as full:
        done = subprocess.run([sys.executable, "-m", "cupviz", *arguments], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1 and b"No space left" in done.stderr


def test_the_matrix_leaves_out_a_bad_source_and_opens_as_distances(run, tmp_path):
    sources = "example:torus", "nowhere.csv", "example:wedge", "example:torus,loop=1.5"
    files = [f"--output={tmp_path}/matrix.{kind}" for kind in ("csv", "svg", "html")]
    code, out, err = run("erosion-matrix", *sources, "--threshold", 10, "--json", *files)
    document, expected = json.loads(out), [[0, 4, 0.5], [4, 0, 4], [0.5, 4, 0]]
    assert (code, document["sources"], document["matrix"]) == (2, [sources[0], *sources[2:]], expected)
    assert "nowhere.csv" in err and np.array_equal(cupviz.load(tmp_path / "matrix.csv").matrix, expected)
    assert "torus,loop=1.5" in (tmp_path / "matrix.svg").read_text("utf-8")
    _, out, err = run("erosion-matrix", "example:torus", "example:wedge")
    assert float(rows_of(out)[0]["example:wedge"]) == inf and "--threshold" in err
    assert run("erosion-matrix", "nowhere", "nor here")[:2] == (2, "")
