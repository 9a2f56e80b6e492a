/** Makes a finger act as a mouse: across, it drags; up or down, it turns the wheel. A tap already clicks. */

const START_PIXELS = 10; // a finger that has moved less is still tapping
const ROWS_PER_TURN = 3; // as far as one turn of the wheel scrolls; see ui/drawing/widget.py
// The buttons' numbers in a terminal's reports of the mouse.
const [LEFT_BUTTON, DRAG, WHEEL_UP, WHEEL_DOWN] = [0, 32, 64, 65];

/**
 * @param {HTMLElement} grid  the element that holds the terminal's cells, and nothing else
 * @param {import("@xterm/xterm").Terminal} terminal
 * @param {(text: string) => void} send
 */
export function followTouches(grid, terminal, send) {
  /** @type {{start: PointerEvent, kind: "tap" | "drag" | "scroll", turns: number} | undefined} */
  let touch;

  /**
   * @param {number} button
   * @param {PointerEvent} at
   */
  function report(button, at, isReleased = false) {
    const box = grid.getBoundingClientRect();
    const cell = (/** @type {number} */ share, /** @type {number} */ count) => Math.max(1, Math.min(Math.ceil(share * count), count));
    const column = cell((at.clientX - box.left) / box.width, terminal.cols);
    const row = cell((at.clientY - box.top) / box.height, terminal.rows);
    send(`\x1b[<${button};${column};${row}${isReleased ? "m" : "M"}`);
  }

  grid.addEventListener("pointerdown", (event) => {
    if (event.pointerType !== "touch" || !event.isPrimary) return;
    touch = { start: event, kind: "tap", turns: 0 };
    grid.setPointerCapture(event.pointerId); // the text under the finger is replaced at each paint
  });
  grid.addEventListener("pointermove", (event) => {
    if (event.pointerId !== touch?.start.pointerId) return;
    const [across, down] = [event.clientX - touch.start.clientX, event.clientY - touch.start.clientY];
    if (touch.kind === "tap" && Math.hypot(across, down) > START_PIXELS) {
      touch.kind = Math.abs(across) > Math.abs(down) ? "drag" : "scroll";
      if (touch.kind === "drag") report(LEFT_BUTTON, touch.start);
    }
    if (touch.kind === "drag") report(DRAG, event);
    if (touch.kind === "scroll") {
      const turns = Math.trunc(down / (grid.clientHeight / terminal.rows) / ROWS_PER_TURN);
      for (; touch.turns < turns; touch.turns++) report(WHEEL_UP, touch.start);
      for (; touch.turns > turns; touch.turns--) report(WHEEL_DOWN, touch.start);
    }
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    grid.addEventListener(type, (event) => {
      if (event.pointerId !== touch?.start.pointerId) return;
      if (touch.kind === "drag") report(LEFT_BUTTON, event, true);
      touch = undefined;
    });
  }
}
