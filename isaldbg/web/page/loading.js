/** Fetches Python with a bar of progress, and says why if the debugger cannot run. */

import { byId, find } from "./dom.js";

const MEGABYTE = 1e6;

/** Names what this browser lacks, if anything. */
export function missingFeatures() {
  return ["WebAssembly", "Worker", "DecompressionStream", "ResizeObserver"].filter((name) => !(name in window));
}

/**
 * Gives a function that fetches a compressed file, while the bar shows how much has come of all.
 * @param {number} size  of all the files, in bytes as they are sent
 */
export function fetchWithProgress(size) {
  const bar = find("progress", HTMLProgressElement);
  let received = 0;
  byId("stage").textContent = `Loading isaldbg (${(size / MEGABYTE).toFixed(1)} MB)…`;

  /** @type {Transformer<Uint8Array, Uint8Array>["transform"]} */
  const transform = (chunk, next) => {
    received += chunk.byteLength;
    bar.value = received / size;
    if (received === size) {
      byId("stage").textContent = "Starting Python…";
      bar.removeAttribute("value");
    }
    next.enqueue(chunk);
  };
  return async (/** @type {string} */ url) => {
    const response = await fetch(url);
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    const counted = response.body.pipeThrough(new TransformStream({ transform }));
    return new Response(counted.pipeThrough(/** @type {TransformStream} */ (new DecompressionStream("gzip"))));
  };
}

export function hideLoading() {
  byId("loading").hidden = true;
}

/**
 * Covers the screen with the reason why there is no debugger.
 * @param {string} text
 */
export function showFailure(text) {
  byId("loading").hidden = false;
  byId("progress").hidden = true;
  byId("stage").textContent = text;
}
