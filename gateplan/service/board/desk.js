// What planners leave for each other: marks on alerts, and handover notes.

import * as api from "./api.js";
import { reasonInput, signedBy } from "./author.js";
import { ask, el, field, hint, options } from "./dom.js";
import { clock, dayAndClock, signature } from "./format.js";
import { state } from "./state.js";

const SNOOZE_MINUTES = [10, 30, 60, 120];
const VERBS = { acknowledge: "Acknowledged", snooze: "Snoozed", accept: "Accepted" };

export const markText = (mark) => [VERBS[mark.action], mark.until ? `until ${clock(mark.until)}` : `at ${dayAndClock(mark.received)}`, signature(mark)].join(" ");

export const handoverNote = (note) => el(".handover", {}, hint(`Handover, ${dayAndClock(note.received)} ${signature(note)}`), el("p", {}, note.text));

export function handoverPanel(act) {
  if (!state.live) return hint("Nothing is published for this day.");
  const { handover, alerts, past_alerts } = state.live;
  const marked = [...alerts, ...past_alerts].filter((alert) => alert.mark);
  const entry = (alert) => el("button.line", { onclick: () => act.showTurns(alert.turns, "handover") }, el("span.spring", {}, alert.text, hint(markText(alert.mark))));
  const group = (title, found) => [el("h3", {}, title), found.length ? found.map(entry) : hint("None.")];
  return [
    el(".actions", {}, el("button", { dataset: { key: "note" }, onclick: act.handOver }, "Leave a note…")),
    handover.map(handoverNote),
    group("Accepted short buffers", marked.filter(({ mark }) => mark.action === "accept")),
    group("Acknowledged or snoozed", marked.filter((alert) => alert.mark.action !== "accept" && alerts.includes(alert))),
  ];
}

// `refresh` shows whatever the service has now, and `draw` the state as it is.
export function deskActions(refresh, draw) {
  async function mark(alert, action, { minutes, reason } = {}) {
    await api.post(`live/${state.day}/marks`, { alert: alert.id, action, minutes, ...(await signedBy(reason)) });
    await refresh();
  }

  return {
    mark,

    async snooze(alert) {
      const minutes = el("select", { name: "minutes" }, options(SNOOZE_MINUTES.map((each) => [each, `${each} minutes`])));
      if (await ask("Snooze this alert", [el("p", {}, alert.text), field("For", minutes)], "Snooze")) await mark(alert, "snooze", { minutes: Number(minutes.value) });
    },

    async accept(alert) {
      const reason = Object.assign(reasonInput(), { required: true });
      const body = [el("p", {}, alert.text), field("Why", reason), hint("Runs then leave both turns where they are. The alert comes back if the buffer gets shorter.")];
      if (await ask("Accept this short buffer", body, "Accept")) await mark(alert, "accept", { reason: reason.value });
    },

    async handOver() {
      const text = el("textarea", { name: "text", required: true, rows: 8, maxLength: 4000 });
      if (!(await ask("A note for the next shift", field("Note", text), "Save"))) return;
      await api.post("handover", { text: text.value, ...(await signedBy()) });
      await refresh();
    },

    async findFixes(alert) {
      state.fixes.set(alert.id, await api.get(`live/${state.day}/fixes`, { alert: alert.id }));
      await draw();
    },

    async filterAlerts(kind) {
      state.kind = kind === state.kind ? null : kind;
      await draw();
    },
  };
}
