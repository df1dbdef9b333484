// The facts and items of the chosen bin.

/** @import {Bin, ClosedBin} from "./api.js" */
/** @import {Limits} from "./items.js" */
/** @import {Chosen, Selection} from "./selection.js" */
import { KeyedList, byId, element, fact, link, setChildren, setText } from "./dom.js";
import { moment, number, percent } from "./format.js";
import { colouring, totalShare, volumeShare } from "./items.js";
import { linkTo, linkToStation } from "./route.js";
import { choose, onSelection, pick, pin } from "./selection.js";

const manifest = byId("manifest");
const scroller = byId("manifest-rows");

const rows = new KeyedList(byId("manifest-items"), () => {
  const view = { id: "", name: element("button"), step: element("td"), volume: element("td"), size: element("td") };
  const root = element("tr", element("td", view.name), view.step, view.volume, view.size);
  root.addEventListener("click", () => {
    pick(view.id);
  });
  return Object.assign(view, { root });
});

/** @param {Selection} selection */
function showManifest({ page, route, chosen, lit }) {
  manifest.hidden = !chosen;
  const { bin, limits } = chosen ?? {};
  const items = bin?.items ?? [];
  setText(byId("manifest-title"), chosen ? `Bin ${chosen.id}` : "");
  setText(byId("manifest-stage"), chosen ? describeStage(chosen) : "");
  setChildren(byId("manifest-facts"), bin && limits ? facts(bin, limits, page.tenant) : []);
  scroller.hidden = !bin;

  const [byVolume, piled] = [Boolean(limits?.maxVolume), Boolean(limits?.sides)];
  const colourOf = limits && colouring(items, limits, lit);
  byId("volume-column").hidden = !byVolume;
  byId("step-column").hidden = !piled;
  rows.show([...items.entries()], ([index]) => index, (view, [index, item]) => {
    view.id = item.item_id;
    view.root.className = colourOf?.(item) ?? "";
    view.name.ariaPressed = String(item.item_id === chosen?.picked);
    [view.step.hidden, view.volume.hidden] = [!piled, !byVolume];
    setText(view.name, item.item_id);
    setText(view.step, number(index + 1));
    setText(view.volume, number(item.volume ?? 0));
    setText(view.size, number(item.size));
  });
  scrollFor(JSON.stringify([page.tenant, chosen?.id]), JSON.stringify([route.item, chosen?.picked, items.some((item) => lit.has(item))]));
}

/** @param {Chosen} chosen */
function describeStage({ bin, stage, trouble }) {
  if (stage === "open") {
    return "";
  }
  if (bin && "reason" in bin) {
    return `Closed (${bin.reason}).`;
  }
  const cause = trouble ? ` Its final list cannot be read: ${trouble.message}.` : "";
  return bin ? `Closed. This is how it was last seen.${cause}` : `Closed.${cause || " Reading its list…"}`;
}

/**
 * @param {Bin | ClosedBin} bin
 * @param {Limits} limits
 * @param {string} tenant
 */
function facts(bin, limits, tenant) {
  const closed = "reason" in bin ? bin : undefined;
  return [
    closed?.order_id !== undefined && fact("Order", link(closed.order_id, linkToStation(tenant, closed.order_id), "Open at the station")),
    closed?.bin_type !== undefined && fact("Type", closed.bin_type),
    fact("Load", `${number(bin.load)} of ${number(limits.capacity)}`),
    limits.sides ? fact("Volume", percent(totalShare(bin.items, (item) => volumeShare(item, limits))))
      : limits.maxVolume > 0 && fact("Volume", `${number(bin.volume ?? 0)} of ${number(limits.maxVolume)}`),
    "room" in bin && fact("Room", number(bin.room)),
    bin.group !== undefined && fact("Group", link(bin.group, linkTo({ tenant, group: bin.group }), "Show only this group")),
    closed?.closed_at === undefined ? bin.opened_at !== undefined && fact("Opened", moment(bin.opened_at)) : fact("Closed", moment(closed.closed_at)),
  ].filter((entry) => entry !== false);
}

let scrolledFor = { bin: "", question: "" };

/**
 * Scrolls the rows, and not the page: to the top for another bin, and to the first lit item for another question.
 * Otherwise the reader's own scrolling is left alone.
 * @param {string} bin
 * @param {string} question
 */
function scrollFor(bin, question) {
  if (bin === scrolledFor.bin && question === scrolledFor.question) {
    return;
  }
  if (bin !== scrolledFor.bin) {
    scroller.scrollTop = 0;
  }
  scrolledFor = { bin, question };
  const row = scroller.querySelector(".found")?.getBoundingClientRect();
  const top = byId("item-column").getBoundingClientRect().bottom;
  const { bottom } = scroller.getBoundingClientRect();
  if (row && (row.top < top || row.bottom > bottom)) {
    scroller.scrollTop += row.top - (top + bottom - row.height) / 2;
  }
}

/** Closes the manifest. If that takes away the keyboard's focus, the focus goes to what opens the same bin. */
export function closeManifest() {
  const opener = document.querySelector(":is(#bins, #closings) [aria-pressed=true]") ?? byId("item-search");
  const hadFocus = [manifest, byId("viewer")].some((part) => part.contains(document.activeElement));
  choose();
  if (hadFocus && opener instanceof HTMLElement) {
    opener.focus();
  }
}

onSelection(showManifest);
byId("manifest-close").addEventListener("click", closeManifest);
for (const touch of ["pointerdown", "wheel", "focusin"]) {
  manifest.addEventListener(touch, pin, { passive: true });
}
