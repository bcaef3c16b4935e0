// A Plotly chart that fills its frame, keeps the camera, follows the page's theme, and reports clicks anywhere.

function plotly(address) {
  window.cupvizPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address, onerror: reject });
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  });
  return window.cupvizPlotly;
}

function themed(data, width) {
  const page = getComputedStyle(document.querySelector(".stApp"));
  const text = data.figure.replaceAll(data.ink, page.color).replaceAll(data.paper, page.backgroundColor);
  // Type grows with the page's own, as on slides.
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const zoom = (rem / 16) ** 0.75 * (width < 21 * rem ? 0.88 : 1);
  const enlarge = (key, value) => (key === "font" && value.size ? { ...value, size: value.size * zoom } : value);
  return zoom === 1 ? JSON.parse(text) : JSON.parse(text, enlarge);
}

// The twin of `at_scale` in cupviz/figures/animation.py, which describes the two rules.
function itemAt({ lifetime, linear, ...item }, scale) {
  for (const [path, [intercept, slope]] of Object.entries(linear ?? {})) {
    const keys = path.split(".");
    const owner = keys.slice(0, -1).reduce((parent, key) => (parent[key] = { ...parent[key] }), item);
    owner[keys.at(-1)] = intercept.map?.((each, i) => each + (slope[i] ?? slope) * scale) ?? intercept + slope * scale;
  }
  const isAlive = lifetime?.[0].map((start, i) => start <= scale && scale < lifetime[1][i]) ?? [true];
  if (!isAlive.includes(true)) return [];
  for (const key of isAlive.includes(false) ? (item.i ? "ijk" : "xyz") : "") {
    const block = item[key]?.length / isAlive.length;
    if (block) item[key] = item[key].filter((_, row) => isAlive[Math.floor(row / block)]);
  }
  return [item];
}

function atScale({ data, layout }, scale) {
  layout = structuredClone(layout); // Plotly writes into it
  for (const owner of [layout, layout.scene]) {
    if (owner?.annotations) owner.annotations = owner.annotations.flatMap((note) => itemAt(note, scale));
  }
  return { data: data.flatMap((trace, i) => itemAt({ ...trace, uid: `t${i}` }, scale)), layout };
}

// Where the scale only moves a cursor, shifting its mark is far quicker than plotting. The plot catches up at rest.
function shiftCursor(chart, from, to) {
  const [cursor, ...others] = chart.parsed.data.filter((trace) => trace.linear || trace.lifetime);
  const mark = cursor?.name === "scale" && chart.querySelector(`.tracet${chart.parsed.data.indexOf(cursor)}`);
  if (!mark || others.length) return false;
  const shift = (key) => {
    const axis = chart._fullLayout[`${key}axis`];
    return key in cursor.linear ? axis.l2p(to) - axis.l2p(from) : 0;
  };
  mark.style.transform = `translate(${shift("x")}px, ${shift("y")}px)`;
  clearTimeout(chart.shifted?.timer);
  chart.shifted = { mark, to, timer: setTimeout(() => ((chart.shifted.isDue = true), chart.redraw()), 400) };
  return true;
}

// The frame's size comes from the page. A square figure hands back the height that it cannot use.
function fit(chart, layout, room) {
  const frame = chart.parentElement;
  const isSquare = layout.yaxis?.scaleanchor;
  frame.style.maxHeight = isSquare ? `${room + (layout.legend.orientation === "h" ? 25 : 0)}px` : "";
  const height = frame.clientHeight;
  const hugsLegend = isSquare && layout.legend.xanchor === "right";
  const width = hugsLegend ? Math.min(room, height + 10) : room;
  chart.style.left = `${(room - width) / 2}px`;
  Object.assign(layout, { width, height });
  if (width < 270 && hugsLegend) layout.showlegend = false; // it would cover the figure
  if (layout.scene) {
    // Plotly fits a scene to its height, so a narrow one would be cut off at the sides.
    const { range, tickvals = range } = layout.scene.xaxis; // hidden ticks mark the part that must fit
    const shrink = Math.min(1, (2.75 * width * range[1]) / tickvals[1] / height / layout.scene.aspectratio.x);
    for (const axis of "xyz") layout.scene.aspectratio[axis] *= shrink;
  }
}

// Plotly's own notice spills out of a small figure, and a click on it leaves for another site.
function explainMissingWebGL(chart) {
  for (const notice of chart.querySelectorAll(".no-webgl")) {
    notice.textContent = "This 3D picture needs WebGL, which this browser does not offer.";
    notice.removeAttribute("style");
    notice.parentElement.onclick = notice.parentElement.style.background = null;
  }
}

async function draw(chart) {
  const Plotly = await plotly(chart.given.plotly);
  // A scene takes longest, so the flat charts are drawn and painted first.
  const isNew = chart.given.figure !== chart.drawn?.[0];
  if (isNew && chart.given.figure.includes('"scene":')) await new Promise((resolve) => setTimeout(resolve, 40));
  if (!chart.isConnected) return;
  const { given, parentElement: frame } = chart;
  if (given.follows && given.follows !== window.cupvizScale?.token) return; // its slider is on the way, and will call
  const scale = given.follows && window.cupvizScale.scale;
  const { color, fontSize, paddingRight } = getComputedStyle(frame);
  const room = frame.clientWidth - parseFloat(paddingRight); // the toolbar has the padding to itself
  const state = () => [given.figure, room, color, fontSize, frame.clientHeight, chart.stop, scale];
  const isSame = (part, i) => part === chart.drawn?.[i];
  if (room <= 0 || frame.clientHeight < 20 || (state().every(isSame) && !chart.shifted)) return;
  const isAtRest = chart.shifted?.isDue && chart.shifted.to === scale;
  if (given.follows && !isAtRest && state().slice(0, -1).every(isSame)) {
    if (chart.shifted?.to === scale || shiftCursor(chart, chart.drawn.at(-1), scale)) return;
  }
  clearTimeout(chart.shifted?.timer);
  chart.shifted?.mark.style.removeProperty("transform");
  chart.shifted = null;

  if (!given.follows || !state().slice(0, 4).every(isSame)) chart.parsed = themed(given, room);
  const { data, layout, frames } = given.follows ? atScale(chart.parsed, scale) : chart.parsed;
  const moved = frames?.[chart.stop]; // set by erosion.js
  moved?.traces.forEach((trace, i) => Object.assign(data[trace], moved.data[i]));
  fit(chart, layout, room);
  chart.drawn = state();
  layout.uirevision = given.subject;
  layout.modebar.orientation = "v";
  const camera = layout.scene && chart.subject === given.subject && chart._fullLayout?.scene?._scene?.getCamera();
  if (camera) layout.scene.camera = camera;
  if (!layout.scene && matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a swipe scrolls the page
  chart.subject = given.subject;
  const config = {
    displaylogo: false,
    scrollZoom: false,
    modeBarButtons: [layout.scene ? ["toImage", "resetCameraDefault3d"] : ["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    toImageButtonOptions: { filename: given.file, scale: 3 },
  };
  const afresh = !chart.on;
  await Plotly.react(chart, { data, layout, config });
  explainMissingWebGL(chart);
  if (afresh) {
    chart.on("plotly_click", ({ points: [point] }) => {
      const { x, y, customdata } = point;
      if (point.data.meta) chart.report({ kind: point.data.meta, x, y, index: customdata ?? null });
    });
  }
}

// Plotly takes every touch on a 3D picture. One finger that starts up or down scrolls the page instead.
function letSwipesScroll(chart) {
  let start, isScrolling;
  function touched(event) {
    if (!chart._fullLayout?.scene || event.touches.length !== 1) return;
    const { clientX: x, clientY: y } = event.touches[0];
    if (event.type === "touchstart") {
      [start, isScrolling] = [{ x, y }, undefined];
      event.preventDefault = () => {};
    } else if ((isScrolling ??= Math.abs(y - start.y) > Math.abs(x - start.x))) event.stopPropagation();
  }
  for (const type of ["touchstart", "touchmove"]) chart.addEventListener(type, touched, { capture: true, passive: true });
}

export default function ({ parentElement, data, setTriggerValue }) {
  let chart = parentElement.querySelector(".cv-chart");
  if (!chart) {
    const frame = Object.assign(document.createElement("div"), { className: "cv-frame" });
    chart = frame.appendChild(Object.assign(document.createElement("div"), { className: "cv-chart" }));
    parentElement.append(frame);
    letSwipesScroll(chart);
    chart.redraw = () => (chart.queue = Promise.resolve(chart.queue).finally(() => draw(chart)));
    chart.watchers = [new ResizeObserver(chart.redraw), new MutationObserver(chart.redraw)];
    chart.watchers[0].observe(frame);
    chart.watchers[1].observe(document.querySelector(".stApp"), { attributeFilter: ["class"] });
  }
  chart.parentElement.style.setProperty("--tall", `${data.height / 16}rem`);
  chart.given = data;
  chart.report = (click) => data.clickable && setTriggerValue("click", click);
  chart.setAttribute("role", "figure");
  chart.setAttribute("aria-label", data.label);
  chart.redraw();
  return () =>
    setTimeout(() => {
      if (chart.isConnected) return;
      chart.watchers.forEach((watcher) => watcher.disconnect());
      chart.queue.finally(() => window.Plotly?.purge(chart)); // a page has only a few WebGL contexts
    });
}
