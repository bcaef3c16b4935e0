// A Plotly chart that keeps the camera, follows the page's theme, and reports clicks anywhere.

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
  // Type grows with the page's own, as in presentation mode.
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const zoom = (rem / 16) ** 0.75 * (width < 330 ? 0.88 : 1);
  const enlarge = (key, value) => (key === "font" && value.size ? { ...value, size: value.size * zoom } : value);
  return zoom === 1 ? JSON.parse(text) : JSON.parse(text, enlarge);
}

async function draw(chart) {
  const Plotly = await plotly(chart.given.plotly);
  // A scene takes longest, so the flat charts are drawn and painted first.
  if (chart.given.figure.includes('"scene":')) await new Promise((resolve) => setTimeout(resolve, 40));
  const { given } = chart;
  const width = chart.clientWidth;
  const state = [given.figure, given.height, width, getComputedStyle(chart).color, getComputedStyle(chart).fontSize];
  if (!width || chart.drawn?.every((part, i) => part === state[i])) return;
  chart.drawn = state;

  const figure = themed(given, width);
  const { layout } = figure;
  if (width < 270) layout.showlegend = false; // it would cover the figure
  const square = layout.yaxis?.scaleanchor ? width + (layout.margin.t ?? 0) - 10 : Infinity;
  Object.assign(layout, { width, height: Math.min(given.height, square), uirevision: given.subject });
  chart.style.height = `${layout.height}px`;
  if (layout.scene) {
    const camera = chart.subject === given.subject && chart._fullLayout?.scene?._scene?.getCamera();
    if (camera) layout.scene.camera = camera;
    // Plotly fits a scene to its height, so a narrow one would be cut off at the sides.
    const fit = Math.min(1, (2.55 * width) / layout.height / layout.scene.aspectratio.x);
    for (const axis of "xyz") layout.scene.aspectratio[axis] *= fit;
  }
  chart.subject = given.subject;
  figure.config = {
    displaylogo: false,
    scrollZoom: false,
    modeBarButtons: [layout.scene ? ["toImage", "resetCameraDefault3d"] : ["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    toImageButtonOptions: { filename: "cupviz", scale: 3 },
  };
  const afresh = !chart.on || figure.frames?.length || chart._transitionData?._frames?.length;
  await (afresh ? Plotly.newPlot(chart, figure) : Plotly.react(chart, figure));
  if (afresh) {
    chart.on("plotly_click", ({ points: [point] }) => {
      const { x, y, customdata } = point;
      if (point.data.meta) chart.report({ kind: point.data.meta, x, y, index: customdata ?? null });
    });
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  let chart = parentElement.querySelector(".cv-chart");
  if (!chart) {
    chart = Object.assign(document.createElement("div"), { className: "cv-chart" });
    chart.style.height = `${data.height}px`;
    parentElement.append(chart);
    chart.redraw = () => (chart.queue = Promise.resolve(chart.queue).finally(() => draw(chart)));
    chart.watchers = [new ResizeObserver(chart.redraw), new MutationObserver(chart.redraw)];
    chart.watchers[0].observe(chart);
    chart.watchers[1].observe(document.querySelector(".stApp"), { attributeFilter: ["class"] });
  }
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
