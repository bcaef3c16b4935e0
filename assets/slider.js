// The scale slider and its Play button. The figures hold every scale, so they move at once and without the server.
// The server hears of the scale afterwards, for the words, the link and the exports.

const MARKUP = `<button class="cv-button" data-icon="play_arrow">Play</button>
  <h2>Scale <output></output></h2><input type="range" min="0" aria-label="Scale">`;
const INTERRUPTIONS = ["pointerdown", "keydown", "popstate"];
const REPORT_EVERY = 1000; // milliseconds, while playing
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Resolves when the figures are drawn.
function show(row, stop) {
  const { token, stops, labels } = row.given;
  row.slider.value = stop;
  row.slider.setAttribute("aria-valuetext", labels[stop]);
  for (const place of [row.querySelector("output"), ...document.querySelectorAll(".cv-scale")]) {
    place.textContent = labels[stop];
  }
  window.cupvizScale = { token, scale: stops[stop] };
  return Promise.allSettled([...document.querySelectorAll(".cv-chart")].map((chart) => chart.redraw()));
}

// Streamlit can drop a click that another one overtakes, so a report is repeated until the server has it.
async function report(row) {
  const said = (row.said = { ...window.cupvizScale, id: Math.random().toString() });
  while (row.isConnected && row.said === said) {
    row.send({ ...said, time: Date.now() });
    await sleep(2000);
  }
}

async function play(row) {
  const [button, run, { token }] = [row.querySelector("button"), new AbortController(), row.given];
  const last = () => +row.slider.max;
  const isOn = () => !run.signal.aborted && row.isConnected && row.given.token === token;
  let reported = -Infinity;

  function interrupt({ isTrusted, target, type }) {
    const isTurning = target.closest?.(".cv-chart")?._fullLayout?.scene;
    if (isTrusted && target !== button && !isTurning) run.abort(type);
  }

  for (const type of INTERRUPTIONS) addEventListener(type, interrupt, { capture: true, signal: run.signal });
  run.signal.onabort = () => {
    row.run = row.said = null;
    button.textContent = "Play";
    button.dataset.icon = "play_arrow";
    if (run.signal.reason === "popstate" || row.given.token !== token) return row.follow();
    report(row);
  };
  row.run = run;
  button.textContent = "Pause";
  button.dataset.icon = "pause";
  const rewinds = +row.slider.value === last() || (!row.given.isChosen && +row.slider.value > 0);
  for (let stop = rewinds ? 0 : +row.slider.value + 1; isOn(); stop++) {
    const [drawn, rested] = [show(row, stop), sleep(row.given.pause)];
    if (!row.said && performance.now() - reported > REPORT_EVERY) report(row), (reported = performance.now());
    await drawn;
    if (stop >= last()) break;
    await Promise.all([rested, new Promise(requestAnimationFrame)]);
  }
  run.abort();
}

function build(parentElement) {
  const row = Object.assign(document.createElement("div"), { className: "cv cv-slider", innerHTML: MARKUP });
  row.slider = row.querySelector("input");
  row.slider.oninput = () => show(row, +row.slider.value);
  row.slider.onchange = () => report(row);
  row.querySelector("button").onclick = () => (row.run ? row.run.abort() : play(row));
  row.follow = () => {
    delete history.pushState;
    show(row, row.given.stop);
  };
  // Messages at the top of the page take their height from the figures, so that the slider covers nothing.
  new ResizeObserver(([{ contentRect: { height } }]) =>
    document.documentElement.style.setProperty("--status", `${height && height + 9}px`),
  ).observe(document.querySelector(".st-key-status"));
  return parentElement.appendChild(row);
}

export default function ({ parentElement, data, setTriggerValue }) {
  const row = parentElement.querySelector(".cv-slider") ?? build(parentElement);
  const isNew = row.given?.token !== data.token;
  if (isNew || data.heard === row.said?.id) row.said = null;
  // Play's first report is a new entry in the browser's history, and the later ones replace it.
  if (row.run && data.heard !== row.given.heard) history.pushState = history.replaceState;
  const scale = row.given?.stops[+row.slider.value];
  Object.assign(row, { given: data, send: (value) => setTriggerValue("click", value), hidden: data.stops.length < 2 });
  row.slider.max = data.stops.length - 1;
  if (isNew) row.run?.abort();
  if (!isNew && (row.run || row.said || row.slider.matches(":active"))) {
    // The user is ahead of the server. The stops may have shifted: one is added for a scale that was typed.
    show(row, Math.max(0, data.stops.findLastIndex((stop) => stop <= scale)));
  } else row.follow();
}
