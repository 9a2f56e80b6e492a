/** Makes and finds elements. Text is never parsed as HTML. */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @param {string} id */
export const byId = (id) => find(id, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {string} label
 * @param {() => void} act
 */
export function button(label, act) {
  const made = element("button", label);
  made.addEventListener("click", act);
  return made;
}

/**
 * Shows a line above the screen, in place of any other on the same topic.
 * @param {string} topic
 * @param {string} text
 * @param {HTMLElement[]} controls
 */
export function showNotice(topic, text, ...controls) {
  hideNotice(topic);
  const notice = element("div", element("span", text), ...controls, button("Close", () => notice.remove()));
  notice.id = `notice-${topic}`;
  byId("notices").append(notice);
}

/** @param {string} topic */
export function hideNotice(topic) {
  document.getElementById(`notice-${topic}`)?.remove();
}
