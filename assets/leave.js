// Leaving a field sends its edit. A page link clicked in the same moment waits until the address shows that edit:
// otherwise the two requests cross, and the edit is lost or lands in the other page's address.
// Plotly keeps the focus where it is, so a press on a plot leaves the field here, and chooses nothing in the old plot.

if (!window.cupvizLeave) {
  window.cupvizLeave = true;
  let edit = null;
  const isPending = () => edit && edit.address === location.href && edit.deadline > performance.now();

  function typed({ target }) {
    if (target.matches("textarea, [type=number]")) edit = { address: location.href, deadline: Infinity };
  }
  // Some edits never reach the address.
  const startClock = () => edit && (edit.deadline = Math.min(edit.deadline, performance.now() + 2000));

  // A page that returns to its earlier state changes the path and the query in two steps. They must make one entry in
  // the history, or Back would lead to the old page with the new page's query.
  let pushes = null; // since a click on a page link, until the visitor's next action
  const { pushState, replaceState } = History.prototype;
  History.prototype.pushState = function (...entry) {
    (pushes !== null && pushes++ ? replaceState : pushState).apply(this, entry);
  };
  for (const action of ["pointerdown", "keydown", "change", "drop", "popstate"])
    addEventListener(action, () => (pushes = null), true);

  addEventListener("input", typed, true);
  addEventListener("focusout", startClock, true);
  addEventListener(
    "mousedown",
    (event) => {
      if (!event.target.closest?.(".cv-chart") || !document.activeElement.matches("textarea, input")) return;
      if (isPending()) event.stopPropagation();
      document.activeElement.blur();
    },
    true,
  );
  addEventListener(
    "click",
    async (event) => {
      const link = event.target.closest?.('a[data-testid$="NavLink"]');
      if (link) pushes = 0;
      if (!link || !event.isTrusted || event.ctrlKey || event.metaKey || !isPending()) return;
      event.preventDefault();
      event.stopPropagation();
      startClock();
      while (isPending()) await new Promise((resolve) => setTimeout(resolve, 20));
      link.click();
    },
    true,
  );
}
