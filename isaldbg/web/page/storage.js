/**
 * Keeps work in the browser: the visitor's own in localStorage, and this tab's in sessionStorage.
 *
 * A tab replaces only what it last read or wrote itself. If another tab has changed that, this one
 * moves to a new key, so both versions stay. It needs no lock, which plain http would not have.
 */

const PREFIX = "isaldbg.work.";
const TAB_KEY = `isaldbg.tab.${location.pathname}`;

/**
 * @typedef {{name: string, time: number, json: string}} Stored  `json` is kept_work.py's.
 * @typedef {{key: string, text: string}} Slot  A Stored as JSON, and its key if it has one.
 */

export function newId() {
  return Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join("");
}

/**
 * Runs something that uses storage, and gives undefined if the browser refuses or it is damaged.
 * @template T
 * @param {() => T} use
 */
function attempt(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** @param {string} name */
export const readSetting = (name) => attempt(() => localStorage.getItem(`isaldbg.${name}`));

/**
 * @param {string} name
 * @param {string} value
 * @returns {boolean} whether it was stored
 */
export function writeSetting(name, value) {
  attempt(() => localStorage.setItem(`isaldbg.${name}`, value));
  return readSetting(name) === value;
}

/**
 * @param {Slot} slot
 * @returns {Stored | undefined}
 */
export function storedIn(slot) {
  const stored = attempt(() => JSON.parse(slot.text));
  const isWhole = typeof stored?.name === "string" && typeof stored.json === "string";
  return isWhole && typeof stored.time === "number" ? stored : undefined;
}

/** Lists the visitor's work, the latest first. */
export function allWork() {
  const keys = attempt(() => Object.keys(localStorage).filter((key) => key.startsWith(PREFIX))) ?? [];
  const found = keys.flatMap((key) => {
    const slot = { key, text: localStorage.getItem(key) ?? "" };
    const stored = storedIn(slot);
    return stored ? [{ slot, ...stored }] : [];
  });
  return found.sort((one, other) => other.time - one.time);
}

/** @param {Slot} slot */
export function deleteWork(slot) {
  localStorage.removeItem(slot.key);
}

/** Stores the work of one tab. */
export class WorkStore {
  /** @type {Map<string, Slot>} By the id under which Python sends it. */
  #slots = new Map();
  /** @type {Slot | undefined} */
  #current;
  #site;

  /** @param {string} site  tells this build's first program from another's */
  constructor(site) {
    this.#site = site;
    addEventListener("storage", ({ key, newValue }) => {
      const slot = this.#current;
      if (slot && key === slot.key && newValue !== null) attempt(() => this.#write(slot, slot.text));
    });
  }

  /** Gives what this tab had before it was reloaded, unless that was an older build's program. */
  beforeReload() {
    /** @type {(Slot & {site: string}) | undefined} */
    const saved = attempt(() => JSON.parse(sessionStorage.getItem(TAB_KEY) ?? ""));
    return saved && (saved.key || saved.site === this.#site) ? saved : undefined;
  }

  /**
   * Makes a choice that opens stored work, and that will be stored in the same place.
   * @param {Slot} slot
   * @returns {import("./messages.js").Choice}
   */
  choiceFor(slot) {
    const id = newId();
    this.#slots.set(id, { key: slot.key, text: slot.text });
    return { kind: "work", id, json: storedIn(slot)?.json ?? "" };
  }

  /** @param {Slot} slot */
  isOpen(slot) {
    return slot.key === this.#current?.key;
  }

  /**
   * @param {import("./messages.js").Work} work
   * @returns {boolean} false if it is the visitor's own, and the browser would not store it
   */
  keep({ id, name, json, isOwn }) {
    const slot = this.#current = this.#slots.get(id) ?? { key: "", text: "" };
    this.#slots.set(id, slot);
    const text = storedIn(slot)?.json === json ? slot.text : JSON.stringify({ name, time: Date.now(), json });
    if (isOwn) {
      if (attempt(() => this.#write(slot, text))) return true;
      this.#rememberForReload({ key: slot.key, text });
      return false;
    }
    slot.text = text;
    this.#rememberForReload(slot);
    return true;
  }

  /**
   * @param {Slot} slot
   * @param {string} text
   */
  #write(slot, text) {
    const isOurs = slot.key && localStorage.getItem(slot.key) === slot.text;
    const key = isOurs ? slot.key : PREFIX + newId();
    localStorage.setItem(key, text);
    this.#rememberForReload(Object.assign(slot, { key, text }));
    return true;
  }

  /** @param {Slot} slot */
  #rememberForReload(slot) {
    // The old one goes first, so that a full store never brings back what is out of date.
    attempt(() => sessionStorage.removeItem(TAB_KEY));
    attempt(() => sessionStorage.setItem(TAB_KEY, JSON.stringify({ ...slot, site: this.#site })));
  }
}
