// A page of open bins.

/** @import {Bin, BinsPage, Item, Sides} from "./api.js" */
/** @import {Route} from "./route.js" */
/** @import {Selection} from "./selection.js" */
import { KeyedList, byId, element, printable, setText } from "./dom.js";
import { count, number, percent } from "./format.js";
import { boxesOf, colouring, limitsOf, measuresOf, totalShare } from "./items.js";
import { darkScheme, firstAngle, paintPile } from "./pile.js";
import { choose, isPinned, onSelection, redraw } from "./selection.js";
import { stack } from "./stack.js";

// With more bins than this, each is drawn small, as a stack even if it is a pile, and arriving items are not animated.
const few = 64;
const thumbnailPixels = 200;

/** The view that was drawn last. While it stays the same, items that were not drawn before have just arrived. */
let drawn = { tenant: "", item: "", group: "" };

const list = new KeyedList(byId("bins"), (/** @type {number} */ id) => {
  const view = { picture: element("span"), fill: element("b"), items: 0, signature: "" };
  view.picture.className = "picture";
  const root = element("button", view.picture, view.fill, element("small", `#${id}`));
  root.className = "bin";
  root.addEventListener("click", () => {
    choose(isPinned(id) ? undefined : id);
  });
  return { root, ...view };
});

/** @param {Selection} selection */
function showBins({ page, route, chosen, lit }) {
  if (route.tenant !== drawn.tenant) {
    list.clear();
  }
  const live = route.tenant === drawn.tenant && route.item === drawn.item && route.group === drawn.group;
  drawn = route;
  const { bins } = page;
  const limits = limitsOf(page.settings);
  const piled = (chosen?.limits ?? limits).sides !== undefined;
  const thumbnails = limits.sides !== undefined && bins.length <= few;
  const measures = measuresOf(limits);
  const paired = measures.length > 1 && !thumbnails;
  const classes = { many: bins.length > few, grouped: bins.some((bin) => bin.group !== undefined), piles: thumbnails, paired };
  for (const [name, on] of Object.entries(classes)) {
    byId("bins").classList.toggle(name, on);
  }
  byId("two-measures").hidden = !paired;
  byId("share-legend").hidden = piled;
  byId("weight-legend").hidden = !piled;

  list.show(bins, (bin) => bin.bin_id, (view, bin) => {
    const pressed = String(bin.bin_id === chosen?.id);
    if (view.root.ariaPressed !== pressed) {
      view.root.ariaPressed = pressed;
    }
    // A cancel and a new item leave the count as it was, so the items themselves are compared.
    const signature = JSON.stringify([bin.items, bin.items.map((item) => lit.has(item)), limits, thumbnails, thumbnails && darkScheme.matches]);
    if (view.signature === signature) {
      return;
    }
    const colourOf = colouring(bin.items, limits, lit);
    const firstNew = live && bins.length <= few ? view.items : Infinity;
    const shares = measures.length > 1 ? measures.map((measure) => percent(totalShare(bin.items, measure))) : [percent(bin.fill)];
    const pictures = thumbnails && limits.sides ? [thumbnail(bin, limits.sides, colourOf)] : measures.map((measure) => stack(bin.items, measure, colourOf, firstNew));
    view.picture.replaceChildren(...pictures);
    view.fill.replaceChildren(...(paired ? shares : [percent(bin.fill)]).map((share) => element("span", share)));
    view.root.dataset.group = printable(bin.group ?? "");
    view.root.title = `Bin ${bin.bin_id}: ${count(bin.items.length, "item")}, ${describeShares(shares)}${bin.group ? `, group ${printable(bin.group)}` : ""}`;
    view.items = bin.items.length;
    view.signature = signature;
  });

  const filtered = route.item !== "" || route.group !== "";
  const total = filtered ? `${number(page.total)} of ${count(page.open_bins, "open bin")}` : count(page.total, "open bin");
  setText(byId("bin-count"), bins.length < page.total ? `${total}, ${number(bins.length)} on this page` : total);
  byId("no-bins").hidden = bins.length > 0 || (chosen !== undefined && !filtered);
  setText(byId("no-bins"), whyNone(page, route));
}

/** @param {string[]} shares one, or those of the weight and the volume */
const describeShares = ([first = "", volume]) => (volume === undefined ? `${first} full` : `${first} of the weight and ${volume} of the volume`);

/**
 * @param {Bin} bin
 * @param {Sides} sides
 * @param {(item: Item) => string} colourOf
 */
function thumbnail(bin, sides, colourOf) {
  const canvas = element("canvas");
  canvas.width = canvas.height = thumbnailPixels;
  paintPile(canvas, sides, boxesOf(bin.items, colourOf), firstAngle);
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

onSelection(showBins);
darkScheme.addEventListener("change", redraw);
