// The day on paper: one sheet by gate, and one by time.

import { byId, el, fill } from "./dom.js";
import { clock, dayAndClock, minutesLate, signature, signed } from "./format.js";
import { dayBounds, state, turnsOfDay, visitsOf } from "./state.js";

export function drawSheets() {
  if (!state.plan) return fill(byId("sheets"));
  const [start, end] = dayBounds();
  const inDay = (moment) => Date.parse(moment) >= start && Date.parse(moment) < end;
  const time = (moment, scheduled) => (inDay(moment) ? clock : dayAndClock)(moment) + (minutesLate(moment, scheduled) ? ` (${signed(minutesLate(moment, scheduled))})` : "");
  const stand = (gate) => (gate === "APRON" ? "Apron" : gate);
  const visits = turnsOfDay(state.live).flatMap(visitsOf).sort((a, b) => Date.parse(a.on_block) - Date.parse(b.on_block));
  const outbound = (visit) => (visit.departure?.cancelled ? `${visit.departure_flight} cancelled` : visit.departure_flight);

  const byGate = [...state.live.gates.map(({ gate }) => gate), "APRON"].flatMap((gate) =>
    visits.filter((visit) => visit.gate === gate && Date.parse(visit.on_block) < end && Date.parse(visit.off_block) > start).map((visit) => [
      stand(gate), visit.arrives ? visit.arrival_flight : "tow", time(visit.on_block, visit.arrives ? visit.scheduled_on_block : null),
      visit.departs ? outbound(visit) : "tow", time(visit.off_block, visit.departs ? visit.scheduled_off_block : null), visit.aircraft,
    ]));
  const events = visits.flatMap((visit) => [
    [visit.on_block, visit.arrives ? visit.scheduled_on_block : null, visit.arrives ? "In" : "Tow to", (visit.arrives ? "" : visit.departure_flight) || visit.arrival_flight, visit],
    visit.departs && [visit.off_block, visit.scheduled_off_block, "Out", outbound(visit), visit],
  ]).filter((event) => event && inDay(event[0])).sort((a, b) => Date.parse(a[0]) - Date.parse(b[0]));
  const byTime = events.map(([moment, scheduled, what, flight, visit]) => [time(moment, scheduled), what, flight, stand(visit.gate), visit.aircraft]);

  const about = [`Version ${state.plan.version}`, signature({ by: state.plan.by }), `as known on ${dayAndClock(state.live.now)}`, "minutes off schedule in brackets"];
  const sheet = (title, headers, rows) =>
    el("section", {}, el("h1", {}, `${state.health.scenario}, ${state.day}, ${title}`), el("p", {}, `${about.filter(Boolean).join(", ")}.`),
      el(".columns", {}, el("table", {}, el("thead", {}, el("tr", {}, headers.map((header) => el("th", {}, header)))),
        el("tbody", {}, rows.map((row, k) => el(row[0] !== rows[k - 1]?.[0] ? "tr.first" : "tr", {}, row.map((cell) => el("td", {}, cell))))))));
  fill(byId("sheets"), sheet("by gate", ["Gate", "In", "On-block", "Out", "Off-block", "Type"], byGate), sheet("by time", ["Time", "", "Flight", "Gate", "Type"], byTime));
}
