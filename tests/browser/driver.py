"""A real server, and a visitor to it. The benchmarks and the screenshots use these too."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
from playwright.sync_api import expect

PATIENCE = int(os.environ.get("CUPVIZ_PATIENCE", 150)) * 1000
SETTLED = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState == 'notRunning'
    && document.querySelector('.cv-frame, .cv-worksheet') && !document.querySelector('[data-stale=true]')
    && !document.querySelector('.cv-slider')?.said
    && [...document.querySelectorAll('.cv-chart')]
        .every(c => window.onlyReads || (c._fullLayout && c.drawn[0] == c.given.figure && !c.shifted))"""
expect.set_options(timeout=PATIENCE)


@contextmanager
def serving(*arguments, port=None, **environment):
    """The `cupviz` command, started outside the checkout. Yields its address and its process."""
    if port is None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        arguments = ("--port", str(port), *arguments)
    command = [os.environ["CUPVIZ_COMMAND"]] if "CUPVIZ_COMMAND" in os.environ else [sys.executable, "-m", "cupviz"]
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/log", "w+") as log:
        server = subprocess.Popen(
            [*command, "--no-browser", *arguments], cwd=folder, stdout=log, stderr=log, env=os.environ | environment
        )
        try:
            for _ in range(1200):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0 or server.poll() is not None:
                        break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}", server
        finally:
            server.kill()
            server.wait()
        log.seek(0)
        assert "Traceback" not in (text := log.read()), text


class Visitor:
    def __init__(self, browser, address, width=1440, height=900, draws=True, color_scheme="light"):
        """Drawing is slow without a graphics card, so a visitor who only reads can do without Plotly."""
        self.address, self.faults = address, []
        self.page = browser.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=color_scheme)
        self.page.set_default_timeout(PATIENCE)
        if not draws:
            self.page.add_init_script("window.cupvizPlotly = new Promise(() => {}); window.onlyReads = true")
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("dialog", lambda dialog: self.faults.append(f"a script ran: {dialog.message}"))
        self.page.on("console", self._console)
        self.page.on(
            "request",
            lambda request: (
                request.url.startswith((address, "data:", "blob:", "file:")) or self.faults.append(request.url)
            ),
        )
        self.sidebar, self.answer = self.page.get_by_test_id("stSidebar"), self.page.locator(".st-key-answer")
        self.alert = self.page.locator(".cv-alert")

    def _console(self, message):
        # On a deep link, Streamlit's own client tries /PAGE/_stcore/… before /_stcore/….
        if message.type == "error" and "/_stcore/h" not in message.location["url"]:
            self.faults.append(message.text)

    def go(self, path="", wait=True, **query):
        self.page.goto(f"{self.address}/{path}?{urlencode(query)}")
        return self.settle() if wait else self

    def settle(self):
        for _ in range(2):
            self.page.wait_for_timeout(250)
            self.page.wait_for_function(SETTLED, polling=100)
        return self

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def press(self, name, index=0):
        self.page.locator("button:visible").filter(has_text=name).nth(index).click()

    def choose(self, label, option, index=0):
        box = self.page.get_by_role("combobox", name=label).nth(index)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def enter(self, label, value):
        box = self.page.get_by_role("spinbutton", name=label).last
        box.fill(str(value))
        box.press("Enter")

    def upload(self, file, index=0):
        if isinstance(file, tuple):
            file = {"name": file[0], "mimeType": "text/plain", "buffer": file[1].encode()}
        self.page.locator("input[type=file]").nth(index).set_input_files(file)

    def download(self, name, index=0):
        with self.page.expect_download() as download:
            self.press(name, index)
        return download.value.path()

    def chart(self, label, index=0):
        return self.page.locator(f".cv-chart[aria-label='{label}']").nth(index)

    def trace(self, label, name):
        """The points of a named trace, as they are drawn."""
        script = (
            "(c, name) => c._fullData.filter(t => t.name == name).flatMap(t => Array.from(t.x, (x, i) => [x, t.y[i]]))"
        )
        return np.array(self.chart(label).evaluate(script, name), float).reshape(-1, 2)

    def point_at(self, label, x, y):
        chart = self.chart(label)
        chart.scroll_into_view_if_needed()
        script = "(c, at) => ['xaxis', 'yaxis'].map((a, i) => c._fullLayout[a]._offset + c._fullLayout[a].l2p(at[i]))"
        (left, top), box = chart.evaluate(script, [x, y]), chart.bounding_box()
        self.page.mouse.move(box["x"] + left, box["y"] + top, steps=3)
        self.page.wait_for_timeout(150)

    def click_at(self, label, x, y):
        self.point_at(label, x, y)
        self.page.mouse.down()
        self.page.mouse.up()
        self.settle()
