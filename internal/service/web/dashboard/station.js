// The packer's screen. Its address holds the tenant, the order and the step, so a reload loses no place.
//
// A plan is read once and never changes, so packing goes on while the server is away.

/** @import {Refusal} from "./api.js" */
import { allTenants, getCaller, getPlan, getTenants, refusalOf } from "./api.js";
import { showStep, showWrong } from "./bench.js";
import { byId, printable, setText } from "./dom.js";
import { Job, nameOf } from "./job.js";
import { offerOrders, offerTenants, showMessage, stopOffering } from "./lobby.js";
import { askForToken, onToken } from "./login.js";
import { linkTo } from "./route.js";
import { awaitScan, buzz, onScan } from "./scanner.js";
import { setSheet } from "./sheet.js";

const retryMilliseconds = 2000;

let tenant = "";
/** @type {Job | undefined} */
let job;
let stepIndex = 0;
// Counts what has been asked, so that the answer to an earlier question is dropped.
let question = 0;

/** Shows what the address names. */
function followRoute() {
  const route = new URLSearchParams(location.hash.slice(1));
  const order = route.get("order") ?? "";
  tenant = route.get("tenant") ?? "";
  showTenant();
  showScreen(undefined);
  showMessage(order === "" ? "" : `Looking up ${order}…`, { tone: "wait" });
  void lookUp(order, Number(route.get("step")));
}

/**
 * Shows an order, or with none the lobby. While the server is away, it keeps asking.
 * @param {string} order
 * @param {number} step
 */
async function lookUp(order, step) {
  const asked = ++question;
  try {
    const named = await findTenant(tenant);
    const plan = named.tenant === "" || order === "" ? undefined : await getPlan(named.tenant, order).catch(refusalOf);
    if (asked !== question) {
      return;
    }
    tenant = named.tenant;
    byId("change-tenant").hidden = !named.hasOthers || tenant === "";
    showTenant();
    if (plan instanceof Error) {
      showRefusal(plan, order, step);
    } else if (plan) {
      showScreen(new Job(plan));
      goTo(step);
    } else if (tenant === "") {
      showMessage(order === "" ? "Whose orders do you pack?" : `Whose order is ${order}?`);
      offerTenants(order);
    } else {
      showMessage("Scan an order", { cause: "Or type its id, and press Enter." });
      offerOrders(tenant);
    }
  } catch (error) {
    const refusal = refusalOf(error);
    if (asked === question) {
      showRefusal(refusal, order, step);
    }
  }
}

/**
 * Returns the tenant that the address names, or else the only one that the caller sees, or else none.
 * @param {string} named
 */
async function findTenant(named) {
  const caller = await getCaller();
  if (caller.tenant !== allTenants) {
    return { tenant: named || caller.tenant, hasOthers: named !== "" && named !== caller.tenant };
  }
  if (named !== "") {
    return { tenant: named, hasOthers: true };
  }
  const page = await getTenants("", "").catch((/** @type {unknown} */ error) => void refusalOf(error));
  const isOnly = page?.total === 1 && page.missing_partitions === undefined;
  return { tenant: isOnly ? (page.tenants[0]?.tenant ?? "") : "", hasOthers: !isOnly };
}

function showTenant() {
  setText(byId("tenant"), tenant);
  byId("dashboard-link").setAttribute("href", `.${linkTo({ tenant })}`);
}

/** @param {Job | undefined} opened none for the lobby */
function showScreen(opened) {
  job = opened;
  byId("lobby").hidden = job !== undefined;
  byId("bench").hidden = byId("leave").hidden = !job;
  const title = job ? `Order ${job.plan.order_id}` : "Station";
  setText(byId("order"), title);
  document.title = `${printable(title)} · Stowage`;
  stopOffering();
  setSheet(undefined, []);
  awaitScan("Scan or type an order");
}

/**
 * @param {Refusal} refusal
 * @param {string} order
 * @param {number} step
 */
function showRefusal(refusal, order, step) {
  const cause = `${refusal.message.replace(/^./u, (first) => first.toUpperCase())}.`;
  if (refusal.status === 401) {
    showMessage("A token is needed");
    askForToken();
  } else if (refusal.mayPass) {
    showMessage(order === "" ? "No connection" : `Still looking for ${order}`, { cause, cure: "Trying again…", tone: "wait" });
    const asked = question;
    setTimeout(() => void (asked === question && lookUp(order, step)), retryMilliseconds);
  } else if (refusal.status === 422) {
    showMessage(`Order ${order} was rejected`, { cause: `${refusal.reason}: ${refusal.message}`, cure: "Do not pack it. Its sender has to send it again.", tone: "bad" });
    buzz();
  } else if (refusal.status === 404) {
    showMessage(`Order ${order} is unknown`, { cause, cure: "Check the id, its capitals too, and scan again.", tone: "bad" });
    buzz();
    offerOrders(tenant);
  } else {
    showMessage("The server refuses", { cause, tone: "bad" });
  }
}

/** @param {string} order none goes to the lobby */
function openOrder(order) {
  history.pushState(null, "", linkTo({ tenant, order }));
  followRoute();
}

/** @param {number} index */
function goTo(index) {
  const [before, step] = [job?.steps[stepIndex], job?.steps[index] ?? job?.steps[0]];
  if (!job || !step) {
    return;
  }
  question++;
  stepIndex = job.steps.indexOf(step);
  history.replaceState(null, "", linkTo({ tenant, order: job.plan.order_id, step: stepIndex === 0 ? "" : String(stepIndex) }));
  showWrong();
  showStep(job, step);
  if (step.binIndex !== before?.binIndex || !byId("sheet").hasChildNodes()) {
    restoreSheet();
  }
  byId("scan").setAttribute("placeholder", step.bin ? "Scan the unit, or press Enter" : "Scan the next order");
}

/** The browser's own command prints the present bin's list, and at the end all of them. */
function restoreSheet() {
  const bin = job?.steps[stepIndex]?.bin;
  setSheet(job?.plan, bin ? [bin] : (job?.plan.bins ?? []));
}

function goOn() {
  if (job?.steps[stepIndex + 1]) {
    goTo(stepIndex + 1);
  } else if (job) {
    openOrder("");
  }
}

/** @param {string} code */
function takeScan(code) {
  const step = job?.steps[stepIndex];
  if (code === "") {
    goOn();
    return;
  }
  if (!job || !step?.bin) {
    openOrder(code);
    return;
  }
  const due = step.unit ? stepIndex : stepIndex + 1;
  const named = job.stepsNamed(code);
  if (named.includes(due)) {
    goTo(due + 1);
  } else if (!step.unit && code === step.bin.bin_type) {
    goTo(due);
  } else {
    showWrong(...describeWrong(job, code, named, due));
    buzz();
    if (stepIndex === 0 && named.length === 0) {
      void switchIfOrder(code);
    }
  }
}

/**
 * Before anything is packed, a code that no unit has may be another order's.
 * @param {string} code
 */
async function switchIfOrder(code) {
  const asked = ++question;
  const answer = await getPlan(tenant, code).catch(refusalOf);
  const isOrder = "bins" in answer || answer.status === 422;
  if (isOrder && asked === question) {
    openOrder(code);
  }
}

/**
 * @param {Job} job
 * @param {string} code
 * @param {number[]} named the steps whose units the code names
 * @param {number} due the step whose unit is wanted
 * @returns {[string, string]}
 */
function describeWrong(job, code, named, due) {
  const [wanted, later] = [job.steps[due], job.steps[named.find((index) => index > due) ?? -1]];
  const called = (/** @type {import("./api.js").Item} */ unit) => (nameOf(unit) === "" ? unit.item_id : `${unit.item_id} (${nameOf(unit)})`);
  const advice = wanted?.unit ? ` Take ${called(wanted.unit)}.` : "";
  if (later?.unit) {
    const when = later.binIndex === wanted?.binIndex ? `is unit ${later.inBin + 1} of this bin` : `goes in bin ${later.binIndex + 1}`;
    return ["Wrong unit", `${called(later.unit)} ${when}.${advice}`];
  }
  const earlier = job.steps[named.at(-1) ?? -1]?.unit;
  if (earlier) {
    return ["Wrong unit", `${called(earlier)} is packed already.${advice}`];
  }
  if (stepIndex < due && job.plan.bins.some((bin) => bin.bin_type === code)) {
    return ["Wrong bin", `That is ${code}. Take ${wanted?.bin?.bin_type ?? ""}.`];
  }
  return ["Wrong unit", `${code} ${job.isLeftBehind(code) ? "is left behind" : "is not a unit to pack in this order"}.${advice}`];
}

onScan(takeScan);
onToken(followRoute);
addEventListener("hashchange", followRoute);
addEventListener("afterprint", restoreSheet);
byId("next").addEventListener("click", goOn);
byId("picture").addEventListener("click", () => {
  goTo(Math.min(stepIndex + 1, (job?.steps.length ?? 0) - 1));
});
byId("back").addEventListener("click", () => {
  goTo(stepIndex - 1);
});
byId("print").addEventListener("click", () => {
  restoreSheet();
  print();
});
byId("print-packed").addEventListener("click", () => {
  const binIndex = job?.steps[stepIndex]?.binIndex ?? 0;
  setSheet(job?.plan, job?.plan.bins.slice(binIndex - 1, binIndex) ?? []);
  print();
});
byId("leave").addEventListener("click", () => {
  openOrder("");
});
byId("change-tenant").addEventListener("click", () => {
  location.hash = "";
});
followRoute();
