// Draws one step. Text is never parsed as HTML.

const grouped = (number) => number.toLocaleString("en");

function html(tag, look, ...children) {
  const element = document.createElement(tag);
  if (look) element.className = look;
  element.append(...children);
  return element;
}
const spoken = (text) => html("span", "spoken", text);
const unspoken = (element) => Object.assign(element, { ariaHidden: "true" });

const sourceRows = new Map();
let markedLines = [];

function buildSource() {
  let previous = 0;
  let [codeWidth, commentWidth, plainWidth] = [0, 0, 0];
  for (const [key, [code, comment]] of Object.entries(run.lines)) {
    const line = Number(key);
    if (line > previous + 1) byId("source").append(html("li", "gap", `lines ${previous + 1} to ${line - 1} are left out`));
    previous = line;
    const text = html("span", "text", html("span", "code", code), code && " ", html("span", "comment", comment));
    const row = html("li", code ? "coded" : "", html("span", "number", `${line} `), text, html("span", "effect"));
    if (!code && !comment) unspoken(row);
    const width = code.replaceAll("\t", "    ").length;
    if (code && comment) [codeWidth, commentWidth] = [Math.max(codeWidth, width), Math.max(commentWidth, comment.length)];
    plainWidth = Math.max(plainWidth, width);
    sourceRows.set(line, row);
    byId("source").append(row);
  }
  byId("source").style.setProperty("--code", `${Math.min(codeWidth, 40) + 1}ch`);
  byId("source").style.setProperty("--text", `${Math.max(codeWidth + commentWidth, plainWidth) + 2}ch`);
  byId("source").style.setProperty("--number", `${String(previous).length + 2}ch`);
}

function drawSource(step, hidesAnswers) {
  for (const line of markedLines) {
    const row = sourceRows.get(line);
    row.removeAttribute("aria-current");
    row.querySelector(".code").textContent = run.lines[line][0];
    row.lastChild.replaceChildren();
  }
  markedLines = [];
  for (const [line, effect] of step.effects) {
    if (!sourceRows.has(line) || (hidesAnswers && !effect.isOver)) continue;
    const cell = sourceRows.get(line).lastChild;
    cell.className = `effect ${effect.isOver ? "over" : "coming"} ${effect.hasNoOp ? "no-op" : ""}`;
    cell.append(spoken(effect.isOver ? " done: " : " to come: "), effect.text);
    markedLines.push(line);
  }
  const [, line, column, width] = run.tokens[step.ip] ?? run.tokens[step.previous] ?? [];
  const row = sourceRows.get(line);
  if (!row) return;
  let inSight = row;
  if (step.ip <= run.length) {
    const letters = [...run.lines[line][0]];
    const part = (start, stop) => letters.slice(start, stop).join("");
    const mark = html("mark", "", part(column - 1, column - 1 + width));
    row.querySelector(".code").replaceChildren(part(0, column - 1), mark, part(column - 1 + width));
    row.setAttribute("aria-current", "step");
    markedLines.push(line);
    if (row.offsetHeight > byId("listing").clientHeight / 2) inSight = mark;
  }
  // Only the listing scrolls, and only when it must, so that the page stays where it was put.
  const pane = byId("listing");
  const [outer, inner] = [pane.getBoundingClientRect(), inSight.getBoundingClientRect()];
  const bottom = Math.min(outer.bottom, document.querySelector("nav").getBoundingClientRect().top);
  if (inner.top < outer.top + 8 || inner.bottom > bottom - 8) {
    pane.scrollTop += inner.top - outer.top - Math.max(0, bottom - outer.top - inner.height) / 3;
  }
}

function drawStrip(step, wholeMacros) {
  const cells = [];
  const [from, to] = [Math.max(1, step.ip - run.reach), Math.min(step.ip + run.reach, run.length + 1)];
  const closed = run.macros.filter(([start, stop]) =>
    wholeMacros && stop > from && start <= to && !(start < step.ip && step.ip < stop && step.next?.length === 1));
  for (let at = from; at <= to;) {
    const [start, stop, text] =
      closed.find((macro) => macro[0] <= at && at < macro[1]) ?? [at, at + 1, run.tokens[at]?.[0] ?? "end"];
    const holds = (position) => start <= position && position < stop;
    const pointer = (name, position) => html("span", name, holds(position) ? `${name}▼` : "");
    cells.push(html(
      "li", holds(step.ip) ? "now" : holds(step.previous) ? "last" : "",
      html("span", "", pointer("IP", step.ip), pointer("JP", step.jp)),
      html("b", "", text),
      html("span", "", start, html("span", "label", run.labels[start] ? ` ${run.labels[start]}:` : "")),
    ));
    at = stop;
  }
  const strip = byId("strip");
  strip.replaceChildren(...cells);
  const now = strip.querySelector(".now");
  strip.scrollLeft = now.offsetLeft - (strip.clientWidth - now.offsetWidth) / 2;
  const place = (at) => (run.labels[at] ? `${run.labels[at]} (${at})` : at > run.length ? "the end" : at);
  byId("registers").replaceChildren(
    html("span", "IP", "IP"), ` ${place(step.ip)} · `, html("span", "JP", "JP"), ` ${place(step.jp)}`);
}

function drawNode(node, pointers, isChanged) {
  const where = pointers.length && `${pointers.join(" and ")} here`;
  const badges = unspoken(html("div", "badges", ...pointers.map((name) => html("span", `marker ${name}`, name))));
  if (node.folded) {
    const text = node.frame ? `${grouped(node.folded)} nodes` : `… ${grouped(node.folded)} more`;
    const words = [text, node.frame && `of ${node.frame}`, where].filter(Boolean).join(", ");
    return html("li", node.frame ? "fold pressed" : "fold", spoken(words), badges, unspoken(html("div", "box", text)));
  }
  const id = `#${node.number}${node.owner && !node.frame ? ` f${node.owner}` : ""}`;
  const words = [
    `${node.name || `node ${node.number}`} = ${node.value}`, node.type, node.role,
    node.frame ? `of ${node.frame}` : node.owner && `of frame ${node.owner}`, node.part,
    isChanged && "just changed", where,
  ];
  return html(
    "li", `node ${node.owner ? "temporary" : ""} ${isChanged ? "changed" : ""}`,
    spoken(words.filter(Boolean).join(", ")),
    badges,
    unspoken(html(
      "div", "box",
      html("span", "small", html("b", "", node.name), node.name ? ` ${id}` : id),
      html("bdi", node.value.length > 12 ? "value long" : "value", node.value),
      html("span", "small role", node.role || node.type),
    )),
  );
}

// Under a piece of the ring: its part in the call, and its share of its frame's bracket.
function drawLabels(pieces, index) {
  const { frame, part } = pieces[index];
  const [opens, closes] = [pieces[index - 1]?.frame !== frame, pieces[index + 1]?.frame !== frame];
  const bracket = html("div", `bracket ${opens ? "opens" : ""} ${closes ? "closes" : ""}`, opens ? frame : "");
  return unspoken(html("div", "labels", html("div", "part", part), bracket));
}

function drawRing(step) {
  const ring = byId("ring");
  ring.replaceChildren(...step.ring.map((node, index) => drawNode(
    node, [..."pst"].filter((_, pointer) => step.pointers[pointer] === index), node.number === step.did?.changed)));
  const isGrouped = Boolean(step.ring[0].frame);
  if (isGrouped) [...ring.children].forEach((piece, index) => piece.append(drawLabels(step.ring, index)));
  ring.toggleAttribute("data-grouped", isGrouped);
  const fits = (look) => {
    ring.className = look;
    return ring.lastChild.offsetTop === ring.firstChild.offsetTop;
  };
  const wraps = !(fits("closed") || fits("closed tight"));
  if (wraps) ring.className = "tight";
  const size = `${grouped(step.size)} node${step.size === 1 ? "" : "s"}`;
  byId("ring-title").textContent = `Ring · ${size}${wraps ? " · the last links to the first" : ""}`;
}

function drawStack(step) {
  const state = (index) => {
    const [line, values] = step.frameStates.at(index) ?? [];
    return line ? [html("span", "dim", ` line ${line}`), values && ` ${values}`] : [];
  };
  const rows = step.frames.map(([title, back], index) => html(
    "li", "", html("span", "", html("b", "", `f${step.depth - index}`), " ", title, ...state(index)), " ",
    html("span", "dim", `returns to ${back}`)));
  if (step.depth > rows.length) rows.push(html("li", "", `… ${grouped(step.depth - rows.length)} more`));
  byId("stack").replaceChildren(...rows, html("li", "", html("span", "", "main", ...state(-1))));
  byId("stack-title").textContent = step.phase ? `Call stack · ${step.phase}` : "Call stack";
}

function withPointers(text) {
  const parts = text.split(/("(?:[^"\\]|\\.)*"|(?<![\p{L}\w'-])(?:[pst]|IP|JP)(?![\p{L}\w]))/u);
  return parts.map((part, i) => (i % 2 && part[0] !== '"' ? html("span", part, part) : part));
}

function sentence({ text, token, isNoOp }) {
  const head = text.startsWith(token) ? token : "";
  return html("span", isNoOp ? "no-op" : "", html("code", "", head), ...withPointers(text.slice(head.length)));
}

function drawStory(step, hidesAnswers) {
  const say = (id, label, ...parts) => {
    byId(`${id}-label`).textContent = label;
    byId(id).replaceChildren(...parts);
    byId(id).parentNode.hidden = !parts.length;
  };
  const marked = ([before, part, after]) => html("code", "", before, html("mark", "", part), after);
  say("did", "did", step.did ? sentence(step.did) : "nothing yet: this is the start");
  say("verdict", "");
  if (step.next && hidesAnswers) {
    const question = step.number === last ? "the recording ends here" : step.question?.text;
    say("next", "guess", html("b", "", ...withPointers(question ?? "step on through the rest of this macro")));
  } else if (step.next) say("next", "next", sentence(step.next));
  else if (run.mismatch) {
    const [, actual, expected, remark] = run.mismatch;
    say("next", "output", marked(actual));
    say("verdict", "expected", marked(expected), html("span", "wrong", ` ✗ ${remark}`));
  } else if (run.output) {
    say("next", "output", html("code", "right", run.output));
    if (run.expected) say("verdict", "expected", html("code", "", run.expected), html("span", "right", " ✓ the same"));
  } else say("next", "limit", html("span", "no-op", run.limit));
  byId("note").textContent = run.notes[step.number] ?? "";
}
