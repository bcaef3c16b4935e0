import re

import pytest
from playwright.sync_api import expect


def test_a_lesson(visit):
    visitor = visit().go("learn", lesson="algorithm")
    visitor.press("Previous")
    expect(visitor.page.locator("h1")).to_have_text("A cup product counts crossings")
    before = visitor.settle().trace("Two cocycles on the square", "product")
    visitor.page.get_by_role("slider", name="Bend both curves").press("End")
    expect(visitor.page.get_by_text("Pink triangles:").first).not_to_have_text("Pink triangles: 1")
    assert len(visitor.settle().trace("Two cocycles on the square", "product")) > len(before)
    expect(visitor.page.get_by_text("As classes").first).to_have_text("As classes, α⌣β = γ.")
    assert visitor.page.locator(".katex").count() > 3

    visitor.page.get_by_role("radiogroup", name="Your prediction").get_by_text("0").click()
    visitor.settle().press("Reveal")
    expect(visitor.page.get_by_text("Not quite. The answer: γ.")).to_be_visible()


def test_a_clicker_turns_slides_that_fit_and_whose_edges_can_be_clicked(visit):
    visitor = visit(width=1280, height=720, draws=False).go("learn", lesson="cocycles")
    page, title = visitor.page, visitor.page.locator("h1")
    visitor.press("Present")
    expect(title).to_have_text("Homology finds a hole with a loop")
    expect(page.get_by_role("button", name="Next slide")).to_be_enabled()
    page.keyboard.press("PageDown")
    page.get_by_role("button", name="Edge BC: 0").dispatch_event("click")
    page.get_by_role("button", name="Edge EF: 0").press("Enter")
    expect(page.locator(".cv-explanation")).to_contain_text("it finds the hole")
    for key in ("ArrowRight", "ArrowDown", "PageDown", "ArrowLeft"):
        page.keyboard.press(key)
    visitor.settle()  # the presses pass over this slide before they come back to it
    expect(title).to_have_text("Flipping a vertex changes no loop's sum")
    page.get_by_role("button", name="Flip F").click()
    expect(page).to_have_url(re.compile("flipped="))  # there are three 1s before the flip too
    expect(page.get_by_role("group", name="can be flipped").locator("text", has_text="1")).to_have_count(3)
    assert visitor.settle().query["flipped"] == "BC-CF-FG"
    assert page.get_by_test_id("stMain").evaluate("e => e.scrollHeight") == 720
    for part in (".cv-sketch", ".st-key-prose-flipping", ".st-key-footer"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    for _ in range(4):
        page.keyboard.press("PageUp")
    expect(page.locator(".st-key-footer")).to_contain_text("Barcodes can't see this")
    page.keyboard.press("Escape")
    expect(title).to_have_text("Barcodes can't see this")
    assert visitor.settle().query == {"lesson": "barcodes"}


def test_the_reader_keeps_their_place(visit):
    visitor = visit(width=1280, height=720, draws=False).go("learn", lesson="crossings")
    page, title = visitor.page, visitor.page.locator("h1")
    link = page.get_by_role("link", name="Open in Explore: this Klein bottle")
    link.scroll_into_view_if_needed()
    before = link.bounding_box()["y"]
    link.click()
    expect(title).to_contain_text("Klein bottle")
    visitor.settle().page.go_back()
    expect(link).to_be_in_viewport()
    visitor.settle()
    assert abs(link.bounding_box()["y"] - before) < 5

    heading = page.get_by_role("heading", name="Know a shape by its products")
    page.mouse.wheel(0, heading.bounding_box()["y"] - 200)
    visitor.settle().press("Present")
    expect(title).to_have_text("Know a shape by its products")
    expect(page.get_by_role("button", name="Next slide")).to_be_enabled()
    for key, text in (("End", "Predict"), ("Home", "a closed curve"), ("Space", "The triangles move")):
        page.keyboard.press(key)
        expect(title).to_contain_text(text)
    page.get_by_label("Go to slide").select_option(label="4 · Why only odd or even matters")
    expect(title).to_have_text("Why only odd or even matters")
    page.keyboard.press("Escape")
    expect(title).to_have_text("A cup product, by hand")
    expect(visitor.settle().page.get_by_role("heading", name="Why only odd or even")).to_be_in_viewport()


def test_on_a_phone_the_words_come_first_and_a_slide_starts_at_its_top(visit):
    visitor = visit(width=390, height=700, draws=False).go("learn", lesson="cocycles")
    page, main = visitor.page, visitor.page.get_by_test_id("stMain")
    pieces = page.locator(".st-key-part-cocycles-labelling").locator("h2, .cv-sketch")
    first, second, figure = (each.bounding_box()["y"] for each in pieces.all())
    assert first < figure < second and main.evaluate("e => e.scrollWidth") <= 390
    visitor.go("learn", lesson="cocycles", present=True, page=2)
    assert main.evaluate("e => (e.scrollTop = 999, e.scrollTop)") > 0
    page.get_by_role("button", name="Next slide").click()
    expect(page.locator("h1")).to_have_text("A cocycle is a fence")
    visitor.settle()
    assert main.evaluate("e => e.scrollTop") == 0


def test_a_swipe_over_a_3d_picture_scrolls_and_a_sideways_drag_turns_it(visit):
    visitor = visit(width=390, height=700)
    session = visitor.page.context.new_cdp_session(visitor.page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    chart = visitor.go("learn", lesson="constructions", present=True, page=2).chart("The space")

    def drag(right, down):
        box = chart.bounding_box()
        for step, kind in enumerate(["touchStart", *["touchMove"] * 4]):
            finger = {"x": 150 + right * step, "y": box["y"] + 150 + down * step}
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        visitor.settle()
        return chart.evaluate("c => c._fullLayout.scene._scene.getCamera().eye"), box["y"] - chart.bounding_box()["y"]

    eye, scrolled = drag(25, 0)
    assert abs(eye["x"]) > 0.1 and scrolled == 0
    same_eye, scrolled = drag(0, -25)
    assert same_eye == pytest.approx(eye, abs=1e-6) and scrolled > 30
