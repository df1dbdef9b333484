// The dialog that asks for a token, and the page's button that opens it.

import { hasToken, setToken } from "./api.js";
import { byId, element } from "./dom.js";

const field = Object.assign(element("input"), { id: "token", type: "password", ariaLabel: "Token", autocomplete: "current-password", required: true });
const refused = Object.assign(element("p", "That token was refused. It may have expired."), { id: "login-refused", role: "alert" });
const form = Object.assign(element("form",
  Object.assign(element("img"), { src: "assets/icon.svg", alt: "", width: 36, height: 36 }),
  element("h1", "Enter the token"),
  element("p", "It is the consumer's ", element("code", "API_TOKEN"), ", or a tenant's own token. This tab keeps it until you close it."),
  field, refused, element("button", "Continue"),
), { method: "dialog" });
const dialog = document.body.appendChild(Object.assign(element("dialog", form), { id: "login", ariaLabel: "Enter the token" }));
const changeButton = byId("change-token");

export const isAskingForToken = () => dialog.open;

/** @param {boolean} wasRefused */
export function askForToken(wasRefused = hasToken()) {
  refused.hidden = !wasRefused;
  dialog.showModal();
}

/** @param {() => void} retry is called when the dialog has closed */
export function onToken(retry) {
  dialog.addEventListener("close", retry);
}

form.addEventListener("submit", () => {
  setToken(field.value);
  field.value = "";
  changeButton.hidden = false;
});
changeButton.hidden = !hasToken();
changeButton.addEventListener("click", () => {
  askForToken(false);
});
