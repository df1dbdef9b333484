// Paints a pile of boxes in its bin, on a canvas.

/** @import {Position, Sides} from "./api.js" */
/** @import {Angle} from "./raster.js" */
import { Camera, facesPerBox, hides, rasterize } from "./raster.js";

/**
 * @typedef {object} Box
 * @property {Position} position
 * @property {string} colour the name of one of the page's colours
 * @property {boolean} lit whether the boxes that hide it are drawn as glass
 */

/** @type {Angle} From the bin's low corner, where x runs to the right and y to the left. */
export const firstAngle = { yaw: 0.6, pitch: 0.45 };

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

// With more lit boxes than this, clearing the view of each would leave nothing of the pile.
const mostOutlined = 12;

/**
 * Paints the whole canvas, at its present size.
 * @param {HTMLCanvasElement} canvas
 * @param {Sides} bin
 * @param {Box[]} boxes
 * @param {Angle} angle
 * @returns {(column: number, row: number) => number} gives the index of the box at a pixel, or -1
 */
export function paintPile(canvas, bin, boxes, angle) {
  const { width, height } = canvas;
  const context = canvas.getContext("2d");
  if (!context || width === 0 || height === 0) {
    return () => -1;
  }
  const camera = new Camera(bin, angle, width, height);
  const floorHeight = Math.min(width, height) / 60 / camera.scale;
  const floor = { position: { ...bin, x: 0, y: 0, z: -floorHeight, height: floorHeight }, colour: "floor", lit: false };
  const allLit = boxes.filter((box) => box.lit);
  const lit = allLit.length <= mostOutlined ? allLit : [];
  const glass = new Set(boxes.filter((box) => !box.lit && lit.some((behind) => hides(box.position, behind.position, angle))));
  const solids = [...boxes.filter((box) => !glass.has(box)), floor];
  const codes = rasterize(solids.map((box) => box.position), camera);
  context.putImageData(shade(codes, solids, camera), 0, 0);

  context.lineJoin = "round";
  context.lineWidth = Math.max(Math.min(width, height) / 500, 1);
  context.globalCompositeOperation = "destination-over";
  paintFaces(context, camera, { ...bin, x: 0, y: 0, z: 0 }, "far", "muted", 0.07, 0.45);
  context.globalCompositeOperation = "source-over";
  for (const box of glass) {
    paintFaces(context, camera, box.position, "near", "muted", 0.04, 0.5);
  }
  context.lineWidth *= 2;
  for (const box of lit) {
    paintFaces(context, camera, box.position, "near", box.colour, 0.35, 1);
  }
  return (column, row) => {
    const solid = solids[Math.floor((codes[Math.floor(column) * height + Math.floor(row)] ?? 0) / facesPerBox) - 1];
    return solid ? boxes.indexOf(solid) : -1;
  };
}

/**
 * Names the floor's low corner and the ends of its x and y edges, behind a pile that is painted already.
 * @param {HTMLCanvasElement} canvas
 * @param {Sides} bin
 * @param {Angle} angle
 */
export function paintAxes(canvas, bin, angle) {
  const context = canvas.getContext("2d");
  if (!context) {
    return;
  }
  const camera = new Camera(bin, angle, canvas.width, canvas.height);
  const textPixels = (12 * canvas.width) / canvas.clientWidth;
  const gap = (0.8 * textPixels) / camera.scale;
  context.globalCompositeOperation = "destination-over";
  context.fillStyle = `rgb(${channels("muted").join(" ")})`;
  context.font = `${textPixels}px system-ui, sans-serif`;
  context.textAlign = "center";
  context.textBaseline = "top";
  context.fillText("0", ...camera.project(-gap, -gap, -gap / 2));
  context.fillText("x", ...camera.project(bin.length + gap, -gap, -gap / 2));
  context.fillText("y", ...camera.project(-gap, bin.width + gap, -gap / 2));
}

/**
 * Colours each pixel by its box and face, and darkens it where another begins.
 * @param {Uint16Array} codes
 * @param {Box[]} boxes
 * @param {Camera} camera
 */
function shade(codes, boxes, { width, height, sinYaw, cosYaw }) {
  const edgeLight = 0.5;
  // The light comes from above and from the viewer's left.
  const sideLight = (/** @type {number} */ towardsViewer, /** @type {number} */ towardsLeft) => 0.76 + 0.09 * towardsViewer + 0.1 * towardsLeft;
  const lights = [sideLight(Math.abs(sinYaw), Math.sign(sinYaw) * cosYaw), sideLight(Math.abs(cosYaw), -Math.sign(cosYaw) * sinYaw), 1];
  const shadesOf = new Map([...new Set(boxes.map((box) => box.colour))].map((colour) => {
    const [red = 0, green = 0, blue = 0] = channels(colour);
    const bytes = lights.flatMap((light) => [light, edgeLight]).flatMap((light) => [red * light, green * light, blue * light, 255]);
    return [colour, new Uint32Array(Uint8ClampedArray.from(bytes).buffer)];
  }));
  // Two colours for each code: that of its face, and that of its edge.
  const colours = new Uint32Array(2 * facesPerBox * (boxes.length + 1));
  for (const [index, box] of boxes.entries()) {
    colours.set(shadesOf.get(box.colour) ?? [], 2 * facesPerBox * (index + 1));
  }
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let column = 1; column < width; column++) {
    for (let row = 1, at = column * height + 1; row < height; row++, at++) {
      const code = codes[at] ?? 0;
      const above = codes[at - 1] ?? 0;
      const left = codes[at - height] ?? 0;
      if ((code | above | left) !== 0) {
        pixels[row * width + column] = colours[code === above && code === left ? 2 * code : 2 * (code || above || left) + 1] ?? 0;
      }
    }
  }
  return image;
}

/**
 * Paints the three faces of a box that are turned to the viewer, or the other three, so that they can be seen through.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Position} box
 * @param {"near" | "far"} faces
 * @param {string} colour
 * @param {number} fillOpacity
 * @param {number} lineOpacity
 */
function paintFaces(context, camera, { x, y, z, length, width, height }, faces, colour, fillOpacity, lineOpacity) {
  const near = faces === "near";
  // The three faces meet at the corner (x0, y0, z0).
  const [x0, x1] = camera.sinYaw > 0 === near ? [x, x + length] : [x + length, x];
  const [y0, y1] = camera.cosYaw > 0 === near ? [y, y + width] : [y + width, y];
  const [z0, z1] = near ? [z + height, z] : [z, z + height];
  /** @type {[number, number, number][][]} */
  const rims = [
    [[x0, y1, z0], [x0, y1, z1], [x0, y0, z1]],
    [[x0, y0, z1], [x1, y0, z1], [x1, y0, z0]],
    [[x1, y0, z0], [x1, y1, z0], [x0, y1, z0]],
  ];
  context.beginPath();
  for (const rim of rims) {
    context.moveTo(...camera.project(x0, y0, z0));
    for (const corner of rim) {
      context.lineTo(...camera.project(...corner));
    }
    context.closePath();
  }
  context.fillStyle = `rgb(${channels(colour).join(" ")} / ${fillOpacity})`;
  context.strokeStyle = `rgb(${channels(colour).join(" ")} / ${lineOpacity})`;
  context.fill();
  context.stroke();
}

/** @type {Map<string, number[]>} */
const knownColours = new Map();

/**
 * The red, green and blue of one of base.css's colours, in the present scheme.
 * @param {string} name
 */
function channels(name) {
  const key = `${name} ${String(darkScheme.matches)}`;
  let known = knownColours.get(key);
  if (!known) {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(--${name})`;
    known = (getComputedStyle(probe).color.match(/\d+/g) ?? []).map(Number);
    probe.remove();
    knownColours.set(key, known);
  }
  return known;
}
