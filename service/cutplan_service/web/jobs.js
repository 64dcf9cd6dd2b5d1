// The list of jobs, newest first.

import { listJobs, submitOrder } from "./api.js";
import { button, byId, html, oneAtATime, show, showProblem, table } from "./dom.js";
import { amount, gap } from "./figures.js";
import { acceptFiles } from "./files.js";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const STATES = {
  queued: ["Waiting", ""],
  running: ["Solving", "busy"],
  done: ["Done", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", ""],
};
const COLUMNS = [
  { title: "Order", cell: (job) => html("a", { href: `#jobs/${job.id}` }, nameOf(job)) },
  { title: "State", cell: stateView },
  { title: "Sent", cell: (job) => WHEN.format(new Date(job.created_at)) },
  { title: "Gap to the bound", isNumber: true, cell: ({ progress }) => progress && gap(progress) },
  { title: "Solving time", isNumber: true, cell: ({ progress }) => progress && `${amount(progress.seconds, 1)} s` },
];

const opener = button("Send an order file");
const input = html("input", { type: "file", accept: ".json", hidden: true, id: "order-file" });
byId("refresh-jobs").before(opener, input);
acceptFiles({ zone: byId("jobs-view"), opener, input }, sendOrderFile);

/** For a whole order as JSON, which is how a corrugator's or a circuit-board shop's arrives. */
async function sendOrderFile(file) {
  try {
    location.hash = `jobs/${(await submitOrder(JSON.parse(await file.text()))).id}`;
  } catch (error) {
    const cause = error instanceof SyntaxError ? `Not JSON in UTF-8: ${error.message}` : error.message;
    showProblem(byId("jobs-faults"), new Error(`${file.name}: ${cause}`));
  }
}

export const nameOf = (job) => job.name || `Order ${job.id.slice(-6)}`;

export function stateView({ state, progress }) {
  let [label, tone] = STATES[state] ?? [state, ""];
  if (state === "done" && progress?.unplaced) [label, tone] = ["Parts missing", "partial"];
  else if (state === "done" && progress && progress.objective === progress.bound) label = "Proven best";
  return html("span", { class: `badge ${tone}` }, label);
}

export function showJobs(signal) {
  let [jobs, next] = [[], null];

  async function load(cursor) {
    try {
      const page = await listJobs(cursor, signal);
      [jobs, next] = [cursor ? [...jobs, ...page.jobs] : page.jobs, page.next_cursor];
      const none = html("p", { class: "muted" }, "No jobs yet. ", html("a", { href: "#order" }, "Plan an order"));
      show(byId("job-table"), jobs.length ? table(COLUMNS, jobs) : none);
      byId("older-jobs").hidden = !next;
      show(byId("jobs-faults"));
    } catch (error) {
      showProblem(byId("jobs-faults"), error);
    }
  }

  byId("refresh-jobs").onclick = oneAtATime(byId("refresh-jobs"), () => load(null));
  byId("older-jobs").onclick = oneAtATime(byId("older-jobs"), () => load(next));
  show(byId("job-table"));
  load(null);
}
