/** Runs a Python script under Pyodide: node run-python.js NODE_MODULES SCRIPT FOLDER */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [packages, script, folder] = process.argv.slice(2);
/** @type {typeof import("pyodide")} */
const { loadPyodide } = await import(pathToFileURL(join(packages, "pyodide/pyodide.mjs")).href);
const pyodide = await loadPyodide();
pyodide.mountNodeFS("/folder", folder);
pyodide.FS.chdir("/folder");
try {
  pyodide.runPython(readFileSync(script, "utf8"));
} catch (error) {
  console.error(String(error).trim().split("\n").at(-1)); // the traceback's last line has the cause
  process.exitCode = 1;
}
