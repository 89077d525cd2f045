// Who is at this board. The name is a label on versions and facts, unless the service knows one.

import { ask, el, field, hint } from "./dom.js";
import { state } from "./state.js";

export async function askName() {
  const input = el("input", { name: "by", maxLength: 80, value: localStorage.getItem("name") ?? "" });
  await ask("Who is at this desk?", [field("Your name", input), hint("It is shown beside your changes, and kept in this browser.")], "Go on", null);
  localStorage.setItem("name", input.value.trim());
}

// To be spread into a request.
export async function signedBy(reason = "") {
  if (!state.me.name && localStorage.getItem("name") === null) await askName();
  return { by: state.me.name ?? localStorage.getItem("name"), reason: reason.slice(0, 500) };
}

export const reasonInput = () => el("input", { name: "reason", maxLength: 500 });
