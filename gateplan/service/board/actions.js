// Whatever changes the plan. Each names the version that it was chosen on, so nobody's work is overwritten unseen.

import * as api from "./api.js";
import { ask, el, list, toast } from "./dom.js";
import { changesText, place, sentence, signed } from "./format.js";
import { state } from "./state.js";

const RUN_POLL_MILLISECONDS = 400;

// `refresh` shows whatever is published now.
export function createActions(refresh) {
  async function published(version) {
    const before = state.plan?.summary.cost;
    await refresh({ own: true });
    const cost = version.undo_to === null ? "" : `, cost ${signed(version.summary.cost - before)}`;
    toast(`${version.title}: ${changesText(version.changed)}${cost}.`);
  }

  // `again` repeats the request with force.
  async function follow(run, again) {
    while (!run.finished) {
      await refresh({ own: true, onlyHealth: true });
      await new Promise((resolve) => setTimeout(resolve, RUN_POLL_MILLISECONDS));
      run = await api.get(`runs/${run.id}`);
    }
    if (run.version) return published(await api.get(`versions/${run.version}`));
    await refresh();
    const forcible = again && run.errors.some((error) => error.endsWith("with force"));
    const body = [list(run.errors), el("p.soft", {}, "Nothing was published, and the plan before it stands.")];
    if (await ask("The run failed", body, forcible && "The file is right: plan with it")) await follow(await again());
  }

  async function pin(turn, gate, replan = false, base_version = state.plan.version) {
    try {
      const answer = await api.post(`plans/${state.day}/pins`, { turn, gate, base_version, replan });
      await (answer.assignments ? published(answer) : follow(answer));
    } catch (error) {
      if (!error.objections) throw error;
      const offer = error.can_replan && el("p.soft", {}, "A run can pin it there and move as few other turns as it needs to.");
      const body = [list(error.objections.map(sentence)), offer];
      if (await ask(`${turn} cannot simply go to ${place(gate)}`, body, offer && "Replan around it")) await pin(turn, gate, true, base_version);
    }
  }

  async function restore(number, base_version, force = false) {
    try {
      await published(await api.post(`versions/${number}/restore`, { base_version, force }));
    } catch (error) {
      if (!error.can_force) throw error;
      if (await ask(`Restore version ${number}?`, el("p", {}, error.detail), "Restore it anyway")) await restore(number, base_version, true);
    }
  }

  return {
    pin,

    async replan() {
      const { day } = state;
      await follow(await api.post("runs", { day }), () => api.post("runs", { day, force: true }));
    },

    async undo() {
      if (state.plan?.undo_to) await restore(state.plan.undo_to, state.plan.version);
    },

    async restore({ version, title }) {
      const base = state.plan.version;
      const body = el("p", {}, `"${title}" is published again as a new version, with the schedule and the pins that it had.`);
      if (await ask(`Restore version ${version}?`, body, "Restore")) await restore(version, base);
    },

    async upload() {
      const file = el("input", { type: "file", required: true });
      const tables = { turns: "Turns", transfers: "Transfers", both: "Both, as sheets of one workbook" };
      const table = el("select", {}, Object.entries(tables).map(([value, text]) => el("option", { value }, text)));
      const about = "It needs the same columns as the scenario's own file, and stands in for that until it next changes.";
      const body = [el("label", {}, "File", file), el("label", {}, "It holds", table), el("p.soft", {}, about)];
      if (!(await ask("Upload a schedule", body, "Upload and replan"))) return;
      const send = (force) => api.upload(file.files[0], { name: file.files[0].name, table: table.value, day: state.day, force });
      await follow(await send(false), () => send(true));
    },

    async showRun(id) {
      const run = await api.get(`runs/${id}`);
      await ask(`Run ${id}: ${run.status}`, [run.errors.length > 0 && list(run.errors), run.log && el("pre", {}, run.log)]);
    },

    exportAs: (format) => api.download(`versions/${state.plan.version}/export`, { format }),
  };
}
