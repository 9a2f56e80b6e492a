/** The page: starts the worker, and joins it to the screen, the toolbar and the browser's storage. */

import { showButtons } from "./buttons.js";
import { button, byId, element, find, hideNotice, showNotice } from "./dom.js";
import { choiceOf, describeWork, download, showMyWork } from "./files.js";
import { fetchPython, fetchWasm, hideLoading, missingFeatures, showFailure } from "./loading.js";
import { Screen } from "./screen.js";
import { allWork, newId, readSetting, WorkStore, writeSetting } from "./storage.js";

/** @import { Choice, FromPython, Mode, ToPython, Work } from "./messages.js" */

const CANNOT_STORE = "This browser will not store your work, so it ends with this tab: press Download to keep it.";
const SPEAK_AFTER_MS = 300; // of quiet, so that a screen reader is not told of every step
const ESC = "\x1b";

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
  #hasCrashed = false;
  #speechTimer = 0;

  constructor() {
    this.#worker.addEventListener("message", ({ data }) => this.#receive(JSON.parse(data)));
    this.#worker.addEventListener("error", () => this.#crashed("Its worker could not be started."));
    this.#connectToolbar();
    this.#connectDialogs();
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
        return this.#speak(message.spoken);
      case "work":
        return this.#keep(message);
      case "download":
        this.#isWorkAtRisk = false;
        return download(message.name, message.base64);
      case "link":
        return this.#share(message.url);
      case "copy":
        return this.#copy(message.text);
      case "reply":
        return this.#log(message.text);
      case "problem":
        if (find("commands-dialog", HTMLDialogElement).open) this.#log(message.text);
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

  /** @param {File | undefined} file */
  #openFile(file) {
    if (file) choiceOf(file).then((choice) => this.#open(choice), (error) => showNotice("problem", error.message));
  }

  /** @param {Work} work */
  #keep(work) {
    const isStored = this.#store.keep(work);
    this.#isWorkAtRisk = !isStored;
    if (work.isOwn) this.#noteStored(isStored);
    // The link leaves the address once it is open, or a reload would bring it back in place of this.
    if (work.id === this.#linkId && this.#store.beforeReload()) {
      history.replaceState(null, "", location.href.split("#")[0]);
      this.#linkId = "";
    }
  }

  /** @param {boolean} ok */
  #noteStored(ok) {
    if (ok) hideNotice("storage");
    else if (!document.getElementById("notice-storage")) showNotice("storage", CANNOT_STORE);
    this.#send({ type: "stored", ok });
  }

  /** @param {string} url */
  async #share(url) {
    const said = (await copied(url)) ? "The link to this step is copied." : "Copy this link to this step.";
    const caveat = location.protocol === "file:" ? " It works only where this page has the same path." : "";
    showNotice("link", said + caveat, selectable(url, "The link"));
  }

  /** @param {string} text */
  async #copy(text) {
    if (!(await copied(text))) showNotice("copy", "This browser would not copy; do it here.", selectable(text, "The text"));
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

  /** @param {string} text */
  #speak(text) {
    clearTimeout(this.#speechTimer);
    this.#speechTimer = window.setTimeout(() => {
      if (byId("spoken").textContent !== text) byId("spoken").textContent = text;
    }, SPEAK_AFTER_MS);
  }

  /** @param {string} text */
  #log(text) {
    const entry = element("p", text);
    byId("replies").append(entry);
    entry.scrollIntoView();
  }

  #connectToolbar() {
    const chooser = find("chooser", HTMLInputElement);
    const show = (/** @type {string} */ id) => find(id, HTMLDialogElement).showModal();
    const actions = {
      open: () => chooser.click(),
      new: () => show("new-dialog"),
      samples: () => this.#send({ type: "samples" }),
      "my-work": () => showMyWork(this.#store, (choice) => this.#open(choice)),
      download: () => this.#send({ type: "download" }),
      share: () => this.#send({ type: "share", site: location.href }),
      smaller: () => this.#screen.changeTextSize(-1),
      larger: () => this.#screen.changeTextSize(1),
      "toggle-buttons": () => writeSetting("buttons", String(setButtonsShown(byId("buttons").hidden === true))),
      about: () => show("about-dialog"),
      "use-commands": () => {
        show("commands-dialog");
        byId("command").focus();
      },
    };
    for (const [id, act] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => {
        this.#screen.focus(); // first, so that a dialog gives the focus back to it
        act();
      });
    }
    byId("notices").addEventListener("click", ({ target }) => {
      if (target instanceof HTMLButtonElement) this.#screen.focus();
    });
    // A press on a button must not take the focus, or a tablet's keyboard would close.
    byId("buttons").addEventListener("mousedown", (event) => event.preventDefault());
    chooser.addEventListener("change", () => {
      this.#openFile(chooser.files?.[0]);
      chooser.value = ""; // so that the same file can be chosen again
    });
  }

  #connectDialogs() {
    const [naming, command] = [find("new-dialog", HTMLDialogElement), find("command", HTMLInputElement)];
    naming.addEventListener("close", () => {
      const name = find("new-name", HTMLInputElement).value;
      if (naming.returnValue === "create") this.#open({ kind: "file", id: newId(), name, base64: "" });
      naming.returnValue = "";
    });
    command.addEventListener("keydown", ({ key }) => {
      if (key !== "Enter" || !command.value.trim()) return;
      this.#log(`> ${command.value}`);
      this.#send({ type: "command", text: command.value });
      command.value = "";
    });
    byId("pause").addEventListener("click", () => this.#send({ type: "input", text: ESC }));
  }

  #connectWindow() {
    addEventListener("hashchange", () => {
      if (location.hash) this.#open(this.#linkInAddress());
    });
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      event.preventDefault();
      this.#openFile(event.dataTransfer?.files[0]);
    });
    addEventListener("beforeunload", (event) => {
      if (this.#isWorkAtRisk) event.preventDefault();
    });
    addEventListener("keydown", (event) => {
      if (event.key !== "F6") return;
      event.preventDefault();
      if (byId("screen").contains(document.activeElement)) byId("use-commands").focus();
      else this.#screen.focus();
    });
    // Safari lays its keyboard over the page, instead of making the page shorter.
    const viewport = window.visualViewport;
    viewport?.addEventListener("resize", () => {
      document.body.style.setProperty("--height", `${viewport.height * viewport.scale}px`);
    });
  }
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

/** @param {boolean} areShown */
function setButtonsShown(areShown) {
  byId("buttons").hidden = !areShown;
  byId("toggle-buttons").ariaPressed = String(areShown);
  return areShown;
}

async function main() {
  byId("no-script").remove();
  const missing = missingFeatures();
  if (missing.length) {
    showFailure(`isaldbg cannot run in this browser, which lacks ${missing.join(" and ")}. Try a newer one.`);
  } else if (location.protocol === "file:" && !settings.worker.startsWith("data:")) {
    showFailure("This folder works only from a web server. For a disk, build one file: isaldbg web -o isaldbg.html");
  } else {
    const chosen = readSetting("buttons");
    setButtonsShown(chosen ? chosen === "true" : navigator.maxTouchPoints > 0);
    await new Page().start();
  }
}

main().catch((error) => showFailure(`isaldbg could not be loaded: ${error.message}. Reload the page to try again.`));
