// What the board shows, and what follows from it.

import { dayAfter, flightOf } from "./format.js";

export const state = {
  day: null,
  follows: false, // whether the day was chosen for being today, and so changes at midnight
  me: null,
  health: null,
  plan: null, // the published version
  live: null, // its turns under the latest facts, and the alerts
  draft: null, // { edits, result, objections } while edits are being tried
  fix: null, // { key, result } while a fix is previewed
  selected: null, // a turn's name
  detail: null, // its connections and choices
  tab: "alerts",
  compared: null, // { since, changes } while two versions are being compared
  query: "",
  kind: null, // the one kind of alert that is listed
  fixes: new Map(), // by alert, those that were asked for since the last news
  order: null, // { column, sign } while the list of flights is shown in place of the chart
  zoom: 1,
};

// A previewed fix lies over the draft, and the draft over the published plan.
export const drafted = () => state.draft?.result?.live ?? state.live;
export const shown = () => state.fix?.result.live ?? drafted();

export const turnNamed = (name) => shown()?.turns.find((turn) => turn.turn === name);
export const nameOf = (name) => (turnNamed(name) ? flightOf(turnNamed(name)) : name);

// A run's notes name turns as the files do.
export const byFlight = (note) => note.replace(/(^|\bturn )([^\s:,;]+)/g, (all, _, name) => (turnNamed(name) ? nameOf(name) : all));

export const dayBounds = () => [state.day, dayAfter(state.day)].map((day) => Date.parse(state.plan.midnights[day]));

export function turnsOfDay(live = shown()) {
  const [start, end] = dayBounds();
  return live.turns.filter((turn) => turn.state !== "cancelled" && Date.parse(turn.on_block) < end && Date.parse(turn.off_block) > start);
}

// A schedule that lies wholly in the past is being studied, and the clock has no part in it.
export function liveNow() {
  const now = Date.parse(state.health.now);
  return now < Date.parse(state.plan.schedule_ends) + 864e5 ? now : null;
}

// A version's statuses are from when it was made. Since then, more turns may have come within the freeze time.
export const statusOf = (turn) => (turn.frozen ? "frozen" : turn.status);

export const phaseOf = (turn) => (turn.overdue ? "overdue" : ["scheduled", "estimated"].includes(turn.state) ? "inbound" : turn.state);

// The alerts about stands that nobody has accepted.
export const breaches = (live) => live.alerts.filter((alert) => alert.kind !== "connection" && alert.price === null && alert.mark?.action !== "accept");

const squeezed = (text) => text.toUpperCase().replace(/[\s-]/g, "");
const withoutZeros = (text) => text.replace(/^([A-Z]{2,3}|[A-Z]\d|\d[A-Z])0+(?=\d)/, "$1");

// The day's turns first, and then those of the days beside it. A word that is a gate or an airline means just that.
export function matches() {
  if (!state.query.trim() || !state.plan) return [];
  const turns = [...new Set([...turnsOfDay(), ...shown().turns])];
  const gates = new Set([...shown().gates.map(({ gate }) => squeezed(gate)), "APRON"]);
  function having(wanted) {
    const is = (text) => Boolean(text) && withoutZeros(squeezed(text)) === withoutZeros(wanted);
    const exactly = turns.filter((turn) => [turn.gate, turn.parking, turn.departure_gate, turn.airline, turn.aircraft].some(is));
    if (exactly.length || gates.has(wanted)) return exactly;
    return turns.filter((turn) => [turn.turn, turn.arrival_flight, turn.departure_flight, turn.tail, turn.aircraft].some((text) => is(text) || squeezed(text).includes(wanted)));
  }
  // "XX 12" is one flight, and "XX 320" may be an airline's aircraft of one type.
  const whole = having(squeezed(state.query));
  const words = whole.length ? [] : state.query.trim().split(/\s+/).map((word) => new Set(having(squeezed(word))));
  return whole.length ? whole : turns.filter((turn) => words.every((found) => found.has(turn)));
}

// A towed turn is at two or three places in turn.
export function visitsOf(turn) {
  const starts = [[turn.gate, turn.on_block], turn.tow_off !== turn.tow_on && [turn.parking, turn.tow_off], turn.parking && [turn.departure_gate, turn.tow_on]].filter(Boolean);
  return starts.map(([gate, on_block], k) => {
    const [arrives, departs] = [k === 0, k === starts.length - 1];
    return { ...turn, gate, on_block, off_block: departs ? turn.off_block : starts[k + 1][1], arrives, departs, buffer: turn.buffers[k] };
  });
}
