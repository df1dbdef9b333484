// A tenant's latest orders, closed bins and rejections.

/** @import {Closing, Recent, RecentOrder, Rejection} from "./api.js" */
import { cureFor } from "./cures.js";
import { KeyedList, byId, element, link, setChildren, setNamedText, setText } from "./dom.js";
import { ago, moment, number, percent, timeOfDay } from "./format.js";
import { linkToStation } from "./route.js";
import { choose, onSelection } from "./selection.js";

// For this long after a rejection, it is also shown as a warning.
const warnSeconds = 15 * 60;

/** @param {Rejection} rejection */
export const isFresh = (rejection) => Date.now() - Date.parse(rejection.seen_at) < warnSeconds * 1000;

// The rows are kept, so that a link or a button keeps the keyboard's focus as newer ones arrive.
const orderRows = new KeyedList(byId("orders"), () => ({ root: element("tr") }));
const closingRows = new KeyedList(byId("closings"), () => ({ root: element("tr") }));

/**
 * @param {string} tenant
 * @param {Recent} recent
 */
export function showRecent(tenant, { orders, closed_bins: closings, rejections }) {
  orderRows.show(orders, (order) => JSON.stringify([tenant, order]), ({ root }, order) => {
    if (!root.hasChildNodes()) {
      fillOrder(root, tenant, order);
    }
  });
  closingRows.show(closings, (closing) => JSON.stringify([tenant, closing]), ({ root }, closing) => {
    if (!root.hasChildNodes()) {
      fillClosing(root, closing);
    }
  });
  setChildren(byId("rejections"), rejections.map(rejectionRow));
  byId("closings-card").classList.toggle("priced", closings.some((closing) => closing.bin_type !== undefined || closing.cost !== undefined));

  const last = rejections[0];
  byId("last-rejection").hidden = !last || !isFresh(last);
  if (last) {
    setText(byId("last-rejection-age"), `Rejected ${ago(last.seen_at)}`);
    setNamedText(byId("last-rejection-message"), last.item_id ?? "", last.item_id === undefined ? last.message : `: ${last.message}`);
    setText(byId("last-rejection-cure"), cureFor(last));
  }
}

/**
 * @param {HTMLElement} row
 * @param {string} tenant
 * @param {RecentOrder} order
 */
function fillOrder(row, tenant, order) {
  const leftBehind = order.units_left_behind === undefined ? "" : element("em", `${number(order.units_left_behind)} left behind`);
  const about = element("div", link(order.order_id, linkToStation(tenant, order.order_id), "Open at the station"), time(order.time), leftBehind);
  row.append(...[about, number(order.cost), number(order.bin_count)].map((cell) => element("td", cell)));
}

/**
 * @param {HTMLElement} row
 * @param {Closing} closing
 */
function fillClosing(row, closing) {
  const opener = Object.assign(element("button", `#${closing.bin_id}`), { value: String(closing.bin_id), ariaLabel: `Show bin ${closing.bin_id}` });
  const names = [closing.group, closing.bin_type].filter((name) => name !== undefined).map((name) => element("bdi", name));
  const about = element("div", opener, time(closing.closed_at), element("code", closing.reason), ...names);
  row.append(...[about, number(closing.cost ?? 0), number(closing.item_count), percent(closing.fill)].map((cell) => element("td", cell)));
  const volume = closing.max_volume === undefined ? "" : `, volume ${number(closing.volume ?? 0)} of ${number(closing.max_volume)}`;
  row.title = `Load ${number(closing.load)} of ${number(closing.capacity)}${volume}`;
  row.addEventListener("click", () => {
    choose(closing.bin_id, "closed");
    byId("manifest").focus({ preventScroll: true });
    byId("open").scrollIntoView();
  });
}

/** @param {Rejection} rejection */
function rejectionRow(rejection) {
  const { seen_at: seenAt, reason, item_id: id, message, source } = rejection;
  const about = element("div", id === undefined ? "" : element("b", id), time(seenAt), element("code", reason));
  const row = element("tr", element("td", about, element("span", message), element("small", cureFor(rejection))));
  row.title = `Partition ${source.partition}, offset ${source.offset}`;
  return row;
}

/** @param {string | undefined} at */
function time(at) {
  const made = element("time", at === undefined ? "" : timeOfDay(at));
  made.title = at === undefined ? "" : moment(at);
  return made;
}

onSelection(({ chosen }) => {
  for (const opener of byId("closings").querySelectorAll("button")) {
    opener.ariaPressed = String(Number(opener.value) === chosen?.id);
  }
});
