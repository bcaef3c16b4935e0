"""What a step of the scale slider sends, and how fast Play runs."""

from playwright.sync_api import sync_playwright

from benchmarks.measuring import header, row
from tests.browser import chromium
from tests.browser.driver import Visitor, serving

SOURCES = ["torus", "pinched-klein", "torus-tower", "geodesic-torus", "sampled-torus", "periodic-cell"]
STEPS = 30

# Play without its pauses, over and over. Each step is drawn and painted before the next one starts.
PLAY = """async (row, steps) => {
    let given = row.given, played = 0;
    Object.defineProperty(row, 'given', { get: () => ({ ...given, pause: 0 }), set: data => (given = data) });
    const start = performance.now();
    for (; played < steps; played += given.stops.length) {
        row.slider.value = row.slider.max;
        row.querySelector('button').click();
        while (row.run) await new Promise(go => setTimeout(go, 2));
    }
    return (1000 * played) / (performance.now() - start);
}"""


def _measured(visitor: Visitor, name: str) -> tuple[float, float]:
    """Return the most kilobytes that a step sends, and Play's steps in a second."""
    received: list[int] = []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", lambda data: received.append(len(data))))
    slider, sizes = visitor.go(source=f"example:{name}").page.get_by_role("slider", name="Scale"), []
    for key in ("Home", "ArrowRight", "End", "ArrowLeft"):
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
