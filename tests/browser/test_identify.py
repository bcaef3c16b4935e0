"""The page Identify, as a visitor uses it."""

import json
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from tests import messy


def ring_file(name="<i>ring.csv"):
    points, angles = messy.spoiled(lambda r: messy.flat_torus(r, 1, 400), outliers=0.35)(np.random.default_rng(0))
    lines = [f"{x:.4f},{y:.4f},{'ring' if row < len(angles) else 'stray'}" for row, (x, y) in enumerate(points)]
    return name, "\n".join(["x,y,kind", *lines])


def test_an_upload_from_explore_to_its_shape_and_back(visit, tmp_path, monkeypatch):
    visitor = visit().go(source="upload")
    visitor.upload(file := ring_file())
    visitor.page.get_by_role("link", name="Look for it with Identify").click()
    expect(visitor.answer).to_contain_text("Has the cohomology ring of a circle: one loop.")
    visitor.settle()
    expect(visitor.page.get_by_text("<i>ring.csv").first).to_be_visible()

    visitor.press("Export")
    saved = json.loads(Path(visitor.download("JSON")).read_text(encoding="utf-8"))
    kept = len(saved["rows"])
    assert 200 < kept < 390
    assert len(Path(visitor.download("Angles")).read_text(encoding="utf-8-sig").splitlines()) == 401

    code = visitor.page.get_by_test_id("stCode").inner_text()
    (tmp_path / file[0]).write_text(file[1])
    monkeypatch.chdir(tmp_path)
    exec(code.replace(".show()", ""), names := {})
    assert names["finding"].rows.tolist() == saved["rows"]

    visitor.page.keyboard.press("Escape")
    visitor.settle().page.get_by_role("radio", name="Points", exact=True).click()
    visitor.chart("The points before").wait_for()
    drawn = [len(visitor.settle().trace("The points before", name)) for name in ("kept", "set aside")]
    assert drawn == [kept, 400 - kept]
    visitor.page.get_by_test_id("stMain").get_by_role("link", name="Explore").click()
    expect(visitor.answer).to_contain_text("1 bar stands out")
    expect(visitor.answer).to_contain_text(f"{kept} points")


def test_steps_are_switched_off_and_shuffles_asked_for(visit):
    visitor = visit(draws=False).go("identify", source="example:messy-torus,count=1500")
    expect(visitor.answer).to_contain_text(
        "Has the cohomology ring of a torus: two loops, whose product fills one void."
    )
    switches = visitor.sidebar.get_by_test_id("stCheckbox")
    for position in range(switches.count()):
        switches.nth(position).locator("label").first.click()
        visitor.settle()
    expect(visitor.answer).not_to_contain_text("torus:")
    again = visit(draws=False).go("identify", **visitor.query)
    assert again.answer.inner_text() == visitor.answer.inner_text()
    visitor.press("Back to the search's steps")
    expect(visitor.answer).to_contain_text("ring of a torus")


def test_the_shuffle_test_runs_under_its_button_and_starts_again(visit):
    visitor, circle = visit(width=1280, height=720, draws=False), "example:sampled-circle,count=40"
    evidence = visitor.page.get_by_test_id("stMain").get_by_test_id("stColumn").nth(1)
    visitor.go("identify", wait=False, source=circle, shuffles=10_000)
    for _ in range(2):
        expect(evidence.get_by_test_id("stProgress")).to_be_in_viewport()
        expect(visitor.answer).to_contain_text("ring of a circle")
        expect(evidence.get_by_role("button", name="Start again")).to_have_count(0)
        evidence.get_by_role("button", name="Cancel").click()
        evidence.get_by_role("button", name="Start again").click()
    evidence.get_by_role("button", name="Cancel").click()

    visitor.go("identify", source=circle).press("shuffled copies")
    expect(evidence).to_contain_text("p = 0.05. The whole search was run again on 19 copies")
