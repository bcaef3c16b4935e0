// A table of which one row can be chosen, with the pointer or with the arrow keys and Enter.

export default function ({ parentElement, data, setTriggerValue }) {
  let frame = parentElement.querySelector(".cv-choices");
  if (!frame) {
    const room = Object.assign(document.createElement("div"), { className: "cv-frame" });
    frame = room.appendChild(Object.assign(document.createElement("div"), { className: "cv-table cv-choices" }));
    parentElement.append(room);
  }
  frame.parentElement.style.setProperty("--tall", `${data.height / 16}rem`);
  if (frame.shown !== data.table) frame.innerHTML = frame.shown = data.table; // escaped by the server
  const rows = [...frame.querySelectorAll("tbody tr")];
  const stop = Math.max(0, data.values.indexOf(data.chosen));
  rows.forEach((row, i) => {
    row.tabIndex = i === stop ? 0 : -1;
    row.setAttribute("aria-selected", data.values[i] === data.chosen);
    row.onclick = () => setTriggerValue("click", data.values[i]);
    row.onkeydown = (event) => {
      const next = { ArrowDown: i + 1, ArrowUp: i - 1, Home: 0, End: rows.length - 1 }[event.key];
      if (next !== undefined) rows[next]?.focus();
      else if (event.key === "Enter" || event.key === " ") row.click();
      else return;
      event.preventDefault();
    };
  });
}
