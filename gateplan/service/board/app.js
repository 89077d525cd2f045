// Wires the board together and keeps it up to date.

import { createActions } from "./actions.js";
import { alertsPanel, draftBar } from "./alerts.js";
import * as api from "./api.js";
import { askName } from "./author.js";
import { handoverPanel } from "./desk.js";
import { ask, byId, el, fill, hint, list, refill, toast } from "./dom.js";
import { keptDraft, retry } from "./draft.js";
import { enableDragging, isDragging } from "./drag.js";
import { changesText, dayAfter, dayAndClock, shortDay, useZone } from "./format.js";
import { barBeside, barOf, drawGantt, mark, reveal, showNow, zoomBy } from "./gantt.js";
import { drawList, FIRST_ORDER } from "./list.js";
import { changesPanel, figures, historyPanel, turnPanel } from "./panels.js";
import { drawSheets } from "./sheets.js";
import { drafted, matches, state, turnNamed, turnsOfDay } from "./state.js";
import { whatIf } from "./whatif.js";

const [LEAST_MILLISECONDS, RETRY_MILLISECONDS] = [400, 3000]; // from one refresh to the next
const PANELS = { alerts: alertsPanel, turn: turnPanel, changes: changesPanel, handover: handoverPanel };

let loaded = null; // the day, the state of the database, and the minute that the board was drawn from
let refreshing = Promise.resolve();
let changing = 0; // the planner's own changes under way

// One at a time, so that a slow answer cannot overtake a later one.
const refresh = (options = {}) => (refreshing = refreshing.catch(() => {}).then(() => load(options)));

async function load({ own, onlyHealth }) {
  const lastRun = JSON.stringify(state.health?.latest_run);
  const health = (state.health = await api.get("health"));
  state.me ??= await api.get("me");
  useZone(health.timezone);
  if (!state.day) chooseDay(/^#\d{4}-\d\d-\d\d$/.test(location.hash) ? location.hash.slice(1) : health.suggested_day);
  const isAtWork = onlyHealth || isDragging() || byId("dialog").open || state.draft?.edits.length;
  if (state.follows && state.day !== health.today && !isAtWork) chooseDay(health.today);
  const { day } = state;
  const wanted = `${day} ${health.stamp} ${health.latest_version} ${health.latest_fact} ${health.now.slice(0, 16)}`;
  if (wanted !== loaded && !onlyHealth && !isDragging()) {
    const { live, plan } = await api.news(day).catch((error) => (error.status === 404 ? { live: null, plan: null } : Promise.reject(error)));
    // The version under a drag must stay the one that the drop is checked against.
    if (isDragging() || day !== state.day) return;
    const [isNew, isSameDay] = [plan?.version !== state.plan?.version, loaded?.startsWith(day)];
    if (isNew && plan && !own && isSameDay) toast(`Version ${plan.version} has just been published. ${plan.title}: ${changesText(plan.changed)}.`);
    const isFirst = !byId("gantt").querySelector(".sheet");
    Object.assign(state, { plan, live }, isNew && { compared: null }, !isSameDay && { draft: keptDraft(), fix: null }, !plan && { draft: null, fix: null });
    await Promise.all([retry(), renewFixes()]);
    loaded = wanted;
    await draw();
    if (plan && (isFirst || (state.follows && !isSameDay))) showNow();
  } else if (state.tab === "history" && lastRun !== JSON.stringify(health.latest_run)) await drawPanel();
  drawStatus();
}

function chooseDay(day) {
  Object.assign(state, { day, follows: day === state.health.today });
  history.replaceState(null, "", state.follows ? location.pathname : `#${day}`);
}

// Only the fixes that were asked for last are kept up to date.
async function renewFixes() {
  const alert = [...state.fixes.keys()].at(-1);
  const fixes = state.live?.alerts.some(({ id, fixes }) => id === alert && !fixes) && (await api.get(`live/${state.day}/fixes`, { alert }).catch(() => null));
  state.fixes = new Map(fixes ? [[alert, fixes]] : []);
}

async function draw() {
  const { plan, draft } = state;
  byId("day").value = state.day;
  fill(byId("figures"), plan && figures());
  byId("alert-count").textContent = drafted()?.alerts.filter((alert) => !alert.mark).length || "";
  const isList = Boolean(plan && state.order);
  for (const [view, button, isShown] of [["gantt", "show-chart", !isList], ["list", "show-list", isList]]) [byId(view).hidden, byId(button).ariaPressed] = [!isShown, isShown];
  refill(Object.assign(byId("draft"), { hidden: !draft }), draft && draftBar(act));
  if (plan) isList || drawGantt();
  else fill(byId("gantt"), el(".empty", {}, hint(`No plan is published for ${shortDay(state.day)}.`), el("button.primary", { onclick: act.replan }, "Plan this day")));
  await select(state.selected, state.tab, false);
}

function drawStatus() {
  const { health, plan } = state;
  const run = health.latest_run;
  document.title = `${health.scenario}, ${shortDay(state.day)}`;
  byId("name").textContent = health.scenario;
  const last = health.last_good_plan ? `Last planned ${dayAndClock(health.last_good_plan)}` : "Not yet planned";
  byId("health").textContent = `${last} · next run ${dayAndClock(health.next_run)} · ${health.timezone}`;
  const mayEdit = state.me.role !== "viewer";
  for (const id of ["export-csv", "export-xlsx", "print", "search", "show-list", "zoom-in", "zoom-out"]) byId(id).disabled = !plan;
  for (const id of ["what-if", "add-flight", "close-gate", "start-draft"]) byId(id).disabled = !plan || !mayEdit;
  byId("undo").disabled = !plan?.undo_to || !mayEdit;
  byId("replan").disabled = health.busy || !mayEdit;
  byId("upload").disabled = !mayEdit;
  if (health.faults.length) banner(health.faults.join(" "));
  else if (health.busy) banner(`Planning ${shortDay(run.day)}…`, "busy");
  else if (run?.status === "failed") banner(`Run ${run.id} failed, and published nothing: ${run.errors[0]}`, "", run.id);
  else banner(health.planning === "overdue" && "The daily plan is overdue.");
}

function banner(text, className = "", runId = null) {
  const element = byId("banner");
  if (element.dataset.text === String(text)) return;
  Object.assign(element, { hidden: !text, className }).dataset.text = text;
  fill(element, el("span", {}, text), runId && el("button", { onclick: () => act.showRun(runId) }, "Details"));
}

async function drawPanel() {
  const { tab } = state;
  for (const button of document.querySelectorAll("[data-tab]")) button.ariaSelected = button.dataset.tab === tab;
  const lists = tab === "history" && (await Promise.all([api.get("versions", { day: state.day, limit: 30 }), api.get("runs", { limit: 30 })]));
  const rename = state.me.name ? hint(`You are ${state.me.name}, with the role ${state.me.role}.`) : el("button", { onclick: askName }, "Change your name…");
  if (tab === state.tab) refill(byId("panel"), lists ? [historyPanel(...lists, act), rename] : PANELS[tab](act));
}

async function select(name, tab = "turn", scroll = true) {
  const turn = turnNamed(name);
  const isOnChart = turn && turn.state !== "cancelled";
  Object.assign(state, { selected: turn ? name : null, detail: isOnChart && state.detail?.turn === name ? state.detail : null, tab });
  if (isOnChart && scroll && !turnsOfDay().includes(turn)) {
    await showDay(turn.on_block.slice(0, 10));
    return reveal([name]);
  }
  if (scroll) barOf(name)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  state.plan && state.order ? drawList(act.select) : mark();
  await drawPanel();
  if (!isOnChart) return;
  const detail = await api.get(`versions/${state.plan.version}/turn`, { name });
  if (state.selected !== name || state.plan?.version !== detail.version) return;
  state.detail = detail;
  if (!state.order) mark();
  if (state.tab === "turn") await drawPanel();
}

function showDay(day) {
  if (day !== state.day && state.draft?.edits.length) toast(`Your draft for ${shortDay(state.day)} is kept until you come back to that day.`);
  chooseDay(day);
  return refresh();
}

function showList(order) {
  state.order = order;
  return draw();
}

// Says what went wrong, after showing what someone else has published if that was the cause.
const guarded = (action, changes = 1) => async (...details) => {
  changing += changes;
  try {
    await action(...details);
  } catch (error) {
    const stale = error.status === 409 && error.version;
    if (stale) await refresh({ own: true });
    const text = error.status ? error.message : "The service does not answer.";
    const advice = stale && hint("Your change was not made. The board now shows the new version.");
    await ask(stale ? "Someone else changed the plan" : "That did not work", [error.errors ? list(error.errors) : el("p", {}, text), advice]);
  } finally {
    changing -= changes;
  }
};

async function compare(since) {
  state.compared = { since, changes: await api.get(`versions/${state.plan.version}/changes`, { since }) };
  state.tab = "changes";
  await drawPanel();
}

async function showTurns(names, tab = "alerts") {
  await select(names.findLast(barOf) ?? names[0], tab);
  reveal(names);
}

const act = Object.fromEntries(Object.entries({ ...createActions(refresh, draw), select, compare, showTurns }).map(([name, action]) => [name, guarded(action)]));

const clicks = {
  earlier: () => showDay(dayAfter(state.day, -1)),
  later: () => showDay(dayAfter(state.day)),
  today: () => showDay(state.health.today),
  undo: act.undo,
  upload: act.upload,
  "what-if": guarded(whatIf, 0),
  replan: act.replan,
  "export-csv": () => act.exportAs("csv"),
  "export-xlsx": () => act.exportAs("xlsx"),
  print: () => print(),
  "add-flight": act.addFlight,
  "close-gate": act.closeGate,
  "start-draft": act.startDraft,
  "show-chart": () => showList(null),
  "show-list": () => showList(state.order ?? FIRST_ORDER),
  "zoom-in": () => zoomBy(2),
  "zoom-out": () => zoomBy(0.5),
};
for (const [id, click] of Object.entries(clicks)) byId(id).addEventListener("click", () => click());
byId("day").addEventListener("change", ({ target }) => target.value >= "1970" && showDay(target.value));
for (const button of document.querySelectorAll("[data-tab]")) {
  button.addEventListener("click", () => {
    Object.assign(state, { tab: button.dataset.tab, compared: null });
    drawPanel();
  });
}

byId("search").addEventListener("input", ({ target }) => {
  state.query = target.value;
  const found = matches();
  byId("found").textContent = state.query.trim() && (found.length ? `${found.length} found; Enter selects` : "None found");
  select(null, state.tab);
  barOf(found[0]?.turn)?.scrollIntoView({ block: "center", inline: "nearest" });
});
byId("search").addEventListener("keydown", async ({ key }) => {
  const found = matches().map((turn) => turn.turn);
  if (key !== "Enter" || !found.length) return;
  await act.select(found[(found.indexOf(state.selected) + 1) % found.length]);
  if (found.length === 1) barOf(state.selected)?.focus();
});

enableDragging(byId("gantt"), { onPick: (name) => act.select(name, "turn", false), onDrop: act.move });
byId("gantt").addEventListener("keydown", async (event) => {
  const bar = event.target.closest(".turn");
  if (!bar || !["Enter", " ", "ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  const next = event.key.startsWith("Arrow") ? barBeside(bar, event.key) ?? bar : bar;
  next.focus();
  await act.select(next.dataset.turn);
  if (event.key === "Enter") byId("panel").querySelector(state.detail?.locked || state.draft ? "button" : "[data-choice]")?.focus();
});
addEventListener("keydown", (event) => {
  if (byId("dialog").open || event.target.matches("input, select, textarea")) return;
  const isPlain = !event.ctrlKey && !event.metaKey && !event.altKey;
  if (event.key === "Escape") state.fix ? act.previewFix(null) : act.select(null, "alerts");
  else if (event.key === "a" && isPlain) act.select(state.selected, "alerts", false).then(() => byId("panel").querySelector(".alert > button")?.focus());
  else if (event.key === "e" && isPlain && turnNamed(state.selected)) act.editFlight(turnNamed(state.selected));
  else if (event.key === "/") byId("search").focus();
  else if (event.key === "z" && (event.ctrlKey || event.metaKey)) act.undo();
  else return;
  event.preventDefault();
});
addEventListener("beforeprint", drawSheets);
new ResizeObserver(() => !state.order && state.plan?.midnights[dayAfter(state.day)] && loaded?.startsWith(state.day) && !isDragging() && drawGantt()).observe(byId("gantt"));

// The service answers a request for its health as soon as it has news, and else after a few seconds.
for (;;) {
  const began = Date.now();
  let pause = LEAST_MILLISECONDS;
  try {
    await refresh({ onlyHealth: changing > 0 });
    if (!changing && !isDragging()) await api.get("health", { after: state.health.stamp });
  } catch (error) {
    banner(error.status ? error.message : "The service does not answer. Trying again…");
    pause = RETRY_MILLISECONDS;
  }
  await new Promise((resolve) => setTimeout(resolve, began + pause - Date.now()));
}
