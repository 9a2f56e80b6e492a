/** Copies links and text, or shows them to be copied by hand where the browser will not. */

import { element, showNotice } from "./dom.js";

/** @param {string} url */
export async function shareLink(url) {
  const said = (await copied(url)) ? "The link to this step is copied." : "Copy this link to this step.";
  const caveat = location.protocol === "file:" ? " It works only where this page has the same path." : "";
  showNotice("link", said + caveat, selectable(url, "The link"));
}

/** @param {string} text */
export async function copyText(text) {
  if (!(await copied(text))) showNotice("copy", "This browser would not copy; do it here.", selectable(text, "The text"));
}

/**
 * Puts text on the clipboard, and says whether the browser allowed that.
 * @param {string} text
 */
async function copied(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * Makes a field from which some text can be copied by hand.
 * @param {string} value
 * @param {string} ariaLabel
 */
function selectable(value, ariaLabel) {
  const field = Object.assign(element("textarea"), { value, ariaLabel, readOnly: true, rows: 1 });
  field.addEventListener("focus", () => field.select());
  return field;
}
