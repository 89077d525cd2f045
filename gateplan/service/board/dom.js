// Building elements. Text only ever goes in as text nodes, so nothing in a schedule can become markup.

export const byId = (id) => document.getElementById(id);

export function el(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes);
  const { style, dataset, ...rest } = properties;
  Object.assign(element, rest);
  Object.assign(element.style, style);
  Object.assign(element.dataset, dataset);
  fill(element, children);
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 5000);
}

// Resolves to whether the action was chosen. With no action there is only a button to close.
export async function ask(title, body, action, other = action ? "Cancel" : "Close") {
  const dialog = byId("dialog");
  const closed = () => new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  while (dialog.open) await closed();
  const buttons = [
    action && el("button.primary", { value: "yes" }, action),
    other && el("button", { value: "no", formNoValidate: true }, other),
  ];
  fill(dialog, el("form", { method: "dialog" }, el("h2", { id: "dialog-title" }, title), body, el("footer", {}, buttons)));
  dialog.returnValue = "no";
  const answer = closed().then(() => dialog.returnValue === "yes");
  dialog.showModal();
  return answer;
}

export const list = (items) => el("ul", {}, items.map((item) => el("li", {}, item)));

export const hint = (...text) => el("p.soft", {}, text);
export const field = (text, input) => el("label", {}, text, input);
export const options = (pairs) => pairs.map(([value, text]) => el("option", { value }, text));

// News must not take the keyboard's place away. Elements with the same `data-key` are the same control.
export function refill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  const open = [...element.querySelectorAll("details[open] > summary")].map((summary) => summary.dataset.key);
  fill(element, children);
  for (const control of element.querySelectorAll("[data-key]")) {
    if (open.includes(control.dataset.key)) control.parentElement.open = true;
  }
  [...element.querySelectorAll("[data-key]")].find((control) => control.dataset.key === key)?.focus({ preventScroll: true });
}
