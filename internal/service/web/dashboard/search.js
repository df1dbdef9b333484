// Which items a search finds. The API's parameter search ranks ids in the same way.

/** @import {Item} from "./api.js" */

const [matchesNot, matchesPart, matchesWhole, matchesExactly] = [0, 1, 2, 3];

/** @param {string} text */
const fold = (text) => text.trim().toLowerCase();

/**
 * Returns the items whose ids match best, so that box-2 does not find box-20 beside itself.
 * @param {string} typed
 * @param {{items: Item[]}[]} bins
 * @returns {Set<Item>}
 */
export function find(typed, bins) {
  const folded = fold(typed);
  /** @type {Set<Item>} */
  const found = new Set();
  let best = matchesPart;
  for (const item of folded === "" ? [] : bins.flatMap((bin) => bin.items)) {
    const id = fold(item.item_id);
    const match = item.item_id === typed ? matchesExactly : id === folded ? matchesWhole : id.includes(folded) ? matchesPart : matchesNot;
    if (match > best) {
      best = match;
      found.clear();
    }
    if (match === best) {
      found.add(item);
    }
  }
  return found;
}
