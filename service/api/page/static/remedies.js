// Applies a remedy. It only ever changes what a field holds, so the user can see the change and undo it.

import { byId } from "./dom.js";
import { reread } from "./reading.js";
import { analysis, changed, enter, fields, fieldsNamed, pinEntries, state } from "./state.js";
import { textOf } from "./values.js";

export function choose(path) {
  Object.assign(state, { path, refusal: null });
  pinEntries();
  reread();
}

function fieldsFor(name) {
  if (!fieldsNamed(name).length) (state.added[state.path] ??= []).push(name);
  return fieldsNamed(name);
}

// `fixed.location` may stand in the JSON of `fixed` already. It then moves to its own field.
function takenFromParent(field) {
  const [first, second] = field.name.split(".");
  const parent = fields().find(({ name, kind }) => name === first && kind === "json");
  if (!parent || !second) return undefined;
  try {
    const { [second]: value, ...others } = JSON.parse(state.entries[parent.key]);
    if (value !== undefined) enter(parent, Object.keys(others).length ? textOf(parent, others) : "");
    return value;
  } catch {
    return undefined; // The parent is empty, or the run will say what is wrong with it.
  }
}

// An empty field is not sent, so an empty list, or a list of the empty status, is written out.
const emptyText = (field) => (field.name.endsWith("_values") ? "," : field.is_list ? "[]" : "");

export function setMembers(members) {
  for (const [name, value] of Object.entries(members)) {
    const [field] = fieldsFor(name);
    takenFromParent(field);
    const text = field.kind === "numbers" && !value.includes(", ") ? value.replaceAll(",", ", ") : value;
    enter(field, text || emptyText(field));
    state.pinned.add(field.key);
  }
  state.refusal = null;
  return reread();
}

export function showField(field) {
  state.pinned.add(field.key);
  changed();
  const control = byId(`option-${field.name}`);
  const fold = control.closest("details");
  if (fold) fold.open = true;
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "center" });
}

function ask(name) {
  const isFile = !fieldsNamed(name).length && analysis().fields.some((field) => field.name === name && field.part === "data");
  if (isFile) return byId("files").click();
  const asked = fieldsFor(name);
  for (const field of asked) {
    const value = takenFromParent(field);
    if (value !== undefined) enter(field, textOf(field, value));
  }
  asked.toReversed().forEach(showField);
}

// A `set` is complete in itself, so `afterSet` may go on at once.
export function apply(remedy, afterSet) {
  if (remedy.ask) return ask(remedy.ask);
  if (remedy.path) {
    choose(remedy.path);
    return byId("analysis-heading").focus();
  }
  setMembers(remedy.set);
  afterSet();
}
