"""The controls that choose an example, an interval, more landmarks, and a space from another page."""

import re

import pytest

import cupviz
from cupviz.prose.comparisons import bound_text
from cupviz.spaces.catalogue.examples import EXAMPLES
from cupviz.ui.controls.picker import PURPOSES
from cupviz.ui.explore import more_landmarks
from tests.ui.test_pages import text_of


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_every_example_has_one_purpose(open_page):
    assert sorted(name for names in PURPOSES.values() for name in names) == sorted(EXAMPLES)
    app = open_page("explore")
    assert "cupviz shows how" in text_of(app)
    text = text_of(app.selectbox("purpose:source:explore").select_index(1).run())
    assert "<h1>Sampled circle" in text and "cupviz shows how" not in text


def test_an_interval_can_be_typed(open_page):
    app = open_page("explore")
    for typed, words in (
        ("1.5, 2.5", "[1.5, 2.5] is 1"),
        ("[2, ∞)", "[2, ∞) is 2"),
        ("0.25 1", "[0.25, 1] is 0"),
        ("1,5 2,5", "is not an interval here. Type its start"),
        ("3, 1", "is not an interval here."),
        ("<b>", "“&lt;b&gt;” is not an interval"),
    ):
        assert words in text_of(app.text_input[0].set_value(typed).run())
    assert app.text_input[0].value == "0.25, 1"
    assert "cup-length on" not in text_of(app.text_input[0].set_value("").run())


def test_landmarks_are_added_until_the_product_is_proved(open_page):
    app = open_page("explore", source="example:sampled-rp2", landmarks=12)
    assert "proved for the whole data.</strong>" not in text_of(app)
    text = text_of(press(app, "More landmarks"))
    assert "proved for the whole data.</strong>" in text
    assert 12 < int(re.search(r"(\d+) landmarks stand for 400", text)[1]) < 150
    assert "More landmarks" not in [button.label for button in app.button]


def test_adding_landmarks_stops_when_the_time_is_up(open_page, monkeypatch):
    monkeypatch.setattr(more_landmarks, "SLOWDOWN", 1e12)
    app = press(open_page("explore", source="example:sampled-sphere", landmarks=20), "More landmarks")
    assert "Stopped at 30 landmarks" in text_of(app) and "30 landmarks stand for" in text_of(app)


@pytest.mark.slow
@pytest.mark.parametrize("swapped", [False, True])
def test_compare_takes_what_is_open_in_explore(open_page, swapped):
    app = open_page("explore", source="upload")
    app.selectbox("sample:source:explore").set_value("klein-bottle-filtration.txt").run()
    app.query_params = {"a": "example:wedge", "b": "example:torus", "swapped": str(swapped)}
    text = text_of(press(app.switch_page("pages/compare.py").run(), "Use the space from Explore"))
    assert "A: klein-bottle-filtration.txt" in text and "B: Torus" in text


def test_a_bound_of_zero_is_called_no_bound():
    circle, sphere = (cupviz.example(name, count=60) for name in ("sampled-circle", "sampled-sphere"))
    assert bound_text(cupviz.compare(circle, circle)) == (
        "No Gromov-Hausdorff bound follows from cup-length or barcodes, because no difference shows."
    )
    assert "because the landmarks alone could" in bound_text(cupviz.compare(circle, sphere, landmarks=8))
    assert re.fullmatch(
        r".* at least 0\.\d+ by cup-length, and .* by barcodes\.", bound_text(cupviz.compare(circle, sphere))
    )
