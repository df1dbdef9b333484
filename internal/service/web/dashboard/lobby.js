// The station with no order open: a message, and the tenants or the latest orders to choose from.

import { getRecent, getTenants, refusalOf } from "./api.js";
import { KeyedList, byId, element, inputById, setText } from "./dom.js";
import { count, timeOfDay } from "./format.js";
import { linkTo } from "./route.js";

const refreshMilliseconds = 3000;
const search = inputById("tenant-search");

/** @typedef {{href: string, name: string, about: string}} Choice */

const list = new KeyedList(byId("choices"), (/** @type {string} */ href) => {
  const view = { name: element("b"), about: element("small") };
  return { root: Object.assign(element("a", view.name, view.about), { href }), ...view };
});

/** @type {(() => Promise<Choice[]>) | undefined} */
let getChoices;
let timer = 0;
/** The order that was scanned before its tenant was known. */
let waitingOrder = "";

/**
 * @param {string} title
 * @param {{cause?: string, cure?: string, tone?: "bad" | "wait"}} [more]
 */
export function showMessage(title, { cause = "", cure = "", tone } = {}) {
  offer("", undefined);
  byId("lobby").className = tone ?? "";
  setText(byId("lobby-title"), title);
  setText(byId("lobby-cause"), cause);
  setText(byId("lobby-cure"), cure);
}

/** @param {string} tenant */
export function offerOrders(tenant) {
  offer("Latest orders", async () => (await getRecent(tenant)).orders.map(({ order_id: order, bin_count: bins, time }) => ({
    href: linkTo({ tenant, order }), name: order, about: `${count(bins, "bin")}${time === undefined ? "" : ` · ${timeOfDay(time)}`}`,
  })));
}

/** @param {string} order */
export function offerTenants(order) {
  waitingOrder = order;
  offer("Tenants", async () => (await getTenants(search.value, "")).tenants.map(({ tenant }) => ({ href: linkTo({ tenant, order }), name: tenant, about: "" })));
  byId("tenant-form").hidden = false;
}

export function stopOffering() {
  offer("", undefined);
}

/**
 * @param {string} title
 * @param {(() => Promise<Choice[]>) | undefined} get
 */
function offer(title, get) {
  getChoices = get;
  list.clear();
  byId("tenant-form").hidden = true;
  setText(byId("choices-title"), title);
  void refresh();
}

async function refresh() {
  const [asked, typed] = [getChoices, search.value];
  clearTimeout(timer);
  // The choices are a convenience, and come from Redis. Without them, an id or a name can still be typed.
  const choices = await asked?.().catch((/** @type {unknown} */ error) => void refusalOf(error));
  if (asked && asked === getChoices && typed === search.value) {
    list.show(choices ?? [], (choice) => choice.href, (view, { name, about }) => {
      setText(view.name, name);
      setText(view.about, about);
    });
    clearTimeout(timer);
    timer = window.setTimeout(() => void refresh(), refreshMilliseconds);
  }
}

/** Goes to the only tenant that the search finds, or else to the one that is typed. */
async function takeTyped() {
  const typed = search.value;
  const found = await getTenants(typed, "").then((page) => page.tenants, (/** @type {unknown} */ error) => void refusalOf(error));
  location.hash = linkTo({ tenant: found?.length === 1 && found[0] ? found[0].tenant : typed.trim(), order: waitingOrder });
}

search.addEventListener("input", () => void refresh());
byId("tenant-form").addEventListener("submit", (event) => {
  event.preventDefault();
  void takeTyped();
});
