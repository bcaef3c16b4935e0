// A drawing of a small complex, whose edges, vertices or triangles are buttons.

export default function ({ parentElement, data, setTriggerValue }) {
  let frame = parentElement.querySelector(".cv-sketch");
  if (!frame) {
    frame = Object.assign(document.createElement("div"), { className: "cv-frame cv-sketch" });
    parentElement.append(frame);
  }
  Object.assign(frame.style, { maxHeight: `${data.height / 16}rem`, aspectRatio: data.ratio });
  frame.style.setProperty("--paper", getComputedStyle(document.querySelector(".stApp")).backgroundColor);
  const buttons = () => [...frame.querySelectorAll("[role=button]")];
  if (frame.shown !== data.svg) {
    const focused = buttons().indexOf(document.activeElement);
    frame.innerHTML = frame.shown = data.svg; // the lesson's own, with no user's text
    buttons()[focused]?.focus({ preventScroll: true });
  }
  // Quick clicks outrun the server, so each starts from the one before it and reports the whole labelling.
  if (`${frame.sent?.ones}` === `${data.ones}`) frame.sent = null;
  frame.onclick = ({ target }) => {
    const { flips, face } = target.closest("[role=button]")?.dataset ?? {};
    if (face) setTriggerValue("click", face);
    if (!flips) return;
    const ones = new Set(frame.sent?.until > Date.now() ? frame.sent.ones : data.ones);
    for (const edge of flips.split(" ")) ones.delete(edge) || ones.add(edge);
    frame.sent = { ones: [...ones].sort(), until: Date.now() + 3000 };
    setTriggerValue("click", frame.sent.ones.join("-"));
  };
  frame.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    frame.onclick(event);
  };
}
