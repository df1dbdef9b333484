// What is shown is kept in the address, after the #, so that a view can be linked to.

/** @typedef {{tenant: string, group: string, item: string}} Route */

/** @returns {Route} */
export function currentRoute() {
  const parts = new URLSearchParams(location.hash.slice(1));
  return { tenant: parts.get("tenant") ?? "", group: parts.get("group") ?? "", item: parts.get("item") ?? "" };
}

/** @param {Record<string, string>} route */
export function linkTo(route) {
  return `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value !== "")).toString()}`;
}

/**
 * @param {string} tenant
 * @param {string} order
 */
export const linkToStation = (tenant, order = "") => `station${linkTo({ tenant, order })}`;
