// The figures above the chart and the tabs for a turn, the changes and the history. `act` holds what their buttons do.

import { el, hint } from "./dom.js";
import { amount, changesText, clock, counted, dayAndClock, flightOf, minutesLate, place, shortDay, signature, signed, tone } from "./format.js";
import { breaches, nameOf, phaseOf, shown, state, statusOf, turnNamed, visitsOf } from "./state.js";

const MOST_CHANGES = 400;
const UNITS = { metres: "m", minutes: "min" };
const ORDER_OF_CHANGES = ["regated", "retyped", "retimed", "amended", "cancelled", "added"];

export const unit = () => UNITS[state.plan.summary.measure];

export function figures() {
  const { summary: s, first_day, last_day, version, by } = state.plan;
  const { figures: day, alerts, past_alerts } = shown();
  const figure = (name, value, aside, kind = "") => el("", {}, el("dt", {}, name), el(`dd${kind}`, {}, value, aside && el("small", {}, aside)));
  const isTelling = s.gap !== null && (s.gap < 0.75 || !state.plan.run); // A move by hand may well be that bad.
  const gap = !isTelling || s.absurdities?.length ? "unknown" : (s.proven_optimal ?? s.gap === 0) ? "optimal" : `${(Math.ceil(s.gap * 1e4) / 100).toFixed(2)}%`;
  const violations = breaches(shown()).length;
  const accepted = alerts.filter((alert) => alert.mark?.action === "accept").length;
  return [
    figure(`Turns on ${shortDay(state.day)}`, amount(day.turns), `${day.remote_turns} remote`),
    day.transfer_passengers && [
      figure("Transfer passengers", amount(day.transfer_passengers), `${amount(day.apron_passengers)} by bus`),
      day.mean_way !== null && figure(s.measure === "metres" ? "Mean walk" : "Mean connection", `${amount(day.mean_way)} ${unit()}`),
      figure("Their cost", amount(day.transfer_cost), `passenger-${s.measure}`),
      figure("Will miss their flight", amount(day.missed_passengers), "", day.missed_passengers ? ".bad" : ""),
    ],
    figure("Stand rules", violations ? counted(violations, "alert") : accepted ? "No alerts" : past_alerts.length ? "Kept from now on" : "All kept", accepted > 0 && `${accepted} accepted`, violations ? ".bad" : ".good"),
    el(".spring"),
    figure(`Gap to the best, ${shortDay(first_day)} to ${shortDay(last_day)}`, gap, isTelling ? "as published" : s.gap === null ? "replan to see" : "the bound is too weak to tell"),
    figure("Version", String(version), by && `by ${by}`),
  ];
}

export const tag = (text) => el(`span.tag.${text}`, {}, text);
const key = (text) => el("kbd", {}, text);
const button = (text, onclick, key = text) => el("button", { onclick, dataset: { key } }, text);

export function turnPanel(act) {
  const [turn, { detail }] = [turnNamed(state.selected), state];
  if (!turn) {
    return [
      hint("Select a turn to see its connections and where it could go. Drag it to another gate to pin it there."),
      hint(key("/"), " finds a flight, ", key("A"), " goes to the alerts, ", key("E"), " edits a flight, the arrow keys go from turn to turn, ", key("Enter"), " leads to its gates, and ", key("Ctrl+Z"), " undoes."),
    ];
  }
  const isThere = turn.state !== "cancelled" && turn.state !== "departed";
  const isPublished = shown() === state.live;
  const line = (word, text, end) => el(".line", {}, el("b", {}, word), el("span.spring", {}, text), el("span", {}, end));
  function movement(word, side, block) {
    const [told, sector, late] = [turn[side], turn[`${side}_sector`], minutesLate(turn[block], turn[`scheduled_${block}`])];
    const how = told?.actual ? "actual" : told?.cancelled ? "cancelled" : told?.estimated ? "estimated" : told?.retimed ? "retimed" : late ? "assumed" : "";
    const about = [how, late && `${signed(late)} min on ${clock(turn[`scheduled_${block}`])}`, told && `told ${clock(told.received)} ${signature(told)}`];
    return line(word, [turn[`${side}_flight`] || "no flight", sector && ` (${sector})`, hint(about.filter(Boolean).join(", "))], dayAndClock(turn[block]));
  }
  return [
    el(".head", {}, el("h2", {}, flightOf(turn), turn.unplaced ? " has no gate" : turn.state !== "cancelled" && ` at ${place(turn.place ?? turn.gate)}`),
      tag(phaseOf(turn) === "inbound" ? statusOf(turn) : phaseOf(turn))),
    el(".actions", {}, button("Edit flight…", () => act.editFlight(turn)),
      isThere && [turn.state !== "on-block" && [state.draft && button("Move…", () => act.chooseGate(turn)), button("Swap…", () => act.swap(turn))], button("Tow…", () => act.tow(turn))],
      turn.pinned === "board" && !state.draft && button("Unpin", () => act.pin(turn.turn, null))),
    movement("In", "arrival", "on_block"),
    visitsOf(turn).slice(1).map((visit) => line("Tow", `to ${place(visit.gate)}`, dayAndClock(visit.on_block))),
    movement("Out", "departure", "off_block"),
    turn.bus_gate && line("Bus gate", turn.bus_gate),
    line("Type", [turn.aircraft, turn.tail && `, ${turn.tail}`], counted(turn.transfer_passengers, "transfer passenger")),
    detail && isPublished && [detail.locked ? [el("h3", {}, "Cannot be moved"), hint(detail.locked)] : choices(turn, detail, act), connections(detail, act)],
  ];
}

function choices(turn, detail, act) {
  const others = detail.choices.filter((choice) => choice.gate !== turn.gate || turn.parking).sort((a, b) => a.cost_change - b.cost_change);
  const line = (choice) =>
    el("button.line", { dataset: { choice: choice.gate, key: `to ${choice.gate}` }, title: choice.objections.join("\n"), onclick: () => act.move(turn.turn, choice.gate) },
      el("b", {}, choice.gate === "APRON" ? "Apron" : choice.gate), el("span.spring.soft", {}, choice.in_the_way.map(nameOf).join(", ")),
      el(`span${tone(choice.cost_change)}`, {}, signed(choice.cost_change)));
  const some = (found, key) => [
    found.slice(0, 4).map(line),
    found.length > 4 && el("details", {}, el("summary.soft", { dataset: { key } }, `${found.length - 4} more`), found.slice(4).map(line)),
  ];
  const [free, taken] = [others.filter((choice) => !choice.objections.length), others.filter((choice) => choice.can_replan)];
  return [
    el("h3", {}, turn.parking ? "Free for the whole stay, with the change in cost" : "Free, with the change in cost"),
    free.length ? some(free, "free") : hint("No gate that takes it is free."),
    taken.length > 0 && [el("h3", {}, "If these turns made room"), some(taken, "taken")],
    !turn.pinned && !turn.parking && el("button.line.soft", { onclick: () => act.move(turn.turn, turn.gate) }, "Pin it where it is"),
  ];
}

function connections(detail, act) {
  const lines = [...detail.connections].sort((a, b) => b.passengers - a.passengers).map((c) =>
    el("button.line", { title: `${amount(c.minutes_available)} minutes available`, onclick: () => act.select(c.turn) },
      el("b", {}, amount(c.passengers)),
      el("span.spring", {}, c.direction === "through" ? "stay with this aircraft" : `${c.direction} ${c.flight} at ${place(c.gate)}`),
      el("span.soft", {}, c.way === null ? "bus" : `${amount(c.way)} ${unit()}`)));
  return [el("h3", {}, "Connecting passengers"), lines.length ? lines : hint("None.")];
}

export const changeText = (c) =>
  ({ added: c.after ? `at ${c.after}` : "", cancelled: `was at ${c.before}`, regated: `${c.before} to ${c.after}` })[c.kind] ?? `${c.after}, was ${c.before}`;

export function changesPanel(act) {
  if (!state.plan) return hint("Nothing is published for this day.");
  const { version, title } = state.plan;
  const changes = [...(state.compared ?? state.plan).changes];
  changes.sort((a, b) => ORDER_OF_CHANGES.indexOf(a.kind) - ORDER_OF_CHANGES.indexOf(b.kind));
  const counts = {};
  for (const { kind } of changes) counts[kind] = (counts[kind] ?? 0) + 1;
  return [
    el("h3", {}, state.compared ? `From version ${state.compared.since} to ${version}` : `Version ${version}`),
    el("p", {}, `${state.compared ? "In all" : title}: ${changesText(counts)}.`),
    !state.compared && hint(signature(state.plan)),
    changes.slice(0, MOST_CHANGES).map((c) =>
      el("button.line", { onclick: () => act.select(c.turn, "changes") }, tag(c.kind),
        el("span.spring", {}, el("b", {}, turnNamed(c.turn) ? nameOf(c.turn) : c.flight || c.turn), ` ${changeText(c)} `, c.kind !== "retimed" && hint(dayAndClock(c.on_block))))),
    changes.length > MOST_CHANGES && hint(`And ${amount(changes.length - MOST_CHANGES)} more; the XLSX export lists a version's changes in full.`),
  ];
}

export function historyPanel(versions, runs, act) {
  const version = (v) =>
    el(".entry", { dataset: { version: v.version } },
      el(".head", {}, el("b.spring", {}, `${v.version}. ${v.title}`),
        v.version === state.plan?.version ? tag("published") : [button("Compare", () => act.compare(v.version), `compare ${v.version}`), button("Restore", () => act.restore(v), `restore ${v.version}`)]),
      hint(`${dayAndClock(v.created)}, ${changesText(v.changed)}`), hint(signature(v) || (v.run && "by the service")));
  const run = (r) =>
    el(".entry", { dataset: { run: r.id } },
      el(".head", {}, el("b.spring", {}, `${r.id}. ${shortDay(r.day)}, ${r.trigger}`), tag(r.status), button("Log", () => act.showRun(r.id), `log ${r.id}`)),
      hint(dayAndClock(r.created), r.version && `, version ${r.version}`), r.errors.length > 0 && el("p.bad", {}, r.errors[0]));
  return [
    el(".actions", {}, button("Audit log…", act.showAudit)),
    el("h3", {}, `Versions for ${shortDay(state.day)}`), versions.length ? versions.map(version) : hint("None yet."),
    el("h3", {}, "Runs"), runs.length ? runs.map(run) : hint("None yet."),
  ];
}
