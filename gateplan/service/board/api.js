// The service's API. A refusal is thrown as an error with the answer's status and fields.

import { ask, el } from "./dom.js";

let askingForToken;

async function askForToken() {
  const input = el("input", { type: "password", required: true, autocomplete: "off", pattern: "[ -~]+" });
  const given = await ask("This service needs a token", el("label", {}, "Token", input), "Open");
  if (given) sessionStorage.setItem("token", input.value);
  askingForToken = undefined;
  return given;
}

async function send(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (response.status === 401 && response.headers.get("www-authenticate") !== "Bearer") {
    throw Object.assign(new Error("You are no longer signed in. Reload the page; a draft is kept."), { status: 401 });
  }
  if (response.status === 401 && (await (askingForToken ??= askForToken()))) return send(path, options);
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw Object.assign(new Error(answer.detail), answer, { status: response.status });
}

const withQuery = (path, query) => (query ? `${path}?${new URLSearchParams(query)}` : path);

export const get = async (path, query) => (await send(withQuery(path, query))).json();

let edition = { tag: "", values: {} };

// The day's live view and its version. Only what has changed since the last call is sent.
export async function news(day) {
  const { tag, is_whole, changed } = await get(`live/${day}/news`, { since: edition.tag });
  const values = is_whole ? {} : { ...edition.values };
  for (const [key, value] of Object.entries(changed)) {
    values[key] = Array.isArray(value) ? value.flatMap((item) => (item.old ? edition.values[key].slice(...item.old) : [item])) : value;
  }
  edition = { tag, values };
  const plan = Object.entries(values).filter(([key]) => key.startsWith("plan.")).map(([key, value]) => [key.slice(5), value]);
  return { live: values, plan: Object.fromEntries(plan) };
}

export async function post(path, body) {
  const headers = { "content-type": "application/json" };
  return (await send(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

export const upload = async (path, file, query) => (await send(withQuery(path, query), { method: "POST", body: file })).json();

export async function download(path, query) {
  const response = await send(withQuery(path, query));
  const name = response.headers.get("content-disposition").match(/"(.*)"/)[1];
  const link = el("a", { href: URL.createObjectURL(await response.blob()), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
