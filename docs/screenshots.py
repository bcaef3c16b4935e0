"""Retakes the pictures in the README and the docs: `make screenshots`."""

import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.driver import Visitor, serving

DOCS = Path(__file__).parent
PICTURES = DOCS.parent / "assets" / "pictures"
VIEWS = {
    "explore": ("", {"source": "example:torus", "pick": "α-β"}),
    "compare": ("compare", {}),
    "slide": ("learn", {"lesson": "products", "present": True, "page": 3}),
}

with TemporaryDirectory() as folder, chdir(folder), serving() as (address, _), sync_playwright() as playwright:
    code = "\n".join(re.findall(r"```python\n(.*?)```", (DOCS / "walk-through.md").read_text("utf-8"), re.S))
    exec(code.replace("figure.show()", ""), {})
    for path in Path().glob("*.png"):
        Image.open(path).reduce(3).convert("RGB").save(PICTURES / path, optimize=True)

    visitor = Visitor(chromium.launch(playwright), address)
    for name, (path, query) in VIEWS.items():
        visitor.go(path, **query).page.screenshot(path=PICTURES / f"{name}.png")
    visitor.go("identify", wait=False, source="upload").upload("arm.csv")
    visitor.settle().choose("Columns left out", "elbow")
    visitor.page.keyboard.press("Escape")
    visitor.page.get_by_text("Column elbow left out").wait_for()
    visitor.settle().page.screenshot(path=PICTURES / "identify.png")
