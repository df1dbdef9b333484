// Says how recent the data is. It has a clock of its own, since a frozen server gives no answer to act on.

import { byId, setText } from "./dom.js";
import { age, count } from "./format.js";

// An owner renews its view every few seconds, and a very large one about twice a minute.
const liveSeconds = 10;
const staleSeconds = 60;
const patienceSeconds = 3;

/** @type {{at: number, seconds: number, notice: string} | undefined} when the last answer came, and how old its data was then */
let answer;
/** @type {number | undefined} when the oldest question was asked that has no answer yet */
let waitingSince;
let failure = "";
/** @type {"" | "Stalled" | "Halted"} the worst that any partition is */
let worstPartition = "";

const now = () => Date.now() / 1000;

/** @param {{at: number, seconds: number}} answered */
const ageOf = ({ at, seconds }) => seconds + now() - at;

export function noteQuestion() {
  waitingSince ??= now();
}

/**
 * @param {number} seconds the age of the view
 * @param {number[]} missing partitions that have no view
 * @param {string} [notice]
 */
export function noteAnswer(seconds, missing, notice = noticeOf(seconds, missing)) {
  [answer, waitingSince, failure] = [{ at: now(), seconds, notice }, undefined, ""];
  show();
}

/** @param {string} cause */
export function noteFailure(cause) {
  [waitingSince, failure] = [undefined, cause];
  show();
}

/** @param {import("./api.js").PartitionStatus[]} partitions those that are stalled or halted */
export function notePartitions(partitions) {
  const halted = partitions.some((partition) => partition.state === "halted");
  worstPartition = halted ? "Halted" : partitions.length > 0 ? "Stalled" : "";
}

/**
 * @param {number} seconds
 * @param {number[]} missing
 */
function noticeOf(seconds, missing) {
  if (seconds > staleSeconds) {
    return `This view is ${age(seconds)} old. Its partition has no owner, has halted, or cannot write to Redis.`;
  }
  return missing.length > 0 ? `The list lacks the tenants of ${count(missing.length, "partition")} with no view in Redis: ${missing.join(", ")}.` : "";
}

function show() {
  const overdue = waitingSince !== undefined && now() - waitingSince > patienceSeconds;
  const cause = failure || (overdue ? "the server does not answer" : "");
  if (cause !== "") {
    showStatus("Retrying", `Not up to date: ${cause}.`, answer ? ` What you see is ${age(ageOf(answer))} old.` : "", true);
  } else if (answer) {
    const status = ageOf(answer) > liveSeconds ? `${age(ageOf(answer))} old` : "Live";
    showStatus(worstPartition || status, answer.notice, "", answer.seconds > staleSeconds);
  }
}

/**
 * @param {string} status
 * @param {string} notice is read out
 * @param {string} dataAge changes every second, and is not read out each time
 * @param {boolean} stale
 */
function showStatus(status, notice, dataAge, stale) {
  setText(byId("status"), status);
  byId("status").classList.toggle("live", status === "Live");
  byId("status").classList.toggle("halted", status === "Halted");
  document.body.classList.toggle("stale", stale);
  setText(byId("notice-cause"), notice);
  setText(byId("notice-age"), dataAge);
  byId("notice").hidden = notice === "";
}

setInterval(show, 500);
