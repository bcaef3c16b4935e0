import pytest
from playwright.sync_api import expect

from tests.cases import INPUTS


def test_the_slider_erodes_without_the_server(visit):
    visitor, sent = visit(), []
    visitor.page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    chart = visitor.go("compare").chart("Erosion")
    expect(visitor.answer).to_contain_text("π/4")
    expect(chart).to_be_in_viewport()
    before, slider = len(sent), visitor.page.get_by_role("slider", name="Erode by ε")
    caption = visitor.page.locator(".cv-erosion output")
    expect(visitor.page.locator(".cv-mark")).to_have_text("distance 0.785")
    for _ in range(20):
        slider.press("ArrowRight")
    visitor.page.set_viewport_size({"width": 1280, "height": 720})
    expect(caption).to_have_text("ε = 0.491: not enough")
    assert visitor.settle().trace("Erosion", "tips of A").tolist() == [
        pytest.approx([0.5236 + 0.4909, 2.0944 - 0.4909], abs=1e-3)
    ]
    slider.press("Shift+Tab")
    visitor.page.keyboard.press("Enter")
    expect(caption).to_have_text("ε = 0.785: just enough")
    assert len(visitor.settle().trace("Erosion", "tips of A")) == 0
    assert len(sent) == before


def test_the_pairs(visit):
    visitor = visit(draws=False).go("compare")
    visitor.choose("Ready-made pairs", "Filtered torus and wedge")
    expect(visitor.answer).to_contain_text("Erosion distance ∞. The product α⌣β of A")
    expect(visitor.page.get_by_text("No Gromov-Hausdorff bound")).to_be_visible()
    visitor.press("Swap")
    expect(visitor.answer).to_contain_text("α⌣β of B")
    visitor.settle().press("Compare up to scale")
    expect(visitor.answer).to_contain_text(
        f"Erosion distance {(float(visitor.settle().query['threshold']) - 2) / 2:g} up to"
    )
    for pair, words in (
        ("Two pinched Klein bottles", "β⌣β of A"),
        ("A torus and its noisy copy", "must be worn down"),
        ("A torus and its look-alike", "has no counterpart in B"),
    ):
        visitor.choose("Ready-made pairs", pair)
        expect(visitor.answer).to_contain_text(words)

    visitor.go("compare", a="upload", b="upload").upload(INPUTS / "torus.csv")
    visitor.settle().upload(INPUTS / "two-points.csv", 1)
    expect(visitor.page.get_by_text("B: two-points.csv")).to_be_visible()
    visitor.settle().press("Swap")
    expect(visitor.page.get_by_text("B: torus.csv")).to_be_visible()


@pytest.mark.parametrize(
    ("path", "query"), [("", {"source": "example:torus-tower"}), ("compare", {"a": "example:torus"})]
)
def test_nothing_is_wider_than_a_phone_in_the_dark(visit, path, query):
    visitor = visit(width=390, height=800, color_scheme="dark").go(path, **query)
    main = visitor.page.get_by_test_id("stMain")
    assert main.evaluate("e => e.scrollWidth") <= 390
    assert visitor.chart("Barcode").evaluate("c => c._fullLayout.font.color") == main.evaluate(
        "e => getComputedStyle(e).color"
    )


def test_ten_visitors_at_once_get_their_own_results(visit):
    visitors = [visit(draws=False) for _ in range(10)]
    for number, visitor in enumerate(visitors):
        visitor.page.goto(f"{visitor.address}/?source=example:torus,surface={11 + number}", wait_until="commit")
    for number, visitor in enumerate(visitors):
        expect(visitor.answer).to_contain_text(f"[{11 + number}, ∞)")
