// The read API, as api/openapi.yaml describes it.

/**
 * @typedef {object} Settings
 * @property {number} capacity
 * @property {string} algorithm
 * @property {number} classes
 * @property {number} max_open_bins
 * @property {number} max_items
 * @property {number} min_room
 * @property {string} max_age
 * @property {number} max_volume
 * @property {{name: string, cost: number}[]} [bin_types]
 * @property {number} [length]
 * @property {number} [width]
 * @property {number} [height]
 * @property {string} [rotation]
 * @property {number} [min_support]
 * @property {number} [tolerance]
 * @property {boolean} [balance]
 * @property {number} [tilt]
 */

/**
 * @typedef {object} Summary
 * @property {string} tenant
 * @property {Settings} settings
 * @property {boolean} configured
 * @property {number} items_placed
 * @property {number} [items_cancelled]
 * @property {number} bins_opened
 * @property {number} bins_closed
 * @property {number} open_bins
 * @property {number} lower_bound
 * @property {number} [cost]
 * @property {{name: string, bins: number}[]} [bins_by_type]
 */

/**
 * @typedef {object} Closing
 * @property {number} bin_id
 * @property {string} [group]
 * @property {string} reason
 * @property {number} item_count
 * @property {number} load
 * @property {number} capacity
 * @property {number} [volume]
 * @property {number} [max_volume]
 * @property {number} fill
 * @property {string} [bin_type]
 * @property {number} [cost]
 * @property {string} [closed_at]
 */

/** @typedef {{length: number, width: number, height: number}} Sides */
/** @typedef {Sides & {x: number, y: number, z: number}} Position */
/** @typedef {{item_id: string, size: number, volume?: number, position?: Position}} Item */
/** @typedef {{bin_id: number, group?: string, load: number, volume?: number, room: number, fill: number, opened_at?: string, items: Item[]}} Bin */
/** @typedef {{as_of: string, age_seconds: number, total: number, next?: string}} Page */
/** @typedef {Page & {tenants: Summary[], missing_partitions?: number[]}} TenantsPage */
/** @typedef {Page & Summary & {open_items: number, open_bins_by_fill: number[], bins: Bin[]}} BinsPage */
/** @typedef {{item_id?: string, reason: string, message: string, source: {partition: number, offset: number}, seen_at: string}} Rejection */
/** @typedef {{closed_bins: Closing[], rejections: Rejection[]}} Recent */
/** @typedef {{next?: string, tenants: {tenant: string, last_rejection: Rejection}[], no_tenant?: Rejection}} RejectionsPage */
/** @typedef {{partition: number, state: string, seconds: number, waiting_records: number, cause: string, cure?: string, replica: string}} PartitionStatus */
/** @typedef {{complete: boolean, partitions: PartitionStatus[]}} Status */

/** Stands for the records that named no tenant. No tenant's name has a control character. */
export const noTenant = "\0";

const tokenKey = "stowage-token";
const timeoutMilliseconds = 15_000;

/** An answer other than 200, or none: then its status is 0. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;

/** @param {string} token */
export function setToken(token) {
  // A header is bytes, so each character here stands for one byte of the token's UTF-8.
  sessionStorage.setItem(tokenKey, String.fromCharCode(...new TextEncoder().encode(token.trim())));
}

/**
 * @param {string} prefix
 * @param {string} after
 */
export async function getTenants(prefix, after) {
  return /** @type {TenantsPage} */ (await get("tenants", { prefix, after }));
}

/**
 * @param {string} prefix
 * @param {string} after
 */
export async function getRejections(prefix, after) {
  return /** @type {RejectionsPage} */ (await get("rejections", { prefix, after }));
}

/** @param {string} name */
export async function getRecent(name) {
  return /** @type {Recent} */ (await get("tenants/-/recent", { name: name === noTenant ? "" : name }));
}

export async function getStatus() {
  return /** @type {Status} */ (await get("status", {}));
}

/**
 * @param {string} name
 * @param {{item: string, group: string, after: string}} filter
 */
export async function getBins(name, filter) {
  return /** @type {BinsPage} */ (await get("tenants/-/bins", { name, ...filter, limit: "1000" }));
}

/**
 * @param {string} path
 * @param {Record<string, string>} parameters those that are empty are left out, but for the name
 * @returns {Promise<unknown>}
 */
async function get(path, parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([key, value]) => value !== "" || key === "name"));
  const token = sessionStorage.getItem(tokenKey);
  const response = await fetch(`api/v1/${path}?${query.toString()}`, {
    headers: token === null ? {} : { Authorization: `Bearer ${token}` },
    signal: AbortSignal.timeout(timeoutMilliseconds),
  }).catch(() => {
    throw new Refusal(0, "the consumer does not answer");
  });
  /** @type {unknown} */
  const body = await response.json().catch(() => null);
  if (response.ok && body !== null) {
    return body;
  }
  const cause = body instanceof Object && "error" in body ? String(body.error) : `the answer (status ${response.status}) is not the API's`;
  throw new Refusal(response.status, cause);
}
