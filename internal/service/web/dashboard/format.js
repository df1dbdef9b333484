// Numbers and times, as people read them.

const decimal = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

/** @param {number} value */
export const number = (value) => decimal.format(value);

/**
 * @param {number} value
 * @param {string} noun
 */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/**
 * Rounds down, so that 100% means full.
 * @param {number} share
 */
export const percent = (share) => `${Math.floor(share * 100 + 1e-9)}%`;

/**
 * How many more bins a tenant has used than its lower bound.
 * @param {import("./api.js").Summary} tenant
 */
export function excess(tenant) {
  return tenant.lower_bound > 0 ? `+${((tenant.bins_opened / tenant.lower_bound - 1) * 100).toFixed(1)}%` : "";
}

/** @param {number} seconds */
export function age(seconds) {
  if (seconds < 120) {
    return `${Math.round(seconds)} s`;
  }
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/** @param {string} time */
export const ago = (time) => `${age(Math.max(Date.now() - Date.parse(time), 0) / 1000)} ago`;

const dateAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
const timeOnly = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

/** @param {string} time */
export const moment = (time) => dateAndTime.format(new Date(time));

/**
 * Leaves the date out if it is today's.
 * @param {string} time
 */
export const timeOfDay = (time) => (new Date(time).toDateString() === new Date().toDateString() ? timeOnly.format(new Date(time)) : moment(time));

/** @param {import("./api.js").Sides} box */
export const sides = ({ length, width, height }) => `${number(length)} × ${number(width)} × ${number(height)}`;

/** @param {import("./api.js").Position} at */
export const place = (at) => `${sides(at)} at x ${number(at.x)}, y ${number(at.y)}, z ${number(at.z)}`;
