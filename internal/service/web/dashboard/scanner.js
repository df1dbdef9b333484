// A barcode scanner is a keyboard: it types a code and ends it, wherever the focus is.

import { byId, inputById } from "./dom.js";

const field = inputById("scan");
// A scanner that ends a code with two keys, as for CR LF, sends them within this time. A hand is slower.
const endingMilliseconds = 200;
/** When the last code ended, by the keyboard's clock, which a busy page does not delay. */
let endedAt = -Infinity;

/** @param {(code: string) => void} scanned is given "" for Enter alone */
export function onScan(scanned) {
  byId("scan-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const code = field.value.trim();
    field.value = "";
    scanned(code);
  });
}

/**
 * Gives the field the focus, without bringing up a tablet's keyboard. A tap on the field does that.
 * @param {string} [prompt]
 */
export function awaitScan(prompt = field.placeholder) {
  field.placeholder = prompt;
  field.inputMode = "none";
  field.focus({ preventScroll: true });
}

/** @type {AudioContext | undefined} */
let audio;

/** Sounds a low tone, since a packer looks at the goods and not at the screen. */
export function buzz() {
  if (!navigator.userActivation.hasBeenActive) {
    return; // a browser allows no sound before the first key or tap
  }
  audio ??= new AudioContext();
  const tone = new OscillatorNode(audio, { type: "square", frequency: 180 });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.3);
}

/**
 * Whether a key belongs in the field, and not to what has the focus.
 * @param {KeyboardEvent} event
 */
function isForField({ key, target, ctrlKey, altKey, metaKey }) {
  const isShortcut = metaKey || (ctrlKey && !altKey); // both together are AltGr, which types
  if (isShortcut || !(target instanceof Element) || target.closest("input, dialog[open]")) {
    return false;
  }
  const pressesControl = target.closest("a, button") !== null && field.value === "";
  return key === "Enter" || key === " " ? !pressesControl : key.length === 1;
}

/**
 * Whether a scanner may end a code with a key. Some send LF as Ctrl+J, and CR as Ctrl+M.
 * @param {KeyboardEvent} event
 */
const isEnding = ({ key, shiftKey, ctrlKey, altKey }) => key === "Enter" || (key === "Tab" && !shiftKey) || (ctrlKey && !altKey && /^[jm]$/i.test(key));

document.addEventListener("keydown", (event) => {
  if (isForField(event)) {
    awaitScan();
  }
  const mayEnd = isEnding(event) && !event.isComposing && document.activeElement === field;
  if (event.key === "Enter" && event.repeat) {
    event.preventDefault(); // a held key would run through the order
  } else if (mayEnd && field.value !== "") {
    event.preventDefault();
    endedAt = event.timeStamp;
    field.form?.requestSubmit();
  } else if (mayEnd && event.timeStamp - endedAt < endingMilliseconds) {
    event.preventDefault(); // as an Enter of its own, it would pass a unit that nobody has scanned
  }
});
// After a tap on a button, Enter goes on, and does not press that button again.
document.addEventListener("click", ({ target, detail }) => {
  if (detail > 0 && target instanceof Element && target.closest("button") && !document.querySelector("dialog[open]")) {
    awaitScan();
  }
});
field.addEventListener("pointerdown", () => {
  field.inputMode = "text";
});
