import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.driver import Visitor, serving


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(
                "no Chromium: install it, or set CHROMIUM to its path"
            )
        yield chromium.launch(playwright)


@pytest.fixture(scope="session")
def address(browser):
    with serving() as (address, _):
        yield address


@pytest.fixture
def visit(browser, request):
    """Makes visitors. None may meet an error in the console, a traceback, or a request to another host."""
    visitors = []

    def visit(address=None, **options):
        visitors.append(Visitor(browser, address or request.getfixturevalue("address"), **options))
        return visitors[-1]

    yield visit
    pages = [visitor.page for visitor in visitors if not visitor.page.is_closed()]
    faults = [fault for visitor in visitors for fault in visitor.faults]
    faults += [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    for visitor in visitors:
        visitor.page.close()
    assert not faults
