// The settings and figures of the chosen tenant.

/** @import {BinsPage} from "./api.js" */
import { byId, element, fact, setChildren, setText } from "./dom.js";
import { count, excess, number, sides } from "./format.js";
import { limitsOf } from "./items.js";

/** @param {BinsPage} tenant */
export function showFigures(tenant) {
  setChildren(byId("settings"), settings(tenant));

  setText(byId("bins-used"), number(tenant.bins_opened));
  setText(byId("excess"), excess(tenant));
  const bound = number(tenant.lower_bound);
  const priced = tenant.settings.bin_types !== undefined || tenant.cost !== undefined;
  setText(byId("bound"), priced ? `The bound is ${bound} bins as packed, and says nothing of cost` : `No packing has fewer than ${bound}`);
  byId("bound-bar").style.width = `${(100 * tenant.lower_bound) / Math.max(tenant.bins_opened, 1)}%`;
  byId("bound-bar").parentElement?.classList.toggle("empty", tenant.bins_opened === 0);

  const paces = notePace(tenant);
  const pace = paces.at(-1);
  setText(byId("items-placed"), number(tenant.items_placed));
  setText(byId("pace"), pace === undefined ? "" : `${number(Number(pace.toFixed(pace < 10 ? 1 : 0)))} a second`);
  const cancelled = tenant.items_cancelled === undefined ? "" : ` · ${number(tenant.items_cancelled)} cancelled`;
  setText(byId("open-items"), `${number(tenant.open_items)} in open bins${cancelled}`);
  drawChart(byId("pace-chart"), Array.from({ length: paceColumns }, (_, i) => paces.at(i - paceColumns) ?? 0));

  setText(byId("open-bins"), number(tenant.open_bins));
  setText(byId("bins-closed"), `${number(tenant.bins_closed)} closed`);
  drawChart(byId("fill-chart"), tenant.open_bins_by_fill, (bins, i) => `${i * 10} to ${i * 10 + 10}% full: ${count(bins, "bin")}`);

  byId("cost-card").hidden = tenant.cost === undefined;
  setText(byId("cost"), number(tenant.cost ?? 0));
  setChildren(byId("bin-types"), (tenant.bins_by_type ?? []).map(({ name, bins }) => fact(name, count(bins, "bin"))));
}

/** @param {BinsPage} tenant */
function settings({ settings: s, configured }) {
  const binSides = limitsOf(s).sides;
  return [
    fact("algorithm", s.algorithm),
    fact("capacity", number(s.capacity)),
    ...(binSides ? [
      fact("sides", sides(binSides)),
      fact("rotation", s.rotation ?? ""),
      fact("min_support", `${s.min_support ?? 0}%`),
      fact("tolerance", number(s.tolerance ?? 0)),
      // Walls hold the pile of any other kind than the default, a pallet.
      ...(s.bin_kind === undefined ? [fact("balance", String(s.balance)), fact("tilt", `${s.tilt ?? 0}%`)] : []),
    ] : []),
    s.bin_kind !== undefined && fact("bin_kind", s.bin_kind),
    s.padding !== undefined && fact("padding", number(s.padding)),
    !binSides && s.algorithm !== "vector" && fact("classes", number(s.classes)),
    fact("max_open_bins", s.max_open_bins === 0 ? "no limit" : number(s.max_open_bins)),
    fact("max_items", number(s.max_items)),
    fact("min_room", number(s.min_room)),
    fact("max_age", s.max_age),
    !binSides && fact("max_volume", s.max_volume === 0 ? "off" : number(s.max_volume)),
    s.bin_types !== undefined && fact("bin_types", s.bin_types.map(({ name, cost }) => `${name} at ${number(cost)}`).join(", ")),
    s.rates !== undefined && fact("rates", count(s.rates.length, "band")),
    s.dim_divisor !== undefined && fact("dim_divisor", number(s.dim_divisor)),
    fact("set by", configured ? "configure" : "the defaults"),
  ].filter((entry) => entry !== false);
}

const paceColumns = 30;
// Two readings nearer than this are of one view, whose as_of wavers with the trip to Redis.
const leastSeconds = 0.5;

/** @type {{tenant: string, items: number, seconds: number, paces: number[]}} */
let history = { tenant: "", items: 0, seconds: 0, paces: [] };

/**
 * Returns the items placed a second between the latest views of a tenant.
 * @param {BinsPage} tenant
 */
function notePace(tenant) {
  const now = { tenant: tenant.tenant, items: tenant.items_placed, seconds: Date.parse(tenant.as_of) / 1000 };
  if (now.tenant !== history.tenant || now.items < history.items) {
    history = { ...now, paces: [] };
  } else if (now.seconds - history.seconds >= leastSeconds) {
    history = { ...now, paces: [...history.paces, (now.items - history.items) / (now.seconds - history.seconds)].slice(-paceColumns) };
  }
  return history.paces;
}

/**
 * @param {HTMLElement} chart
 * @param {number[]} values
 * @param {(value: number, index: number) => string} [describe]
 */
function drawChart(chart, values, describe) {
  const highest = Math.max(...values);
  setChildren(chart, values.map((value, i) => {
    const column = element("i");
    column.className = value > 0 ? "" : "empty";
    column.style.height = `${value > 0 ? (100 * value) / highest : 0}%`;
    column.title = describe?.(value, i) ?? "";
    return column;
  }));
}
