/** The way in for a screen reader: each step is announced, and commands are answered in text. */

import { byId, element, find } from "./dom.js";

const SPEAK_AFTER_MS = 300; // of quiet, so that a screen reader is not told of every step
const ESC = "\x1b";

let speechTimer = 0;

/** @param {string} text */
export function speak(text) {
  clearTimeout(speechTimer);
  speechTimer = window.setTimeout(() => {
    if (byId("spoken").textContent !== text) byId("spoken").textContent = text;
  }, SPEAK_AFTER_MS);
}

/**
 * Adds to the log of commands and their answers.
 * @param {string} text
 */
export function logReply(text) {
  const entry = element("p", text);
  byId("replies").append(entry);
  entry.scrollIntoView();
}

/**
 * Connects the dialog for commands, and the key that leads to it.
 * @param {import("./screen.js").Screen} screen
 * @param {(message: import("./messages.js").ToPython) => void} send
 */
export function connectScreenReader(screen, send) {
  const command = find("command", HTMLInputElement);
  addEventListener("keydown", (event) => {
    if (event.key !== "F6") return;
    event.preventDefault();
    if (byId("screen").contains(document.activeElement)) byId("use-commands").focus();
    else screen.focus();
  });
  byId("use-commands").addEventListener("click", () => {
    screen.focus(); // first, so that the dialog gives the focus back to it
    find("commands-dialog", HTMLDialogElement).showModal();
    command.focus();
  });
  command.addEventListener("keydown", ({ key }) => {
    if (key !== "Enter" || !command.value.trim()) return;
    logReply(`> ${command.value}`);
    send({ type: "command", text: command.value });
    command.value = "";
  });
  byId("pause").addEventListener("click", () => send({ type: "input", text: ESC }));
}
