// A page of open bins, and which of them is chosen.

/** @import {Bin, BinsPage, Settings} from "./api.js" */
/** @import {Route} from "./route.js" */
import { KeyedList, byId, element, printable, setText } from "./dom.js";
import { count, number, percent } from "./format.js";
import { boxesOf, colouring, measuresOf, sidesOf, totalShare } from "./items.js";
import { showManifest } from "./manifest.js";
import { darkScheme, firstAngle, paintPile } from "./pile.js";
import { stack } from "./stack.js";
import { hidePile, showPile } from "./viewer.js";

// With more bins than this, each is drawn small, as a stack even if it is a pile, and arriving items are not animated.
const few = 64;
const thumbnailPixels = 200;

/** @typedef {{page: BinsPage, route: Route}} Shown */
/** @type {Shown | undefined} */
let shown;
/** @type {number | undefined} the id of the bin whose manifest is open */
let chosen;
/** Whether the reader has made that choice. Until then, a tenant with piles always shows one. */
let chosenByReader = false;

const list = new KeyedList(byId("bins"), (/** @type {number} */ id) => {
  const view = { picture: element("span"), fill: element("b"), items: 0, signature: "" };
  view.picture.className = "picture";
  const root = element("button", view.picture, view.fill, element("small", `#${id}`));
  root.className = "bin";
  root.addEventListener("click", () => {
    choose(id === chosen && chosenByReader ? undefined : id);
  });
  return { root, ...view };
});

/**
 * @param {BinsPage} page
 * @param {Route} route
 */
export function showBins(page, route) {
  if (page.tenant !== shown?.page.tenant || page.items_placed < shown.page.items_placed) {
    clearBins(); // the same ids now name other bins
  }
  const piled = sidesOf(page.settings) !== undefined;
  const searched = route.item !== "" && route.item !== shown?.route.item;
  const chosenIsShown = page.bins.some((bin) => bin.bin_id === chosen);
  if (searched && page.total === 1) {
    [chosen, chosenByReader] = [page.bins[0]?.bin_id, true];
  } else if (piled && !chosenIsShown && (searched || !chosenByReader)) {
    [chosen, chosenByReader] = [page.bins[0]?.bin_id, false];
  }
  const live = shown !== undefined && route.item === shown.route.item && route.group === shown.route.group;
  shown = { page, route };
  draw(shown, live);
}

export function clearBins() {
  list.clear();
  hidePile();
  shown = chosen = undefined;
  chosenByReader = false;
}

/** @param {number} [id] the bin whose manifest to show, if any */
export function choose(id) {
  [chosen, chosenByReader] = [id, true];
  redraw();
}

function redraw() {
  if (shown) {
    draw(shown, false);
  }
}

darkScheme.addEventListener("change", redraw);

/**
 * @param {Shown} shown
 * @param {boolean} live whether items not drawn before have just arrived
 */
function draw({ page, route }, live) {
  const { bins, settings } = page;
  const search = route.item.toLowerCase();
  const piled = sidesOf(settings) !== undefined;
  const thumbnails = piled && bins.length <= few;
  const measures = measuresOf(settings);
  const paired = measures.length > 1 && !thumbnails;
  const classes = { many: bins.length > few, grouped: bins.some((bin) => bin.group !== undefined), searching: search !== "", piles: thumbnails, paired };
  for (const [name, on] of Object.entries(classes)) {
    byId("bins").classList.toggle(name, on);
  }
  byId("two-measures").hidden = !paired;
  byId("share-legend").hidden = piled;
  byId("weight-legend").hidden = !piled;

  list.show(bins, (bin) => bin.bin_id, (view, bin) => {
    const pressed = String(bin.bin_id === chosen);
    if (view.root.ariaPressed !== pressed) {
      view.root.ariaPressed = pressed;
    }
    // A cancel and a new item leave the count as it was, so the items themselves are compared.
    const signature = JSON.stringify([bin.items, search, thumbnails, thumbnails && darkScheme.matches]);
    if (view.signature === signature) {
      return;
    }
    const colourOf = colouring(bin, settings, search);
    const firstNew = live && bins.length <= few ? view.items : Infinity;
    const shares = measures.length > 1 ? measures.map((measure) => percent(totalShare(bin, measure))) : [percent(bin.fill)];
    view.picture.replaceChildren(...(thumbnails ? [thumbnail(bin, settings, search)] : measures.map((measure) => stack(bin.items, measure, colourOf, firstNew))));
    view.fill.replaceChildren(...(paired ? shares : [percent(bin.fill)]).map((share) => element("span", share)));
    view.root.dataset.group = printable(bin.group ?? "");
    view.root.title = `Bin ${bin.bin_id}: ${count(bin.items.length, "item")}, ${describeShares(shares)}${bin.group ? `, group ${printable(bin.group)}` : ""}`;
    view.items = bin.items.length;
    view.signature = signature;
  });

  const filtered = route.item !== "" || route.group !== "";
  const total = filtered ? `${number(page.total)} of ${count(page.open_bins, "open bin")}` : count(page.total, "open bin");
  setText(byId("bin-count"), bins.length < page.total ? `${total}, ${number(bins.length)} on this page` : total);
  byId("no-bins").hidden = bins.length > 0;
  setText(byId("no-bins"), whyNone(page, route));
  drawChosen(page, route);
}

/** @param {string[]} shares one, or those of the weight and the volume */
const describeShares = ([first = "", volume]) => (volume === undefined ? `${first} full` : `${first} of the weight and ${volume} of the volume`);

/**
 * @param {Bin} bin
 * @param {Settings} settings
 * @param {string} search
 */
function thumbnail(bin, settings, search) {
  const canvas = element("canvas");
  const binSides = sidesOf(settings);
  canvas.width = canvas.height = thumbnailPixels;
  if (binSides) {
    paintPile(canvas, binSides, boxesOf(bin, settings, search), firstAngle);
  }
  return canvas;
}

/**
 * @param {BinsPage} page
 * @param {Route} route
 */
function whyNone(page, route) {
  if (page.total > 0) {
    return "The bins of this page have closed.";
  }
  if (route.item !== "") {
    return `No open bin holds an item like “${route.item}”. If its bin has closed, the bins-closed topic lists it.`;
  }
  return route.group === "" ? "No bin is open." : "No bin of this group is open.";
}

/**
 * A chosen bin that is no longer on the page stays as it was last seen.
 * @param {BinsPage} page
 * @param {Route} route
 */
function drawChosen({ bins, settings }, route) {
  const bin = bins.find((candidate) => candidate.bin_id === chosen);
  byId("manifest").hidden = chosen === undefined;
  byId("manifest-gone").hidden = bin !== undefined;
  if (bin) {
    showManifest(bin, settings, route);
    showPile(bin, settings, route.item.toLowerCase());
  } else if (chosen === undefined) {
    hidePile();
  }
}
