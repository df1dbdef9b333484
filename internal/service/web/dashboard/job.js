// An order's plan as the steps that a packer takes, and what a scanned code means at each.

/** @import {ClosedBin, Item, Plan} from "./api.js" */

/**
 * @typedef {object} Step
 * @property {number} binIndex its index in the plan; past the last once the order is packed
 * @property {ClosedBin} [bin] none once the order is packed
 * @property {Item} [unit] none while the bin is being taken
 * @property {number} inBin how many units are in the bin already
 * @property {number} inOrder how many in all bins
 */

// Under such a key, a value names the goods even if other lines have it too.
const barcodeKey = /barcode|gtin|^(ean|upc|isbn|sku)/i;

/**
 * A scanner may give a UPC as an EAN-13 or a GTIN-14, with zeros before it, and a JSON number has none. And é has two spellings.
 * @param {string} code
 */
const normal = (code) => (/^\d{8,14}$/.test(code.trim()) ? code.trim().padStart(14, "0") : code.trim().normalize());

/**
 * Is the same for units that a packer cannot tell apart, however each is turned.
 * @param {Item} unit
 */
const goodsOf = ({ size, meta, position: at }) => JSON.stringify([size, meta, at && [at.length, at.width, at.height].sort((a, b) => a - b)]);

/**
 * Returns each unit's line by the unit's id: mug for mug#2. A plan does not name the lines, and a line's own id may
 * end in such a number. So numbered units count as one line only if they are equal goods, numbered from 1 with no gap.
 * @param {Item[]} units
 */
function linesOf(units) {
  const byId = new Map(units.map((unit) => [unit.item_id, unit]));
  const lines = new Map(units.map(({ item_id: id }) => [id, id]));
  for (const first of units.filter(({ item_id: id }) => id.endsWith("#1"))) {
    const line = first.item_id.slice(0, -"#1".length);
    const numbered = [];
    for (let unit = byId.get(first.item_id); unit; unit = byId.get(`${line}#${numbered.length + 1}`)) {
      numbered.push(unit);
    }
    const goods = goodsOf(first);
    const equal = numbered.filter((unit) => goodsOf(unit) === goods);
    const isLine = !byId.has(line) && (equal.length > 1 || numbered.length === 1);
    for (const unit of isLine ? equal : []) {
      lines.set(unit.item_id, line);
    }
  }
  return lines;
}

/**
 * The texts and numbers in a meta, at any depth, each with its nearest key.
 * @param {unknown} meta
 * @returns {[string, string][]}
 */
function valuesOf(meta, key = "") {
  if (typeof meta === "string" || typeof meta === "number") {
    return [[key, normal(String(meta))]];
  }
  return meta instanceof Object ? Object.entries(meta).flatMap(([inner, value]) => valuesOf(value, Array.isArray(meta) ? key : inner)) : [];
}

/**
 * What people call a unit, if its meta says so.
 * @param {Item} unit
 */
export function nameOf({ meta }) {
  const entry = Object.entries(meta instanceof Object ? meta : {}).find(([key, value]) => /^(name|title)$/i.test(key) && typeof value === "string");
  return entry ? String(entry[1]) : "";
}

/**
 * A meta as rows of a name and a text.
 * @param {unknown} meta
 * @returns {[string, string][]}
 */
export function entriesOf(meta) {
  const entries = meta instanceof Object && !Array.isArray(meta) ? Object.entries(meta) : [["meta", meta]];
  return entries.filter(([, value]) => value !== undefined).map(([key, value]) => [String(key), typeof value === "string" ? value : JSON.stringify(value)]);
}

export class Job {
  /** @type {Step[]} */
  steps = [];
  /** @type {Map<string, string>} by a unit's id */
  #lines;
  /** @type {Map<string, Set<string>>} for each code, the lines that it names */
  #linesByCode = new Map();

  /** @param {Plan} plan */
  constructor(plan) {
    this.plan = plan;
    let inOrder = 0;
    for (const [binIndex, bin] of plan.bins.entries()) {
      this.steps.push({ binIndex, bin, inBin: 0, inOrder }, ...bin.items.map((unit, i) => ({ binIndex, bin, unit, inBin: i, inOrder: inOrder + i })));
      inOrder += bin.items.length;
    }
    this.steps.push({ binIndex: plan.bins.length, inBin: 0, inOrder });
    this.units = inOrder;
    const units = plan.bins.flatMap((bin) => bin.items);
    this.#lines = linesOf(units);
    this.#learnCodes(new Map(units.map((unit) => [this.lineOf(unit), unit.meta])));
  }

  /**
   * A value that several lines share, such as a supplier's number, tells no unit from another.
   * @param {Map<string, unknown>} metas by line
   */
  #learnCodes(metas) {
    /** @type {Map<string, Set<string>>} */
    const linesByValue = new Map();
    for (const [line, meta] of metas) {
      for (const [key, code] of valuesOf(meta)) {
        const lines = barcodeKey.test(key) ? this.#linesByCode : linesByValue;
        lines.set(code, (lines.get(code) ?? new Set()).add(line));
      }
    }
    for (const [code, lines] of linesByValue) {
      if (lines.size === 1 && !this.#linesByCode.has(code)) {
        this.#linesByCode.set(code, lines);
      }
    }
  }

  /**
   * The id of a unit's line: mug for mug#2.
   * @param {Item} unit
   */
  lineOf({ item_id: id }) {
    return this.#lines.get(id) ?? id;
  }

  /**
   * Returns the indexes of the steps whose units a code names. An id overrules a meta, which may happen to hold the same text.
   * @param {string} code
   */
  stepsNamed(code) {
    const lines = this.#linesByCode.get(normal(code));
    /** @type {((unit: Item) => boolean)[]} */
    const tests = [
      (unit) => unit.item_id.trim().normalize() === code.normalize(),
      (unit) => normal(this.lineOf(unit)) === normal(code),
      (unit) => lines?.has(this.lineOf(unit)) ?? false,
    ];
    const found = tests.map((test) => this.steps.flatMap(({ unit }, index) => (unit && test(unit) ? [index] : [])));
    return found.find((indexes) => indexes.length > 0) ?? [];
  }

  /** @param {string} code */
  isLeftBehind(code) {
    return this.plan.left_behind?.some(({ item_id: line }) => [code, code.replace(/#\d+$/, "")].includes(line)) ?? false;
  }
}
