/** The page: starts the worker, and joins it to the screen, the toolbar and the browser's storage. */

import { showButtons } from "./buttons.js";
import { copyText, shareLink } from "./clipboard.js";
import { button, byId, hideNotice, showNotice } from "./dom.js";
import { describeWork, download } from "./files.js";
import { fetchPython, fetchWasm, hideLoading, missingFeatures, showFailure } from "./loading.js";
import { Screen } from "./screen.js";
import { connectScreenReader, logReply, speak } from "./screen-reader.js";
import { allWork, newId, WorkStore, writeSetting } from "./storage.js";
import { connectToolbar } from "./toolbar.js";

/** @import { Choice, FromPython, Mode, ToPython, Work } from "./messages.js" */

const CANNOT_STORE = "This browser will not store your work, so it ends with this tab: press Download to keep it.";

/** @type {{first: string | null, wasm: string, python: string, worker: string, pythonSize: number}} */
const settings = JSON.parse(byId("settings").textContent ?? "");

class Page {
  #worker = new Worker(settings.worker, { type: "module" });
  #store = new WorkStore(settings.first ?? "");
  #screen = new Screen(
    byId("screen"),
    (text) => this.#send({ type: "input", text }),
    (size) => this.#send({ type: "resize", ...size }),
  );
  /** @type {Mode | undefined} */
  #mode;
  #linkId = ""; // of the link in the address, until it has opened
  #isWorkAtRisk = false; // it is neither stored nor downloaded
  #isStoring = true;
  #hasCrashed = false;

  constructor() {
    this.#worker.addEventListener("message", ({ data }) => this.#receive(JSON.parse(data)));
    this.#worker.addEventListener("error", () => this.#crashed("Its worker could not be started; worker.js may be missing, or not served as JavaScript."));
    connectToolbar(this.#screen, this.#store, (message) => this.#send(message), (choice) => this.#open(choice));
    connectScreenReader(this.#screen, (message) => this.#send(message));
    this.#connectWindow();
    Object.assign(window, { isaldbg: { screenText: () => this.#screen.text } });
  }

  async start() {
    const isLight = matchMedia("(prefers-color-scheme: light)").matches;
    this.#setTheme(isLight);
    this.#send({ type: "resize", ...this.#screen.size });
    this.#send({ type: "start", choices: this.#firstChoices(), isLight });
    if (!writeSetting("probe", newId())) this.#noteStored(false);
    this.#screen.focus();
    await Promise.all([
      fetchWasm(settings.wasm).then((wasm) => this.#worker.postMessage({ wasm })),
      fetchPython(settings.python, settings.pythonSize).then((archive) => this.#worker.postMessage({ archive }, [archive])),
    ]);
  }

  /** Lists what to open, the best first, and offers any earlier work that is not among it. */
  #firstChoices() {
    const [resumed, [latest]] = [this.#store.beforeReload(), allWork()];
    /** @type {Choice[]} */
    const choices = [];
    if (location.hash) choices.push(this.#linkInAddress());
    if (resumed) choices.push(this.#store.choiceFor(resumed));
    if (settings.first) choices.push({ kind: "work", id: newId(), json: settings.first });
    if (latest && !resumed) {
      const reopen = button("Reopen it", () => this.#open(this.#store.choiceFor(latest.slot)));
      showNotice("earlier", `This browser has your earlier work: ${describeWork(latest)}.`, reopen);
    }
    return choices;
  }

  /** @returns {Choice} */
  #linkInAddress() {
    this.#linkId = newId();
    return { kind: "link", id: this.#linkId, fragment: location.hash.slice(1) };
  }

  /** @param {ToPython} message */
  #send(message) {
    this.#worker.postMessage(JSON.stringify(message));
  }

  /** @param {FromPython} message */
  #receive(message) {
    switch (message.type) {
      case "output":
        if (!this.#hasCrashed) hideLoading();
        byId("busy").hidden = true;
        return this.#screen.write(message.text);
      case "status":
        document.title = message.name ? `${message.name} · isaldbg` : "isaldbg";
        this.#setTheme(message.isLight);
        this.#setMode(message.mode);
        return speak(message.spoken);
      case "work":
        return this.#keep(message);
      case "download":
        return download(message.name, message.base64);
      case "link":
        return shareLink(message.url);
      case "copy":
        return copyText(message.text);
      case "reply":
        return logReply(message.text);
      case "problem":
        logReply(message.text);
        return showNotice("problem", message.text);
      case "busy":
        byId("busy").hidden = false;
        return;
      case "crashed":
        return this.#crashed(message.text);
    }
  }

  /** @param {Choice} choice */
  #open(choice) {
    if (this.#isWorkAtRisk && !confirm("Your work is neither stored nor downloaded. Leave it?")) return;
    ["earlier", "problem", "link"].forEach(hideNotice);
    this.#send({ type: "open", choice });
    this.#screen.focus();
  }

  /** @param {Work} work */
  #keep(work) {
    const isStored = this.#store.keep(work);
    this.#isWorkAtRisk = !(isStored || work.isSaved);
    if (work.isOwn) this.#noteStored(isStored);
    // The link leaves the address once it is open, or a reload would bring it back in place of this.
    if (work.id === this.#linkId && this.#store.beforeReload()) {
      history.replaceState(null, "", location.href.split("#")[0]);
      this.#linkId = "";
    }
  }

  /** @param {boolean} ok */
  #noteStored(ok) {
    if (ok === this.#isStoring) return;
    this.#isStoring = ok;
    if (ok) hideNotice("storage");
    else showNotice("storage", CANNOT_STORE);
    this.#send({ type: "stored", ok });
  }

  /** @param {string} cause */
  #crashed(cause) {
    if (this.#hasCrashed) return;
    this.#hasCrashed = true;
    const advice = this.#mode ? "isaldbg has stopped. Reload the page to go on." : "isaldbg cannot start here.";
    showFailure(`${advice}\n\n${cause}`);
  }

  /** @param {boolean} isLight */
  #setTheme(isLight) {
    document.documentElement.classList.toggle("light", isLight);
    this.#screen.setBackground(getComputedStyle(document.body).backgroundColor);
  }

  /** @param {Mode} mode */
  #setMode(mode) {
    if (mode === this.#mode) return;
    this.#mode = mode;
    this.#screen.isEditing = mode === "editor";
    this.#screen.setKeyboard(mode === "editor" || mode === "prompt");
    showButtons(mode, this.#screen, (text) => this.#send({ type: "input", text }));
  }

  #connectWindow() {
    addEventListener("hashchange", () => {
      if (location.hash) this.#open(this.#linkInAddress());
    });
    addEventListener("beforeunload", (event) => {
      if (this.#isWorkAtRisk) event.preventDefault();
    });
    // Safari lays its keyboard over the page, instead of making the page shorter.
    const viewport = window.visualViewport;
    viewport?.addEventListener("resize", () => {
      document.body.style.setProperty("--height", `${viewport.height * viewport.scale}px`);
    });
  }
}

async function main() {
  byId("no-script").remove();
  const missing = missingFeatures();
  if (missing.length) {
    showFailure(`isaldbg cannot run in this browser, which lacks ${missing.join(" and ")}. Try a newer one.`);
  } else if (location.protocol === "file:" && !settings.worker.startsWith("data:")) {
    showFailure("This folder works only from a web server. For a disk, build one file: isaldbg web -o isaldbg.html");
  } else {
    await new Page().start();
  }
}

main().catch((error) => showFailure(`isaldbg could not be loaded: ${error.message}. Reload the page to try again.`));
