// A canvas that shows a pile, which the reader can turn.

/** @import {Sides} from "./api.js" */
/** @import {Box} from "./pile.js" */
/** @import {Angle} from "./raster.js" */
import { darkScheme, paintAxes, paintPile } from "./pile.js";

const radiansPerPixel = 0.009;
const radiansPerKey = Math.PI / 24;
// The picture is never quite level or quite from above, where a top or a side would have no extent.
const [leastPitch, mostPitch] = [0.02, 1.55];
// While it moves, the picture gets coarser until painting takes no longer than this. It is sharp again once it rests.
const frameMilliseconds = 14;
const restMilliseconds = 150;
const [coarsest, sharpest] = [0.5, 2]; // canvas pixels for each CSS pixel
// A finger that taps also moves by a few pixels.
const tapPixels = 10;

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export class Turntable {
  #canvas;
  #home;
  #angle;
  /** @type {{sides: Sides, boxes: Box[]} | undefined} */
  #pile;
  /** @type {ReturnType<typeof paintPile> | undefined} */
  #indexAt;
  /** @type {PointerEvent | undefined} */
  #lastDrag;
  #draggedPixels = 0;
  #movingDensity = sharpest;
  #restTimer = 0;
  #frame = 0;

  /**
   * @param {HTMLCanvasElement} canvas its click is a tap, and never the end of a drag
   * @param {Angle} home
   */
  constructor(canvas, home) {
    this.#canvas = canvas;
    this.#home = this.#angle = home;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      [this.#lastDrag, this.#draggedPixels] = [event, 0];
    });
    canvas.addEventListener("pointermove", this.#drag.bind(this));
    canvas.addEventListener("click", (event) => {
      if (this.#draggedPixels > tapPixels) {
        event.stopImmediatePropagation();
      }
    });
    canvas.addEventListener("keydown", this.#press.bind(this));
    new ResizeObserver(this.#paintMoving.bind(this)).observe(canvas);
    darkScheme.addEventListener("change", this.#paintMoving.bind(this));
  }

  /**
   * @param {Sides} sides
   * @param {Box[]} boxes
   * @param {boolean} moving whether another picture may follow at once
   */
  show(sides, boxes, moving) {
    this.#pile = { sides, boxes };
    if (moving) {
      this.#paintMoving();
    } else {
      this.#paintSoon(sharpest);
    }
  }

  /**
   * The index of the box under the pointer, or -1.
   * @param {MouseEvent} event
   */
  boxAt(event) {
    const density = this.#canvas.width / this.#canvas.clientWidth;
    return this.#indexAt?.(event.offsetX * density, event.offsetY * density) ?? -1;
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    if (this.#lastDrag?.pointerId === event.pointerId && this.#canvas.hasPointerCapture(event.pointerId)) {
      const [right, down] = [event.clientX - this.#lastDrag.clientX, event.clientY - this.#lastDrag.clientY];
      this.#draggedPixels += Math.hypot(right, down);
      this.#lastDrag = event;
      this.#turnBy(right * radiansPerPixel, down * radiansPerPixel);
    }
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    /** @type {Record<string, [number, number] | undefined>} */
    const turns = {
      ArrowLeft: [-radiansPerKey, 0],
      ArrowRight: [radiansPerKey, 0],
      ArrowUp: [0, -radiansPerKey],
      ArrowDown: [0, radiansPerKey],
      Home: [this.#home.yaw - this.#angle.yaw, this.#home.pitch - this.#angle.pitch],
    };
    const turn = turns[event.key];
    if (turn && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      this.#turnBy(...turn);
    }
  }

  /**
   * @param {number} yaw
   * @param {number} pitch
   */
  #turnBy(yaw, pitch) {
    this.#angle = { yaw: this.#angle.yaw + yaw, pitch: clamp(this.#angle.pitch + pitch, leastPitch, mostPitch) };
    this.#paintMoving();
  }

  #paintMoving() {
    this.#paintSoon(this.#movingDensity);
    clearTimeout(this.#restTimer);
    this.#restTimer = window.setTimeout(this.#paintSoon.bind(this), restMilliseconds, sharpest);
  }

  /** @param {number} density */
  #paintSoon(density) {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      const [canvas, pile] = [this.#canvas, this.#pile];
      if (!pile || canvas.clientWidth === 0) {
        return;
      }
      const started = performance.now();
      canvas.width = Math.round(canvas.clientWidth * density);
      canvas.height = Math.round(canvas.clientHeight * density);
      this.#indexAt = paintPile(canvas, pile.sides, pile.boxes, this.#angle);
      paintAxes(canvas, pile.sides, this.#angle);
      // The work grows with the number of pixels, which is the square of the density.
      this.#movingDensity = clamp(density * Math.sqrt(frameMilliseconds / (performance.now() - started + 1)), coarsest, sharpest);
    });
  }
}
