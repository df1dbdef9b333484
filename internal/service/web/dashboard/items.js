// How much of a bin an item takes, and the colour that shows it.

/** @import {ClosedBin, Item, Settings, Sides} from "./api.js" */
/** @import {Box} from "./pile.js" */

/**
 * @typedef {object} Limits
 * @property {number} capacity
 * @property {number} maxVolume 0 for none
 * @property {Sides | undefined} sides if the items have positions
 * @property {boolean} apart whether weight and volume are each held by themselves
 */

/**
 * The limits of a tenant's open bins.
 * @param {Settings} settings
 * @returns {Limits}
 */
export function limitsOf({ algorithm, capacity, max_volume: maxVolume, length = 0, width = 0, height = 0 }) {
  const sides = algorithm === "3d" ? { length, width, height } : undefined;
  return { capacity, maxVolume, sides, apart: algorithm === "vector" || sides !== undefined };
}

/**
 * The limits of what a closed bin ships in.
 * @param {ClosedBin} bin
 * @returns {Limits}
 */
export function limitsOfClosed(bin) {
  const maxVolume = (bin.type_capacity === undefined ? bin.max_volume : bin.type_max_volume) ?? 0;
  const sides = bin.type_sides ?? bin.bin_sides;
  return { capacity: bin.type_capacity ?? bin.capacity, maxVolume, sides, apart: maxVolume > 0 || sides !== undefined };
}

/**
 * The share of a bin's volume that an item takes, or 0 if nothing limits that.
 * @param {Item} item
 * @param {Limits} limits
 */
export function volumeShare({ position, volume = 0 }, { sides, maxVolume }) {
  if (sides && position) {
    return (position.length / sides.length) * (position.width / sides.width) * (position.height / sides.height);
  }
  return maxVolume > 0 ? volume / maxVolume : 0;
}

/**
 * The share of a bin that an item takes: by size or by volume, whichever is more.
 * @param {Item} item
 * @param {Limits} limits
 */
const largerShare = (item, limits) => Math.max(item.size / limits.capacity, volumeShare(item, limits));

/**
 * One function for each limit that is held by itself, which gives an item's share of it.
 * @param {Limits} limits
 * @returns {((item: Item) => number)[]}
 */
export function measuresOf(limits) {
  return limits.apart ? [(item) => item.size / limits.capacity, (item) => volumeShare(item, limits)] : [(item) => largerShare(item, limits)];
}

/**
 * @param {Item[]} items
 * @param {(item: Item) => number} measure
 */
export const totalShare = (items, measure) => items.reduce((sum, item) => sum + measure(item), 0);

/**
 * Returns a function that names the colour of each of a bin's items, which is also its class. It goes by
 * the item's share of a bin, and in a pile, which shows that already, by its weight beside the heaviest.
 * @param {Item[]} items
 * @param {Limits} limits
 * @param {Set<Item>} lit if any of the items is lit, the others are grey
 * @returns {(item: Item) => string}
 */
export function colouring(items, limits, lit) {
  if (items.some((item) => lit.has(item))) {
    return (item) => (lit.has(item) ? "found" : "dimmed");
  }
  const heaviest = limits.sides && Math.max(...items.map((item) => item.size));
  const steps = heaviest === undefined ? [1 / 2, 1 / 4, 1 / 10] : [3 / 4, 1 / 2, 1 / 4];
  return (item) => {
    const share = heaviest === undefined ? largerShare(item, limits) : item.size / heaviest;
    return ["large", "medium", "small"][steps.findIndex((step) => share > step)] ?? "tiny";
  };
}

/**
 * A pile's boxes, in loading order.
 * @param {Item[]} items
 * @param {(item: Item) => string} colourOf
 * @returns {Box[]}
 */
export function boxesOf(items, colourOf) {
  return items.flatMap((item) => (item.position ? [{ position: item.position, colour: colourOf(item), lit: colourOf(item) === "found" }] : []));
}
