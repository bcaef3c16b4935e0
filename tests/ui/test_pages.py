import itertools
import re
import threading

import numpy as np
import pytest
from streamlit.runtime.scriptrunner import StopException
from streamlit.runtime.state import SafeSessionState

import cupviz
from cupviz.ui.controls import source
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import jobs


def text_of(app):
    return " ".join(element.proto.body for element in app.get("html") if not element.proto.body.startswith("<style"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "name", "value"),
    [
        *(
            ("explore", "source", value)
            for value in (
                "",
                "/etc/passwd",
                "example:torus,size=1e9",
                "built:[",
                "built:" + "[" * 5000,
                'built:[{"shape":1}]',
                'built:[{"shape":"sphere","n":99}]',
                "simplices:AAAA",
                "simplices:é",
                "too-long",
            )
        ),
        *(
            ("explore", *pair)
            for pair in (
                ("field", 4),
                ("field", "9" * 5000),
                ("max_dim", -1),
                ("threshold", "nan"),
                ("landmarks", 0),
                ("view", "x"),
                ("bars", "x"),
                ("flat", "x"),
                ("pick", "ω"),
                ("pick", "γ-γ"),
                ("at", "3,1"),
                ("at", "1"),
                ("scale", "inf"),
                ("min_persistence", -1),
            )
        ),
        ("compare", "b", "example:gone"),
        ("learn", "lesson", "gone"),
        ("learn", "scale", 7),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mangled_link_gives_a_message_and_the_default_view(open_page, page, name, value):
    app = open_page(page, **{name: value})
    assert "This is the default view instead" in text_of(app)
    assert {"explore": "β⌣β", "compare": "π/4", "learn": "Barcodes can"}[page] in text_of(app)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"source": "example:torus,loop=5"}, "comes before"),
        (
            {"source": Source.built([{"shape": "cp2"}] + [{"join": "product", "step": 1}] * 11)},
            "fewer or smaller factors",
        ),
        ({"source": Source("simplices", " ".join(map(str, range(60))))}, "set max_dim"),
        ({"source": "example:sampled-torus,count=100000", "landmarks": "all"}, "past the limit"),
        ({"source": "example:sampled-torus", "landmarks": 1500, "max_dim": 9}, "fewer landmarks"),
        ({"source": "upload"}, "Choose a file"),
    ],
)
def test_a_link_that_asks_too_much_is_refused(open_page, query, words):
    text = text_of(open_page("explore", **query))
    assert words in text and "The page shows the default example" in text


def test_a_stale_selection_keeps_the_space(open_page):
    text = text_of(open_page("explore", source="example:two-discs", pick="γ"))
    assert "pick=γ cannot be used" in text and "<h1>Two discs" in text


@pytest.mark.slow
def test_uploads_can_be_read_in_other_ways(open_page):
    app = open_page("explore", source="upload")

    def box(kind, label):
        return next(widget for widget in app.get(kind) if widget.label.startswith(label))

    box("selectbox", "Sample files").set_value("torus-points.csv").run()
    box("multiselect", "Columns").set_value(["x", "y"]).run()
    assert "900 points in R²" in text_of(app)
    box("selectbox", "Read it as").set_value("distances").run()
    assert "no square matrix" in text_of(app) and "last space that worked" in text_of(app)
    box("selectbox", "Sample files").set_value("two-tones-series.csv").run()
    box("number_input", "Samples in a window").set_value(2).run()
    assert "embedded with dimension 2" in text_of(app) and "The signal" in text_of(app)


def test_changing_the_view_never_recomputes(open_page, monkeypatch):
    app = open_page("explore", source="example:klein,size=5")
    monkeypatch.setattr(source, "result_of", pytest.fail)
    monkeypatch.setattr(jobs.JOBS, "find", pytest.fail)
    app.query_params["scale"] = "1.0"
    app.run()
    app.toggle[0].set_value(True).run()
    assert not app.exception and "The ring at scale 1" in text_of(app)


@pytest.mark.slow
def test_a_click_that_brings_a_stale_address_undoes_nothing(open_page):
    app = open_page("explore", source="example:geodesic-torus,m=4")
    next(box for box in app.selectbox if box.label.startswith("Coefficients")).set_value(3).run()
    del app.query_params["field"]
    next(button for button in app.button if button.label == "Check with Ripser").click().run()
    assert "over Z/3" in text_of(app)
    del app.query_params["field"]  # with no click, this is the Back button
    assert "over Z/2" in text_of(app.run())


def test_the_first_start_says_that_it_is_compiling(open_page, monkeypatch):
    said = threading.Event()
    monkeypatch.setattr("cupviz.ui.runtime.waiting.is_compiling", lambda: True)
    monkeypatch.setattr(source, "result_of", lambda space, **options: said.wait(60) and cupviz.analyze(space))
    monkeypatch.setattr(
        "streamlit.delta_generator.DeltaGenerator.progress",
        lambda _, value, text=None: "Compiling" in text and said.set(),
    )
    open_page("explore", source="example:klein,size=7")
    assert said.is_set()


@pytest.mark.parametrize(
    ("page", "query", "check"),
    [
        (
            "explore",
            {"source": "example:klein,loop=0.5", "threshold": 9, "pick": "α-β", "flat": True},
            lambda made: (
                made["result"].diagram.tolist() == [[0.5, np.inf, 1], [2, np.inf, 2]] and made["result"].threshold == 9
            ),
        ),
        (
            "compare",
            {"a": "example:torus", "b": "example:wedge", "threshold": 10},
            lambda made: made["comparison"].erosion_distance == 4,
        ),
    ],
)
def test_the_python_on_offer_reproduces_the_page(open_page, monkeypatch, page, query, check):
    app, shown = open_page(page, **query), []
    app.session_state["export"] = True
    monkeypatch.setattr("plotly.graph_objects.Figure.show", lambda figure: shown.append(figure))
    exec(app.run().code[0].value, made := {})
    assert check(made) and shown, app.code[0].value


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        {"at": "1.5,2.5"},
        {"at": "2,inf", "view": "diagram"},
        {"pick": "β-β"},
        {"pick": "β", "threshold": 2.5},
        {"source": "example:sampled-rp2,count=60", "pick": "α"},
    ],
)
def test_the_python_on_offer_marks_what_the_page_marks(open_page, monkeypatch, query):
    def looks(figure):
        traces = [trace for trace in figure["data"] if trace.get("name") != "scale" and trace["type"] == "scatter"]
        return [(trace.get("name"), trace.get("opacity"), str(np.array(trace["x"], float))) for trace in traces]

    on_page, shown = {}, []
    monkeypatch.setattr("cupviz.ui.runtime.charts.chart", lambda *given, **_: on_page.update({given[0]: given[3]()}))
    monkeypatch.setattr("plotly.graph_objects.Figure.show", lambda figure: shown.append(figure))
    app = open_page("explore", **query)
    app.session_state["export"] = True
    exec(app.run().code[0].value, {})
    for key, figure in zip(("barcode", "plane"), shown, strict=False):
        assert looks({"data": [trace.to_plotly_json() for trace in figure.data]}) == looks(on_page[key])
    assert any(trace.name == "chosen" for trace in shown[1].data)


def test_a_job_is_shared_and_stops_when_the_last_visitor_leaves():
    def endless(progress):
        while True:
            progress(0.5, "working")

    pool = jobs.Jobs()
    job = pool.find("key", endless, "first")
    assert pool.find("key", pytest.fail, "second") is job
    job.leave("first")
    assert not job.done.wait(0.2)
    job.leave("second")
    assert job.done.wait(30) and job.is_abandoned
    assert (again := pool.find("key", lambda _: 7, "first")).done.wait(30) and again.value == 7


def test_the_cache_keeps_to_its_memory(monkeypatch):
    monkeypatch.setattr(jobs, "CACHE_BYTES", 2_500_000)
    pool = jobs.Jobs()
    for key in range(6):
        assert pool.find(key, lambda _: np.zeros(10**6, np.int8), "visitor").done.wait(30)
    pool.find(5, pytest.fail, "visitor")
    assert list(pool._jobs) == [4, 5]


def stop_callbacks(monkeypatch, touches):
    """As a newer run does, stop the callbacks once they have touched the session so many times."""
    dispatch, stops = SafeSessionState.on_script_will_rerun, []

    def overtaken(state, *arguments, **options):
        usual, left = state._yield_callback, iter(range(touches + 1))

        def touch():
            if next(left, None) is None:
                stops.append(touches)
                raise StopException

        object.__setattr__(state, "_yield_callback", touch)
        try:
            dispatch(state, *arguments, **options)
        finally:
            object.__setattr__(state, "_yield_callback", usual)

    monkeypatch.setattr(SafeSessionState, "on_script_will_rerun", overtaken)
    return stops


@pytest.mark.slow
def test_an_edit_outlives_a_callback_that_is_stopped_at_any_point(open_page, monkeypatch):
    for touches in itertools.count():
        editor = open_page("explore", source=Source("simplices", "a b : 0")).text_area[0].set_value("a b c : 1")
        with monkeypatch.context() as patch:
            stops = stop_callbacks(patch, touches)
            editor.run()
        assert editor.run().text_area[0].value == "a b c : 1"
        if not stops:
            break
    assert touches


@pytest.mark.slow
def test_a_swap_that_is_stopped_at_any_point_loses_no_file(open_page, monkeypatch):
    names = ["klein-bottle-filtration.txt", "projective-plane-distances.csv"]
    for touches in itertools.count():
        app = open_page("compare", a="upload", b="upload")
        for slot, name in zip("ab", names, strict=True):
            app.selectbox(f"sample:{slot}:compare").set_value(name).run()
        with monkeypatch.context() as patch:
            stops = stop_callbacks(patch, touches)
            next(button for button in app.button if button.label == "Swap").click().run()
        assert re.findall(r"Loaded: ([\w.-]+)", text_of(app.run())) in (names[::-1], stops and names)
        if not stops:
            break


@pytest.mark.parametrize("source", ["example:sampled-circle", 'built:[{"shape":"sampled-circle"}]'])
def test_two_edits_that_arrive_together_both_count(open_page, source):
    app = open_page("explore", source=source)
    keys = [box.key for name in (":count:", ":seed:") for box in app.number_input if name in box.key]
    for key in keys:
        app.number_input(key).set_value(41)
    app.run()
    assert [app.number_input(key).value for key in keys] == [41, 41]


@pytest.mark.parametrize(("edited", "other"), ["ab", "ba"])
def test_an_edit_that_arrives_with_a_swap_is_swapped(open_page, edited, other):
    app = open_page("compare", a=Source("simplices", "a : 0"), b=Source("simplices", "b : 0"))
    app.text_area(f"editor:{edited}:compare").set_value("a b c : 1")
    next(button for button in app.button if button.label == "Swap").click().run()
    assert [app.text_area(f"editor:{slot}:compare").value for slot in (edited, other)] == [f"{other} : 0", "a b c : 1"]


def test_an_edit_that_arrives_with_another_tab_waits_in_its_own(open_page):
    app = open_page("explore", source='built:[{"shape":"circle"}]')
    (box := next(box for box in app.number_input if box.label == "Enters at")).set_value(0.5)
    assert "β⌣β" in text_of(app.button_group("tab:source:explore").set_value("example").run())
    assert app.button_group("tab:source:explore").set_value("built").run().number_input(box.key).value == 0.5


@pytest.mark.slow
def test_back_undoes_a_swap_of_files(open_page):
    app = open_page("compare", a="upload", b="example:rp2-product")
    before = dict(app.selectbox("sample:a:compare").set_value("klein-bottle-filtration.txt").run().query_params)
    assert "B: klein-bottle" in text_of(next(button for button in app.button if button.label == "Swap").click().run())
    app.query_params = before
    assert "A: klein-bottle" in text_of(app.run())


def test_typed_simplices_outlive_a_ready_made_pair(open_page):
    app = open_page("compare", a=Source("simplices", "mine : 0"))
    app.selectbox("pair:compare").select_index(1).run()
    assert app.button_group("tab:a:compare").set_value("simplices").run().text_area[0].value == "mine : 0"


@pytest.mark.parametrize(
    ("sample", "kind", "widget", "label", "value", "words"),
    [
        ("two-tones-series.csv", "series", "number_input", "Steps between", 3000, "Lower embed_dim"),
        ("torus-mesh.off", "height", "selectbox", "Height along", ("x",), "filtered by its height along x"),
    ],
)
def test_a_reading_option_keeps_its_control(open_page, sample, kind, widget, label, value, words):
    def boxes(kind, label):
        return [box for box in app.get(kind) if box.label.startswith(label)]

    app = open_page("explore", source="upload")
    boxes("selectbox", "Sample files")[0].set_value(sample).run()
    boxes("selectbox", "Read it as")[0].set_value(kind).run()
    boxes(widget, label)[0].set_value(value).run()
    assert words in text_of(app) and [box.value for box in boxes(widget, label)] == [value]
