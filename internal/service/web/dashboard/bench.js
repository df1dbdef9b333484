// Draws one step of an order: the bin to take, the unit to place, or the end.
//
// A plan does not say whether a bin is a carton, a pallet or a vehicle, so only the name of its type tells the packer.

/** @import {ClosedBin, Item} from "./api.js" */
/** @import {Job, Step} from "./job.js" */
import { byId, element, fact, setChildren, setText } from "./dom.js";
import { count, number, sides } from "./format.js";
import { boxesOf, colouring, limitsOfClosed, measuresOf } from "./items.js";
import { entriesOf, nameOf } from "./job.js";
import { stack } from "./stack.js";
import { Turntable } from "./turntable.js";

// A plan fills its bin from the low corner. Seen from the opposite one, where a vehicle has its door, few units are behind earlier ones.
const turntable = new Turntable(/** @type {HTMLCanvasElement} */ (byId("pile")), { yaw: Math.PI + 0.6, pitch: 0.6 });
// More names than these would be no help in finding a unit's place.
const mostNamedBelow = 3;

/**
 * @param {Job} job
 * @param {Step} step
 */
export function showStep(job, step) {
  const { binIndex, bin, unit, inOrder } = step;
  const { bins, left_behind: leftBehind = [] } = job.plan;
  byId("bench").dataset.task = unit ? "place" : bin ? "take" : leftBehind.length > 0 ? "short" : "done";
  Object.assign(byId("progress"), { ariaValueMax: String(job.units), ariaValueNow: String(inOrder) });
  byId("progress").style.setProperty("--share", String(inOrder / Math.max(job.units, 1)));
  byId("just-packed").hidden = !bin || unit !== undefined || binIndex === 0;
  setText(part("just-packed", "b"), `Bin ${binIndex} is packed.`);
  byId("back").toggleAttribute("disabled", step === job.steps[0]);
  byId("print").toggleAttribute("disabled", bins.length === 0);
  setText(byId("print"), bin || bins.length < 2 ? "Print list" : "Print lists");
  setText(byId("next"), unit ? "Placed" : bin ? "Start" : "Next order");

  const which = `Bin ${binIndex + 1} of ${bins.length}`;
  if (bin && unit) {
    const facts = entriesOf(unit.meta).filter(([, text]) => text !== nameOf(unit));
    const stage = [which, bin.bin_type, `Unit ${number(step.inBin + 1)} of ${number(bin.items.length)}`].filter(Boolean).join(" · ");
    showTask(stage, unit.item_id, nameOf(unit), [...facts, ...whereAndWeight(unit, bin.items.slice(0, step.inBin))]);
  } else if (bin) {
    showTask(`${which} · Take`, binName(bin), "", [...binFacts(bin), ...(binIndex === 0 ? entriesOf(job.plan.meta) : [])]);
  } else {
    const missing = leftBehind.reduce((sum, { quantity }) => sum + quantity, 0);
    const packed = `${count(job.units, "unit")} in ${count(bins.length, "bin")}`;
    const headline = bins.length === 0 ? "Nothing to pack" : missing > 0 ? "Packed in part" : "Packed";
    showTask("Scan the next order", headline, missing > 0 ? `${packed}, ${number(missing)} left behind` : packed, []);
  }
  byId("left-behind").hidden = leftBehind.length === 0;
  setChildren(part("left-behind", "ul"), leftBehind.map(({ item_id: id, quantity }) => row(id, "", `× ${number(quantity)}`)));
  showContents(job, step);
  showPicture(bin ?? bins.at(-1), step);
}

/**
 * Says what is wrong with a scan, or takes that back.
 * @param {string} title
 * @param {string} advice
 */
export function showWrong(title = "", advice = "") {
  byId("wrong").hidden = title === "";
  setText(part("wrong", "b"), title);
  setText(part("wrong", "span"), advice);
}

/**
 * @param {string} id
 * @param {"b" | "span" | "ul" | "h2"} tag
 */
const part = (id, tag) => /** @type {HTMLElement} */ (byId(id).querySelector(tag));

/** @param {ClosedBin} bin */
export const binName = (bin) => bin.bin_type ?? (bin.bin_sides ? sides(bin.bin_sides) : "Standard bin");

/**
 * @param {ClosedBin} bin
 * @returns {[string, string][]}
 */
export function binFacts(bin) {
  const weight = bin.gross ?? bin.load;
  return known([
    ["Inside", bin.bin_type !== undefined && bin.bin_sides && sides(bin.bin_sides)],
    ["Holds a weight of", bin.bin_sides === undefined && bin.max_volume === undefined && number(bin.capacity)],
    ["Units", number(bin.items.length)],
    [bin.gross === undefined ? "Weight of the goods" : "Weight when packed", weight > 0 && number(weight)],
    ["Group", bin.group],
  ]);
}

/**
 * @param {[string, string | false | undefined][]} facts
 * @returns {[string, string][]}
 */
const known = (facts) => facts.flatMap(([name, text]) => (text ? [[name, text]] : []));

/**
 * @param {Item} unit
 * @param {Item[]} earlier
 */
function whereAndWeight(unit, earlier) {
  const at = unit.position;
  return known([
    ["Goes on", at && describeBelow(at, earlier)],
    ["Lies", at && `${number(at.length)} × ${number(at.width)}, ${number(at.height)} high`],
    ["At", at && `x ${number(at.x)}, y ${number(at.y)}, z ${number(at.z)}`],
    ["Weight", unit.size > 0 && number(unit.size)],
  ]);
}

/**
 * Names the highest of the units that are under a position.
 * @param {import("./api.js").Position} at
 * @param {Item[]} earlier
 */
function describeBelow(at, earlier) {
  const micros = (/** @type {number} */ value) => Math.round(value * 1e6); // a quantity has six decimals, and sums of these are exact
  const under = earlier.flatMap(({ item_id: id, position: other }) => {
    const overlap = other && Math.min(at.x + at.length - other.x, other.x + other.length - at.x, at.y + at.width - other.y, other.y + other.width - at.y);
    return other && micros(overlap ?? 0) > 0 && other.z < at.z ? [{ id, top: micros(other.z + other.height) }] : [];
  });
  const highest = Math.max(...under.map(({ top }) => top));
  const ids = under.filter(({ top }) => top === highest).map(({ id }) => id);
  return ids.length > mostNamedBelow ? count(ids.length, "unit") : ids.join(", ") || "the bottom";
}

/**
 * @param {string} stage
 * @param {string} headline
 * @param {string} subject
 * @param {[string, string][]} facts
 */
function showTask(stage, headline, subject, facts) {
  setText(byId("stage"), stage);
  setText(byId("headline"), headline);
  byId("headline").style.setProperty("--letters", String(headline.length));
  setText(byId("subject"), subject);
  setChildren(byId("facts"), facts.map(([name, text]) => fact(name, text)));
  byId("task").scrollTop = 0;
}

/**
 * @param {string} id
 * @param {string} name
 * @param {string} amount
 */
const row = (id, name, amount) => element("li", element("b", id), element("bdi", name), element("span", amount));

/**
 * Lists the bin's lines with how many of each are in, or at the end the bins.
 * @param {Job} job
 * @param {Step} step
 */
function showContents(job, { bin, unit, inBin }) {
  const list = part("contents", "ul");
  byId("contents").hidden = job.plan.bins.length === 0;
  if (!bin) {
    setText(part("contents", "h2"), "Bins");
    setChildren(list, job.plan.bins.map((packed, i) => row(`${i + 1}. ${binName(packed)}`, packed.group ?? "", count(packed.items.length, "unit"))));
    return;
  }
  /** @type {Map<string, {name: string, colour: string, placed: number, all: number}>} */
  const lines = new Map();
  const colourOf = colouring(bin.items, limitsOfClosed(bin), new Set());
  for (const [index, item] of bin.items.entries()) {
    const { placed, all } = lines.get(job.lineOf(item)) ?? { placed: 0, all: 0 };
    lines.set(job.lineOf(item), { name: nameOf(item), colour: colourOf(item), placed: placed + Number(index < inBin), all: all + 1 });
  }
  setText(part("contents", "h2"), unit ? "In this bin" : `${count(lines.size, "line")} to pack`);
  setChildren(list, [...lines].map(([id, { name, colour, placed, all }]) => {
    const made = row(id, name, unit ? `${number(placed)} of ${number(all)}` : `× ${number(all)}`);
    made.classList.toggle(colour, !unit); // as the picture of the whole bin has it
    made.classList.toggle("placed", placed === all);
    made.classList.toggle("current", unit !== undefined && job.lineOf(unit) === id);
    return made;
  }));
  const current = list.querySelector(".current");
  list.scrollTop = current instanceof HTMLElement ? current.offsetTop - current.offsetHeight : 0;
}

/**
 * Shows the units so far with the present one lit, or the bin as it will be.
 * @param {ClosedBin | undefined} bin
 * @param {Step} step
 */
function showPicture(bin, { unit, inBin }) {
  const limits = bin && limitsOfClosed(bin);
  byId("picture").hidden = !bin;
  byId("pile").hidden = !limits?.sides;
  byId("stacks").hidden = Boolean(limits?.sides);
  if (!bin || !limits) {
    return;
  }
  const items = unit ? bin.items.slice(0, inBin + 1) : bin.items;
  const colourOf = colouring(items, limits, new Set(unit ? [unit] : []));
  if (limits.sides) {
    byId("pile").ariaLabel = `The bin with ${count(items.length, "unit")}. The arrow keys turn it, and Home turns it back.`;
    turntable.show(limits.sides, boxesOf(items, colourOf), false);
    return;
  }
  setChildren(byId("stacks"), measuresOf(limits).map((measure, i) => element("div", stack(items, measure, colourOf, Infinity), element("small", i === 0 ? "Weight" : "Volume"))));
}
