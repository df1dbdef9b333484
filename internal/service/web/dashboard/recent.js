// A tenant's latest closed bins and rejections.

/** @import {Closing, Recent, Rejection} from "./api.js" */
import { byId, element, setChildren, setNamedText, setText } from "./dom.js";
import { ago, moment, number, percent, timeOfDay } from "./format.js";

// For this long after a rejection, it is also shown as a warning.
const warnSeconds = 15 * 60;

/** @param {Rejection} rejection */
export const isFresh = (rejection) => Date.now() - Date.parse(rejection.seen_at) < warnSeconds * 1000;

/** @param {Recent} recent */
export function showRecent({ closed_bins: closings, rejections }) {
  const grouped = closings.some((closing) => closing.group !== undefined);
  const typed = closings.some((closing) => closing.bin_type !== undefined);
  const headings = ["Bin", "Closed", "Reason", grouped && "Group", typed && "Type", typed && "Cost", "Items", "Fill"];
  setChildren(byId("closing-headings"), headings.filter((text) => text !== false).map((text) => element("th", text)));
  showRows("closings", closings.map((closing) => closingRow(closing, grouped, typed)));
  showRows("rejections", rejections.map(rejectionRow));

  const last = rejections[0];
  byId("last-rejection").hidden = !last || !isFresh(last);
  if (last) {
    setText(byId("last-rejection-age"), `Rejected ${ago(last.seen_at)}`);
    setNamedText(byId("last-rejection-message"), last.item_id ?? "", last.item_id === undefined ? last.message : `: ${last.message}`);
  }
}

/**
 * @param {string} id
 * @param {HTMLElement[]} rows
 */
function showRows(id, rows) {
  setChildren(byId(id), rows);
  byId(id).closest(".card")?.classList.toggle("none", rows.length === 0);
}

/**
 * @param {Closing} closing
 * @param {boolean} grouped
 * @param {boolean} typed
 */
function closingRow(closing, grouped, typed) {
  const cells = [
    `#${closing.bin_id}`,
    time(closing.closed_at),
    element("code", closing.reason),
    grouped && element("bdi", closing.group ?? ""),
    typed && element("bdi", closing.bin_type ?? ""),
    typed && (closing.bin_type === undefined ? "" : number(closing.cost ?? 0)),
    number(closing.item_count),
    percent(closing.fill),
  ];
  const row = element("tr", ...cells.filter((cell) => cell !== false).map((cell) => element("td", cell)));
  const volume = closing.max_volume === undefined ? "" : `, volume ${number(closing.volume ?? 0)} of ${number(closing.max_volume)}`;
  row.title = `Load ${number(closing.load)} of ${number(closing.capacity)}${volume}`;
  return row;
}

/** @param {Rejection} rejection */
function rejectionRow({ seen_at: seenAt, reason, item_id: id, message, source }) {
  const cause = element("td", id === undefined ? "" : element("b", id), element("span", message));
  const row = element("tr", element("td", time(seenAt)), element("td", element("code", reason)), cause);
  row.title = `Partition ${source.partition}, offset ${source.offset}`;
  return row;
}

/** @param {string | undefined} at */
function time(at) {
  const made = element("time", at === undefined ? "" : timeOfDay(at));
  made.title = at === undefined ? "" : moment(at);
  return made;
}
