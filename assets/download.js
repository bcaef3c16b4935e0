// Saves a text that is being edited. The click that ends an edit reaches the server with it, so the text is
// saved only when the server has answered that click.

export default function ({ parentElement, data, setTriggerValue }) {
  let button = parentElement.querySelector("button");
  if (!button) {
    button = Object.assign(document.createElement("button"), { className: "cv-button", textContent: data.label });
    button.dataset.icon = "download";
    parentElement.append(button);
  }
  button.onclick = () => {
    const click = (button.awaited = Date.now());
    setTimeout(() => setTriggerValue("click", click), 50);
  };
  if (button.awaited && button.awaited === data.answers) {
    button.awaited = null;
    const href = URL.createObjectURL(new Blob([data.text], { type: "text/plain" }));
    Object.assign(document.createElement("a"), { href, download: data.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
