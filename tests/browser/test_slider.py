"""The browser changes the scale by itself, draws what the library draws, and is sent little."""

import numpy as np
import pytest

import cupviz

DRAWN = "c => c._fullData.map(t => [t.name, ...['x', 'i'].map(key => Array.from(t[key] ?? [], v => v ?? NaN))])"


@pytest.mark.parametrize(("name", "bars"), [("pinched-klein", ["α", "β"]), ("sampled-circle", [])])
def test_a_step_sends_little_and_draws_what_the_library_draws(visit, name, bars):
    visitor, received, result = visit(), [], cupviz.analyze(cupviz.example(name))
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", lambda data: received.append(len(data))))
    slider = visitor.go(source=f"example:{name}", **({"pick": "-".join(bars)} if bars else {})).page.get_by_role(
        "slider", name="Scale"
    )
    assert sum(received) > 200_000
    for key in ("Home", "End", "ArrowLeft"):
        received.clear()
        slider.press(key)
        scale = float(visitor.settle().query["scale"])
        assert 0 < sum(received) < 30_000
        assert visitor.trace("Barcode", "scale")[0, 0] == scale
        drawn, expected = visitor.chart("The space").evaluate(DRAWN), cupviz.figures.space(result, scale, bars).data
        for (_, x, i), trace in zip(drawn, expected, strict=True):
            np.testing.assert_array_equal(x, trace.x)
            assert trace.type != "mesh3d" or i == list(trace.i)


def test_the_figures_follow_a_drag_before_it_ends(visit):
    visitor = visit().go(source="example:torus", flat="True")
    box, mouse = visitor.page.get_by_role("slider", name="Scale").bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + box["width"] - 5, middle := box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2, middle, steps=3)
    assert visitor.settle().trace("Barcode", "scale")[0, 0] == 1 and "scale" not in visitor.query
    assert "The space at scale 1" in visitor.page.locator(".st-key-the-space").inner_text()
    mouse.up()
    assert float(visitor.settle().query["scale"]) == 1


def test_a_long_message_pushes_no_caption_under_the_slider(visit):
    visitor = visit(width=1280, height=720).go(source="example:torus-tower", at="W" * 60)
    message, caption, slider = (
        visitor.page.locator(each).bounding_box() for each in (".cv-alert", ".st-key-why", ".cv-slider")
    )
    assert message["height"] > 60 and caption["y"] + caption["height"] <= slider["y"] <= 720 - slider["height"]


def test_a_shifted_cursor_stands_where_the_plot_then_draws_it(visit):
    visitor = visit().go(source="example:torus", flat="True")
    places = """() => [...document.querySelectorAll('.cv-chart')]
    .filter(c => c.parsed.data.some(t => t.linear)).flatMap(c => {
        const box = c.querySelector(`.tracet${c.parsed.data.findIndex(t => t.linear)}`).getBoundingClientRect();
        return [box.x, box.y];
    })"""
    before = visitor.page.evaluate(places)
    move = f"async slider => (slider.value = 1, await slider.oninput(), ({places})())"
    shifted = visitor.page.get_by_role("slider", name="Scale").evaluate(move)
    assert len(before) == 4 and shifted != pytest.approx(before, abs=5)
    assert shifted == pytest.approx(visitor.settle().page.evaluate(places), abs=1)
