// Keeps the reader's place in a lesson: Present starts there, and Back from a link or from the slides returns there.

const places = (window.cupvizPlaces ??= {}); // by lesson. slides.js writes to it too
const main = () => document.querySelector('[data-testid="stMain"]');
const section = (lesson, page) => document.querySelector(`.st-key-section-${lesson}-${page}`);
const topOf = (element) => element.getBoundingClientRect().top;
const belowTitle = () => Math.max(document.querySelector(".st-key-title").getBoundingClientRect().bottom, 60);

// The first section that starts in the upper part of the window, or else the last one that starts above it.
function currentPlace(lesson) {
  const tops = [];
  while (section(lesson, tops.length + 1)) tops.push(topOf(section(lesson, tops.length + 1)));
  const above = tops.filter((top) => top < belowTitle() - 20).length;
  const page = tops[above] < 0.7 * innerHeight ? above + 1 : Math.max(above, 1);
  return { page, top: tops[page - 1] };
}

function build(parentElement) {
  const button = Object.assign(document.createElement("button"), { className: "cv-button", textContent: "Present" });
  button.dataset.icon = "slideshow";
  button.onclick = () => button.present(currentPlace(button.lesson).page);
  parentElement.append(button);

  const listening = new AbortController();
  const on = (type, listener) => addEventListener(type, listener, { capture: true, signal: listening.signal });
  on("click", () => (places[button.lesson] = currentPlace(button.lesson)));
  on("popstate", () => (button.isReturning = true));
  for (const type of ["pointerdown", "keydown", "wheel"]) on(type, () => (button.target = button.isReturning = null));

  // The parts arrive one by one, so the place is held until the reader moves.
  button.scrollToTarget = () => {
    const element = button.target && section(button.lesson, button.target.page);
    if (element) main().scrollBy(0, topOf(element) - (button.target.top ?? belowTitle() + 10));
  };
  const observer = new ResizeObserver(button.scrollToTarget);
  observer.observe(document.querySelector('[data-testid="stMainBlockContainer"]'));
  button.stop = () => (listening.abort(), observer.disconnect());
  button.isReturning = true;
  return button;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const button = parentElement.querySelector("button") ?? build(parentElement);
  button.present = (page) => setTriggerValue("click", page);
  if (button.lesson !== data.lesson) {
    button.target = button.isReturning && places[data.lesson];
    if (button.lesson) main().scrollTo(0, 0);
    button.lesson = data.lesson;
    button.scrollToTarget();
  }
  return () => setTimeout(() => button.isConnected || button.stop());
}
