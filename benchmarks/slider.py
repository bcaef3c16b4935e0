"""What a step of the scale slider sends, and how fast Play runs."""

from playwright.sync_api import sync_playwright

from benchmarks.measuring import header, row
from tests.browser import chromium
from tests.browser.driver import Visitor, serving

SOURCES = ["torus", "pinched-klein", "torus-tower", "geodesic-torus", "sampled-torus", "periodic-cell"]
STEPS = 30

# With fewer than ten stops, Play rests on each so that it can be seen. Those are stepped as it does, without the rest.
PLAY = """async (row, steps) => {
    const start = performance.now(), count = row.given.stops.length;
    if (count >= 10) {
        row.slider.value = row.slider.max;
        row.querySelector('button').click();
        while (row.run) await new Promise(go => setTimeout(go, 10));
    } else {
        const reports = setInterval(row.slider.onchange, 1000);
        for (let step = 0; step < steps; step++) {
            row.slider.value = step % count;
            await row.slider.oninput();
            await new Promise(requestAnimationFrame);
        }
        clearInterval(reports);
    }
    return (1000 * (count >= 10 ? count : steps)) / (performance.now() - start);
}"""


def _measured(visitor: Visitor, name: str) -> tuple[float, float]:
    """Return the most kilobytes that a step sends, and Play's steps in a second."""
    received: list[int] = []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", lambda data: received.append(len(data))))
    slider, sizes = visitor.go(source=f"example:{name}").page.get_by_role("slider", name="Scale"), []
    for key in ("Home", "End"):
        received.clear()
        slider.press(key)
        visitor.settle()
        sizes.append(sum(received) / 1000)
    return max(sizes), visitor.page.locator(".cv-slider").evaluate(PLAY, STEPS)


def report() -> None:
    header("Example", "kB a step", "Play, steps a second")
    with sync_playwright() as playwright, serving() as (address, _):
        browser = chromium.launch(playwright)
        for name in SOURCES:
            visitor = Visitor(browser, address, 1280, 720)
            size, rate = _measured(visitor, name)
            row(f"`{name}`", f"{size:.0f}", f"{rate:.0f}")
            visitor.page.close()


if __name__ == "__main__":
    report()
