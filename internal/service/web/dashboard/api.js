// The routes that the pages read, as api/openapi.yaml describes it.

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
 * @property {string} [bin_kind]
 * @property {number} [padding]
 * @property {unknown[]} [rates]
 * @property {number} [dim_divisor]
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
 * @property {number} seq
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

/**
 * @typedef {object} ClosedBin a bin_closed event
 * @property {number} seq
 * @property {number} bin_id
 * @property {string} [order_id]
 * @property {string} [group]
 * @property {string} reason
 * @property {number} load
 * @property {number} [gross]
 * @property {number} capacity
 * @property {number} [volume]
 * @property {number} [max_volume]
 * @property {Sides} [bin_sides]
 * @property {string} [bin_type]
 * @property {number} [type_capacity]
 * @property {number} [type_max_volume]
 * @property {Sides} [type_sides]
 * @property {string} [opened_at]
 * @property {string} [closed_at]
 * @property {Item[]} items
 */

/** @typedef {{length: number, width: number, height: number}} Sides */
/** @typedef {Sides & {x: number, y: number, z: number}} Position */
/** @typedef {{item_id: string, size: number, volume?: number, position?: Position, meta?: unknown}} Item */
/** @typedef {{bin_id: number, group?: string, load: number, volume?: number, room: number, fill: number, opened_at?: string, items: Item[]}} Bin */
/** @typedef {{as_of: string, age_seconds: number, total: number, next?: string}} Page */
/** @typedef {Page & {tenants: Summary[], missing_partitions?: number[]}} TenantsPage */
/** @typedef {Page & Summary & {open_items: number, open_bins_by_fill: number[], bins: Bin[]}} BinsPage */
/** @typedef {{item_id?: string, reason: string, message: string, source: {partition: number, offset: number}, seen_at: string}} Rejection */
/** @typedef {{seq: number, order_id: string, bin_count: number, cost: number, units_left_behind?: number, time?: string}} RecentOrder */
/** @typedef {{closed_bins: Closing[], rejections: Rejection[], orders: RecentOrder[]}} Recent */
/** @typedef {{order_id: string, bins: ClosedBin[], left_behind?: {item_id: string, quantity: number}[], meta?: unknown}} Plan */
/** @typedef {{tenant: string}} Caller */
/** @typedef {{next?: string, tenants: {tenant: string, last_rejection: Rejection}[], no_tenant?: Rejection}} RejectionsPage */
/** @typedef {{partition: number, state: string, seconds: number, waiting_records: number, cause: string, cure?: string, replica: string}} PartitionStatus */
/** @typedef {{complete: boolean, partitions: PartitionStatus[]}} Status */

/** Stands for the records that named no tenant. No tenant's name has a control character. */
export const noTenant = "\0";

/** The tenant of a caller who sees them all. */
export const allTenants = "*";

const tokenKey = "stowage-token";
const timeoutMilliseconds = 15_000;

/** An answer other than 200, or none: then its status is 0. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   * @param {string} reason that of a rejected event
   */
  constructor(status, message, reason = "") {
    super(message);
    this.status = status;
    this.reason = reason;
    /** Whether the same request may succeed later. */
    this.mayPass = status === 0 || status === 429 || status >= 500;
  }
}

/**
 * Returns what was caught if it is a refusal. Anything else is a fault of the page's, and is thrown on.
 * @param {unknown} error
 */
export function refusalOf(error) {
  if (error instanceof Refusal) {
    return error;
  }
  throw error;
}

/** @type {Caller | undefined} */
let caller;

export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;

/** @param {string} token */
export function setToken(token) {
  // A header is bytes, so each character here stands for one byte of the token's UTF-8.
  sessionStorage.setItem(tokenKey, String.fromCharCode(...new TextEncoder().encode(token.trim())));
  caller = undefined;
}

/** Asks once for each token. */
export async function getCaller() {
  caller ??= /** @type {Caller} */ (await get("caller", {}));
  return caller;
}

/**
 * @param {string} search
 * @param {string} after
 */
export async function getTenants(search, after) {
  return /** @type {TenantsPage} */ (await get("tenants", { search, after }));
}

/**
 * @param {string} search
 * @param {string} after
 */
export async function getRejections(search, after) {
  return /** @type {RejectionsPage} */ (await get("rejections", { search, after }));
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
 * @param {{search?: string, group?: string, after: string, limit?: string}} filter
 */
export async function getBins(name, filter) {
  return /** @type {BinsPage} */ (await get("tenants/-/bins", { name, limit: "1000", ...filter }));
}

/**
 * @param {string} name
 * @param {number} id
 * @returns {Promise<Bin | undefined>} none if the bin is not open
 */
export async function getOpenBin(name, id) {
  const { bins } = await getBins(name, { after: String(id - 1), limit: "1" });
  return bins.find((bin) => bin.bin_id === id);
}

/**
 * Reads one event from the tenant's stream. An EventSource could not send the token.
 * @param {string} name
 * @param {number} seq
 */
export async function getClosedBin(name, seq) {
  const response = await ask("tenants/-/events", { name, after: String(seq - 1) });
  for await (const line of linesOf(response)) {
    const data = line.startsWith("data: ") ? parse(line.slice("data: ".length)) : null;
    const event = /** @type {{type?: string, seq?: number, status?: number, error?: string}} */ (data ?? {});
    if (event.type === "bin_closed" && event.seq === seq) {
      return /** @type {ClosedBin} */ (event);
    }
    if (event.error !== undefined || event.seq !== undefined || event.type === "gap") {
      throw new Refusal(event.status ?? 410, event.error ?? "its event is not in the log");
    }
  }
  throw noAnswer();
}

/**
 * Gives the lines of a response as they come, and hangs up when the caller has had enough.
 * @param {Response} response
 */
async function* linesOf(response) {
  const reader = (response.body ?? new Blob().stream()).pipeThrough(new TextDecoderStream()).getReader();
  const next = () => reader.read().then(({ value }) => value, () => undefined);
  let unfinished = "";
  try {
    for (let text = await next(); text !== undefined; text = await next()) {
      const lines = (unfinished + text).split("\n");
      unfinished = lines.pop() ?? "";
      yield* lines;
    }
  } finally {
    reader.cancel().catch(() => undefined); // it fails if the connection has
  }
}

/**
 * @param {string} name
 * @param {string} id
 */
export async function getPlan(name, id) {
  return /** @type {Plan} */ (await get("tenants/-/orders/-", { name, id }, keepDigits));
}

/**
 * Keeps as text a whole number that JavaScript would round, such as a long barcode in a meta.
 * @param {string} _key
 * @param {unknown} value
 * @param {{source?: string}} [context]
 */
const keepDigits = (_key, value, context) => (Number.isInteger(value) && !Number.isSafeInteger(value) ? (context?.source ?? value) : value);

const noAnswer = () => new Refusal(0, "the server does not answer");

/**
 * @param {string} text
 * @param {typeof keepDigits} [revive]
 * @returns {unknown} null if the text is not JSON
 */
function parse(text, revive) {
  try {
    return JSON.parse(text, revive);
  } catch {
    return null;
  }
}

/**
 * @param {string} path
 * @param {Record<string, string>} parameters
 * @param {typeof keepDigits} [revive]
 */
async function get(path, parameters, revive) {
  const response = await ask(path, parameters);
  const body = parse(await response.text().catch(() => ""), revive);
  if (body === null) {
    throw new Refusal(0, "the answer was cut short, or is not the API's");
  }
  return body;
}

/**
 * Returns a response whose status is 200, or throws a refusal.
 * @param {string} path
 * @param {Record<string, string>} parameters those that are empty are left out, but for the name
 */
async function ask(path, parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([key, value]) => value !== "" || key === "name"));
  const token = sessionStorage.getItem(tokenKey);
  const response = await fetch(`api/v1/${path}?${query.toString()}`, {
    headers: token === null ? {} : { Authorization: `Bearer ${token}` },
    signal: AbortSignal.timeout(timeoutMilliseconds),
  }).catch(() => {
    throw noAnswer();
  });
  if (response.ok) {
    return response;
  }
  const body = /** @type {{error?: string, message?: string, reason?: string} | null} */ (parse(await response.text().catch(() => "")));
  throw new Refusal(response.status, body?.error ?? body?.message ?? `the server does not answer (status ${response.status})`, body?.reason);
}
