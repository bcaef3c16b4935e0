"""A figure that is changed in place must draw what a fresh figure of that state draws."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

import cupviz

# The marks on the screen, and those of a new figure with the same data, or with the data of the slider's stop.
MARKS = """async (chart) => {
    const marks = (plot) => [...plot.querySelectorAll('.scatterlayer :is(path, text), .annotation-text')]
        .filter((mark) => mark.tagName == 'text' || !['M0,0Z', '', null].includes(mark.getAttribute('d')))
        .map((mark) => [mark.getBoundingClientRect(), plot.getBoundingClientRect(), mark.textContent])
        .map(([box, whole, text]) => [text, box.x - whole.x, box.y - whole.y, box.width, box.height]);
    const frame = chart._transitionData._frames[chart._fullLayout.sliders?.[0]?.active];
    const data = chart.data.map((trace, i) => ({ ...trace, ...frame?.data[frame.traces.indexOf(i)] }));
    const { width, height, _size: { l, r, t, b } } = chart._fullLayout;
    const fresh = document.body.appendChild(document.createElement('div'));
    const layout = { ...structuredClone(chart.layout), width, height, margin: { l, r, t, b, autoexpand: false } };
    await Plotly.newPlot(fresh, structuredClone(data), layout);
    const both = [marks(chart), marks(fresh)];
    fresh.remove();
    return both;
}"""


def marks(chart):
    chart.page.wait_for_timeout(350)
    drawn, fresh = chart.evaluate(MARKS)
    assert drawn == [pytest.approx(mark, abs=1.5) for mark in fresh]  # pixels: margins settle a little differently
    return len(drawn)


def erode(chart):
    chart.scroll_into_view_if_needed()
    rail, mouse = chart.locator(".slider-rail-touch-rect").bounding_box(), chart.page.mouse
    caption, start = chart.locator(".slider-group > .slider-label"), marks(chart)

    def at(share):
        return rail["x"] + 3 + share * (rail["width"] - 6), rail["y"] + rail["height"] / 3

    mouse.click(*at(1))
    expect(caption).to_contain_text("more than enough")
    assert marks(chart) < start
    mouse.click(*at(0))
    expect(caption).to_contain_text("ε = 0:")
    assert marks(chart) == start
    mouse.down()
    for share in (0.5, 0.9, 0.3):
        mouse.move(*at(share), steps=3)
        marks(chart)
    mouse.up()
    chart.locator(".updatemenu-button").click()
    expect(caption).to_contain_text("just enough")
    assert marks(chart) < start


def test_the_erosion_slider_in_the_app(visit):
    visitor = visit().go("compare", a="example:sampled-torus", b="example:sampled-wedge", landmarks=120)
    chart, slider = visitor.chart("Erosion"), visitor.page.get_by_role("slider", name="Erode by ε")
    start = marks(chart)
    for key, is_eroded in (("End", True), ("Home", False)):
        slider.press(key)
        chart.evaluate("c => c.queue")
        assert (marks(chart) < start) == is_eroded


@pytest.mark.parametrize("form", ["figure", "report"])
def test_the_erosion_slider_in_a_file(visit, tmp_path, form):
    comparison = cupviz.compare(cupviz.example("sampled-torus"), cupviz.example("sampled-wedge"), landmarks=120)
    if form == "figure":
        cupviz.figures.erosion(comparison).write_html(tmp_path / "page.html", auto_play=False)
    else:
        cupviz.save(comparison, tmp_path / "page.html")
    page = visit(address="file:").page
    page.goto((tmp_path / "page.html").as_uri())
    erode(page.locator(".js-plotly-plot").last)


@pytest.mark.parametrize("names", [["torus"], ["torus", "wedge"]])
def test_a_report_opens_with_its_figures_apart(visit, tmp_path, names):
    results = [cupviz.analyze(cupviz.example(name)) for name in names]
    cupviz.save(cupviz.compare(*results) if results[1:] else results[0], path := tmp_path / "report.html")
    for width in (1280, 700):
        page = visit(address="file:", width=width).page
        page.goto(path.as_uri())
        boxes = [plot.locator(".main-svg").first.bounding_box() for plot in page.locator(".js-plotly-plot").all()]
        assert len(boxes) == 1 + len(names) and all(box["x"] + box["width"] <= width for box in boxes)
        assert all(a["x"] + a["width"] <= b["x"] or a["y"] + a["height"] <= b["y"] for a, b in pairwise(boxes))


def test_the_linked_views(visit):
    visitor = visit().go(source="example:torus", flat="True", pick="α-β")
    slider = visitor.page.get_by_role("slider", name="Scale")
    for step in (lambda: slider.press("Home"), lambda: slider.press("End"), lambda: visitor.press("Clear")):
        step()
        for label in ("The space, cut open", "Barcode", "Cup-length function"):
            assert marks(visitor.settle().chart(label))


@pytest.mark.parametrize("unit", [1e-4, 1.6e4, 3e7])
def test_long_tick_labels_stay_apart(visit, tmp_path, unit):
    result = cupviz.analyze(cupviz.example("sampled-circle", count=60).points * unit)
    cupviz.figures.cup_function(result).update_layout(width=300, height=300).write_html(path := tmp_path / "small.html")
    page = visit().page
    page.goto(path.as_uri())
    page.locator(".xtick text").first.wait_for()
    boxes = [label.bounding_box() for label in page.locator(".xtick text").all()]
    assert len(boxes) >= 3 and all(a["x"] + a["width"] < b["x"] for a, b in pairwise(boxes))
