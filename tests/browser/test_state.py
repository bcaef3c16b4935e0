"""What a visitor has given or chosen outlives Back, a reload and a change of page, and never leaks to other data."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.test_identify import ring_file


def follow(visitor, place, name):
    visitor.settle().page.get_by_test_id(place).get_by_role("link", name=name).click()


def test_back_returns_to_the_finding_of_an_upload(visit):
    visitor = visit(draws=False).go("identify", wait=False, source="upload")
    visitor.upload(ring_file("mine.csv"))
    title, page = visitor.page.locator("h1"), visitor.page
    expect(visitor.answer).to_contain_text("ring of a circle")
    answer, address = visitor.settle().answer.inner_text(), page.url
    for name, other_title in (("Compare", "How far apart are A and B?"), ("Explore", "mine.csv, prepared")):
        follow(visitor, "stMain", name)
        expect(title).to_have_text(other_title)
        visitor.settle().page.go_back()
        expect(title).to_have_text("mine.csv")
        assert (visitor.settle().answer.inner_text(), page.url) == (answer, address)

    # The links on top return to each page's own state, and so does Back.
    for name, its_title in (("Explore", "mine.csv, prepared"), ("Identify", "mine.csv")):
        follow(visitor, "stHeader", name)
        expect(title).to_have_text(its_title)
    visitor.settle().page.go_back()
    expect(title).to_have_text("mine.csv, prepared")

    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    visitor.settle().upload(("small.csv", "\n".join(f"{np.cos(t):.3f},{np.sin(t):.3f}" for t in turns)))
    expect(title).to_have_text("small.csv")
    expect(visitor.answer).to_contain_text("12 points in R²")
    visitor.settle().page.go_back()
    expect(title).to_have_text("mine.csv, prepared")


def test_a_reload_keeps_the_choices_for_the_same_file(visit):
    visitor = visit(draws=False).go(source="upload")
    visitor.upload(file := ("cells.csv", "x,y,z\n0,0,0.5\n1,0,7.5\n1,1,2.5\n0,1,9.5\n"))
    visitor.page.locator(".cv-account").get_by_role("button", name="z: coordinate").click()
    expect(visitor.answer).to_contain_text("4 points in R²")
    visitor.settle().page.reload()
    expect(visitor.alert).to_contain_text("Upload cells.csv again")
    visitor.settle().upload(file)
    expect(visitor.answer).to_contain_text("4 points in R²")
    visitor.settle().press("Remove")
    expect(visitor.alert).to_contain_text("Choose a file")
    expect(visitor.page.get_by_text("cells.csv")).to_have_count(0)


def test_a_click_on_a_plot_applies_typed_simplices(visit):
    visitor = visit().go(source="example:torus")
    visitor.press("Type")
    visitor.settle().page.get_by_role("textbox", name="Simplices").fill("a b : 0\nb c : 0\na c : 0.25\na b c : 7")
    visitor.chart("Cup-length function").click()
    expect(visitor.answer).to_contain_text("[0.25, 7)")
