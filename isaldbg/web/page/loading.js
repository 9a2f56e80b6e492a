/** Fetches Python with a bar of progress, and says why if the debugger cannot run. */

import { byId, find } from "./dom.js";

/** Names what this browser lacks, if anything. */
export function missingFeatures() {
  return ["WebAssembly", "Worker", "DecompressionStream", "ResizeObserver"].filter((name) => !(name in window));
}

/** @param {string} url */
async function fetchOrFail(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${url.split("?")[0]}`);
  return response;
}

/** @param {ReadableStream | null | undefined} body  compressed by gzip */
function decompressed(body) {
  return new Response(body?.pipeThrough(new DecompressionStream("gzip")));
}

/**
 * Gives Pyodide's WebAssembly: as its URL if the browser can compile it from there, or else whole.
 * @param {string} url
 * @returns {Promise<string | ArrayBuffer>}
 */
export async function fetchWasm(url) {
  if (url.startsWith("data:")) return decompressed((await fetchOrFail(url)).body).arrayBuffer();
  const { ok, headers } = await fetch(url, { method: "HEAD" });
  if (ok && headers.get("Content-Type") === "application/wasm") return new URL(url, location.href).href;
  return (await fetchOrFail(url)).arrayBuffer();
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
  const { body } = await fetchOrFail(url);
  const archive = await decompressed(body?.pipeThrough(counter)).arrayBuffer().catch(() => {
    throw new Error("python.bin is damaged, or did not arrive whole");
  });
  if (!bar.hidden) byId("stage").textContent = "Starting Python…"; // or else it tells of a failure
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
