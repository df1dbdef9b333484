// The large picture of the chosen bin. A pile can be turned, and the slider replays its loading.

/** @import {Item, Sides} from "./api.js" */
/** @import {Box} from "./pile.js" */
/** @import {Selection} from "./selection.js" */
import { byId, inputById, printable, setChildren, setNamedText, setText } from "./dom.js";
import { count, number, place } from "./format.js";
import { boxesOf, colouring, measuresOf } from "./items.js";
import { firstAngle } from "./pile.js";
import { onSelection, pick, pin } from "./selection.js";
import { stack } from "./stack.js";
import { Turntable } from "./turntable.js";

const canvas = /** @type {HTMLCanvasElement} */ (byId("pile"));
const turntable = new Turntable(canvas, firstAngle);
const slider = inputById("pile-step");

/** @type {{name: string, question: string, items: Item[], sides: Sides, boxes: Box[], signature: string} | undefined} */
let pile;

/**
 * The angle stays. So does the slider, until the reader turns to another bin or lights an item, which it might leave out.
 * @param {Selection} selection
 */
function showViewer({ page, route, chosen, lit }) {
  const sides = chosen?.limits.sides;
  // An open bin with no positions has its picture in the list.
  byId("viewer").hidden = !chosen?.bin || (!sides && chosen.stage === "open");
  byId("viewer").classList.toggle("flat", !sides);
  if (!chosen?.bin) {
    pile = undefined;
    return;
  }
  const { items } = chosen.bin;
  const colourOf = colouring(items, chosen.limits, lit);
  setText(byId("viewer-title"), `Bin ${chosen.id}`);
  byId("viewer-closed").hidden = chosen.stage === "open";
  if (!sides) {
    pile = undefined;
    const measures = chosen.stage === "open" ? [] : measuresOf(chosen.limits);
    setChildren(byId("stacks"), measures.map((measure) => stack(items, measure, colourOf, Infinity)));
    return;
  }

  const boxes = boxesOf(items, colourOf);
  const name = JSON.stringify([page.tenant, chosen.id]);
  const question = boxes.some((box) => box.lit) ? JSON.stringify([route.item, chosen.picked]) : "";
  const signature = JSON.stringify([name, question, items.map((item) => item.item_id), boxes, sides]);
  if (signature === pile?.signature) {
    return;
  }
  const toEnd = name !== pile?.name || (question !== "" && question !== pile.question) || slider.value === slider.max;
  pile = { name, question, items, sides, boxes, signature };
  slider.max = String(items.length);
  if (toEnd) {
    slider.value = slider.max;
  }
  canvas.ariaLabel = `The pile in bin ${chosen.id}, of ${count(items.length, "item")}. The arrow keys turn it, and Home turns it back.`;
  showStep(false);
}

/**
 * For an attribute, which can hold no element: the controls around the id isolate it.
 * @param {Item | undefined} item
 */
const describe = (item) => (item?.position ? `\u2068${printable(item.item_id)}\u2069: ${place(item.position)}` : "");

/**
 * Paints the pile as far as the slider, and names the item that the slider has reached, or at its end the one that is lit.
 * @param {boolean} moving
 */
function showStep(moving) {
  if (!pile) {
    return;
  }
  const { items, boxes, sides } = pile;
  const step = slider.valueAsNumber;
  const replaying = step < items.length;
  const lit = replaying ? [] : items.filter((_, index) => boxes[index]?.lit);
  const item = lit[0] ?? items[step - 1];
  if (lit.length > 1) {
    setNamedText(byId("pile-item"), "", `${number(lit.length)} items match. Click one for its position.`);
  } else {
    setNamedText(byId("pile-item"), item?.item_id ?? "", item?.position ? `: ${place(item.position)}` : "The empty bin");
  }
  const reached = `${number(step)} of ${number(items.length)}`;
  setText(byId("pile-count"), reached);
  slider.ariaValueText = `${reached}. ${describe(items[step - 1])}`;
  const marked = (/** @type {Box} */ box, /** @type {number} */ index) => (replaying && index === step - 1 && !box.lit ? { ...box, colour: "latest" } : box);
  turntable.show(sides, boxes.slice(0, step).map(marked), moving);
}

onSelection(showViewer);
for (const touch of ["pointerdown", "keydown", "input"]) {
  byId("viewer").addEventListener(touch, pin);
}
canvas.addEventListener("pointermove", (event) => {
  canvas.title = describe(pile?.items[turntable.boxAt(event)]);
});
canvas.addEventListener("click", (event) => {
  pick(pile?.items[turntable.boxAt(event)]?.item_id ?? "");
});
slider.addEventListener("input", () => {
  showStep(true);
});
