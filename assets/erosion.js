// The slider for ε and its Play button. The figure holds a frame for each stop, so the server is not asked.

const STEP_MILLISECONDS = 110;
const MARKUP = `<button class="cv-button" data-icon="play_arrow">Play</button>
  <div><output></output><input type="range" min="0" value="0" aria-label="Erode by ε"><span class="cv-mark"></span></div>`;

function build(parentElement) {
  const row = Object.assign(document.createElement("div"), { className: "cv-erosion", innerHTML: MARKUP });
  const [button, output, slider] = ["button", "output", "input"].map((tag) => row.querySelector(tag));
  parentElement.append(row);

  row.show = (stop) => {
    slider.value = stop;
    slider.setAttribute("aria-valuetext", (output.textContent = row.given.captions[stop]));
    const chart = document.querySelector(`.st-key-${row.given.chart} .cv-chart`);
    if (chart) return (chart.stop = stop), chart.redraw();
    if (row.isConnected) requestAnimationFrame(() => row.show(+slider.value)); // the figure is still on its way
  };
  row.playing = (run) => {
    row.run = run;
    button.textContent = run ? "Pause" : "Play";
    button.dataset.icon = run ? "pause" : "play_arrow";
  };
  slider.oninput = () => (row.playing(null), row.show(+slider.value));
  button.onclick = async () => {
    if (row.run) return row.playing(null);
    const [run, last] = [Symbol(), row.given.enough ?? +slider.max];
    row.playing(run);
    for (let stop = +slider.value < last ? +slider.value + 1 : 0; row.run === run && row.isConnected; stop++) {
      await Promise.all([row.show(stop), new Promise((resolve) => setTimeout(resolve, STEP_MILLISECONDS))]);
      if (stop >= last && row.run === run) row.playing(null);
    }
  };
  return row;
}

export default function ({ parentElement, data }) {
  const row = parentElement.querySelector(".cv-erosion") ?? build(parentElement);
  const [slider, mark] = [row.querySelector("input"), row.querySelector(".cv-mark")];
  const isNew = row.given?.subject !== data.subject;
  row.given = data;
  slider.max = data.captions.length - 1;
  mark.textContent = data.mark;
  mark.hidden = data.enough === null;
  mark.style.setProperty("--share", data.enough / slider.max);
  if (isNew) row.playing(null);
  row.show(isNew ? 0 : +slider.value);
}
