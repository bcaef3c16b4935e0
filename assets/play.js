// Play steps the slider beside it, as the arrow key would. It waits for the charts each time, so that a slow
// browser skips no step, and the server needs no state of its own that could fall behind the slider's.

const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
const INTERRUPTIONS = ["pointerdown", "keydown", "popstate"];

async function play(button) {
  const run = (button.run = new AbortController());
  const isOn = () => !run.signal.aborted && button.isConnected;
  const slider = () => document.querySelector(`.${button.given.row} input[type=range]`);

  async function press(key) {
    const before = button.given.scale;
    for (const type of ["keydown", "keyup"]) slider().dispatchEvent(new KeyboardEvent(type, { key, bubbles: true }));
    while (isOn() && button.given.scale === before) await sleep(0.02);
    await Promise.allSettled([...document.querySelectorAll(".cv-chart")].map((chart) => chart.queue));
    // The first step is a new entry in the browser's history, and the others replace it.
    if (isOn()) history.pushState = history.replaceState;
    if (!button.given.isLast) await sleep(button.given.pause);
  }

  function interrupt({ isTrusted, target }) {
    const isTurning = target.closest?.(".cv-chart")?._fullLayout?.scene;
    if (isTrusted && target !== button && !isTurning) run.abort();
  }

  for (const type of INTERRUPTIONS) addEventListener(type, interrupt, { capture: true, signal: run.signal });
  run.signal.onabort = () => {
    delete history.pushState;
    button.run = null;
    button.textContent = "Play";
    button.dataset.icon = "play_arrow";
  };
  button.textContent = "Pause";
  button.dataset.icon = "pause";
  if (button.given.rewinds) await press("Home");
  while (isOn() && !button.given.isLast) await press("ArrowRight");
  run.abort();
}

export default function ({ parentElement, data }) {
  let button = parentElement.querySelector("button");
  if (!button) {
    button = Object.assign(document.createElement("button"), { className: "cv-button", textContent: "Play" });
    button.dataset.icon = "play_arrow";
    button.onclick = () => (button.run ? button.run.abort() : play(button));
    parentElement.append(button);
  }
  button.given = data;
}
