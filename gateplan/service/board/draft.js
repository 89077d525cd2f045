// Edits that are tried before they are published: a draft of several, or one fix for an alert.

import * as api from "./api.js";
import { reasonInput, signedBy } from "./author.js";
import { ask, byId, el, field, hint, options } from "./dom.js";
import { clock, flightOf, place, wall } from "./format.js";
import { reveal } from "./gantt.js";
import { liveNow, phaseOf, shown, state } from "./state.js";
import { dateAndTimeInput, exact } from "./times.js";

const send = (edits, more) => api.post(`plans/${state.day}/edits`, { edits, base_version: state.plan.version, ...more });
const turnsIn = (edits) => edits.map((edit) => edit.move ?? edit.tow).filter(Boolean);

// Each day has a draft of its own, which lasts as long as the browser's tab.
function keepDraft() {
  const key = `draft ${state.day}`;
  state.draft?.edits.length ? sessionStorage.setItem(key, JSON.stringify(state.draft.edits)) : sessionStorage.removeItem(key);
}

export function keptDraft() {
  const edits = JSON.parse(sessionStorage.getItem(`draft ${state.day}`));
  return edits && { edits };
}

// Also after any news, so that what is shown is what publishing would bring. Half a swap stays in the draft.
export async function retry() {
  const { draft, fix } = state;
  const tried = (edits) => send(edits, { preview: true, brief: true }).catch((error) => (error.objections ? error : Promise.reject(error)));
  if (draft) {
    const result = draft.edits.length ? await tried(draft.edits) : null;
    Object.assign(draft, result?.objections ? { objections: result.objections } : { result, objections: null });
  }
  if (fix) {
    const result = await tried([...(draft?.edits ?? []), ...fix.edits]);
    if (state.fix === fix) state.fix = result.objections ? null : { ...fix, result };
  }
}

const timeInput = (name, moment) => dateAndTimeInput(name, wall(moment));

function gateSelect(more = []) {
  const open = shown().gates.filter((gate) => !gate.closed).map(({ gate, category }) => [gate, `${gate} (${category})`]);
  return el("select", { name: "gate" }, options([...open, ...more]));
}

// `draw` shows the state as it is, and `published` a new version.
export function draftActions(draw, published) {
  async function change(edits) {
    const added = edits.slice(state.draft?.edits.length ?? 0);
    [state.draft, state.fix] = [{ ...state.draft, edits }, null];
    keepDraft();
    await retry();
    await draw();
    [...document.querySelectorAll(".row")].find((row) => row.dataset.gate === added[0]?.close)?.querySelector(".label").scrollIntoView({ block: "center" });
    reveal(turnsIn(added));
    byId("draft").querySelector(".primary").focus();
  }
  const add = (...edits) => change([...(state.draft?.edits ?? []), ...edits]);

  async function publish(edits, reason) {
    const version = await send(edits, await signedBy(reason));
    [state.draft, state.fix] = [null, null];
    keepDraft();
    await published(version);
  }

  return {
    addEdits: add,
    startDraft: () => add(),
    dropEdit: (k) => change(state.draft.edits.toSpliced(k, 1)),

    async dropDraft() {
      [state.draft, state.fix] = [null, null];
      keepDraft();
      await draw();
    },

    async publishDraft() {
      const reason = reasonInput();
      if (await ask("Publish the draft", [el("p", {}, `${state.draft.result.title}.`), field("Why", reason)], "Publish")) await publish(state.draft.edits, reason.value);
    },

    async previewFix(key, { edits } = {}) {
      state.fix = key && { key, edits, result: await send([...(state.draft?.edits ?? []), ...edits], { preview: true, brief: true }) };
      await draw();
      if (key) reveal(turnsIn(edits));
    },

    applyFix: (alert, { edits }) => (state.draft ? add(...edits) : publish(edits, alert.text)),

    async chooseGate(turn) {
      const gate = gateSelect([["APRON", "The apron"]]);
      if (await ask(`Move ${flightOf(turn)}`, field("To", gate), "Try it")) await add({ move: turn.turn, gate: gate.value });
    },

    async swap(turn) {
      const apart = (other) => Math.abs(Date.parse(other.on_block) - Date.parse(turn.on_block));
      const others = shown().turns.filter((other) => other.gate !== turn.gate && phaseOf(other) === "inbound" && apart(other) < 12 * 36e5);
      others.sort((a, b) => apart(a) - apart(b));
      const text = (other) => `${flightOf(other)} at ${place(other.gate)}, ${clock(other.on_block)} to ${clock(other.off_block)}`;
      const select = el("select", { name: "other", required: true }, options(others.map((other, k) => [k, text(other)])));
      if (!(await ask(`Swap ${text(turn)}`, [field("With", select), hint("Those that arrive nearest to it come first.")], "Try it"))) return;
      const other = others[select.value];
      await add({ move: turn.turn, gate: other.gate }, { move: other.turn, gate: turn.gate });
    },

    async tow(turn) {
      const middle = Math.min(Date.parse(turn.on_block) + 45 * 6e4, (Date.parse(turn.on_block) + Date.parse(turn.off_block)) / 2);
      const [gate, at] = [gateSelect([["APRON", "The apron"]]), timeInput("at", Math.max(middle, liveNow()))];
      const body = [el(".pair", {}, field("To", gate), field("At", at)), hint("It stays there until it leaves, or until a second tow.")];
      if (await ask(`Tow ${flightOf(turn)}`, body, "Try it")) await add({ tow: turn.turn, gate: gate.value, at: await exact(at.value) });
    },

    async closeGate() {
      const start = Math.max(liveNow(), Date.parse(state.plan.midnights[state.day]));
      const [gate, since, until] = [gateSelect(), timeInput("from", start), timeInput("until", start + 2 * 36e5)];
      const body = [field("Gate", gate), el(".pair", {}, field("From", since), field("Until", until)), hint("Turns that use it then get an alert, with fixes.")];
      if (await ask("Close a gate", body, "Try it")) await add({ close: gate.value, from: await exact(since.value), until: await exact(until.value) });
    },

    // The part of a closure that has passed stays on record.
    reopen({ gate, since, until }) {
      const past = liveNow() - Date.parse(since) > 6e4 ? [{ close: gate, from: since, until: new Date(liveNow()).toISOString() }] : [];
      return add({ open: gate, from: since, until }, ...past);
    },
  };
}
