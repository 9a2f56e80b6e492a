/** The Web Worker: starts Python, and then passes messages between it and the page. */

import { loadPyodide } from "pyodide";
import { info } from "pyodide/pyodide-lock.json";
// @ts-expect-error: Pyodide gives no types for this module.
import createPyodideModule from "pyodide/pyodide.asm.mjs";

// Pyodide neither starts nor fails if its WebAssembly is refused. Asking first would slow every start.
const CHECK_AFTER_MS = 5000;
const CHUNK_BYTES = 2 ** 14; // well within the number of arguments that a call may have

const INSTALLED = "/opt";
const ENVIRONMENT = {
  PYTHONPATH: `${INSTALLED}/libraries.zip:${INSTALLED}`,
  ISALDBG_STATE_DIR: "/tmp/state",
  TERM: "xterm-256color",
  COLORTERM: "truecolor",
};

/** @type {string[]} The page's messages that came before Python was ready. */
const waiting = [];
/** @type {(message: string) => void} */
let receive = (message) => waiting.push(message);

/** @param {unknown} error */
function reportCrash(error) {
  postMessage(JSON.stringify({ type: "crashed", text: String(error) }));
}

/**
 * Splits the archive that `web/build/python_archive.py` made into its files.
 * @param {Uint8Array<ArrayBuffer>} archive
 */
function unpack(archive) {
  let start = archive.indexOf("\n".charCodeAt(0)) + 1;
  /** @type {Record<string, number>} */
  const sizes = JSON.parse(new TextDecoder().decode(archive.subarray(0, start)));
  /** @type {Record<string, Uint8Array<ArrayBuffer>>} */
  const files = {};
  for (const [name, size] of Object.entries(sizes)) {
    files[name] = archive.subarray(start, start + size);
    start += size;
  }
  return files;
}

/** @type {(archive: ArrayBuffer) => void} */
let takeArchive;
/** @type {Promise<ArrayBuffer>} */
const archive = new Promise((resolve) => { takeArchive = resolve; });

/**
 * Finds out why Pyodide has not started, if the cause is its WebAssembly.
 * @param {string} url
 */
async function checkWasm(url) {
  const wasm = await (await fetch(url)).arrayBuffer();
  if (!WebAssembly.validate(wasm)) throw new Error("This browser's WebAssembly is too old for Python, or pyodide.wasm is damaged.");
}

/**
 * Gives some WebAssembly a URL, which is the only form in which Pyodide takes it.
 * @param {ArrayBuffer} wasm
 */
async function urlOf(wasm) {
  const url = URL.createObjectURL(new Blob([wasm], { type: "application/wasm" }));
  if (await fetch(url).catch(() => null)) return url;
  // WebKit lets a worker from a disk read no blob. A data: URL works anywhere, but is slower.
  let text = "";
  for (let at = 0; at < wasm.byteLength; at += CHUNK_BYTES) {
    text += String.fromCharCode(...new Uint8Array(wasm.slice(at, at + CHUNK_BYTES)));
  }
  return `data:application/wasm;base64,${btoa(text)}`;
}

/** @param {string | ArrayBuffer} wasm  Pyodide's WebAssembly, or its URL */
async function start(wasm) {
  const wasmUrl = typeof wasm === "string" ? wasm : await urlOf(wasm);
  let isStarting = true;
  archive.then(() => setTimeout(() => isStarting && checkWasm(wasmUrl).catch(reportCrash), CHECK_AFTER_MS));
  const pyodide = await loadPyodide({
    createPyodideModule,
    indexURL: `${wasmUrl}#`, // Pyodide adds a file's name, which after a # changes nothing
    stdLibURL: "data:,", // the standard library is in libraries.zip instead
    lockFileContents: JSON.stringify({ info, packages: {} }), // so it fetches no more
    env: ENVIRONMENT,
    async fsInit(FS) {
      for (const [name, bytes] of Object.entries(unpack(new Uint8Array(await archive)))) {
        const path = `${INSTALLED}/${name}`;
        FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
        FS.writeFile(path, bytes, { canOwn: true });
      }
    },
  });
  isStarting = false;
  receive = pyodide.pyimport("isaldbg.web.tab.main").start((/** @type {string} */ text) => postMessage(text));
  for (const message of waiting.splice(0)) receive(message);
}

addEventListener("message", ({ data }) => {
  if (typeof data === "string") receive(data);
  else if (data.wasm) start(data.wasm).catch(reportCrash);
  else takeArchive(data.archive);
});
addEventListener("error", (event) => reportCrash(event.error ?? event.message));
addEventListener("unhandledrejection", (event) => reportCrash(event.reason));
