/** Fetches Python with a bar of progress, and says why if the debugger cannot run. */

import { byId, find } from "./dom.js";

/** Names what this browser lacks, if anything. */
export function missingFeatures() {
  return ["WebAssembly", "Worker", "DecompressionStream", "ResizeObserver"].filter((name) => !(name in window));
}

/**
 * @param {string} url
 * @param {RequestInit} [options]
 */
async function fetchOrFail(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

/** @param {ReadableStream | null | undefined} body  compressed by gzip */
function decompressed(body) {
  return new Response(body?.pipeThrough(new DecompressionStream("gzip")));
}

/**
 * Gives Pyodide's WebAssembly: as its URL if the browser can compile it from there, or else whole.
 * @param {string} url
 * @returns {Promise<string | Blob>}
 */
export async function fetchWasm(url) {
  if (url.startsWith("data:")) return decompressed((await fetchOrFail(url)).body).blob();
  const { ok, headers } = await fetch(url, { method: "HEAD" });
  if (ok && headers.get("Content-Type") === "application/wasm") return new URL(url, location.href).href;
  return (await fetchOrFail(url)).blob();
}

/**
 * Fetches the archive of Python's files. The bar follows it, as the rest takes about as long.
 * @param {string} url
 * @param {number} size  in bytes, as it is sent
 */
export async function fetchPython(url, size) {
  const bar = find("progress", HTMLProgressElement);
  let received = 0;
  const counter = new TransformStream({
    transform(chunk, next) {
      received += chunk.byteLength;
      bar.value = received / size;
      next.enqueue(chunk);
    },
  });
  const archive = await decompressed((await fetchOrFail(url)).body?.pipeThrough(counter)).arrayBuffer();
  byId("stage").textContent = "Starting Python…";
  bar.removeAttribute("value");
  return archive;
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
