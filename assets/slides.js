// Turns the slides, by its two buttons or by the keys that a clicker sends.

const ALWAYS = { PageDown: 1, PageUp: -1 };
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const MARKUP = `<button class="cv-button" data-icon="arrow_back" aria-label="Previous slide"></button>
  <button class="cv-button" data-icon="arrow_forward" aria-label="Next slide"></button>`;

function build(parentElement) {
  const row = Object.assign(document.createElement("div"), { className: "cv-turn", innerHTML: MARKUP });
  const listening = new AbortController();
  let hasTabbed = false; // a control keeps the arrows only for those who reached it by keyboard
  parentElement.append(row);

  // Quick presses outrun the server, so each counts on from the one before it.
  function turn(step) {
    const from = row.sent?.until > Date.now() ? row.sent.position : row.given.position;
    row.sent = { position: Math.min(Math.max(from + step, 0), row.given.count - 1), until: Date.now() + 5000 };
    row.report(row.sent.position);
  }
  function pressed(event) {
    if (!row.isConnected) return listening.abort();
    if (!event.isTrusted || event.altKey || event.ctrlKey || event.metaKey) return;
    hasTabbed ||= event.key === "Tab";
    const isInControl = hasTabbed && event.target.matches("input:not([type=checkbox]), [role=radio], [role=slider]");
    const step = ALWAYS[event.key] ?? (isInControl ? undefined : ARROWS[event.key]);
    if (event.key === "Escape") row.report("leave");
    if (!step) return;
    event.preventDefault();
    event.stopPropagation();
    turn(step);
  }
  addEventListener("keydown", pressed, { capture: true, signal: listening.signal });
  addEventListener("pointerdown", () => (hasTabbed = false), { capture: true, signal: listening.signal });
  row.firstElementChild.onclick = () => turn(-1);
  row.lastElementChild.onclick = () => turn(1);
  return row;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const row = parentElement.querySelector(".cv-turn") ?? build(parentElement);
  if (row.sent?.position === data.position) row.sent = null;
  row.given = data;
  row.report = (value) => setTriggerValue("click", value);
  row.firstElementChild.disabled = data.position === 0;
  row.lastElementChild.disabled = data.position === data.count - 1;
}
