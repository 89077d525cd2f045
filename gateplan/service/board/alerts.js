// The alerts' tab, and the bar that shows a draft.

import { handoverNote, markText } from "./desk.js";
import { el, hint, list } from "./dom.js";
import { amount, clock, counted, dayAndClock, flightOf, place, sentence, signed, tone } from "./format.js";
import { tag, unit } from "./panels.js";
import { breaches, byFlight, drafted, liveNow, matches, nameOf, state } from "./state.js";

const MOST_LISTED = 60;
const FRESH_NOTE_HOURS = 12;
const TITLES = {
  overlap: "Two aircraft at once",
  overdue: "Overdue",
  closed: "Closed gate",
  category: "Does not fit",
  unplaced: "No gate",
  passage: "Aircraft in the way",
  lane: "Lane conflict",
  pool: "Pool is full",
  neighbours: "Large neighbours",
  lists: "Not on the gate's list",
  buffer: "Short buffer",
  connection: "Missed connection",
};

function effect({ cost_change, walking_change, remote_change }) {
  return [
    el(`span${tone(walking_change)}`, {}, `walking ${signed(walking_change)} pax-${unit()}`),
    el(`span${remote_change ? tone(remote_change) : ".soft"}`, {}, ` · remote ${signed(remote_change)}`),
    cost_change !== walking_change && el(`span${tone(cost_change)}`, {}, ` · cost ${signed(cost_change)}`),
  ];
}

function when(alert) {
  const minutes = liveNow() === null ? Infinity : Math.round((Date.parse(alert.at) - liveNow()) / 6e4);
  return minutes <= 0 ? "now" : minutes < 100 ? `in ${minutes} min` : alert.at.startsWith(state.day) ? clock(alert.at) : dayAndClock(alert.at);
}

function alertEntry(alert, act) {
  const fixLine = (fix) => {
    const key = `${alert.turns} ${fix.text}`;
    const isChosen = state.fix?.key === key;
    return el(`.fix${isChosen ? ".chosen" : ""}`, {},
      el("button.line", { ariaPressed: isChosen, title: "Show it on the chart", dataset: { key, fix: fix.kind }, onclick: () => act.previewFix(isChosen ? null : key, fix) },
        el("span.spring", {}, fix.text, el("p", {}, effect(fix)))),
      isChosen && el("button.primary", { dataset: { key: "apply" }, onclick: () => act.applyFix(alert, fix) }, state.draft ? "Add" : "Apply"));
  };
  const button = (text, onclick) => el("button", { onclick, dataset: { key: `${alert.id} ${text}` } }, text);
  const fixes = alert.fixes ?? (state.draft ? [] : state.fixes.get(alert.id));
  const marks = alert.mark ? button("Open again", () => act.mark(alert, "clear")) : [
    button("Acknowledge", () => act.mark(alert, "acknowledge")), button("Snooze…", () => act.snooze(alert)), alert.kind === "buffer" && button("Accept…", () => act.accept(alert)),
  ];
  return el(alert.mark ? ".alert.marked" : ".alert", { dataset: { alert: alert.kind } },
    el("button.line", { dataset: { key: `${alert.kind} ${alert.turns}` }, onclick: () => act.showTurns(alert.turns) },
      el("span.spring", {}, el(".head", {}, el("b.spring", {}, TITLES[alert.kind], alert.price !== null && ` (allowed, at ${amount(alert.price)} each)`), el("span.soft", {}, when(alert))), alert.text)),
    alert.mark && hint(markText(alert.mark)), fixes?.map(fixLine), fixes && !alert.fixes && !fixes.length && !state.draft && hint("No fix was found."),
    !state.draft && el(".actions", {}, !fixes && button("Show fixes", () => act.findFixes(alert)), marks));
}

export function alertsPanel(act) {
  const live = drafted();
  if (!live) return hint("Nothing is published for this day.");
  const group = (title, items) => items.length > 0 && el("details", {}, el("summary", { dataset: { key: title } }, `${title} (${items.length})`), items);
  const cancelled = live.turns.filter((turn) => turn.state === "cancelled");
  const period = ({ since, until }) => `${dayAndClock(since)} to ${dayAndClock(until)}`;
  const found = state.query.trim() && new Set(matches().map((turn) => turn.turn));
  const wanted = live.alerts.filter((alert) => (!state.kind || alert.kind === state.kind) && (!found || alert.turns.some((name) => found.has(name))));
  const [open, entry] = [wanted.filter((alert) => !alert.mark), (alert) => alertEntry(alert, act)];
  const marked = (title, action) => group(title, wanted.filter((alert) => alert.mark?.action === action).map(entry));
  const count = (kind) => live.alerts.filter((alert) => alert.kind === kind && !alert.mark).length;
  const kinds = Object.keys(TITLES).filter((kind) => count(kind) || kind === state.kind);
  const chip = (kind) => el("button.chip", { ariaPressed: kind === state.kind, dataset: { key: kind }, onclick: () => act.filterAlerts(kind) }, `${TITLES[kind]} ${count(kind)}`);
  const [note] = live.handover;
  return [
    note && Date.parse(live.now) - Date.parse(note.received) < FRESH_NOTE_HOURS * 36e5 && handoverNote(note),
    (kinds.length > 1 || state.kind) && el(".chips.calm", { role: "group", ariaLabel: "Show only" }, kinds.map(chip)),
    found && el("p.soft.calm", {}, `Only the alerts about "${state.query.trim()}".`),
    open.length ? open.slice(0, MOST_LISTED).map(entry) : el("p.good.calm", {}, state.kind || found ? "None of these needs attention." : "Nothing needs attention."),
    open.length > MOST_LISTED && hint(`And ${amount(open.length - MOST_LISTED)} that are less urgent. Choose a kind, or search, to see them.`),
    marked("Acknowledged", "acknowledge"), marked("Snoozed", "snooze"), marked("Accepted", "accept"),
    live.notes.map((note) => el("p.note", {}, note)),
    group("Updates for unknown flights", live.unmatched.map((update) => hint(`${update.flight}, ${update.side ?? "flight"} on ${update.date}: ${update.cause}.`))),
    group("Cancelled", cancelled.map((turn) => el("button.line", { onclick: () => act.select(turn.turn) }, tag("cancelled"), el("span.spring", {}, flightOf(turn)), dayAndClock(turn.on_block)))),
    group("Closed gates", live.closures.filter(({ until }) => Date.parse(until) > liveNow()).map((closure) =>
      el(".line", {}, el("b", {}, closure.gate), el("span.spring", {}, period(closure)), el("button", { onclick: () => act.reopen(closure) }, "Reopen")))),
    group("Rules broken earlier", live.past_alerts.map((alert) => hint(alert.text))),
    group("Notes on the last run", state.plan.summary.notes.map((note) => hint(byFlight(note)))),
  ];
}

function editText(edit) {
  if (edit.move) return `${nameOf(edit.move)} to ${place(edit.gate)}`;
  // A time with no offset is on the airport's clock.
  const time = (moment) => (moment.length > 16 ? clock(moment) : moment.slice(11));
  if (edit.tow) return `Tow ${nameOf(edit.tow)} to ${place(edit.gate)} at ${time(edit.at)}`;
  return edit.close ? `Close ${edit.close}, ${time(edit.from)} to ${time(edit.until)}` : `Reopen ${edit.open}`;
}

export function draftBar(act) {
  const { edits, result, objections } = state.draft;
  const chips = edits.map((edit, k) => el("button.chip", { title: "Take it out of the draft", onclick: () => act.dropEdit(k) }, `${editText(edit)} ×`));
  return [
    el(".head", {}, el("b", {}, "Draft"), el(".chips.spring", {}, edits.length ? chips : hint("Drag, swap and tow turns, or close gates. Nothing is published yet.")),
      el("button", { dataset: { key: "drop" }, onclick: act.dropDraft }, "Drop"),
      el("button.primary", { dataset: { key: "publish" }, disabled: !edits.length || Boolean(objections), onclick: act.publishDraft }, "Publish…")),
    objections ? el(".bad", {}, list(objections.map(sentence))) : result && el("p", {}, effect(result), ` · ${counted(breaches(result.live).length, "stand alert")}, from ${breaches(state.live).length}`),
  ];
}
