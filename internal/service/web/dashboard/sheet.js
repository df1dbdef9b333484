// The lists of bins as they are printed, each on pages of its own.

/** @import {ClosedBin, Item, Plan} from "./api.js" */
import { binFacts, binName } from "./bench.js";
import { byId, element, fact } from "./dom.js";
import { number, place } from "./format.js";
import { entriesOf } from "./job.js";

/**
 * Makes these the bins that the browser prints, in place of the screen.
 * @param {Plan | undefined} plan
 * @param {ClosedBin[]} bins
 */
export function setSheet(plan, bins) {
  byId("sheet").replaceChildren(...(plan ? bins.map((bin) => listOf(plan, bin)) : []));
}

/**
 * @param {Plan} plan
 * @param {ClosedBin} bin
 */
function listOf(plan, bin) {
  const headings = ["Step", "Unit", "Details", bin.bin_sides ? "Position" : "Weight"];
  const leftBehind = (plan.left_behind ?? []).map(({ item_id: id, quantity }) => element("li", element("bdi", id), ` × ${number(quantity)}`));
  const which = `Bin ${plan.bins.indexOf(bin) + 1} of ${plan.bins.length}`;
  // A browser repeats a table's foot on every page, so a loose page still says where it belongs.
  const foot = Object.assign(element("td", "Order ", element("bdi", plan.order_id), ` · ${which}`), { colSpan: headings.length });
  return element("article",
    element("h1", "Order ", element("bdi", plan.order_id)),
    element("h2", `${which}: `, element("bdi", binName(bin))),
    element("dl", fact("Bin id", String(bin.bin_id)), ...[...binFacts(bin), ...entriesOf(plan.meta)].map(([name, text]) => fact(name, text))),
    element("table", element("thead", element("tr", ...headings.map((text) => element("th", text)))), element("tbody", ...bin.items.map(unitRow)),
      element("tfoot", element("tr", foot))),
    ...(leftBehind.length > 0 ? [element("h2", "Left behind"), element("ul", ...leftBehind)] : []));
}

/**
 * @param {Item} unit
 * @param {number} index
 */
function unitRow(unit, index) {
  const details = element("dl", ...entriesOf(unit.meta).map(([name, text]) => fact(name, text)));
  return element("tr", ...[number(index + 1), unit.item_id, details, unit.position ? place(unit.position) : number(unit.size)].map((cell) => element("td", cell)));
}
