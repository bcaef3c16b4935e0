"""A page's link holds its whole description, so nothing is lost on a reload and nothing leaks to other data."""

import json

import pytest

import cupviz
from cupviz.exports.files import contents
from cupviz.readers.reading import Options
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import uploaded_files
from tests.ui.driver import screen_of, upload
from tests.ui.test_choices import press
from tests.ui.test_pages import text_of

SQUARE, DIGEST = "x,y,z\n0,0,0.5\n1,0,7.5\n1,1,2.5\n0,1,9.5\n", "0123456789abcdef"


def query_of(app):
    return {name: value[-1] if isinstance(value, list) else value for name, value in app.query_params.items()}


@pytest.mark.parametrize("count", [2, 3000])
def test_reading_options_go_through_a_link(count):
    options = Options(columns=tuple(f'gene:"{i}", ß' for i in range(count)), periodic=(True, False), delay=3)
    source = Source("upload", "a:b.csv", DIGEST, options, (cupviz.steps.Sample(5),))
    assert Source.parse(str(source)) == source and len(str(source)) < 15_000


@pytest.mark.slow
@pytest.mark.parametrize(
    "rest", ["", "{}", "[]", '{"file":1}', '{"file":"a","columns":5}', '{"file":"a","delay":"1"}', '{"file":"a","x":1}']
)
def test_mangled_reading_options_are_refused(open_page, rest):
    assert "cannot be used" in text_of(open_page("explore", source=f"upload:{DIGEST}:{rest}"))


@pytest.mark.slow
@pytest.mark.parametrize("option", [{"kind": "x"}, {"metric": "x"}, {"decimal": "x"}, {"embed_dim": 10**9}])
def test_a_reading_option_that_no_control_offers_breaks_nothing(open_page, option):
    app = upload(open_page("explore", source="upload"), "a.csv", SQUARE)
    app.query_params["source"] = f"{query_of(app)['source'].partition('{')[0]}{json.dumps({'file': 'a.csv'} | option)}"
    assert not app.run().exception and "fault of its own" not in text_of(app)


def test_the_same_file_gets_its_choices_back_and_another_gets_none(open_page):
    app = upload(open_page("explore", source="prepared:Sample(3):upload", threshold=50), "a.csv", SQUARE)
    query = query_of(app.multiselect[0].set_value(["x", "y"]).run())
    again = open_page("explore", **query)
    assert "Upload a.csv again" in text_of(again) and "<h1>a.csv" not in text_of(again), "the cache is shared"
    text = text_of(upload(again, "renamed.csv", SQUARE))
    assert "<h1>renamed.csv, prepared" in text and "cut off at 50" in text and again.multiselect[0].value == ["x", "y"]
    text = text_of(upload(again, "other.csv", SQUARE + "5,5,5.5\n"))
    assert "5 points in R³" in text and "prepared" not in text.lower() and list(query_of(again)) == ["source"]


def test_a_link_to_a_sample_file_needs_no_upload(open_page):
    app = open_page("explore", source="upload").selectbox("sample:source:explore")
    query = query_of(app.set_value("klein-bottle-filtration.txt").run())
    assert "<h1>klein-bottle-filtration.txt" in text_of(open_page("explore", **query))


def test_old_uploads_make_room(open_page, monkeypatch):
    monkeypatch.setattr(uploaded_files, "MOST_BYTES", 0)
    app = open_page("explore", source="upload")
    queries = [query_of(upload(app, f"{count}.csv", SQUARE + f"{count},5,5.5\n")) for count in range(6)]
    for query, words in ((queries[2], "<h1>2.csv"), (queries[1], "Upload 1.csv again")):
        app.query_params = query
        assert words in text_of(app.run())


def test_the_space_from_explore_brings_its_settings(open_page):
    app = open_page("explore", source="example:klein", field=3, threshold=9)
    app.query_params = {"a": "example:wedge", "b": "example:torus"}
    text = text_of(press(app.switch_page("pages/compare.py").run(), "Use the space from Explore"))
    assert "A: Klein bottle" in text and "over Z/3" in text and "up to scale 9" in text


@pytest.mark.parametrize("side", "ab")
def test_an_error_on_compare_names_its_side(open_page, side):
    text = text_of(open_page("compare", **{side: Source("simplices", "a b : 5\na b c : 2")}))
    assert f"Space {side.upper()}: " in text and "enters at 5" in text


def test_two_uploads_of_one_name_stay_apart_in_the_python(open_page):
    app = upload(upload(open_page("compare", a="upload", b="upload"), "data.csv", SQUARE), "data.csv", "0,0\n1,1\n", 1)
    python = screen_of(app).python
    assert "a = cupviz.load('a/data.csv')" in python and "b = cupviz.load('b/data.csv')" in python


def test_a_saved_comparison_opens(open_page, tmp_path):
    saved = contents(cupviz.compare(cupviz.example("wedge"), cupviz.example("torus"), threshold=10), "json")
    text = text_of(upload(open_page("compare", b="upload"), "pair.json", saved))
    assert "Erosion distance 4 up to scale 10" in text and "B: Torus" in text
    app = upload(open_page("explore", source="upload"), "pair.json", saved)
    assert "is a saved comparison" in text_of(app)
    assert "<h1>Torus" in text_of(next(box for box in app.selectbox if box.label == "Variable").set_value("B").run())

    (path := tmp_path / "pair.json").write_bytes(saved)
    assert contents(cupviz.load(path), "json") == saved
    path.write_text(json.dumps({key: value for key, value in json.loads(saved).items() if key != "results"}))
    with pytest.raises(cupviz.InputError, match=r"only its distances \(erosion 4, bottleneck in degree 0 0, "):
        cupviz.load(path)
