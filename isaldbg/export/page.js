"use strict";
// Draws recorded steps. It knows nothing of what instructions do, and never parses text as HTML.

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("recording").textContent);
const last = run.first + run.steps.length - 1;
const noted = Object.keys(run.notes).map(Number);
const grouped = (number) => number.toLocaleString("en");
const PLAY_MILLISECONDS = 400;
let current = run.first;
let player = null;
let addressTimer = null;

function stepAt(number) {
  const [ip, jp, previous, ring, pointers, changed, size, depth, frames, phase, did, next] =
    run.steps[number - run.first];
  const listed = (index) => run.pool[index].map((item) => run.pool[item]);
  const sentence = ([wording, ...numbers]) =>
    run.pool[wording].map((part, i) => part + (run.pool[numbers[i]] ?? "")).join("");
  return {
    ip, jp, previous, pointers, changed, size, depth,
    ring: listed(ring), frames: listed(frames), phase: run.pool[phase],
    did: sentence(did), next: sentence(next),
  };
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, look, ...children) => filled(document.createElement(tag), { class: look }, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS(byId("ring").namespaceURI, tag), attributes, children);

function drawStrip(step) {
  const cells = [];
  const marker = (name, at, position) => html("span", name, at === position ? `${name}▼` : "");
  for (let at = step.ip - run.reach; at <= step.ip + run.reach; at++) {
    if (!run.tokens[at] && at !== run.length + 1) continue;
    cells.push(html(
      "li", at === step.ip ? "now" : at === step.previous ? "last" : "",
      html("span", "label", run.labels[at] ? `${run.labels[at]}:` : ""),
      html("span", "", marker("IP", at, step.ip), marker("JP", at, step.jp)),
      html("b", "", run.tokens[at]?.[0] ?? "end"),
      html("span", "", at),
    ));
  }
  const strip = byId("strip");
  strip.replaceChildren(...cells);
  const now = strip.querySelector(".now");
  strip.scrollLeft = now.offsetLeft - (strip.clientWidth - now.offsetWidth) / 2;
  const line = run.tokens[step.ip]?.[1];
  const source = line ? `   line ${line}:  ${run.lines[line]}` : "";
  byId("source").replaceChildren(html("span", "JP", "JP"), ` ${step.jp}`, source);
}

function drawNode([number, type, value, owner], isChanged, radius) {
  const letters = [...value];
  const most = Math.floor(radius / 4.2);
  const text = letters.length > most ? letters.slice(0, most - 1).join("") + "…" : value;
  const cells = [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 1.7 : 1), 0);
  const small = (y, words) => svg("text", { class: "small", y, "font-size": radius * 0.28 }, words);
  const look = !number ? "fold" : `${owner ? "temporary" : ""} ${isChanged ? "changed" : ""}`;
  const size = Math.min(radius * 0.62, (radius * 2.9) / cells);
  return svg(
    "g", { class: `node ${look}` },
    svg("title", {}, value),
    svg("circle", { r: radius }),
    small(-radius * 0.56, number ? `#${number}${owner ? ` f${owner}` : ""}` : "…"),
    svg("text", { "font-size": size, "font-weight": 700 }, text),
    small(radius * 0.56, type),
  );
}

function drawRing(step) {
  const count = step.ring.length;
  const orbit = count > 9 ? 222 : 203;
  const radius = Math.min(62, orbit * Math.sin(Math.PI / Math.max(count, 2)) * 0.82);
  const placed = (degrees, distance, child) => svg(
    "g", { transform: `rotate(${degrees}) translate(0 ${-distance}) rotate(${-degrees})` }, child);
  const parts = [svg("circle", { class: "wire", r: orbit })];
  step.ring.forEach((node, index) => {
    const degrees = (360 * index) / count;
    const onward = `rotate(${degrees + 180 / count}) translate(0 ${-orbit})`;
    parts.push(svg("path", { class: "arrow", d: "M-6-8 7 0-6 8z", transform: onward }));
    parts.push(placed(degrees, orbit, drawNode(node, node[0] === step.changed, radius)));
    const here = [..."pst"].filter((_, pointer) => step.pointers[pointer] === index);
    here.forEach((name, order) => parts.push(placed(
      degrees + (order - (here.length - 1) / 2) * 7.6, orbit + radius + 20,
      svg("g", { class: `marker ${name}` }, svg("circle", { r: 17 }), svg("text", { y: -2 }, name)),
    )));
  });
  const title = `Ring · ${grouped(step.size)} node${step.size === 1 ? "" : "s"}`;
  byId("ring").replaceChildren(...parts);
  byId("ring").setAttribute("aria-label", `${title}: ${step.ring.map((node) => node[2]).join(", ")}`);
  byId("ring-title").textContent = title;
}

function drawStack(step) {
  const rows = step.frames.map(([title, back], index) => html(
    "li", "", html("b", "", `f${step.depth - index}`), title,
    html("span", "dim", `at ${back - 1}, returns ${back}`)));
  if (step.depth > rows.length) rows.push(html("li", "", `… ${grouped(step.depth - rows.length)} more`));
  byId("stack").replaceChildren(...rows, html("li", "", "main"));
  const phases = step.phase ? ["call", "body", "clean-up", "return"] : [];
  const named = (phase) => (phase === step.phase ? html("b", "", `[${phase.toUpperCase()}]`) : phase);
  byId("phases").replaceChildren(...phases.flatMap((phase) => [" › ", named(phase)]).slice(1));
}

function say(id, text, look = /^\w+ (did|will do) nothing/.test(text) ? "no-op" : "") {
  const token = /^[A-Z]\w*/.exec(text)?.[0] ?? "";
  const parts = text.slice(token.length).split(/("(?:[^"\\]|\\.)*"|(?<![\w'-])(?:[pst]|IP|JP)(?!\w))/);
  const coloured = (part, i) => (i % 2 && part[0] !== '"' ? html("span", part, part) : part);
  byId(id).replaceChildren(html("span", look, html("code", "", token), ...parts.map(coloured)));
}

function show(number) {
  current = Math.max(run.first, Math.min(number, last));
  const step = stepAt(current);
  drawStrip(step);
  drawRing(step);
  drawStack(step);
  say("did", step.did || "nothing yet: this is the start");
  if (step.next) say("next", step.next);
  else say("next", run.output ?? run.limit, run.output ? "output" : "no-op");
  byId("next-label").textContent = step.next ? "next" : run.output ? "output" : "limit";
  byId("note").textContent = run.notes[current] ?? "";
  byId("link").textContent = `step ${grouped(current)} of ${grouped(last)}`;
  byId("link").href = `#step=${current}`;
  byId("slider").value = current;
  byId("back").disabled = current === run.first;
  byId("forward").disabled = current === last;
  if (current === last) pause();
  // Browsers limit how often the address may change, and a held key would pass that.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `#step=${current}`), 150);
}

function pause() {
  clearInterval(player);
  player = null;
  byId("play").textContent = "play";
}

function togglePlay() {
  if (player) return pause();
  if (current === last) show(run.first);
  player = setInterval(() => show(current + 1), PLAY_MILLISECONDS);
  byId("play").textContent = "pause";
}

function go(number) {
  pause();
  show(number ?? current);
}

const followAddress = () => go(Number(/^#(?:step=)?(\d+)$/.exec(location.hash)?.[1] ?? run.first));
const buttons = {
  "back": ["ArrowLeft", () => go(current - 1)],
  "forward": ["ArrowRight", () => go(current + 1)],
  "play": [" ", togglePlay],
  "previous-note": ["PageUp", () => go(noted.filter((step) => step < current).pop())],
  "next-note": ["PageDown", () => go(noted.find((step) => step > current))],
};
const keys = { Home: () => go(run.first), End: () => go(last), ...Object.fromEntries(Object.values(buttons)) };
Object.assign(keys, { "<": keys.PageUp, ">": keys.PageDown });

for (const [id, [, action]] of Object.entries(buttons)) byId(id).addEventListener("click", action);
addEventListener("keydown", (event) => {
  if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  keys[event.key]();
});
addEventListener("hashchange", followAddress);
Object.assign(byId("slider"), { min: run.first, max: last });
byId("slider").addEventListener("input", (event) => go(Number(event.target.value)));
byId("marks").append(...noted.map((step) => new Option("", step)));
byId("previous-note").hidden = byId("next-note").hidden = !noted.length;
byId("input").textContent = run.input;
followAddress();
