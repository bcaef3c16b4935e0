"""The four pages start, draw and answer a click in Firefox too."""

import os

import pytest

from tests.browser import firefox
from tests.browser.firefox import wait_for

END = "\ue010"  # WebDriver's code for that key


@pytest.fixture
def tab():
    if not firefox.find():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Firefox: install it, or set FIREFOX to its path")
    with firefox.launch() as tab:
        yield tab
    assert not tab.faults


def test_the_four_pages(tab, address):
    def open_page(name, words):
        tab.click(f"header a[href$='/{name}']")
        wait_for(lambda: words in tab.text("[data-testid=stMain]"))
        assert not tab.settle().text("[data-testid=stException]")

    tab.go(f"{address}/identify?source=example:sampled-circle")
    assert "circle" in tab.text(".st-key-answer")
    open_page("", "Cup-length 2")
    assert tab.evaluate("document.querySelector('.st-key-controls').getBoundingClientRect().bottom") <= 720
    tab.click(".cv-chart[aria-label='Cup-length function'] .textpoint")
    wait_for(lambda: tab.text(".cv-explanation"))
    open_page("compare", "π/4")
    tab.click(".cv-erosion button")
    wait_for(lambda: "just enough" in tab.text(".cv-erosion output"))
    open_page("learn", "Barcodes can't see this")
    tab.click(".st-key-reading button")
    wait_for(lambda: tab.evaluate("!!document.querySelector('.cv-turn')"))
    tab.press(END)
    wait_for(lambda: tab.text("h1") == "Predict")
    assert tab.settle().evaluate("document.querySelector('[data-testid=stMain]').scrollHeight") == 720
