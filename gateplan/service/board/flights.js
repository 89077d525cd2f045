// Telling the service facts: about one flight, a flight that is in no schedule, or a table of them.

import * as api from "./api.js";
import { reasonInput, signedBy } from "./author.js";
import { ask, el, field, hint, list, options, toast } from "./dom.js";
import { counted, dayAndClock, flightOf, sentence } from "./format.js";
import { shown, state } from "./state.js";
import { dateAndTimeInput, exact, shortTimeInput } from "./times.js";

const BLOCKS = { arrival: "scheduled_on_block", departure: "scheduled_off_block" };

const input = (name, more = {}) => el("input", { name, ...more });
const valueOf = (control) => (control.type === "checkbox" ? control.checked : (control.dated?.(control.value.trim()) ?? control.value.trim()));

export async function showReceipt({ applied, stale, unmatched, notes }) {
  const trouble = [...unmatched.map(({ flight, date, cause }) => `${flight} on ${date}: ${cause}. The update is kept.`), ...notes];
  const counts = `${counted(applied, "update")} applied${stale ? `, and ${stale} changed nothing` : ""}.`;
  if (trouble.length) await ask("Not all of that could be used", [el("p", {}, counts), list(trouble)]);
  else toast(counts);
}

export async function editFlight(turn) {
  const aircraft = input("aircraft", { value: turn.aircraft });
  const gates = [["", "As planned"], ...shown().gates.map(({ gate }) => [gate, gate]), ["APRON", "The apron"]];
  const gate = Object.assign(el("select", { name: "gate" }, options(gates)), { value: turn.arrival?.gate ?? "" });
  const sides = Object.keys(BLOCKS).map((side) => {
    const told = turn[side] ?? {};
    const controls = {
      estimated: shortTimeInput(`${side}-estimated`, told.estimated, turn[BLOCKS[side]]),
      actual: shortTimeInput(`${side}-actual`, told.actual, turn[BLOCKS[side]]),
      cancelled: input(`${side}-cancelled`, { type: "checkbox", checked: Boolean(told.cancelled) }),
      aircraft,
      ...(side === "arrival" && { gate }),
    };
    return { side, controls, before: Object.fromEntries(Object.entries(controls).map(([name, control]) => [name, valueOf(control)])) };
  });
  const reason = reasonInput();
  const body = [
    sides.map(({ side, controls }) =>
      el("fieldset", {}, el("legend", {}, `${sentence(side)} ${turn[`${side}_flight`]}, scheduled ${dayAndClock(turn[BLOCKS[side]])}`),
        field("Estimated", controls.estimated), field("Actual", controls.actual), el("label.check", {}, controls.cancelled, "Cancelled"))),
    el(".pair", {}, field("Aircraft type", aircraft), field("Came on-block at (with an actual time)", gate)),
    field("Why", reason),
    hint("Empty a field to take back what was reported in error."),
  ];
  if (!(await ask(`Edit ${flightOf(turn)}`, body, "Save"))) return;
  const updates = sides.flatMap(({ side, controls, before }) => {
    const changed = Object.entries(controls).map(([name, control]) => [name, valueOf(control)]).filter(([name, value]) => value !== before[name]);
    const [scheduled, withdraw] = [turn[BLOCKS[side]], changed.filter(([, value]) => value === "").map(([name]) => name)];
    const flight = { side, flight: turn[`${side}_flight`] || turn.turn, date: scheduled.slice(0, 10), scheduled };
    return changed.length ? [{ ...flight, ...Object.fromEntries(changed.filter(([, value]) => value !== "")), withdraw }] : [];
  });
  for (const update of updates) for (const name of ["estimated", "actual"]) update[name] &&= await exact(update[name]);
  return updates.length > 0 && api.post("flights", { updates, ...(await signedBy(reason.value)) });
}

export async function addFlight() {
  const noon = `${state.day}T12:00`;
  const controls = { aircraft: input("aircraft", { required: true }), reason: reasonInput() };
  const sides = Object.keys(BLOCKS).map((side) => {
    const own = { [`${side}_flight`]: input(`${side}_flight`), [side]: dateAndTimeInput(side, noon), [`${side}_sector`]: input(`${side}_sector`, { size: 6 }) };
    Object.assign(controls, own);
    return el("fieldset", {}, el("legend", {}, sentence(side)), Object.values(own).map((control, k) => field(["Flight", "Time", "Sector"][k], control)));
  });
  const body = [sides, el(".pair", {}, field("Aircraft type", controls.aircraft), field("Why", controls.reason)), hint("An alert then offers gates for it.")];
  if (!(await ask("Add a flight that is in no schedule", body, "Add"))) return;
  const values = Object.fromEntries(Object.entries(controls).map(([name, control]) => [name, valueOf(control)]));
  for (const side of Object.keys(BLOCKS)) values[side] = await exact(values[side]);
  return api.post("turns", { ...values, ...(await signedBy(values.reason)) });
}
