// Asks the API about once a second for what the address names, and shows it.

import { Refusal, allTenants, getBins, getCaller, getRecent, getRejections, getStatus, getTenants, noTenant, refusalOf } from "./api.js";
import "./bins.js";
import { Pager, byId, inputById, printable, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { noteAnswer, noteFailure, notePartitions, noteQuestion } from "./freshness.js";
import { askForToken, isAskingForToken, onToken } from "./login.js";
import { closeManifest } from "./manifest.js";
import { showRecent } from "./recent.js";
import { currentRoute, linkTo, linkToStation } from "./route.js";
import { forget, update } from "./selection.js";
import { showStalls } from "./stalls.js";
import { showTenants, titleOf } from "./tenants.js";
import "./viewer.js";

const refreshMilliseconds = 1000;

const tenantSearch = inputById("tenant-search");
const itemSearch = inputById("item-search");
const tenantPages = new Pager(byId("tenant-pages"), refreshSoon);
const binPages = new Pager(byId("bin-pages"), refreshSoon);

let timer = 0;
// Counts the reader's changes, so that an answer to an earlier question is dropped.
let question = 0;

/** Waits a moment, so that typing a word asks once. */
function refreshSoon() {
  question++;
  clearTimeout(timer);
  timer = window.setTimeout(() => void refresh(), 60);
}

async function refresh() {
  if (document.hidden || isAskingForToken()) {
    return;
  }
  const asked = question;
  const started = performance.now();
  const route = currentRoute();
  // A search looks in every group.
  const filter = route.item === "" ? { group: route.group } : { search: route.item };
  noteQuestion();
  const [tenants, rejections, bins, recent] = await Promise.allSettled([
    getTenants(tenantSearch.value, tenantPages.after),
    getRejections(tenantSearch.value, tenantPages.after),
    route.tenant === "" ? undefined : getBins(route.tenant, { ...filter, after: binPages.after }),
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
    noteAnswer((tenant ?? page).age_seconds, page.missing_partitions ?? []);
  } catch (error) {
    showFailure(refusalOf(error), route.tenant);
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

/** Shows its answer at once, since these requests work without Redis. If they fail, so do the others. */
async function refreshStalls() {
  const seesAll = (await getCaller()).tenant === allTenants;
  tenantSearch.hidden = !seesAll;
  const status = seesAll ? await getStatus() : { partitions: [], complete: true };
  showStalls(status);
  notePartitions(status.partitions);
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
    showRecent(route.tenant, events);
  }
  if (tenant) {
    showFigures(tenant);
    update(tenant, route, events?.closed_bins ?? []);
    binPages.show(tenant.next);
  } else {
    forget();
  }
}

/**
 * @param {Refusal} refusal
 * @param {string} tenant
 */
function showFailure(refusal, tenant) {
  if (refusal.status === 403 || refusal.status === 404) {
    forget();
    byId("tenant").hidden = true;
    noteAnswer(0, [], refusal.status === 404 ? `There is no tenant “${titleOf(tenant)}”.` : `Not allowed: ${refusal.message}.`);
    return;
  }
  byId("tenant").hidden ||= byId("name").textContent !== printable(titleOf(tenant));
  noteFailure(refusal.message);
  if (refusal.status === 401) {
    askForToken();
  }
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
  byId("group-filter").hidden = route.group === "" || route.item !== "";
  byId("station-link").setAttribute("href", linkToStation(route.tenant === noTenant ? "" : route.tenant));
  binPages.rewind();
  refreshSoon();
}

addEventListener("hashchange", followRoute);
document.addEventListener("visibilitychange", refreshSoon);
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !isAskingForToken()) {
    closeManifest();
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
onToken(refreshSoon);
followRoute();
