// Asks the API about once a second for what the address names, and shows it.

import { Refusal, getBins, getRecent, getRejections, getStatus, getTenants, hasToken, noTenant, setToken } from "./api.js";
import { choose, clearBins, showBins } from "./bins.js";
import { Pager, byId, inputById, printable, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { age, count } from "./format.js";
import { showRecent } from "./recent.js";
import { currentRoute, linkTo } from "./route.js";
import { showStalls } from "./stalls.js";
import { showTenants, titleOf } from "./tenants.js";

const refreshMilliseconds = 1000;
// An owner renews its view every few seconds, and a very large one about twice a minute.
const liveSeconds = 10;
const staleSeconds = 60;

const login = /** @type {HTMLDialogElement} */ (byId("login"));
const tenantSearch = inputById("tenant-search");
const itemSearch = inputById("item-search");
const tenantPages = new Pager(byId("tenant-pages"), refreshSoon);
const binPages = new Pager(byId("bin-pages"), refreshSoon);

let timer = 0;
// Counts the reader's changes, so that an answer to an earlier question is dropped.
let question = 0;
/** @type {"" | "Stalled" | "Halted"} the worst that any partition is */
let worstPartition = "";

/** Waits a moment, so that typing a word asks once. */
function refreshSoon() {
  question++;
  clearTimeout(timer);
  timer = window.setTimeout(() => void refresh(), 60);
}

async function refresh() {
  if (document.hidden || login.open) {
    return;
  }
  const asked = question;
  const started = performance.now();
  const route = currentRoute();
  const [tenants, rejections, bins, recent] = await Promise.allSettled([
    getTenants(tenantSearch.value, tenantPages.after),
    getRejections(tenantSearch.value, tenantPages.after),
    route.tenant === "" ? undefined : getBins(route.tenant, { item: route.item, group: route.group, after: binPages.after }),
    route.tenant === "" ? undefined : getRecent(route.tenant),
    refreshStalls(),
  ]);
  if (asked !== question) {
    return;
  }
  // A large tenant is asked for less often, so that watching it stays a small load.
  timer = window.setTimeout(() => void refresh(), Math.min(Math.max(refreshMilliseconds, 3 * (performance.now() - started)), 5000));

  try {
    const page = valueOf(tenants);
    const { names, next } = showTenants(page, valueOf(rejections), route.tenant);
    tenantPages.show(next);
    byId("welcome").hidden = route.tenant !== "" || page.total > 0 || names.length > 0;
    if (route.tenant === "" && names[0] !== undefined) {
      go({ tenant: names[0] });
    }
    const events = valueOf(recent);
    // A tenant has no state until an item is placed or a configure record carried out.
    const onlyRejected = bins.status === "rejected" && bins.reason instanceof Refusal && bins.reason.status === 404 && Boolean(events?.rejections.length);
    const tenant = onlyRejected ? undefined : valueOf(bins);
    showTenant(route, tenant, events);
    showFreshness((tenant ?? page).age_seconds, page.missing_partitions ?? []);
  } catch (error) {
    showFailure(error, route.tenant);
  }
}

/**
 * Returns what a promise gave, or throws what it threw.
 * @template Value
 * @param {PromiseSettledResult<Value>} result
 */
function valueOf(result) {
  if (result.status === "rejected") {
    throw result.reason;
  }
  return result.value;
}

/** Shows its answer at once, since this is the one request that works without Redis. If it fails, so do the others. */
async function refreshStalls() {
  const status = await getStatus();
  showStalls(status);
  const states = status.partitions.map((partition) => partition.state);
  worstPartition = states.includes("halted") ? "Halted" : states.length > 0 ? "Stalled" : "";
}

/**
 * @param {import("./route.js").Route} route
 * @param {import("./api.js").BinsPage | undefined} tenant none if it has only had rejections
 * @param {import("./api.js").Recent | undefined} events none if no tenant is chosen
 */
function showTenant(route, tenant, events) {
  byId("tenant").hidden = !events;
  byId("tenant").classList.toggle("only-rejected", !tenant);
  setText(byId("name"), titleOf(route.tenant));
  setText(byId("nothing-placed"), route.tenant === noTenant ? "These records named no tenant that could be read." : "Nothing has been placed: this tenant's records were rejected.");
  if (events) {
    showRecent(events);
  }
  if (tenant) {
    showFigures(tenant);
    showBins(tenant, route);
    binPages.show(tenant.next);
  } else {
    clearBins();
  }
}

/**
 * @param {number} seconds
 * @param {number[]} missing
 */
function showFreshness(seconds, missing) {
  const status = seconds > liveSeconds ? `${age(seconds)} old` : "Live";
  if (seconds > staleSeconds) {
    showStatus(status, `This view is ${status}. Its partition has no owner, has halted, or cannot write to Redis.`);
  } else if (missing.length > 0) {
    showStatus(status, `The list lacks the tenants of ${count(missing.length, "partition")} with no view in Redis: ${missing.join(", ")}.`);
  } else {
    showStatus(status, "");
  }
}

/**
 * @param {unknown} error
 * @param {string} tenant
 */
function showFailure(error, tenant) {
  if (!(error instanceof Refusal)) {
    throw error;
  }
  if (error.status === 401) {
    byId("login-refused").hidden = !hasToken();
    login.showModal();
  } else if (error.status === 404) {
    clearBins();
    byId("tenant").hidden = true;
    showStatus("Live", `There is no tenant “${titleOf(tenant)}”.`);
  } else {
    byId("tenant").hidden ||= byId("name").textContent !== printable(titleOf(tenant));
    showStatus("Retrying", `Not up to date: ${error.message}.`);
  }
}

/**
 * @param {string} status
 * @param {string} notice
 */
function showStatus(status, notice) {
  const shown = status === "Retrying" || worstPartition === "" ? status : worstPartition;
  setText(byId("status"), shown);
  byId("status").classList.toggle("live", shown === "Live");
  byId("status").classList.toggle("halted", shown === "Halted");
  document.body.classList.toggle("stale", status !== "Live" && notice !== "");
  setText(byId("notice"), notice);
  byId("notice").hidden = notice === "";
}

/**
 * Changes a part of the address without adding to the browser's history.
 * @param {Partial<import("./route.js").Route>} change
 */
function go(change) {
  history.replaceState(null, "", linkTo({ ...currentRoute(), ...change }));
  followRoute();
}

function followRoute() {
  const route = currentRoute();
  document.title = route.tenant === "" ? "Stowage" : `${printable(titleOf(route.tenant))} · Stowage`;
  if (itemSearch.value.trim() !== route.item) {
    itemSearch.value = route.item;
  }
  setText(byId("group-filter"), `Group ${route.group}`);
  byId("group-filter").hidden = route.group === "";
  binPages.rewind();
  refreshSoon();
}

addEventListener("hashchange", followRoute);
document.addEventListener("visibilitychange", refreshSoon);
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    choose();
  }
});
tenantSearch.addEventListener("input", () => {
  tenantPages.rewind();
  refreshSoon();
});
itemSearch.addEventListener("input", () => {
  go({ item: itemSearch.value.trim() });
});
byId("group-filter").addEventListener("click", () => {
  go({ group: "" });
});
byId("manifest-close").addEventListener("click", () => {
  choose();
});
login.addEventListener("submit", () => {
  setToken(inputById("token").value);
  inputById("token").value = "";
});
login.addEventListener("close", refreshSoon);
followRoute();
