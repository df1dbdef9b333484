// The one model of which bin is chosen and which items are lit. The list of bins, the picture and the manifest all draw from it.
//
// The chosen bin is followed by its id, whatever page, group or search the list shows, until its bin_closed event is known.

/** @import {Bin, BinsPage, ClosedBin, Closing, Item} from "./api.js" */
/** @import {Limits} from "./items.js" */
/** @import {Route} from "./route.js" */
import { getClosedBin, getOpenBin, refusalOf } from "./api.js";
import { limitsOf, limitsOfClosed } from "./items.js";
import { find } from "./search.js";

/**
 * @typedef {object} Chosen
 * @property {number} id
 * @property {Bin | ClosedBin | undefined} bin
 * @property {Limits} limits
 * @property {"open" | "closed" | "final"} stage a closed bin is as it was last seen, and a final one as its event has it
 * @property {string} picked the id of the item that the reader has clicked, which overrules the search
 * @property {boolean} asking whether a request for the bin is under way
 * @property {import("./api.js").Refusal} [trouble] why its event could not be read
 */

/** @typedef {{page: BinsPage, route: Route, chosen: Chosen | undefined, lit: Set<Item>}} Selection */

/** @type {{page: BinsPage, route: Route, closings: Closing[]} | undefined} */
let latest;
/** @type {Chosen | undefined} */
let chosen;
/** Whether the reader has chosen a bin, or none, or has touched it. Until then, a tenant with piles shows its first open one. */
let pinned = false;
/** @type {((selection: Selection) => void)[]} */
const listeners = [];

/** @param {(selection: Selection) => void} draw */
export function onSelection(draw) {
  listeners.push(draw);
}

/**
 * Searches the page and the chosen bin. A bin that is only as it was last seen may have lost the item since.
 * @param {BinsPage} page
 * @param {Route} route
 */
const foundIn = (page, route) => find(route.item, chosen?.bin && chosen.stage !== "closed" ? [...page.bins, chosen.bin] : page.bins);

export function redraw() {
  if (!latest) {
    return;
  }
  const picked = chosen?.bin?.items.filter((item) => item.item_id === chosen?.picked) ?? [];
  const lit = picked.length > 0 ? new Set(picked) : foundIn(latest.page, latest.route);
  for (const draw of listeners) {
    draw({ page: latest.page, route: latest.route, chosen, lit });
  }
}

/**
 * Takes in what the API has answered.
 * @param {BinsPage} page
 * @param {Route} route
 * @param {Closing[]} closings
 */
export function update(page, route, closings) {
  if (page.tenant !== latest?.page.tenant || page.items_placed < latest.page.items_placed) {
    forget(); // the same ids now name other bins
  }
  const searched = route.item !== "" && route.item !== latest?.route.item;
  const limits = limitsOf(page.settings);
  latest = { page, route, closings };
  const listed = page.bins.find((bin) => bin.bin_id === chosen?.id);
  if (listed && chosen && chosen.stage !== "final") {
    Object.assign(chosen, { bin: listed, limits, stage: "open" });
  }

  const found = foundIn(page, route);
  const holder = [chosen?.bin, ...page.bins].find((bin) => bin?.items.some((item) => found.has(item)));
  if (searched && holder && (limits.sides || page.total === 1)) {
    chosen = holder === chosen?.bin ? chosen : fresh(page, holder.bin_id);
    pinned = true;
  } else if (limits.sides && !pinned && !listed) {
    chosen = page.bins[0] && fresh(page, page.bins[0].bin_id);
  }
  if (searched && chosen) {
    chosen.picked = "";
  }
  follow();
}

export function forget() {
  [latest, chosen, pinned] = [undefined, undefined, false];
}

export function pin() {
  pinned = true;
}

/**
 * @param {number} id
 * @returns {boolean} whether the reader has chosen that bin
 */
export const isPinned = (id) => pinned && chosen?.id === id;

/**
 * @param {number} [id] none shows no bin
 * @param {"open" | "closed"} stage
 */
export function choose(id, stage = "open") {
  pinned = true;
  chosen = latest && id !== undefined ? { ...fresh(latest.page, id), stage } : undefined;
  follow();
}

/**
 * Lights one item of the chosen bin, or puts it out if it was the one picked.
 * @param {string} id
 */
export function pick(id) {
  if (chosen) {
    chosen.picked = chosen.picked === id ? "" : id;
    pinned = true;
    redraw();
  }
}

/**
 * @param {BinsPage} page
 * @param {number} id
 * @returns {Chosen}
 */
function fresh(page, id) {
  return { id, bin: page.bins.find((bin) => bin.bin_id === id), limits: limitsOf(page.settings), stage: "open", picked: "", asking: false };
}

/** Draws, and asks for what the page does not tell of the chosen bin. */
function follow() {
  const followed = chosen;
  const wantsNews = followed && !followed.asking && followed.stage !== "final" && (followed.trouble?.mayPass ?? true);
  if (latest && wantsNews) {
    const closing = latest.closings.find((some) => some.bin_id === followed.id);
    const listed = latest.page.bins.some((bin) => bin.bin_id === followed.id);
    if (closing || (followed.stage === "open" && !listed)) {
      void catchUp(followed, latest.page.tenant, closing);
    }
  }
  redraw();
}

/**
 * @param {Chosen} followed
 * @param {string} tenant
 * @param {Closing | undefined} closing
 */
async function catchUp(followed, tenant, closing) {
  followed.asking = true;
  try {
    if (closing) {
      followed.stage = "closed";
      const bin = await getClosedBin(tenant, closing.seq);
      Object.assign(followed, { bin, limits: limitsOfClosed(bin), stage: "final" });
    } else {
      const bin = await getOpenBin(tenant, followed.id);
      Object.assign(followed, bin ? { bin } : { stage: "closed" });
    }
    followed.trouble = undefined;
  } catch (error) {
    followed.trouble = refusalOf(error);
  }
  followed.asking = false;
  redraw();
}
