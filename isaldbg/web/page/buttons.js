/** The row of buttons for a tablet. Each presses a key, and the row follows what the keys go to. */

import { button, byId } from "./dom.js";

/** @typedef {[label: string, key: string, needsKeyboard?: boolean]} Button */

const [ESC, ENTER, TAB, HOME] = ["\x1b", "\r", "\t", "\x1b[H"];
const [UP, DOWN, RIGHT, LEFT] = ["\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"];
const [CTRL_Z, CTRL_Y, CTRL_G, CTRL_SLASH] = ["\x1a", "\x19", "\x07", "\x1f"];

/** @type {Button[]} */
const ARROWS = [["←", LEFT], ["→", RIGHT], ["↑", UP], ["↓", DOWN]];

/**
 * @param {Button} run  Run or Pause, which share a place
 * @returns {Button[]}
 */
const moves = (run) => [
  ["Start", HOME], ["Back", LEFT], ["Step", RIGHT], ["Line", "]"], ["Over", "n"], ["Out", "f"], run,
  ["Break", "b"], ["Case", "."], ["Edit", "e", true], ["Why", "W"], ["Fix", "X"], ["Note", ">"],
];

/** @type {Record<import("./messages.js").Mode, Button[]>} */
const ROWS = {
  paused: moves(["Run", "c"]),
  running: moves(["Pause", ESC]),
  editor: [["Done", ESC], ...ARROWS, ["Undo", CTRL_Z], ["Redo", CTRL_Y], ["Comment", CTRL_SLASH], ["Case", CTRL_G]],
  prompt: [["Enter", ENTER], ["Cancel", ESC], ["Tab", TAB], ...ARROWS],
  dialog: [["Enter", ENTER], ["Close", ESC], ["Tab", TAB], ...ARROWS],
};

/**
 * Fills the row for a mode.
 * @param {import("./messages.js").Mode} mode
 * @param {import("./screen.js").Screen} screen
 * @param {(key: string) => void} press
 */
export function showButtons(mode, screen, press) {
  const keys = ROWS[mode].map(([label, key, needsKeyboard]) => button(label, () => {
    screen.focus();
    if (needsKeyboard) screen.setKeyboard(true);
    press(key);
  }));
  const keyboard = button("Keyboard", () => {
    screen.focus();
    screen.setKeyboard(!screen.hasKeyboard);
  });
  byId("buttons").replaceChildren(...keys, keyboard);
}
