// The day's Gantt chart: a row for each gate, grouped by hall, and the apron below.

import { byId, el, fill } from "./dom.js";
import { clock, counted, dayAndClock, flightOf, minutesLate, place, signed, tone } from "./format.js";
import { dayBounds, liveNow, matches, phaseOf, shown, state, statusOf, turnsOfDay, visitsOf } from "./state.js";

const LABEL_PIXELS = 150;
const LABEL_MARGIN_PIXELS = 6;
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "10px system-ui, sans-serif" });
const root = byId("gantt");
let bars = new Map(); // by turn
let moved = new Set(); // the turns that a draft or a fix has elsewhere
let pixelsAt;

export const barOf = (name) => bars.get(name);

export function drawGantt() {
  const [start, end] = dayBounds();
  const width = Math.max(600, root.clientWidth - LABEL_PIXELS) * state.zoom;
  const hourPixels = (width * 36e5) / (end - start);
  pixelsAt = (moment) => ((Math.min(Math.max(moment, start), end) - start) / (end - start)) * width;
  const focused = root.contains(document.activeElement) && document.activeElement.dataset.turn;
  bars = new Map();

  const inView = (visit) => Date.parse(visit.on_block) < end && Date.parse(visit.off_block) > start;
  const turns = turnsOfDay().flatMap(visitsOf).filter(inView).sort((a, b) => Date.parse(a.on_block) - Date.parse(b.on_block));
  const atGate = grouped(turns, (turn) => turn.gate);
  const keyOf = (visit) => `${visit.turn} ${visit.gate} ${visit.on_block} ${visit.off_block}`;
  const kept = new Set(turns.map(keyOf));
  const left = shown() === state.live ? [] : turnsOfDay(state.live).flatMap(visitsOf).filter((visit) => inView(visit) && !kept.has(keyOf(visit)));
  moved = new Set(left.map((visit) => visit.turn));
  const halls = [...grouped(shown().gates, (gate) => gate.hall)].map(([hall, gates]) =>
    section(hall ? `Hall ${hall}` : "Gates", counted(gates.length, "gate"), gates.map((gate) => gateRow(gate, atGate.get(gate.gate) ?? [], left.filter((visit) => visit.gate === gate.gate)))),
  );
  const onApron = atGate.get("APRON") ?? [];
  const apron = section("Apron", counted(onApron.length, "turn"), lanes(onApron).map((lane) => row("APRON", "", "", lane.map((turn) => [scheduled(turn), bar(turn)]))));
  const sheet = el(".sheet", {}, axis(start, end, hourPixels), halls, apron, el(".now", { hidden: true }));
  sheet.style.setProperty("--width", `${width}px`);
  sheet.style.setProperty("--hour", `${hourPixels}px`);
  fill(root, sheet);
  fitLabels();
  mark();
  barOf(focused)?.focus({ preventScroll: true });
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))).push(item);
  return groups;
}

// Always at least one, so that there is somewhere to drop a turn.
function lanes(turns) {
  const found = [[]];
  for (const turn of turns) {
    const lane = found.find((lane) => !lane.length || Date.parse(lane.at(-1).off_block) <= Date.parse(turn.on_block));
    lane ? lane.push(turn) : found.push([turn]);
  }
  return found;
}

function axis(start, end, hourPixels) {
  const minutes = [15, 30, 60, 120, 240].find((step) => (step / 60) * hourPixels >= 48) ?? 240;
  const ticks = [];
  for (let moment = start; moment < end; moment += minutes * 6e4) {
    ticks.push(el("span", { style: { left: `${pixelsAt(moment)}px` } }, clock(moment)));
  }
  return el(".axis", {}, el(".label"), el(".track", {}, ticks, el("span.clock", { hidden: true })));
}

const section = (title, size, rows) => el("", {}, el(".hall", {}, el("h2", {}, title, el("small", {}, size))), rows);

function row(gate, name, about, content) {
  const label = el(".label", { title: about }, el("b", {}, name), el("small", { dataset: { about: brief(about) } }));
  return el(".row", { dataset: { gate } }, label, el(".track", {}, content));
}

// "D+I to D+I, wide" is too long beside a gate's name.
const brief = (about) => about.replace(/^(\S+) to \1,/, "$1,").replace(" to ", " › ").replace(",", "").replaceAll("+", "");

function gateRow(gate, turns, left) {
  const about = gate.closed ? "closed" : gate.category + (gate.contact ? "" : " bus");
  const closures = gate.closures.map((period) => el(".closure", { style: stretch(...period.map(Date.parse)), title: "Closed" }));
  const outlines = left.map((visit) => el(".vacated", { style: stretch(Date.parse(visit.on_block), Date.parse(visit.off_block)) }));
  const element = row(gate.gate, gate.gate, about, [closures, outlines, turns.map((turn) => [buffer(turn), scheduled(turn), bar(turn)])]);
  element.classList.toggle("closed", gate.closed);
  return element;
}

function stretch(since, until) {
  return { left: `${pixelsAt(since)}px`, width: `${Math.max(0, pixelsAt(until) - pixelsAt(since) - 1)}px` };
}

function buffer(turn) {
  const offBlock = Date.parse(turn.off_block);
  return el(".buffer", { style: stretch(offBlock, offBlock + turn.buffer * 6e4) });
}

// Where a turn is off its schedule, a line under its bar shows where it would have been.
function scheduled(turn) {
  const [since, until] = [turn.arrives ? turn.scheduled_on_block : turn.on_block, turn.departs ? turn.scheduled_off_block : turn.off_block];
  const isOff = minutesLate(turn.on_block, since) || minutesLate(turn.off_block, until);
  return isOff !== 0 && el(".scheduled", { style: stretch(Date.parse(since), Date.parse(until)) });
}

// Of a towed turn's bars, only the one where it stands is on-block.
function phaseOfVisit(visit) {
  if (visit.state !== "on-block" || !visit.parking) return phaseOf(visit);
  const now = liveNow() ?? dayBounds()[0];
  return !visit.arrives && Date.parse(visit.on_block) > now ? "inbound" : !visit.departs && Date.parse(visit.off_block) <= now ? "departed" : phaseOf(visit);
}

function bar(turn) {
  const style = stretch(Date.parse(turn.on_block), Date.parse(turn.off_block));
  const flights = [...new Set([turn.arrives && turn.arrival_flight, turn.departs && turn.departure_flight])].filter(Boolean);
  const late = (turn.arrives && minutesLate(turn.on_block, turn.scheduled_on_block)) || (turn.departs && minutesLate(turn.off_block, turn.scheduled_off_block));
  const [both, one] = [flights.join("/") || flightOf(turn), flights[0] ?? flightOf(turn)];
  const labels = [late && `${both} ${signed(late)}`, late && `${one} ${signed(late)}`, both, one, one.replace(/^[A-Z]+(?=\d)/, "")];
  const marked = turn.overdue && turn.departs ? [...labels.map((text) => text && `! ${text}`), "!"] : labels;
  const measured = marked.filter(Boolean).map((text) => [text, ruler.measureText(text).width + LABEL_MARGIN_PIXELS]);
  const facts = [flightOf(turn), phaseOfVisit(turn), turn.parking && "towed", `at ${place(turn.gate)}`, `${dayAndClock(turn.on_block)} to ${dayAndClock(turn.off_block)}`];
  const title = [...facts, late && `${Math.abs(late)} minutes ${late > 0 ? "late" : "early"}`].filter(Boolean).join(", ");
  const element = el("button.turn", { style, title, ariaLabel: title, dataset: { turn: turn.turn, phase: phaseOfVisit(turn) }, planned: turn, measured }, el("span"));
  if (!bars.has(turn.turn)) bars.set(turn.turn, element);
  return element;
}

// Each bar gets the longest label that fits the part of it that is in view: half a flight number would mislead.
function fitLabels() {
  const [from, to] = [root.scrollLeft, root.scrollLeft + root.clientWidth - LABEL_PIXELS];
  for (const { style, measured, firstChild } of root.querySelectorAll(".turn:not(.ghost)")) {
    const [left, width] = [parseFloat(style.left), parseFloat(style.width)];
    const seen = Math.min(left + width, to) - Math.max(left, from);
    const [text = ""] = measured.find(([, needed]) => needed <= (seen > 0 ? seen : width)) ?? [];
    if (firstChild.textContent !== text) firstChild.textContent = text;
  }
}
root.addEventListener("scroll", fitLabels, { passive: true });

// All that changes without a new plan: the clock, the search, and the selected turn's choices.
export function mark() {
  const sheet = root.querySelector(".sheet");
  if (!sheet) return;
  const found = new Set(matches().map((turn) => turn.turn));
  const linked = new Set(state.detail?.connections.map((connection) => connection.turn));
  const alerted = new Set(shown().alerts.flatMap((alert) => (alert.kind === "connection" || ["accept", "snooze"].includes(alert.mark?.action) ? [] : alert.turns)));
  const tabStop = barOf(state.selected) ?? sheet.querySelector(".turn");
  sheet.classList.toggle("searching", found.size > 0 && (!state.selected || found.has(state.selected)) && !state.detail);
  for (const element of sheet.querySelectorAll(".turn:not(.ghost)")) {
    const name = element.dataset.turn;
    const selected = name === state.selected;
    const flags = { pinned: element.planned.pinned, towed: element.planned.parking, selected, linked: linked.has(name) && !selected, match: found.has(name), alerted: alerted.has(name), drafted: moved.has(name) };
    element.className = ["turn", statusOf(element.planned), ...Object.keys(flags).filter((flag) => flags[flag])].join(" ");
    element.tabIndex = element === tabStop ? 0 : -1;
  }
  markChoices(sheet);
  const [[start, end], now] = [dayBounds(), liveNow()];
  for (const element of sheet.querySelectorAll(".now, .clock")) {
    element.hidden = !(now >= start && now < end);
    element.style.left = `${pixelsAt(now)}px`;
  }
  const badge = sheet.querySelector(".clock");
  badge.textContent = clock(state.health.now);
  for (const tick of sheet.querySelectorAll(".axis span:not(.clock)")) {
    const ahead = pixelsAt(now) - parseFloat(tick.style.left);
    tick.hidden = !badge.hidden && ahead > -22 && ahead < 58;
  }
}

function markChoices(sheet) {
  const detail = state.detail?.locked || shown() !== state.live ? null : state.detail;
  const choices = new Map(detail?.choices.map((choice) => [choice.gate, choice]));
  const home = barOf(state.selected)?.planned.gate;
  for (const element of sheet.querySelectorAll(".row")) {
    const choice = element.dataset.gate === home ? undefined : choices.get(element.dataset.gate);
    const free = choice?.objections.length === 0;
    element.classList.toggle("free", free && choice.gate !== "APRON");
    element.classList.toggle("unfit", Boolean(choice) && !free && !choice.in_the_way.length);
    const note = element.querySelector("small");
    note.className = free ? tone(choice.cost_change).slice(1) : "";
    note.textContent = free ? signed(choice.cost_change) : note.dataset.about;
  }
}

// Left and right go along a row; up and down go to the nearest turn of the next row that has any.
export function barBeside(element, key) {
  const rows = [...root.querySelectorAll(".row")].map((row) => [...row.querySelectorAll(".turn")]).filter((row) => row.length);
  const at = rows.findIndex((row) => row.includes(element));
  const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
  if (key === "ArrowLeft" || key === "ArrowRight") return rows[at][rows[at].indexOf(element) + step];
  const apart = (other) => Math.abs(other.offsetLeft - element.offsetLeft);
  return rows[at + step]?.sort((a, b) => apart(a) - apart(b))[0];
}

// Keeps the selected turn, or else the middle of the view, where it is.
export function zoomBy(factor) {
  if (state.order) return;
  const zoom = Math.min(8, Math.max(1, state.zoom * factor));
  const selected = barOf(state.selected);
  const anchor = selected ? selected.offsetLeft + selected.offsetWidth / 2 : root.scrollLeft + (root.clientWidth - LABEL_PIXELS) / 2;
  const left = root.scrollLeft + anchor * (zoom / state.zoom - 1);
  state.zoom = zoom;
  drawGantt();
  root.scrollLeft = left;
}

// Brings some turns into view: all of them if they fit, and else the first.
export function reveal(names) {
  const found = [...root.querySelectorAll(".turn")].filter((element) => names.includes(element.dataset.turn));
  const first = found.findLast((element) => element.dataset.turn === names[0]);
  first?.scrollIntoView({ block: "center", inline: "nearest" });
  for (const element of [...found, first]) element?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

// A live day opens on the hours around now.
export function showNow() {
  const [[start, end], now] = [dayBounds(), liveNow()];
  if (!(now >= start && now < end)) return;
  state.zoom = 2;
  drawGantt();
  root.scrollLeft = pixelsAt(now - 2 * 36e5);
}
