// Numbers and times as a planner reads them. Times are the airport's, wherever the browser is.

let zone, clockFormat, dayFormat, wallFormat, offsets;

export function useZone(timeZone) {
  if (timeZone === zone) return;
  [zone, offsets] = [timeZone, new Map()];
  clockFormat = new Intl.DateTimeFormat("en-GB", { timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  dayFormat = new Intl.DateTimeFormat("en-GB", { timeZone, day: "numeric", month: "short" });
  wallFormat = new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
}

// The offsets from UTC that the airport has around that time: two if its clocks change.
function offsetsNear(moment) {
  const day = Math.floor(moment / 864e5);
  const offsetAt = (time) => Date.parse(`${wall(time)}Z`) - time;
  if (!offsets.has(day)) offsets.set(day, [...new Set([-1, 2].map((k) => offsetAt((day + k) * 864e5)))]);
  return offsets.get(day);
}

// When the clocks go back, a local time such as 2026-10-25T02:30 comes twice. Gives each such time with its offset.
export function occurrences(local) {
  const time = Date.parse(`${local}Z`);
  const written = (offset) => `${local}${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
  return offsetsNear(time).filter((offset) => wall(time - offset) === local).map(written);
}

// In the hour that repeats, a is the first time and b the second.
export function repeatLetter(moment) {
  const time = new Date(moment).getTime();
  const found = offsetsNear(time).length > 1 ? occurrences(wall(time)) : [];
  return found.length < 2 ? "" : time < Date.parse(found[1]) ? "a" : "b";
}

export const clock = (moment) => clockFormat.format(new Date(moment)) + repeatLetter(moment);
export const dayAndClock = (moment) => `${dayFormat.format(new Date(moment))} ${clock(moment)}`;
export const wall = (moment) => (moment ? wallFormat.format(new Date(moment)).replace(" ", "T") : ""); // as an input takes it
export const amount = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: Math.abs(value) < 100 ? 1 : 0 });
export const signed = (value) => (value > 0 ? "+" : value < 0 ? "−" : "±") + amount(Math.abs(value));
export const tone = (costChange) => (costChange > 0 ? ".bad" : ".good");
export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);
export const place = (gate) => (gate === "APRON" ? "the apron" : gate);
export const dayAfter = (day, days = 1) => new Date(Date.parse(day) + days * 864e5).toISOString().slice(0, 10);
export const shortDay = (day) => new Date(day).toLocaleDateString("en-GB", { timeZone: "UTC", day: "numeric", month: "short" });
export const flightOf = (turn) => [...new Set([turn.arrival_flight, turn.departure_flight])].filter(Boolean).join("/") || turn.turn;
export const minutesLate = (moment, scheduled) => Math.round((Date.parse(moment) - Date.parse(scheduled ?? moment)) / 6e4);
export const signature = ({ by, reason }) => [by && `by ${by}`, reason].filter(Boolean).join(": ");
export const changesText = (changed) => Object.entries(changed).map(([kind, count]) => `${amount(count)} ${kind}`).join(", ") || "nothing changed";
