"""The page Identify: its steps, the notes on the reading, and the paragraph for a methods section."""

import csv
import io
import re
from importlib.metadata import version

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from scipy.spatial.distance import pdist

import cupviz
from cupviz.cli import command
from cupviz.prose import findings
from cupviz.prose.methods import methods_text
from cupviz.ui.controls import step_text
from cupviz.ui.identify.step_editor import OFFERS
from tests.cases import public
from tests.ui.driver import screen_of, upload
from tests.ui.test_choices import press
from tests.ui.test_pages import text_of

TURNS = np.random.default_rng(0).permutation(np.linspace(0, 2 * np.pi, 40, endpoint=False))
RING = np.column_stack([np.cos(TURNS), np.sin(TURNS)])


def table(**columns):
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))])


def steps_of(app):
    return [toggle.label.split()[0] for toggle in app.sidebar.toggle if toggle.key.startswith("step:")]


def test_every_step_is_on_offer_and_fits_in_a_link():
    steps = [(make(), True) for make in OFFERS.values()]
    assert {type(step).__name__ for step, _ in steps} == set(cupviz.steps.__all__) - {"Preparation"}
    assert [step_text.parsed(step_text.written([step])) for step in steps] == [[step] for step in steps]


@pytest.mark.slow
def test_steps_are_moved_and_removed(open_page):
    app = open_page(
        "identify", source="example:sampled-circle,count=40", steps="Sample(30)~Standardize()~DropRepeats()"
    )
    first, second, third = steps_of(app)
    assert steps_of(app.button("step:2:Up").click().run()) == [first, third, second]
    assert steps_of(app.button("step:0:Down").click().run()) == [third, first, second]
    assert "30 prepared points" in text_of(app.button_group("view:identify").set_value("points").run())
    assert steps_of(app.button("step:1:Remove").click().run()) == [third, second]
    assert "40 prepared points" in text_of(app)


@pytest.mark.slow
def test_a_column_in_doubt_is_left_out_by_a_click_and_names_the_rows(open_page):
    codes = 7 * np.random.default_rng(1).permutation(400)[:40]
    app = open_page("identify", source="upload", steps="Standardize()")
    upload(app, "ring.csv", table(x=RING[:, 0], y=RING[:, 1], chip=codes))
    assert "Column chip holds whole numbers only" in text_of(app) and "in 3 dimensions" in text_of(app)
    text = text_of(press(app, "Leave it out"))
    assert "ring of a circle" in text and "in 2 dimensions" in text and "whole numbers only" not in text
    assert "Back to the search's steps" in [button.label for button in app.button], "the steps outlive the change"
    rows = screen_of(app).downloads["ring-prepared-angles.csv"]().decode("utf-8-sig").splitlines()
    assert [row.split(",")[1] for row in rows] == ["name", *map(str, codes)]


@pytest.mark.slow
def test_the_picture_opens_in_the_colours_of_the_column_that_follows_the_angle(open_page):
    dull = np.random.default_rng(2).normal(size=40)
    app = open_page("identify", source="upload")
    upload(app, "ring.csv", table(dull=dull, x=RING[:, 0], y=RING[:, 1], hour=TURNS * 12 / np.pi))
    next(box for box in app.multiselect if box.label == "Columns").set_value(["x", "y"]).run()
    assert app.selectbox("colour:identify").value == "hour"


@pytest.mark.slow
def test_the_app_writes_each_years_phase_of_the_lynx_cycle(open_page, tmp_path):
    path, saved = public("measured/lynx.csv"), tmp_path / "angles.csv"
    downloads = screen_of(upload(open_page("identify", source="upload"), path.name, path.read_bytes())).downloads
    text = downloads["lynx-prepared-angles.csv"]().decode("utf-8-sig")
    phases = {int(row["name"]): float(row["angle_1"]) for row in csv.DictReader(io.StringIO(text))}
    assert list(phases) == list(range(1821, 1935))
    peaks = np.exp(1j * np.array([phases[year] for year in (1828, 1838, 1866, 1885, 1904, 1925)]))
    assert abs(peaks.mean()) > 0.9
    assert CliRunner().invoke(command, ["identify", str(path), "--angles", str(saved)]).exit_code == 0
    assert saved.read_bytes().decode() == text


def test_a_picture_says_which_part_was_read(open_page):
    pixels, file = np.zeros((9, 9), np.uint8), io.BytesIO()
    pixels[2:7, 2:7] = 255 - np.pad([[255]], 2)  # a light ring on a dark ground
    Image.fromarray(pixels).save(file, "PNG")
    text = text_of(upload(app := open_page("identify", source="upload"), "ring.png", file.getvalue()))
    assert "The dark part was read" in text and "ring of a circle:" not in text
    text = text_of(press(app, "Read the light part"))
    assert "The light part was read" in text and "ring of a circle:" in text


@pytest.mark.slow
def test_the_methods_paragraph_has_the_steps_the_figures_and_their_sources():
    finding = cupviz.identify(RING, steps=[cupviz.steps.KeepDensest(0.98, 3)], shuffles=3)
    paragraph, references = methods_text(finding, cupviz.unfold(finding)).split("\n\nReferences\n")
    for part in (
        f"cupviz {version('cupviz')}",
        "40 points",
        "by hand",
        "densest 98%",
        "circle",
        "p = 0.25",
        "3 copies",
    ):
        assert part in paragraph
    assert findings.false_alarm_sentence(finding) in paragraph and "whole search" not in paragraph
    assert [line.split(",")[0] for line in references.splitlines()] == ["Chazal", "Contessoto", "de Silva", "Perea"]


def test_the_methods_paragraph_says_what_the_data_was(tmp_path):
    (path := tmp_path / "ring.csv").write_text(table(x=RING[:, 0], y=RING[:, 1], hour=TURNS))
    sources = {
        "It read the columns x and y.": cupviz.load(path, columns=["x", "y"]),
        "the distances between 40 points": cupviz.DistanceMatrix(pdist(RING)),
        "cubical filtration, in which the low (dark) values enter first": cupviz.Image(np.pad([[1.0]], 1)),
        "the high (light) values": cupviz.Image(np.pad([[1.0]], 1), superlevel=True),
        "a complex of 36 vertices": cupviz.example("torus"),
    }
    for words, data in sources.items():
        assert words in methods_text(cupviz.identify(data, max_dim=1, steps=[]))


def test_a_tiny_file_is_not_said_to_be_as_large_as_the_shapeless_sets():
    said = findings.finding_text(cupviz.identify(RING[TURNS.argsort()[::5]][[0, 3, 6, 1, 4, 7, 2, 5]]))
    assert "with about 20 rows" in said and "and size" not in said and said.count("10 points") == 1


@pytest.mark.slow
def test_the_report_and_the_text_of_a_candidate_have_its_steps_and_mark_its_figures(tmp_path):
    finding = cupviz.identify(cupviz.load(public("measured/liver_clock.csv")))
    cupviz.save(finding, tmp_path / "report.html")
    report, text = (tmp_path / "report.html").read_text(encoding="utf-8"), findings.finding_text(finding)
    assert len(finding.candidate.preparation) == 2
    assert all(str(step) in report and str(step) in text for step in finding.candidate.preparation)
    assert re.findall(r"<section><h2>([^<]*)</h2>", report) == [
        "Each row at its angles (not established)",
        "How strong is the evidence?",
        "Barcode (not established)",
        "Cup-length function and diagram (not established)",
    ]


@pytest.mark.parametrize(("points", "steps"), [(RING[:8], None), (RING, [])])
def test_remarks_speak_of_no_search_and_no_steps_that_were_not_there(points, steps):
    said = " ".join(findings.remarks(cupviz.identify(points, steps=steps)))
    assert [words for words in ("trial", "steps", "filtering", "prepared") if words in said] == []
