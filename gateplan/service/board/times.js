// Times as a planner enters them.

import { ask, el, field, options } from "./dom.js";
import { dayAfter, occurrences, repeatLetter, shortDay, wall } from "./format.js";

export const dateAndTimeInput = (name, value) => el("input", { name, type: "datetime-local", required: true, value });

// A time such as 0930 will do. It is the first such from six hours before the scheduled time, unless a date is typed.
export function shortTimeInput(name, moment, scheduled) {
  const earliest = wall(Date.parse(scheduled) - 6 * 36e5);
  function dated(text) {
    const [, day, hours, minutes, letter] = text.toLowerCase().match(/^(?:(\S+) )?(\d\d?):?(\d\d)([ab]?)$/) ?? [];
    const time = hours && `${hours.padStart(2, "0")}:${minutes}`;
    return time ? `${day ?? dayAfter(earliest.slice(0, 10), Number(time < earliest.slice(11)))}T${time}${letter}` : "";
  }
  const whole = moment ? wall(moment) + repeatLetter(moment) : "";
  const value = dated(whole.slice(11)) === whole ? whole.slice(11) : whole.replace("T", " ");
  const pattern = String.raw` *(\d{4}-\d\d-\d\d )?([01]?\d|2[0-3]):?[0-5]\d[abAB]? *`;
  return el("input", { name, value, dated, pattern, placeholder: "hh:mm", title: "Such as 0930, 09:30 or 2026-01-31 09:30", autocomplete: "off" });
}

// What either input gave, as the service takes it. In the hour that repeats, it asks unless a letter says which is meant.
export async function exact(entered) {
  const [local, letter] = [entered.slice(0, 16), entered.slice(16)];
  const found = Number.isNaN(Date.parse(`${local}Z`)) ? [] : occurrences(local);
  if (found.length < 2) return local;
  if (letter) return found["ab".indexOf(letter)];
  const time = local.slice(11);
  const select = el("select", { name: "which" }, options([[found[0], `${time}a, before the clocks go back`], [found[1], `${time}b, after the clocks go back`]]));
  return (await ask(`${time} comes twice on ${shortDay(local.slice(0, 10))}`, field("Which do you mean?", select), "Go on", null)) ? select.value : local;
}
