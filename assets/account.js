// A file as it was understood. All that comes from the file is set as text, never as HTML.

const MANY = 12; // columns, past which they can be searched and changed together

function make(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function drawTable(box, data, shown, report) {
  const [left, focused] = [box.scrollLeft, box.contains(document.activeElement) && document.activeElement.value];
  box.replaceChildren();
  const table = make(box, "table");
  const head = make(table, "thead");
  const [names, roles] = [make(head, "tr"), make(head, "tr")];
  make(names, "td", { textContent: data.unit });
  make(roles, "td");
  const buttons = shown.map((index) => {
    const [name, role, isUsed, why, canChange] = data.columns[index];
    make(names, "th", { textContent: name, title: name, scope: "col", className: isUsed ? "" : "cv-unused" });
    const title = isUsed ? "" : `Not measured${why ? `: ${why}` : ""}`;
    const button = make(make(roles, "td"), "button", { textContent: role, title, value: name, disabled: !canChange });
    button.setAttribute("aria-pressed", isUsed);
    button.setAttribute("aria-label", `${name}: ${role}`);
    button.onclick = () => report([name]);
    return button;
  });
  // One stop for the Tab key, however many columns there are. The arrow keys move between them.
  const live = buttons.filter((button) => !button.disabled);
  const stop = live.find((button) => button.value === focused);
  live.forEach((button, i) => {
    button.tabIndex = button === (stop ?? live[0]) ? 0 : -1;
    button.onkeydown = (event) => live[{ ArrowRight: i + 1, ArrowLeft: i - 1 }[event.key]]?.focus();
  });
  const body = make(table, "tbody");
  data.rows.forEach(([line, cells, reason], i) => {
    const row = make(body, "tr", { className: reason ? "cv-left-out" : "" });
    row.classList.toggle("cv-after-skip", i > 0 && line > data.rows[i - 1][0] + 2);
    const place = make(row, "td", { textContent: line.toLocaleString("en") });
    if (reason) make(place, "em", { textContent: reason });
    if (cells.length < data.columns.length) make(row, "td", { textContent: cells[0], colSpan: shown.length || 1 });
    else for (const j of shown) make(row, "td", { textContent: cells[j], className: data.columns[j][2] ? "" : "cv-unused" });
  });
  box.scrollLeft = left;
  stop?.focus({ preventScroll: true });
}

export default function ({ parentElement, data, setTriggerValue }) {
  const frame = parentElement.querySelector(".cv-account") ?? make(parentElement, "div", { className: "cv-account" });
  const report = (names) => frame.report(names);
  frame.report = (names) => setTriggerValue("click", names);
  if (frame.shown === JSON.stringify(data)) return;
  frame.shown = JSON.stringify(data);
  if (!frame.firstChild) {
    const tools = make(frame, "div", { className: "cv-account-tools" });
    make(tools, "input", { type: "search", placeholder: "Find columns by name or role", ariaLabel: "Find columns" });
    for (const textContent of ["Use these", "Leave these out", "Guess again"]) make(tools, "button", { textContent });
    make(frame, "div", { className: "cv-table" });
  }
  const [tools, box] = frame.children;
  const [search, use, leave, guess] = tools.children;
  tools.hidden = !data.isOpen || data.columns.length <= MANY;
  if (tools.hidden) search.value = "";
  guess.onclick = () => report([]);
  search.oninput = () => {
    const wanted = search.value.trim().toLowerCase();
    const isFound = ([name, role]) => name.toLowerCase().includes(wanted) || role === wanted;
    const shown = [...data.columns.keys()].filter((index) => isFound(data.columns[index]));
    for (const [button, isUsed] of [[use, false], [leave, true]]) {
      const names = shown.map((i) => data.columns[i]).filter((c) => c[4] && c[2] === isUsed).map((c) => c[0]);
      button.disabled = !data.takesMany || !wanted || !names.length;
      button.onclick = () => report(names);
    }
    drawTable(box, data, shown, report);
  };
  search.oninput();
}
