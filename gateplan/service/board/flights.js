// Telling the service facts: about one flight, a flight that is in no schedule, or a table of them.

import * as api from "./api.js";
import { reasonInput, signedBy } from "./author.js";
import { ask, el, field, hint, list, options, toast } from "./dom.js";
import { counted, dayAfter, dayAndClock, flightOf, sentence, wall } from "./format.js";
import { shown, state } from "./state.js";

const BLOCKS = { arrival: "scheduled_on_block", departure: "scheduled_off_block" };

const input = (name, more = {}) => el("input", { name, ...more });
const valueOf = (control) => (control.type === "checkbox" ? control.checked : (control.dated?.(control.value.trim()) ?? control.value.trim()));

// A time such as 0930 will do. It is the first such from six hours before the scheduled time, unless a date is typed.
function timeInput(name, moment, scheduled) {
  const earliest = wall(Date.parse(scheduled) - 6 * 36e5);
  function dated(text) {
    const [, day, hours, minutes] = text.match(/^(?:(\S+) )?(\d\d?):?(\d\d)$/) ?? [];
    const time = hours && `${hours.padStart(2, "0")}:${minutes}`;
    return time ? `${day ?? dayAfter(earliest.slice(0, 10), Number(time < earliest.slice(11)))}T${time}` : "";
  }
  const value = dated(wall(moment).slice(11)) === wall(moment) ? wall(moment).slice(11) : wall(moment).replace("T", " ");
  const pattern = String.raw` *(\d{4}-\d\d-\d\d )?([01]?\d|2[0-3]):?[0-5]\d *`;
  return input(name, { value, dated, pattern, placeholder: "hh:mm", title: "Such as 0930, 09:30 or 2026-01-31 09:30", autocomplete: "off" });
}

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
      estimated: timeInput(`${side}-estimated`, told.estimated, turn[BLOCKS[side]]),
      actual: timeInput(`${side}-actual`, told.actual, turn[BLOCKS[side]]),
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
  return updates.length > 0 && api.post("flights", { updates, ...(await signedBy(reason.value)) });
}

export async function addFlight() {
  const noon = `${state.day}T12:00`;
  const controls = { aircraft: input("aircraft", { required: true }), reason: reasonInput() };
  const sides = Object.keys(BLOCKS).map((side) => {
    const own = { [`${side}_flight`]: input(`${side}_flight`), [side]: input(side, { type: "datetime-local", required: true, value: noon }), [`${side}_sector`]: input(`${side}_sector`, { size: 6 }) };
    Object.assign(controls, own);
    return el("fieldset", {}, el("legend", {}, sentence(side)), Object.values(own).map((control, k) => field(["Flight", "Time", "Sector"][k], control)));
  });
  const body = [sides, el(".pair", {}, field("Aircraft type", controls.aircraft), field("Why", controls.reason)), hint("An alert then offers gates for it.")];
  if (!(await ask("Add a flight that is in no schedule", body, "Add"))) return;
  const values = Object.fromEntries(Object.entries(controls).map(([name, control]) => [name, valueOf(control)]));
  return api.post("turns", { ...values, ...(await signedBy(values.reason)) });
}
