/**
 * The messages between the page and `web/tab/tab.py`. They pass through worker.js as JSON.
 *
 * @typedef {{kind: "link", fragment: string, id: string}
 *   | {kind: "work", json: string, id: string}
 *   | {kind: "file", name: string, base64: string, id: string}} Choice
 *   Something to open. Its work comes back under its `id`.
 *
 * @typedef {{type: "start", choices: Choice[], isLight: boolean}
 *   | {type: "input", text: string}
 *   | {type: "resize", columns: number, rows: number}
 *   | {type: "open", choice: Choice}
 *   | {type: "samples" | "download"}
 *   | {type: "share", site: string}
 *   | {type: "command", text: string}
 *   | {type: "stored", ok: boolean}} ToPython
 *
 * @typedef {"paused" | "running" | "editor" | "prompt" | "dialog"} Mode  What the keys go to.
 * @typedef {{type: "work", id: string, name: string, isOwn: boolean, isSaved: boolean, json: string}} Work
 *   The open program as it now is. `isOwn` is false for a sample or a link that is unchanged.
 *   `isSaved` is false if it has text or notes that no file holds.
 *
 * @typedef {Work
 *   | {type: "output" | "copy" | "reply" | "problem" | "crashed", text: string}
 *   | {type: "status", mode: Mode, name: string, spoken: string, isLight: boolean}
 *   | {type: "download", name: string, base64: string}
 *   | {type: "link", url: string}
 *   | {type: "busy"}} FromPython
 *   "busy" comes as work starts that cannot be paused; the next output ends it.
 */

export {};
