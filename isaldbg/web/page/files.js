/** Moves files between the visitor's disk and the page, and lists the work that the browser keeps. */

import { button, byId, element, find } from "./dom.js";
import { allWork, deleteWork, newId } from "./storage.js";

const MAX_BYTES = 16 * 2 ** 20; // as in core/files/documents.py; a larger file is not even read
const REVOKE_AFTER_MS = 60_000; // by when a download has surely begun

/**
 * Reads a file that was chosen or dropped.
 * @param {File} file
 * @returns {Promise<import("./messages.js").Choice>}
 */
export function choiceOf(file) {
  return new Promise((resolve, reject) => {
    if (file.size > MAX_BYTES) throw new Error(`${file.name} is larger than 16 MiB, so it is no program`);
    const reader = new FileReader();
    reader.onerror = () => reject(new Error(`${file.name} cannot be read; is it a folder?`));
    reader.onload = () => {
      const base64 = String(reader.result).split("base64,")[1] ?? "";
      resolve({ kind: "file", id: newId(), name: file.name, base64 });
    };
    reader.readAsDataURL(file);
  });
}

/**
 * @param {string} name
 * @param {string} base64
 */
export function download(name, base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const url = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(element("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), REVOKE_AFTER_MS);
}

/** @param {{name: string, time: number}} work */
export function describeWork({ name, time }) {
  return `${name}, ${new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" })}`;
}

/**
 * Opens the list of the visitor's work.
 * @param {import("./storage.js").WorkStore} store
 * @param {(choice: import("./messages.js").Choice) => void} open
 */
export function showMyWork(store, open) {
  const dialog = find("work-dialog", HTMLDialogElement);
  const rows = allWork().map((work) => {
    const title = element("span", describeWork(work));
    if (store.isOpen(work.slot)) return element("li", title, "open now");
    const reopen = button("Open", () => {
      dialog.close();
      open(store.choiceFor(work.slot));
    });
    const remove = button("Delete", () => {
      if (!confirm(`Delete ${describeWork(work)} from this browser?`)) return;
      deleteWork(work.slot);
      showMyWork(store, open);
    });
    return element("li", title, reopen, remove);
  });
  byId("work-list").replaceChildren(...(rows.length ? rows : [element("li", "There is none yet.")]));
  if (!dialog.open) dialog.showModal();
}
