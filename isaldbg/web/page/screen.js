/** The terminal in the page: its size, its keys and its text. */

import { FitAddon } from "@xterm/addon-fit";
import { Unicode11Addon } from "@xterm/addon-unicode11";
import { Terminal } from "@xterm/xterm";
import { readSetting, writeSetting } from "./storage.js";
import { followTouches } from "./touch.js";

const FONTS = '"DejaVu Sans Mono", Menlo, Consolas, "Noto Sans Mono", monospace';
const [SMALLEST, USUAL, LARGEST] = [7, 17, 48]; // the text's size, in pixels
const [COLUMNS, ROWS] = [80, 24]; // for which the screen is designed
const [CELL_WIDTH, CELL_HEIGHT] = [0.62, 1.22]; // in ems, for the widest and tallest of those fonts
// With Ctrl or Cmd, these are the debugger's. The browser keeps the rest, such as paste and zoom.
const OWN_KEYS = "acdefgksuxyz";
const CONTROL_OFFSET = 96; // from a letter's code to that of Ctrl with it
const [CTRL_R, CTRL_SLASH] = ["\x12", "\x1f"];

export class Screen {
  isEditing = false;
  #terminal = new Terminal({ fontFamily: FONTS, scrollback: 0, allowProposedApi: true });
  #fit = new FitAddon();
  #chosenSize = Number(readSetting("text-size")) || 0; // 0 to follow the window
  #fittedWidth = 0;
  #parent;

  /**
   * @param {HTMLElement} parent
   * @param {(text: string) => void} onInput
   * @param {(size: {columns: number, rows: number}) => void} onResize
   */
  constructor(parent, onInput, onResize) {
    const terminal = this.#terminal;
    this.#parent = parent;
    terminal.loadAddon(this.#fit);
    terminal.loadAddon(new Unicode11Addon());
    terminal.unicode.activeVersion = "11";
    terminal.open(parent);
    terminal.textarea?.setAttribute("aria-label", "The debugger. F6 leaves it, and ? lists its keys.");
    terminal.attachCustomKeyEventHandler((event) => this.#routeKey(event, onInput));
    terminal.onData(onInput);
    const grid = parent.querySelector(".xterm-screen");
    if (grid instanceof HTMLElement) followTouches(grid, terminal, onInput);
    this.#fitToParent();
    terminal.onResize(() => onResize(this.size));
    new ResizeObserver(() => this.#fitToParent()).observe(parent);
  }

  get size() {
    return { columns: this.#terminal.cols, rows: this.#terminal.rows };
  }

  get text() {
    const buffer = this.#terminal.buffer.active;
    const rows = Array.from({ length: this.#terminal.rows }, (_, y) => buffer.getLine(buffer.viewportY + y));
    return rows.map((row) => row?.translateToString(true, 0, this.#terminal.cols).trimEnd()).join("\n");
  }

  /** @param {string} output */
  write(output) {
    this.#terminal.write(output);
  }

  focus() {
    this.#terminal.focus();
  }

  /** @param {string} colour  of the cells that are not painted yet */
  setBackground(colour) {
    if (this.#terminal.options.theme?.background !== colour) this.#terminal.options.theme = { background: colour };
  }

  /**
   * Brings up a tablet's keyboard, or puts it away. Safari does the first only during a tap.
   * @param {boolean} isWanted
   */
  setKeyboard(isWanted) {
    const field = this.#terminal.textarea;
    const mode = isWanted ? "text" : "none";
    if (field && field.inputMode !== mode) {
      field.inputMode = mode;
      if (document.activeElement === field) {
        field.blur();
        field.focus();
      }
    }
  }

  get hasKeyboard() {
    return this.#terminal.textarea?.inputMode === "text";
  }

  /** @param {1 | -1} way */
  changeTextSize(way) {
    const size = this.#terminal.options.fontSize ?? USUAL;
    this.#chosenSize = size + way * Math.ceil(size / 12);
    this.#fitToParent();
    writeSetting("text-size", String(this.#terminal.options.fontSize));
  }

  #fitToParent() {
    const { clientWidth: width, clientHeight: height } = this.#parent;
    // A tablet's keyboard changes only the height, and must not shrink the text.
    if (this.#chosenSize || width !== this.#fittedWidth) {
      const fitting = Math.min(USUAL, width / COLUMNS / CELL_WIDTH, height / ROWS / CELL_HEIGHT);
      const size = this.#chosenSize || Math.floor(fitting);
      this.#terminal.options.fontSize = Math.max(SMALLEST, Math.min(size, LARGEST));
      this.#fittedWidth = width;
    }
    this.#fit.fit();
  }

  /**
   * Sends the keys that xterm.js would get wrong, and keeps it from those that are the browser's.
   * @param {KeyboardEvent} event
   * @param {(text: string) => void} send
   * @returns {boolean} whether xterm.js is to handle the key
   */
  #routeKey(event, send) {
    if (/^F(5|6|11|12)$/.test(event.key)) return false;
    const isShortcut = (event.ctrlKey || event.metaKey) && !event.altKey; // with Alt, it is AltGr
    if (!isShortcut || event.key.length > 1) return true;
    const text = this.#shortcutFor(event);
    if (text && event.type === "keydown") {
      event.preventDefault();
      send(text);
    }
    return false;
  }

  /**
   * Gives what a terminal would send for Ctrl with a key, or nothing if the browser is to have it.
   * @param {KeyboardEvent} event
   */
  #shortcutFor(event) {
    const isLatin = event.key < "\x7f";
    const key = (isLatin ? event.key : event.code.replace("Key", "")).toLowerCase();
    if (key === "c" && this.#terminal.hasSelection()) return ""; // made by Shift with a drag
    if (key === "/") return CTRL_SLASH;
    if (key === "r") return this.isEditing && event.ctrlKey && !event.shiftKey ? CTRL_R : "";
    const letter = event.shiftKey && key === "z" ? "y" : key; // the other usual way to redo
    const isOwn = letter.length === 1 && OWN_KEYS.includes(letter) && (!event.shiftKey || key === "z");
    return isOwn ? String.fromCharCode(letter.charCodeAt(0) - CONTROL_OFFSET) : "";
  }
}
