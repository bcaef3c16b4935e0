"""How long a user waits: for the first start, for the command line, and in the browser."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.measuring import header, peak_megabytes, row
from tests.browser import chromium
from tests.browser.driver import Visitor, serving

# From the next click or key until the charts have been redrawn, timed inside the page.
STOPWATCH = """label => { window.elapsed = new Promise(resolve => {
    const find = () => document.querySelector(`.cv-chart[aria-label^='${label}']`), before = find().given.figure;
    const begin = async () => {
        const start = performance.now();
        while (!find()?.drawn || find().drawn[0] == before) await new Promise(go => setTimeout(go, 2));
        await Promise.all([...document.querySelectorAll('.cv-chart')].map(chart => chart.queue));
        resolve((performance.now() - start) / 1000);
    };
    for (const event of ['pointerup', 'keydown']) addEventListener(event, begin, {once: true, capture: true});
}) }"""


def _command(environment: dict[str, str], *arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "cupviz", *arguments], env=os.environ | environment, capture_output=True, check=True
    )
    return time.perf_counter() - start


def _waited(visitor: Visitor, act: Callable[[], Any]) -> float:
    visitor.page.evaluate(STOPWATCH, "Cup-length")
    act()
    seconds = visitor.page.evaluate("window.elapsed")
    visitor.settle()
    return seconds


def _another_example(visitor: Visitor, title: str) -> float:
    visitor.page.get_by_role("combobox", name="Example").click()
    return _waited(visitor, visitor.page.get_by_role("option", name=title, exact=True).click)


def _whole_class(teacher: Visitor) -> float:
    pupils = [Visitor(teacher.page.context, teacher.address, draws=False) for _ in range(10)]
    start = time.perf_counter()
    for seed, pupil in enumerate(pupils):
        pupil.page.goto(f"{pupil.address}/?source=example:sampled-flat-torus,seed={seed}", wait_until="commit")
    for pupil in pupils:
        pupil.answer.wait_for()
    return time.perf_counter() - start


def report() -> None:
    header("Wait", "Wall s")
    with tempfile.TemporaryDirectory() as cache, sync_playwright() as playwright:
        environment, visitor = {"NUMBA_CACHE_DIR": cache}, Visitor(chromium.launch(playwright), "")
        start = time.perf_counter()
        with serving(**environment) as (visitor.address, server):
            visitor.page.goto(visitor.address, wait_until="commit")
            visitor.page.wait_for_function("/ompil(es|ing) the engine/.test(document.body?.textContent)", polling=50)
            row("first start ever: a page that says it is compiling", f"{time.perf_counter() - start:.1f}")
            visitor.answer.wait_for()
            row("first start ever: the first result", f"{time.perf_counter() - start:.1f}")
            rest = _command(environment, "compute", "example:sampled-circle")
            row("the first point cloud, which compiles the rest", f"{rest:.1f}")
            for arguments in (("--help",), ("compute", "example:torus")):
                row(
                    f"`cupviz {' '.join(arguments)}`",
                    f"{statistics.median(_command(environment, *arguments) for _ in range(5)):.2f}",
                )

            visitor.settle()
            buttons = [visitor.page.get_by_role("radio", name=name) for name in ("Diagram", "Function")]
            waits = [_waited(visitor, button.click) for button in buttons * 4]
            row("in the browser: another view of the plane", f"{statistics.median(waits):.2f}")
            waits = [
                _another_example(visitor, title)
                for title in ("Torus", "Sphere with two loops", "Klein bottle", "Two discs", "Two tori")
            ]
            row("in the browser: another small example", f"{statistics.median(waits):.2f}")

            seconds, peak = _whole_class(visitor), peak_megabytes(server.pid)
            row(f"ten browsers at once, each with its own 400 points (server's peak {peak:.0f} MB)", f"{seconds:.1f}")
