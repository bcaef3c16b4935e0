"""What a release offered keeps working. Each folder here holds the names and the saved files of one."""

import inspect
import json
import re
from functools import reduce
from pathlib import Path

import pytest

import cupviz
from cupviz.cli import command
from cupviz.spaces.catalogue.examples import EXAMPLES

HERE = Path(__file__).parent
NAMES = sorted({line for path in HERE.glob("*/interface.txt") for line in path.read_text().splitlines()})
SAVED = {path: json.loads(path.read_text()) for path in sorted(HERE.glob("*/*.json"))}


def with_title(saved, name):
    """What was saved without a title takes its file's name."""
    return saved | {"title": name} if saved.get("title") == "" else saved


def test_every_name_has_its_position_and_default():
    result = cupviz.analyze(space := cupviz.example("torus"))
    finding = cupviz.identify(cupviz.example("sampled-circle"))
    owners = {
        "Finding": finding,
        "Image": cupviz.Image([[0.0, 1.0], [1.0, 0.0]]),
        "Preparation": finding.preparation,
        "Unfolding": cupviz.unfold(finding),
        "cupviz": cupviz,
        "Comparison": cupviz.compare(result, result),
        "DistanceMatrix": cupviz.DistanceMatrix([1.0]),
        "Filtration": space,
        "MultiplicationTable": result.multiplication_table(2),
        "PointCloud": cupviz.PointCloud([[0.0]]),
        "Result": result,
    }
    lines = [line for line in NAMES if not line.startswith(("cupviz ", "example:"))]
    assert len(lines) > 100
    for line in lines:
        path, position, name, default = re.fullmatch(r"([\w.]+)(?:\((\d*):(\w+)(?:=(.*))?\))?", line).groups()
        owner, *members = path.split(".")
        thing = reduce(getattr, members, owners[owner])
        if name:
            parameters = inspect.signature(thing).parameters
            own = parameters[name]
            assert own.kind in (own.POSITIONAL_OR_KEYWORD, own.KEYWORD_ONLY), line
            assert not position or (list(parameters).index(name) == int(position) and own.kind != own.KEYWORD_ONLY), (
                line
            )
            assert default is None or repr(own.default) == default, line


def test_every_flag():
    lines = [line.split()[1:] for line in NAMES if line.startswith("cupviz ")]
    assert lines
    for *names, flag in lines:
        context = command.make_context("cupviz", [])
        own = command.commands[names[0]] if names else command
        assert any(flag in each.opts + each.secondary_opts for each in own.get_params(context)), (names, flag)


def test_every_example_has_its_defaults():
    lines = [line.removeprefix("example:").partition(",")[::2] for line in NAMES if line.startswith("example:")]
    assert lines
    for name, assignment in lines:
        defaults = [f"{each.name}={each.default:g}" for each in EXAMPLES[name].parameters]
        assert assignment in ["", *defaults], name


@pytest.mark.parametrize(
    "path", [path for path in SAVED if SAVED[path]["format"] == "cupviz-result"], ids=lambda p: p.name
)
def test_a_saved_result_opens_whole(path, tmp_path):
    cupviz.save(cupviz.load(path), tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert {key: again[key] for key in SAVED[path]} == with_title(SAVED[path], path.name)
    cupviz.save(cupviz.load(path), tmp_path / "report.html")


def test_a_built_space_opens_whole():
    """(S¹ × S², the sphere coned off at 4) ∨ RP², whose Betti numbers Künneth's formula gives."""
    result = cupviz.analyze(cupviz.load(HERE / "03ae7ae" / "built-space.json"))
    assert [result.betti_numbers(scale)[:4] for scale in (2, 3, 4)] == [[1, 1, 1, 1], [1, 2, 2, 1], [1, 2, 1, 0]]
    assert result.function([2, 2, 3], [3, 4, 9]).tolist() == [2, 1, 2]


@pytest.mark.parametrize(
    "path", [path for path in SAVED if SAVED[path]["format"] == "cupviz-finding"], ids=lambda p: p.name
)
def test_a_saved_finding_opens_whole(path, tmp_path):
    finding = cupviz.load(path)
    assert (finding.shape, finding.agreement) == (SAVED[path]["shape"], SAVED[path]["agreement"])
    cupviz.save(finding, tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert {key: again[key] for key in SAVED[path]} == with_title(SAVED[path], path.name)
    cupviz.save(finding, tmp_path / "report.html")
