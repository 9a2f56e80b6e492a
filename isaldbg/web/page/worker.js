/** The Web Worker: starts Python, and then passes messages between it and the page. */

import { loadPyodide } from "pyodide";
import { info } from "pyodide/pyodide-lock.json";
// @ts-expect-error: Pyodide gives no types for this module.
import createPyodideModule from "pyodide/pyodide.asm.mjs";

// Pyodide neither starts nor fails if its WebAssembly is refused. Asking first would slow every start.
const VALIDATE_AFTER_MS = 3000;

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

/** @param {Blob} wasm */
async function start(wasm) {
  const wasmUrl = URL.createObjectURL(wasm.slice(0, wasm.size, "application/wasm"));
  const validation = setTimeout(async () => {
    if (!WebAssembly.validate(await wasm.arrayBuffer())) reportCrash("This browser's WebAssembly is too old for Python.");
  }, VALIDATE_AFTER_MS);
  const pyodide = await loadPyodide({
    createPyodideModule,
    indexURL: `${wasmUrl}#`, // Pyodide adds a file's name, which after a # changes nothing
    stdLibURL: URL.createObjectURL(new Blob()), // the standard library is in libraries.zip instead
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
  clearTimeout(validation);
  URL.revokeObjectURL(wasmUrl);
  receive = pyodide.pyimport("isaldbg.web.tab.main").start((/** @type {string} */ text) => postMessage(text));
  for (const message of waiting.splice(0)) receive(message);
}

addEventListener("message", ({ data }) => {
  if (typeof data === "string") receive(data);
  else if (data instanceof Blob) start(data).catch(reportCrash);
  else takeArchive(data);
});
addEventListener("error", (event) => reportCrash(event.error ?? event.message));
addEventListener("unhandledrejection", (event) => reportCrash(event.reason));
