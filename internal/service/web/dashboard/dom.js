// Building blocks of the page. Names reach it only as text, never as markup.

/**
 * Writes each control of direction and each line separator as an escape, as the commands do.
 * One in a name would turn the text around it, or make the name pass for another.
 * @param {string} text
 */
export const printable = (text) =>
  text.replace(/[\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) {
    throw new Error(`the page has no #${id}`);
  }
  return found;
}

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {...(Node | string)} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return made;
}

/**
 * Sets a node's text if it differs, so that a reader's selection survives a refresh.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  const shown = printable(text);
  if (node.textContent !== shown) {
    node.textContent = shown;
  }
}

/**
 * Gives a node new children if they read differently from its present ones.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
export function setChildren(parent, children) {
  if (parent.children.length !== children.length || children.some((child, i) => !child.isEqualNode(parent.children.item(i)))) {
    parent.replaceChildren(...children);
  }
}

/**
 * Sets a line that starts with a name. The name is isolated, or one in Hebrew or Arabic would draw the numbers after it to its left.
 * @param {HTMLElement} parent
 * @param {string} name
 * @param {string} rest
 */
export function setNamedText(parent, name, rest) {
  setChildren(parent, [element("bdi", name), element("span", rest)]);
}

/**
 * @param {string} text
 * @param {string} href
 * @param {string} title
 */
export const link = (text, href, title) => Object.assign(element("a", text), { href, title });

/**
 * One entry of a description list.
 * @param {string} name
 * @param {Node | string} value
 */
export const fact = (name, value) => element("div", element("dt", name), element("dd", value));

/**
 * The children of one element, each kept under a key, so that a refresh moves no focus and
 * touches only what changed.
 * @template Key
 * @template {{root: HTMLElement}} View
 */
export class KeyedList {
  /** @type {Map<Key, View>} */
  #views = new Map();
  #parent;
  #create;

  /**
   * @param {HTMLElement} parent
   * @param {(key: Key) => View} create
   */
  constructor(parent, create) {
    this.#parent = parent;
    this.#create = create;
  }

  clear() {
    this.#views.clear();
    this.#parent.replaceChildren();
  }

  /**
   * Makes the children those of the entries, in their order.
   * @template Entry
   * @param {Entry[]} entries
   * @param {(entry: Entry) => Key} keyOf
   * @param {(view: View, entry: Entry) => void} update
   */
  show(entries, keyOf, update) {
    const wanted = new Set(entries.map(keyOf));
    for (const [key, view] of this.#views) {
      if (!wanted.has(key)) {
        view.root.remove();
        this.#views.delete(key);
      }
    }
    let next = this.#parent.firstChild;
    for (const entry of entries) {
      const key = keyOf(entry);
      const view = this.#views.get(key) ?? this.#create(key);
      this.#views.set(key, view);
      update(view, entry);
      if (view.root === next) {
        next = next.nextSibling;
      } else {
        this.#parent.insertBefore(view.root, next);
      }
    }
  }
}

/** Previous and Next buttons over a list that the API pages by cursor. */
export class Pager {
  /** @type {string[]} the cursors that led to this page */
  #trail = [];
  #next = "";
  #root;

  /**
   * @param {HTMLElement} root holds the two buttons
   * @param {() => void} turned
   */
  constructor(root, turned) {
    this.#root = root;
    root.firstElementChild?.addEventListener("click", () => {
      this.#trail.pop();
      turned();
    });
    root.lastElementChild?.addEventListener("click", () => {
      if (this.#next !== "" && this.#next !== this.after) {
        this.#trail.push(this.#next);
        turned();
      }
    });
  }

  get after() {
    return this.#trail.at(-1) ?? "";
  }

  rewind() {
    this.#trail = [];
    this.#next = "";
  }

  /** @param {string} [next] */
  show(next = "") {
    this.#next = next;
    this.#root.hidden = this.after === "" && next === "";
    this.#root.firstElementChild?.toggleAttribute("disabled", this.after === "");
    this.#root.lastElementChild?.toggleAttribute("disabled", next === "");
  }
}
