// Turns the slides: by two buttons, by a list of all slides, or by the keys that a clicker sends.

const MARKUP = `<select aria-label="Go to slide"></select>
  <button class="cv-button" data-icon="arrow_back" aria-label="Previous slide"></button>
  <button class="cv-button" data-icon="arrow_forward" aria-label="Next slide"></button>`;
const STEPS = { PageDown: 1, ArrowRight: 1, ArrowDown: 1, " ": 1, PageUp: -1, ArrowLeft: -1, ArrowUp: -1 };
const USES_SPACE = "button, input, select, [role=button], [role=radio]";
const USES_ARROWS = "input:not([type=checkbox]), select, [role=radio], [role=slider]";

// The position that a key leads to. Home and End stay in the lesson.
function destination({ key, shiftKey }, from, slides) {
  const isOwn = (slide) => slide.lesson === slides[from].lesson;
  if (key === "Home") return slides.findIndex(isOwn);
  if (key === "End") return slides.findLastIndex(isOwn);
  if (key in STEPS) return from + (key === " " && shiftKey ? -1 : STEPS[key]);
}

function build(parentElement, { slides, titles }) {
  const row = Object.assign(document.createElement("div"), { className: "cv-turn", innerHTML: MARKUP });
  const [list, previous, next] = row.children;
  const listening = new AbortController();
  let hasTabbed = false; // a control keeps its keys only for those who reached it by keyboard
  parentElement.append(row);
  slides.forEach(({ lesson, page, heading }, position) => {
    if (page === 1) list.append(Object.assign(document.createElement("optgroup"), { label: titles[lesson] }));
    list.lastChild.append(new Option(`${page} · ${heading}`, position));
  });

  // Quick presses outrun the server, so each counts on from the one before it.
  const current = () => (row.sent?.until > Date.now() ? row.sent.position : row.position);
  function goTo(position) {
    row.sent = { position: Math.min(Math.max(position, 0), slides.length - 1), until: Date.now() + 5000 };
    row.report(row.sent.position);
  }
  function pressed(event) {
    if (!row.isConnected) return listening.abort();
    if (!event.isTrusted || event.altKey || event.ctrlKey || event.metaKey) return;
    hasTabbed ||= event.key === "Tab";
    if (event.key === "Escape") row.report("leave");
    const isInControl = hasTabbed && event.target.matches(event.key === " " ? USES_SPACE : USES_ARROWS);
    const position = destination(event, current(), slides);
    if (position === undefined || (isInControl && !event.key.startsWith("Page"))) return;
    event.preventDefault();
    event.stopPropagation();
    goTo(position);
  }
  addEventListener("keydown", pressed, { capture: true, signal: listening.signal });
  addEventListener("pointerdown", () => (hasTabbed = false), { capture: true, signal: listening.signal });
  list.onchange = () => goTo(+list.value);
  previous.onclick = () => goTo(current() - 1);
  next.onclick = () => goTo(current() + 1);
  return row;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const row = parentElement.querySelector(".cv-turn") ?? build(parentElement, data);
  const [list, previous, next] = row.children;
  const { lesson, page } = data.slides[data.position];
  if (row.sent?.position === data.position) row.sent = null;
  if (row.position !== data.position) document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
  (window.cupvizPlaces ??= {})[lesson] = page > 1 ? { page } : null; // where reading.js opens the lesson
  row.position = list.value = data.position;
  row.report = (value) => setTriggerValue("click", value);
  previous.disabled = data.position === 0;
  next.disabled = data.position === data.slides.length - 1;
}
