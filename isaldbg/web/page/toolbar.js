/** The buttons above the screen, their dialogs, and dropping a file on the page. */

import { byId, find, showNotice } from "./dom.js";
import { choiceOf, showMyWork } from "./files.js";
import { newId, readSetting, writeSetting } from "./storage.js";

/** @import { Choice, ToPython } from "./messages.js" */

/**
 * @param {import("./screen.js").Screen} screen
 * @param {import("./storage.js").WorkStore} store
 * @param {(message: ToPython) => void} send
 * @param {(choice: Choice) => void} open
 */
export function connectToolbar(screen, store, send, open) {
  const actions = {
    open: () => byId("chooser").click(),
    new: () => find("new-dialog", HTMLDialogElement).showModal(),
    samples: () => send({ type: "samples" }),
    "my-work": () => showMyWork(store, open),
    download: () => send({ type: "download" }),
    share: () => send({ type: "share", site: location.href }),
    smaller: () => screen.changeTextSize(-1),
    larger: () => screen.changeTextSize(1),
    "toggle-buttons": () => {
      setButtonsShown(byId("buttons").hidden === true);
      writeSetting("buttons", String(!byId("buttons").hidden));
    },
    about: () => find("about-dialog", HTMLDialogElement).showModal(),
  };
  for (const [id, act] of Object.entries(actions)) {
    byId(id).addEventListener("click", () => {
      screen.focus(); // first, so that a dialog gives the focus back to it
      act();
    });
  }
  byId("notices").addEventListener("click", ({ target }) => {
    if (target instanceof HTMLButtonElement) screen.focus();
  });
  // A press on a button must not take the focus, or a tablet's keyboard would close.
  byId("buttons").addEventListener("mousedown", (event) => event.preventDefault());
  const chosen = readSetting("buttons");
  setButtonsShown(chosen ? chosen === "true" : navigator.maxTouchPoints > 0);
  connectOpening(open);
}

/**
 * Connects the ways to open a file: choosing one, dropping one, and naming a new one.
 * @param {(choice: Choice) => void} open
 */
function connectOpening(open) {
  const [chooser, naming] = [find("chooser", HTMLInputElement), find("new-dialog", HTMLDialogElement)];
  const openFile = (/** @type {File | undefined} */ file) => {
    if (file) choiceOf(file).then(open, (error) => showNotice("problem", error.message));
  };
  chooser.addEventListener("change", () => {
    openFile(chooser.files?.[0]);
    chooser.value = ""; // so that the same file can be chosen again
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    openFile(event.dataTransfer?.files[0]);
  });
  naming.addEventListener("close", () => {
    const name = find("new-name", HTMLInputElement).value;
    if (naming.returnValue === "create") open({ kind: "file", id: newId(), name, base64: "" });
    naming.returnValue = "";
  });
}

/** @param {boolean} areShown */
function setButtonsShown(areShown) {
  byId("buttons").hidden = !areShown;
  byId("toggle-buttons").ariaPressed = String(areShown);
}
