// The day's flights as a table, in place of the chart.

import { byId, el, hint, refill } from "./dom.js";
import { clock, dayAndClock, minutesLate, signed } from "./format.js";
import { tag } from "./panels.js";
import { matches, phaseOf, shown, state, turnsOfDay, visitsOf } from "./state.js";

const PHASES = ["overdue", "on-block", "inbound", "departed", "cancelled"];
const collator = new Intl.Collator("en", { numeric: true });

function time(turn, block) {
  const late = minutesLate(turn[block], turn[`scheduled_${block}`]);
  return [(turn[block].startsWith(state.day) ? clock : dayAndClock)(turn[block]), late !== 0 && el("small", {}, ` ${signed(late)}`)];
}

const gatesOf = (turn) => (turn.unplaced ? "none yet" : visitsOf(turn).map((visit) => visit.gate).join(" › "));

// For each column: what it sorts by, and what it shows if that is something else.
const COLUMNS = {
  In: [(turn) => turn.arrival_flight || (turn.departure_flight ? "" : turn.turn)],
  "On-block": [(turn) => Date.parse(turn.on_block), (turn) => time(turn, "on_block")],
  Out: [(turn) => turn.departure_flight],
  "Off-block": [(turn) => Date.parse(turn.off_block), (turn) => time(turn, "off_block")],
  Gate: [gatesOf],
  Type: [(turn) => turn.aircraft],
  Registration: [(turn) => turn.tail],
  Airline: [(turn) => turn.airline],
  State: [(turn) => PHASES.indexOf(phaseOf(turn)), (turn) => tag(phaseOf(turn))],
};

export const FIRST_ORDER = { column: "On-block", sign: 1 };

export function drawList(select) {
  const [{ column, sign }, ofDay] = [state.order, turnsOfDay()];
  const [keyOf] = COLUMNS[column];
  const compare = (a, b) => (a === "") - (b === "") || sign * (typeof a === "number" ? a - b : collator.compare(a, b));
  const cancelled = shown().turns.filter((turn) => turn.state === "cancelled" && turn.on_block.startsWith(state.day));
  const turns = (state.query.trim() ? matches() : [...ofDay, ...cancelled]).sort((a, b) => compare(keyOf(a), keyOf(b)));
  const columns = Object.entries(COLUMNS).filter(([, [valueOf]]) => ofDay.some((turn) => valueOf(turn) !== ""));
  const alerted = new Set(shown().alerts.flatMap((alert) => (alert.mark || alert.kind === "connection" ? [] : alert.turns)));
  function header([name]) {
    function sort() {
      state.order = { column: name, sign: name === column ? -sign : 1 };
      drawList(select);
    }
    return el("th", { ariaSort: name === column ? (sign > 0 ? "ascending" : "descending") : null }, el("button", { dataset: { key: name }, onclick: sort }, name));
  }
  const row = (turn) =>
    el(turn.turn === state.selected ? "tr.selected" : "tr", { tabIndex: 0, dataset: { key: `row ${turn.turn}`, row: turn.turn }, onclick: () => select(turn.turn), onkeydown: ({ key }) => key === "Enter" && select(turn.turn) },
      columns.map(([, [valueOf, show = valueOf]]) => el("td", {}, show(turn))), el("td.bad", {}, alerted.has(turn.turn) && "alert"));
  refill(byId("list"), el("table", {}, el("thead", {}, el("tr", {}, columns.map(header), el("th"))), el("tbody", {}, turns.map(row))), !turns.length && hint("None found."));
}
