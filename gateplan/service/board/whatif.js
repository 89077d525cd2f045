// Asks what another category for some gates would bring, and shows the comparison. The plan is left as it is.

import * as api from "./api.js";
import { ask, byId, el, list, options, toast } from "./dom.js";
import { amount, shortDay, signed, tone } from "./format.js";
import { state } from "./state.js";

const POLL_MILLISECONDS = 500;
const FIGURES = {
  remote_turns: "Remote turns",
  stranded: "On the apron",
  cost: "Cost",
  apron_passengers: "Transfers via the apron",
  mean_walk_metres: "Mean walk, m",
  mean_connection_minutes: "Mean connection, min",
  missed_passengers: "Missed on schedule",
  missed_connections: "Missed under delays",
  gate_waits: "Gate conflicts",
  utilisation_percent: "Utilisation, %",
};

async function question() {
  const gates = el("select", { multiple: true, required: true, size: 8, name: "gates" }, state.live.gates.map(({ gate, category }) => el("option", { value: gate }, `${gate} (${category})`)));
  const letters = Object.fromEntries([..."ABCDEF"].map((letter) => [letter, `Code ${letter}`]));
  const size = el("select", { name: "size" }, options(Object.entries({ "": "As it is", narrow: "Narrow", wide: "Wide", ...letters })));
  const [arrivals, departures] = ["arrivals", "departures"].map((name) => el("input", { name, placeholder: "As they are" }));
  const objective = el("select", {}, options(Object.entries({ contact: "Fewest remote turns", walking: "Least walking" })));
  const body = [
    el("label", {}, "Gates (hold Ctrl for several)", gates),
    el(".pair", {}, el("label", {}, "Arrival sectors, such as D I", arrivals), el("label", {}, "Departure sectors", departures)),
    el(".pair", {}, el("label", {}, "Size", size), el("label", {}, "Plan for", objective)),
    el("p.soft", {}, `${shortDay(state.day)} is planned afresh with and without the change. Nothing is published.`),
  ];
  if (!(await ask("What if these gates had another category?", body, "Compare"))) return null;
  const change = { gates: [...gates.selectedOptions].map((option) => option.value) };
  for (const [key, { value }] of Object.entries({ size, arrival_sectors: arrivals, departure_sectors: departures })) {
    if (value.trim()) change[key] = value;
  }
  return { day: state.day, objective: objective.value, changes: [change] };
}

function table({ scenarios: [base, variant] }) {
  const rows = Object.entries(FIGURES).filter(([key]) => variant.differences[key].verdict).map(([key, title]) => {
    const { value, difference, verdict } = variant.differences[key];
    const look = ["none", "noise"].includes(verdict) ? ".soft" : key === "utilisation_percent" ? "" : tone(difference);
    return el("tr", { dataset: { figure: key } }, el("th", {}, title), el("td", {}, amount(base.differences[key].value)), el("td", {}, amount(value)),
      el(`td${look}`, {}, verdict === "none" ? "same" : Math.abs(difference) < 0.05 ? "under 0.1" : signed(difference)), el("td.soft", {}, verdict !== "none" && verdict));
  });
  return el("table", {}, el("tr", {}, ["", "Today", "Changed", "Difference", ""].map((title) => el("th", {}, title))), rows);
}

export async function whatIf() {
  const asked = await question();
  if (!asked) return;
  let found = await api.post("what-ifs", asked);
  const button = Object.assign(byId("what-if"), { textContent: "Comparing…" });
  toast("Comparing. The result will open here.");
  try {
    while (found.status === "running") {
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      found = await api.get(`what-ifs/${found.id}`);
    }
  } finally {
    button.textContent = "What if…";
  }
  if (found.status === "failed") return ask("The comparison failed", list(found.errors));
  const { seeds, runs } = found.comparison;
  const how = `Best of ${seeds} seeds. Conflicts and the connections missed under delays are means of ${runs} runs with typical delays. "Proven" is by the bounds; "noise" is within the spread over seeds.`;
  const title = `With ${asked.changes[0].gates.join(", ")} changed, on ${shortDay(found.day)}`;
  if (await ask(title, [table(found.comparison), el("p.soft", {}, how)], "Download the report")) await api.download(`what-ifs/${found.id}/report`);
}
