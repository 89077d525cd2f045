// Whatever changes the plan. Each names the version that it was chosen on, so nobody's work is overwritten unseen.

import * as api from "./api.js";
import { reasonInput, signedBy } from "./author.js";
import { deskActions } from "./desk.js";
import { draftActions } from "./draft.js";
import { ask, el, field, hint, list, options, toast } from "./dom.js";
import { addFlight, editFlight, showReceipt } from "./flights.js";
import { changesText, dayAndClock, place, sentence } from "./format.js";
import { changeText } from "./panels.js";
import { nameOf, state } from "./state.js";

const RUN_POLL_MILLISECONDS = 400;
const MOST_PREVIEWED = 200;
const MOST_AUDITED = 100000;

// `refresh` shows whatever is published now, and `draw` the state as it is.
export function createActions(refresh, draw) {
  const drafts = draftActions(draw, published);
  const own = new Set();

  async function published(version) {
    own.add(version.version);
    await refresh({ own: true });
    toast(`${version.title}: ${changesText(version.changed)}.`);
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
      const answer = await api.post(`plans/${state.day}/pins`, { turn, gate, base_version, replan, ...(await signedBy()) });
      await (answer.assignments ? published(answer) : follow(answer));
    } catch (error) {
      if (!error.objections) throw error;
      const offer = error.can_replan && el("p.soft", {}, "A run can pin it there and move as few other turns as it needs to.");
      const body = [list(error.objections.map(sentence)), offer];
      if (await ask(`${nameOf(turn)} cannot simply go to ${place(gate)}`, body, offer && "Replan around it")) await pin(turn, gate, true, base_version);
    }
  }

  async function restore(number, base_version, force = false) {
    try {
      await published(await api.post(`versions/${number}/restore`, { base_version, force, ...(await signedBy()) }));
    } catch (error) {
      if (!error.can_force) throw error;
      if (await ask(`Restore version ${number}?`, el("p", {}, error.detail), "Restore it anyway")) await restore(number, base_version, true);
    }
  }

  return {
    ...drafts,
    ...deskActions(refresh, draw),
    pin,
    // A swipe that was meant to scroll must not publish.
    move: (turn, gate, isTouch) => (state.draft || isTouch ? drafts.addEdits({ move: turn, gate }) : pin(turn, gate)),

    async editFlight(turn) {
      const receipt = await editFlight(turn);
      await refresh();
      if (receipt) await showReceipt(receipt);
    },

    async addFlight() {
      if (!(await addFlight())) return;
      state.tab = "alerts";
      await refresh();
    },

    async replan() {
      const order = { day: state.day, ...(await signedBy()) };
      await follow(await api.post("runs", order), () => api.post("runs", { ...order, force: true }));
    },

    async undo() {
      if (state.draft) return state.draft.edits.length && drafts.dropEdit(state.draft.edits.length - 1);
      const { undo_to, version, title, by } = state.plan ?? {};
      if (!undo_to) return;
      const body = el("p", {}, `${title}. ${by ?? "Someone"} published this, and not from this window.`);
      if (own.has(version) || (await ask(`Undo version ${version}?`, body, "Undo it"))) await restore(undo_to, version);
    },

    async restore({ version, title }) {
      const base = state.plan.version;
      const body = el("p", {}, `"${title}" is published again as a new version, with the schedule and the pins that it had.`);
      if (await ask(`Restore version ${version}?`, body, "Restore")) await restore(version, base);
    },

    async upload() {
      const [file, departures] = [el("input", { type: "file", required: true, multiple: true }), el("input", { type: "file", multiple: true })];
      const tables = {
        updates: "Changes to some flights", turns: "All turns", transfers: "All transfers", both: "Both, as sheets of one workbook",
        arrivals: "All arrivals", departures: "All departures", movements: "One list of arrivals and departures", ssim: "An SSIM schedule",
      };
      const [table, reason] = [el("select", { name: "table" }, options(Object.entries(tables))), reasonInput()];
      const withDepartures = field("And the departures", departures);
      (table.onchange = () => {
        withDepartures.style.display = table.value === "arrivals" ? "" : "none";
        file.multiple = table.value !== "updates";
      })();
      const about = [
        hint("A table of changes has the columns flight and date, and any of side, estimated, actual, cancelled, aircraft and gate."),
        hint("A whole table needs the same columns as the scenario's own, and stands in for all of its files until one of them changes. It may be several files."),
      ];
      if (!(await ask("Upload a file", [field("It holds", table), field("File", file), withDepartures, field("Why", reason), about], "Upload"))) return;
      const query = { name: file.files[0].name, ...(await signedBy(reason.value)) };
      if (table.value === "updates") {
        const receipt = await api.upload("flights/table", file.files[0], query);
        await refresh();
        return showReceipt(receipt);
      }
      const form = new FormData();
      for (const each of file.files) form.append("file", each);
      for (const each of table.value === "arrivals" ? departures.files : []) form.append("departures", each);
      const send = (more) => api.upload("schedule", form, { ...query, table: table.value, day: state.day, ...more });
      const { changed, changes, needs_force } = await send({ preview: true });
      const body = [
        el("p", {}, el("b", {}, `In the schedule: ${changesText(changed)}.`)),
        needs_force && el("p.bad", {}, `${needs_force.replace(/; if it is right.*/, "")}. To change only some flights, upload a table of changes.`),
        list(changes.slice(0, MOST_PREVIEWED).map((change) => `${change.flight || change.turn} ${change.kind}: ${changeText(change)}`.replace(/: $/, ""))),
      ];
      if (await ask(`Replan with ${[...form.values()].map((each) => each.name).join(", ")}?`, body, needs_force ? "The file is right: replan" : "Replan")) await follow(await send({ force: Boolean(needs_force) }));
    },

    async showRun(id) {
      const run = await api.get(`runs/${id}`);
      await ask(`Run ${id}: ${run.status}`, [run.errors.length > 0 && list(run.errors), run.log && el("pre", {}, run.log)]);
    },

    async showAudit() {
      const { entries } = await api.get("audit", { limit: MOST_PREVIEWED });
      const line = ({ at, by, action, reason }) => `${dayAndClock(at)}${by ? `, ${by}` : ""}: ${action}${reason ? ` (${reason})` : ""}`;
      if (await ask("The latest changes", list(entries.map(line)), "Download as CSV", "Close")) await api.download("audit", { format: "csv", limit: MOST_AUDITED });
    },

    exportAs: (format) => api.download(`live/${state.day}/export`, { format }),
  };
}
