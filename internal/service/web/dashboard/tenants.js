// The list of tenants: those that have a state, and those that have only had rejections.

/** @import {RejectionsPage, TenantsPage} from "./api.js" */
import { noTenant } from "./api.js";
import { KeyedList, byId, element, printable, setText } from "./dom.js";
import { ago, count, excess } from "./format.js";
import { isFresh } from "./recent.js";
import { linkTo } from "./route.js";

/** @param {string} name */
export const titleOf = (name) => (name === noTenant ? "Records with no tenant" : name);

const list = new KeyedList(byId("tenants"), (/** @type {string} */ name) => {
  const view = { over: element("span"), facts: element("small"), rejected: element("small") };
  view.rejected.className = "rejected";
  const root = element("a", element("b", titleOf(name)), view.over, view.facts, view.rejected);
  root.href = linkTo({ tenant: name });
  root.title = printable(titleOf(name));
  return { root, ...view };
});

/**
 * Orders names as the API does, by their UTF-8. JavaScript's own order differs for characters above U+FFFF.
 * @param {string} a
 * @param {string} b
 */
function compareNames(a, b) {
  const [first = "", second = ""] = [a, b].map((name) => String.fromCharCode(...new TextEncoder().encode(name)));
  return Number(first > second) - Number(first < second);
}

/**
 * Shows two pages that start at the same name as one, which ends where the first of them does.
 * @param {TenantsPage} page
 * @param {RejectionsPage} rejections
 * @param {string} chosen
 * @returns {{names: string[], next: string | undefined}} the names shown, and the cursor of the next page
 */
export function showTenants(page, rejections, chosen) {
  const summaries = new Map(page.tenants.map((tenant) => [tenant.tenant, tenant]));
  const rejected = new Map(rejections.tenants.map((entry) => [entry.tenant, entry.last_rejection]));
  const [next] = [page.next, rejections.next].filter((name) => name !== undefined).sort(compareNames);
  const names = [...new Set([...summaries.keys(), ...rejected.keys()])].filter((name) => next === undefined || compareNames(name, next) <= 0).sort(compareNames);
  setText(byId("tenant-count"), count(page.total + names.filter((name) => !summaries.has(name)).length, "tenant"));
  if (rejections.no_tenant) {
    names.push(noTenant);
    rejected.set(noTenant, rejections.no_tenant);
  }
  list.show(names, (name) => name, (view, name) => {
    const [tenant, last] = [summaries.get(name), rejected.get(name)];
    view.root.ariaCurrent = String(name === chosen);
    setText(view.over, tenant ? excess(tenant) : "");
    setText(view.facts, tenant ? `${tenant.settings.algorithm} · ${count(tenant.open_bins, "open bin")}` : "");
    setText(view.rejected, last ? `Rejected ${ago(last.seen_at)}: ${last.reason}` : "");
    view.rejected.classList.toggle("fresh", last !== undefined && isFresh(last));
  });
  return { names, next };
}
