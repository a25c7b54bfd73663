// Elements are built from nodes and never from markup, so a file's text stays text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("aria-") || name === "role") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export const button = (words, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, words);

export const optionsOf = (choices, value) =>
  choices.map(([choice, words]) => element("option", { value: choice, selected: choice === value }, words));

export const select = (choices, value, properties) => element("select", properties, optionsOf(choices, value));

// A child that stays is not touched, so typing in it goes on. One that is rebuilt with the same id keeps the focus.
export function fill(id, children) {
  const [parent, wanted, focused] = [byId(id), children.filter(Boolean), document.activeElement?.id];
  for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
  wanted.forEach((child, place) => parent.children[place] === child || parent.insertBefore(child, parent.children[place] ?? null));
  if (focused && document.activeElement?.id !== focused) byId(focused)?.focus({ preventScroll: true });
}

const drawnFrom = new Map();

// Rebuilding would close an open list, swallow a click, or make a screen reader repeat an alert.
export function fillIfChanged(id, causes, children) {
  const last = drawnFrom.get(id);
  if (last?.length === causes.length && causes.every((cause, place) => cause === last[place])) return;
  drawnFrom.set(id, causes);
  fill(id, children());
}

export function say(id, words) {
  if (byId(id).textContent !== words) byId(id).textContent = words;
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const inWords = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ").replace(".", ": ");
