// Works out which box each pixel of a pile's picture shows.
//
// Boxes can hide each other in a cycle, so no order of painting is right from every angle. Instead each
// pixel keeps its nearest face. The view has no perspective and never rolls, so a column of pixels is a
// vertical slice through the pile, in which a box shows as one run of its side and one of its top.

/** @import {Position, Sides} from "./api.js" */

/** @typedef {{yaw: number, pitch: number}} Angle in radians: turned about the vertical, and looking down */

/** A pixel's code is 0 for nothing, and otherwise facesPerBox × (the box's index + 1) + its face. */
export const facesPerBox = 3;
const [xFace, yFace, topFace] = [0, 1, 2];

/** Maps a bin's coordinates to pixels, so that the bin fits the picture however it is turned. */
export class Camera {
  /**
   * @param {Sides} bin
   * @param {Angle} angle
   * @param {number} width
   * @param {number} height
   */
  constructor(bin, { yaw, pitch }, width, height) {
    const margin = 0.88;
    // Neither is ever 0, which spares the slicing a special case.
    this.cosYaw = Math.cos(yaw) || 1e-12;
    this.sinYaw = Math.sin(yaw) || 1e-12;
    const diagonal = Math.hypot(bin.length, bin.width);
    const scale = margin * Math.min(width / diagonal, height / (bin.height * Math.cos(pitch) + diagonal * Math.sin(pitch)));
    this.bin = bin;
    this.width = width;
    this.height = height;
    this.scale = scale;
    /** Pixels up the picture for each unit of height, and for each unit of distance along the floor. */
    this.perHeight = scale * Math.cos(pitch);
    this.perDistance = scale * Math.sin(pitch);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} z
   * @returns {[number, number]} the column and the row
   */
  project(x, y, z) {
    const [dx, dy] = [x - this.bin.length / 2, y - this.bin.width / 2];
    return [this.width / 2 + this.scale * (dx * this.cosYaw - dy * this.sinYaw), this.row(z) - this.perDistance * (dx * this.sinYaw + dy * this.cosYaw)];
  }

  /**
   * The row of a point at that height above the middle of the floor.
   * @param {number} z
   */
  row(z) {
    return this.height / 2 - this.perHeight * (z - this.bin.height / 2);
  }
}

/**
 * @param {Position[]} boxes which must not overlap
 * @param {Camera} camera
 * @returns {Uint16Array} the pixels' codes, column by column
 */
export function rasterize(boxes, camera) {
  const { width, height, cosYaw, sinYaw, perDistance, bin } = camera;
  const codes = new Uint16Array(width * height);
  const nearest = new Float64Array(height);
  const outlines = boxes.map((box, index) => outline(box, index, camera)).sort((a, b) => b.order - a.order);
  for (let column = 0; column < width; column++) {
    // The slice is the line (x, y) + distance × (sinYaw, cosYaw), which leads away from the viewer.
    const across = (column + 0.5 - width / 2) / camera.scale;
    const x = bin.length / 2 + across * cosYaw;
    const y = bin.width / 2 - across * sinYaw;
    const first = column * height;
    nearest.fill(Infinity);
    for (const box of outlines) {
      if (column < box.left || column > box.right) {
        continue;
      }
      const entersX = (box.nearX - x) / sinYaw;
      const entersY = (box.nearY - y) / cosYaw;
      const enters = Math.max(entersX, entersY);
      const leaves = Math.min((box.farX - x) / sinYaw, (box.farY - y) / cosYaw);
      if (enters >= leaves) {
        continue;
      }
      const edge = Math.round(box.topRow - perDistance * enters);
      const end = Math.min(Math.round(box.baseRow - perDistance * enters), height);
      for (let row = Math.max(Math.round(box.topRow - perDistance * leaves), 0); row < end; row++) {
        if (enters < (nearest[row] ?? 0)) { // no part of the box is nearer than that
          const distance = row < edge ? (box.topRow - row - 0.5) / perDistance : enters;
          if (distance < (nearest[row] ?? 0)) {
            nearest[row] = distance;
            codes[first + row] = box.code + (row < edge ? topFace : entersX > entersY ? xFace : yFace);
          }
        }
      }
    }
  }
  return codes;
}

/**
 * What slicing needs of a box. Those of a higher order are nearer as a rule; taking them first only saves work.
 * @param {Position} box
 * @param {number} index
 * @param {Camera} camera
 */
function outline({ x, y, z, length, width, height }, index, camera) {
  const { sinYaw, cosYaw, scale } = camera;
  const [middle] = camera.project(x + length / 2, y + width / 2, z);
  const reach = (scale * (length * Math.abs(cosYaw) + width * Math.abs(sinYaw))) / 2 + 1;
  return {
    code: facesPerBox * (index + 1),
    order: z * camera.perDistance - (x * sinYaw + y * cosYaw) * camera.perHeight,
    left: middle - reach,
    right: middle + reach,
    nearX: sinYaw > 0 ? x : x + length,
    farX: sinYaw > 0 ? x + length : x,
    nearY: cosYaw > 0 ? y : y + width,
    farY: cosYaw > 0 ? y + width : y,
    baseRow: camera.row(z),
    topRow: camera.row(z + height),
  };
}

/**
 * Whether one box covers a part of another: that is, whether the other would run into it on its way to the viewer.
 * @param {Position} front
 * @param {Position} behind
 * @param {Angle} angle
 */
export function hides(front, behind, { yaw, pitch }) {
  /** @type {[number, number, number, number][]} along each axis: how far the front box starts from the other, their sides, and the speed */
  const axes = [
    [front.x - behind.x, front.length, behind.length, -Math.sin(yaw) * Math.cos(pitch) || 1e-12],
    [front.y - behind.y, front.width, behind.width, -Math.cos(yaw) * Math.cos(pitch) || 1e-12],
    [front.z - behind.z, front.height, behind.height, Math.sin(pitch)],
  ];
  let [meets, parts] = [0, Infinity];
  for (const [offset, frontSide, behindSide, speed] of axes) {
    const times = [(offset - behindSide) / speed, (offset + frontSide) / speed];
    meets = Math.max(meets, Math.min(...times));
    parts = Math.min(parts, Math.max(...times));
  }
  const roundingError = 1e-6 * Math.min(behind.length, behind.width, behind.height);
  return parts - meets > roundingError;
}
