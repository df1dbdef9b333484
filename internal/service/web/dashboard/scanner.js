// A barcode scanner is a keyboard: it types a code and presses Enter, wherever the focus is.

import { byId, inputById } from "./dom.js";

const field = inputById("scan");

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

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.repeat) {
    event.preventDefault(); // a held key would run through the order
  } else if (isForField(event)) {
    awaitScan();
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
