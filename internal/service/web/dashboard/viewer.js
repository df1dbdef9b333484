// The large picture of the chosen pile, which can be turned, and the slider that replays its loading.

/** @import {Bin, Item, Settings, Sides} from "./api.js" */
/** @import {Box} from "./pile.js" */
import { byId, inputById, printable, setNamedText, setText } from "./dom.js";
import { count, number, sides } from "./format.js";
import { boxesOf, sidesOf } from "./items.js";
import { darkScheme, firstAngle, paintAxes, paintPile } from "./pile.js";

const radiansPerPixel = 0.009;
const radiansPerKey = Math.PI / 24;
// The picture is never quite level or quite from above, where a top or a side would have no extent.
const [leastPitch, mostPitch] = [0.02, 1.55];
// While it moves, the picture gets coarser until painting takes no longer than this. It is sharp again once it rests.
const frameMilliseconds = 14;
const restMilliseconds = 150;
const [coarsest, sharpest] = [0.5, 2]; // canvas pixels for each CSS pixel

const canvas = /** @type {HTMLCanvasElement} */ (byId("pile"));
const slider = inputById("pile-step");

/** @type {{id: number, items: Item[], sides: Sides, boxes: Box[], signature: string} | undefined} */
let pile;
let angle = firstAngle;
let movingDensity = sharpest;
let restTimer = 0;
let frame = 0;
/** @type {ReturnType<typeof paintPile> | undefined} */
let indexAt;

/**
 * Shows a bin, if it is a pile. The angle stays, and so does the slider while the bin is the same.
 * @param {Bin} bin
 * @param {Settings} settings
 * @param {string} search in lower case
 */
export function showPile(bin, settings, search) {
  const binSides = sidesOf(settings);
  if (!binSides) {
    hidePile();
    return;
  }
  const signature = JSON.stringify([bin.bin_id, bin.items, search, darkScheme.matches]);
  if (signature === pile?.signature) {
    return;
  }
  const toEnd = bin.bin_id !== pile?.id || slider.value === slider.max;
  pile = { id: bin.bin_id, items: bin.items, sides: binSides, boxes: boxesOf(bin, settings, search), signature };
  slider.max = String(bin.items.length);
  if (toEnd) {
    slider.value = slider.max;
  }
  byId("viewer").hidden = false;
  canvas.ariaLabel = `The pile in bin ${bin.bin_id}, of ${count(bin.items.length, "item")}. The arrow keys turn it, and Home turns it back.`;
  showStep();
  paintSoon(sharpest);
}

export function hidePile() {
  pile = undefined;
  byId("viewer").hidden = true;
}

/** @param {Item | undefined} item */
function place(item) {
  const at = item?.position;
  return at ? `: ${sides(at)} at x ${number(at.x)}, y ${number(at.y)}, z ${number(at.z)}` : "";
}

/**
 * For an attribute, which can hold no element: the controls around the id isolate it.
 * @param {Item | undefined} item
 */
const describe = (item) => (item?.position ? `\u2068${printable(item.item_id)}\u2069${place(item)}` : "");

/** Names the item that the slider has reached, or at its end the only one that was found. */
function showStep() {
  const step = slider.valueAsNumber;
  const found = pile?.items.filter((_, index) => pile?.boxes[index]?.lit) ?? [];
  const item = found.length === 1 && slider.value === slider.max ? found[0] : pile?.items[step - 1];
  const reached = `${number(step)} of ${number(Number(slider.max))}`;
  setText(byId("pile-count"), reached);
  setNamedText(byId("pile-item"), item?.item_id ?? "", place(item) || "The empty bin");
  slider.ariaValueText = `${reached}. ${describe(pile?.items[step - 1])}`;
}

/** @param {number} density */
function paintSoon(density) {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    if (!pile || canvas.clientWidth === 0) {
      return;
    }
    const started = performance.now();
    const step = slider.valueAsNumber;
    const replaying = step < pile.boxes.length;
    const boxes = pile.boxes.slice(0, step).map((box, index) => (replaying && index === step - 1 && !box.lit ? { ...box, colour: "latest" } : box));
    canvas.width = Math.round(canvas.clientWidth * density);
    canvas.height = Math.round(canvas.clientHeight * density);
    indexAt = paintPile(canvas, pile.sides, boxes, angle);
    paintAxes(canvas, pile.sides, angle);
    // The work grows with the number of pixels, which is the square of the density.
    movingDensity = clamp(density * Math.sqrt(frameMilliseconds / (performance.now() - started + 1)), coarsest, sharpest);
  });
}

function paintMoving() {
  paintSoon(movingDensity);
  clearTimeout(restTimer);
  restTimer = window.setTimeout(paintSoon, restMilliseconds, sharpest);
}

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/**
 * @param {number} yaw
 * @param {number} pitch
 */
function turnBy(yaw, pitch) {
  angle = { yaw: angle.yaw + yaw, pitch: clamp(angle.pitch + pitch, leastPitch, mostPitch) };
  paintMoving();
}

/** @type {PointerEvent | undefined} */
let lastDrag;
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  lastDrag = event;
});
canvas.addEventListener("pointermove", (event) => {
  if (lastDrag?.pointerId === event.pointerId && canvas.hasPointerCapture(event.pointerId)) {
    turnBy((event.clientX - lastDrag.clientX) * radiansPerPixel, (event.clientY - lastDrag.clientY) * radiansPerPixel);
    lastDrag = event;
  } else {
    const density = canvas.width / canvas.clientWidth;
    const index = indexAt?.(event.offsetX * density, event.offsetY * density) ?? -1;
    canvas.title = index < slider.valueAsNumber ? describe(pile?.items[index]) : "";
  }
});
canvas.addEventListener("keydown", (event) => {
  /** @type {Record<string, [number, number] | undefined>} */
  const turns = {
    ArrowLeft: [-radiansPerKey, 0],
    ArrowRight: [radiansPerKey, 0],
    ArrowUp: [0, -radiansPerKey],
    ArrowDown: [0, radiansPerKey],
    Home: [firstAngle.yaw - angle.yaw, firstAngle.pitch - angle.pitch],
  };
  const turn = turns[event.key];
  if (turn && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    turnBy(...turn);
  }
});
slider.addEventListener("input", () => {
  showStep();
  paintMoving();
});
new ResizeObserver(paintMoving).observe(canvas);
