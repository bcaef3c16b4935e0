"""Retakes the pictures in the README and the docs: `make screenshots`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.driver import Visitor, serving

PICTURES = Path(__file__).parent.parent / "assets" / "pictures"
VIEWS = {"explore": ("", {"pick": "α-β"}), "compare": ("compare", {})}

with serving() as (address, _), sync_playwright() as playwright:
    visitor = Visitor(chromium.launch(playwright), address)
    for name, (path, query) in VIEWS.items():
        visitor.go(path, **query).page.screenshot(path=PICTURES / f"{name}.png")
