// Reads what page.py wrote. Nothing in the page knows what an instruction does.

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("recording").textContent);
const last = run.first + run.steps.length - 1;
const pooled = (index) => run.pool[index];

const stackRows = run.steps.reduce((most, [, , , scene]) => {
  const [depth, frames] = pooled(scene);
  return Math.max(most, frames.length + (depth > frames.length) + 1);
}, 0);

const sentenceOf = (wording, numbers) =>
  pooled(wording).map((part, i) => part + (pooled(numbers[i]) ?? "")).join("");

function moveOf(record) {
  if (!record) return null;
  const [kind, changed, ...numbers] = record;
  const [wording, token, length, isNoOp] = pooled(kind);
  return { text: sentenceOf(wording, numbers), token, length, isNoOp, changed };
}

function questionOf(record) {
  if (!record) return null;
  const [marking, wording, ...numbers] = record;
  const [answer, kind, spellings] = pooled(marking);
  return { text: sentenceOf(wording, numbers), answer, kind, spellings };
}

function nodeOf(record) {
  if (typeof record === "number") return { folded: record };
  const [number, value, owner, about] = record;
  const [type, name, role] = pooled(about);
  return { number, value, owner, type, name, role };
}

function effectsOf(shares, step) {
  const effects = new Map();
  for (const [stretch, stopLine] of shares.map(pooled)) {
    const [start, ...passes] = pooled(stretch);
    for (const [pass, ...numbers] of passes) {
      const [line, stop, hasNoOp, wording] = pooled(pass);
      if (line >= stopLine || effects.has(line)) continue;
      const isOver = stop !== null && start + stop <= step;
      effects.set(line, { text: sentenceOf(wording, numbers), isOver, hasNoOp });
    }
  }
  return effects;
}

function stepAt(number, wholeMacros) {
  const [place, nodes, pointers, scene, did, next, question, didWhole, nextWhole] =
    run.steps[number - run.first];
  const [ip, jp, previous, phase] = pooled(place);
  const [depth, frames, shares] = pooled(scene);
  const [p, s, t, labels, states] = pooled(pointers);
  const ring = pooled(nodes).map(pooled).map(nodeOf);
  pooled(labels).forEach(([frame, part], index) => Object.assign(ring[index], { frame, part }));
  return {
    number, ip, jp, previous, phase, depth, ring,
    size: ring.reduce((sum, node) => sum + (node.folded ?? 1), 0),
    pointers: [p, s, t],
    frameStates: (pooled(states) ?? []).map(pooled),
    frames: frames.map(pooled),
    effects: effectsOf(shares, number),
    did: moveOf((wholeMacros && didWhole) || did),
    next: moveOf((wholeMacros && nextWhole) || next),
    question: questionOf(question),
  };
}
