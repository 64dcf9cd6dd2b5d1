// Shows the view that the address names: #order, #jobs or #jobs/ID.

import { byId } from "./dom.js";
import { showJob } from "./job.js";
import { showJobs } from "./jobs.js";
import { askForKey } from "./key.js";
import { setUpOrder } from "./order.js";

let visit = new AbortController();

function route() {
  visit.abort();
  visit = new AbortController();
  const jobId = location.hash.match(/^#jobs\/(\w+)$/)?.[1];
  const view = jobId ? "job" : location.hash === "#jobs" ? "jobs" : "order";
  for (const name of ["order", "job", "jobs"]) byId(`${name}-view`).hidden = name !== view;
  byId("to-order").ariaCurrent = view === "order" ? "page" : null;
  byId("to-jobs").ariaCurrent = view === "order" ? null : "page";
  document.title = view === "order" ? "cutplan" : "Jobs · cutplan";
  if (view === "job") showJob(jobId, visit.signal);
  if (view === "jobs") showJobs(visit.signal);
  scrollTo(0, 0);
  byId(`${view}-view`).querySelector("h1").focus({ preventScroll: true });
}

byId("change-key").addEventListener("click", async () => {
  if (await askForKey("Leave it empty to use none.")) route();
});
addEventListener("hashchange", route);
setUpOrder();
route();
