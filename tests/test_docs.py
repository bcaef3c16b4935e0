"""The docs' code runs, and their links lead somewhere."""

import doctest
import inspect
import re
import shlex

import pytest
from click.testing import CliRunner

import cupviz
from cupviz.cli import command
from cupviz.preparation.step import Step
from tests.cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_code_runs(page, tmp_path, monkeypatch):
    shown, text = [], page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("plotly.graph_objects.Figure.show", lambda figure: shown.append(figure))
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), {})
    commands = re.findall(r"^cupviz ((?:compute|identify|compare|erosion-matrix|examples).*)", text, re.M)
    assert commands and (shown or ".show()" not in text)
    for line in commands:
        assert CliRunner().invoke(command, shlex.split(line, comments=True)).exit_code == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        if target.startswith("https:"):
            continue
        assert (path := page.parent / (target or page.name)).exists(), target
        assert not anchor or f"#-{anchor}\n" in path.read_text(encoding="utf-8").lower().replace(" ", "-"), anchor


def test_every_public_name_is_documented():
    text, result = (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), cupviz.analyze([[0.0]])
    things = result, cupviz.compare(result, result), cupviz.unfold(cupviz.analyze(cupviz.example("torus")))
    things += (cupviz.identify(cupviz.example("torus")),)
    members = [name for thing in things for name in dir(thing) if name[0] != "_"]
    names = *cupviz.__all__, *cupviz.figures.__all__, *cupviz.steps.__all__, *members
    assert [name for name in names if name not in text] == []


def public_callables():
    modules = cupviz, cupviz.figures, cupviz.sklearn
    things = [getattr(module, name) for module in modules for name in module.__all__]
    methods = [f for kind in (cupviz.Result, cupviz.Unfolding) for name, f in vars(kind).items() if name[0] != "_"]
    made = cupviz.PointCloud, cupviz.DistanceMatrix, cupviz.Filtration, cupviz.Image, cupviz.steps.Preparation
    return [*filter(inspect.isfunction, things + methods), *made, cupviz.sklearn.CupLength, Step.__call__]


@pytest.mark.slow
@pytest.mark.parametrize("thing", public_callables(), ids=lambda thing: thing.__qualname__)
def test_a_docstring_names_the_arguments_and_its_example_holds(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, signature = inspect.getdoc(thing), inspect.signature(thing)
    described = " ".join(re.findall(r"^    ([\w*, ]+):", text, re.M))
    assert set(signature.parameters) - {"self"} <= set(re.findall(r"\w+", described))
    assert "Returns:" in text or signature.return_annotation is None
    example = doctest.DocTestParser().get_doctest(text, {"cupviz": cupviz}, thing.__qualname__, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
