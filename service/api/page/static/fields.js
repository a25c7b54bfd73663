// A field's control. It is made once and then only brought up to date, so that no keystroke is lost.

import { element, optionsOf } from "./dom.js";
import { reread } from "./reading.js";
import { analysis, changed, enter, entryOf, fields, guessFor, state } from "./state.js";
import { refusalOf, textOf } from "./values.js";
import { columnNames, spelledOut } from "./wording.js";

const made = new Map();

function choicesOf(field) {
  if (field.kind === "column") {
    const names = columnNames(field.name.includes(".") && field.name.split(".")[0]).map((name) => [name, name]);
    return field.name === "group_by" ? [["", "No: one result"], ...names] : [["", "Work it out"], ...names, ["none", "No column"]];
  }
  const choices = field.kind === "flag" ? [["true", "Yes"], ["false", "No"]] : field.choices;
  const usual = choices.find(([choice]) => choice === field.default)?.[1];
  const blank = field.required ? "Choose…" : field.part === "table" ? "Work it out" : usual ? `${usual} (default)` : "Not set";
  return [["", blank], ...choices];
}

// The default if there is one, or else what an example gives, where that is short.
function placeholderOf(field) {
  const example = analysis().examples.map(([, body]) => body[field.name]).find((value) => value !== undefined);
  const text = textOf(field, example);
  return field.default ? `${field.default} (default)` : text && text.length < 200 ? `e.g. ${text}` : "";
}

function build(field) {
  const id = `option-${field.name}`;
  const tag = ["choice", "flag", "column"].includes(field.kind) ? "select" : field.kind === "json" ? "textarea" : "input";
  const control = element(tag, { id, "aria-describedby": `${id}-hint`, autocomplete: "off", spellcheck: false });
  if (field.kind === "date") control.type = "date";
  control.oninput = () => {
    enter(field, control.value);
    changed();
  };
  // Other members seldom change how a file is read, unless the reading has a question that they may settle.
  control.onchange = () => {
    enter(field, control.value);
    const { problem, warnings = [] } = state.reading ?? {};
    if (field.part === "table" || tag === "select" || problem || warnings.length) reread();
  };
  const [label, hint] = [element("label", { htmlFor: id }), element("small", { id: `${id}-hint` })];
  const width = tag === "textarea" ? "wide" : field.hint.length > 200 ? "double" : "";
  return { control, label, hint, view: element("div", { className: `field ${width}` }, label, control, hint) };
}

// This is the slow part of drawing, and its words change only with the analysis.
function describe(field, parts, isGuessed) {
  if (parts.describedFor === `${state.path} ${isGuessed}`) return;
  parts.describedFor = `${state.path} ${isGuessed}`;
  const hint = (field.kind === "json" ? "As JSON. " : "") + spelledOut(field.hint);
  parts.hint.textContent = isGuessed ? "The last date in the data. Check it." : hint;
  Object.assign(parts.label, { textContent: field.label, className: field.required ? "required" : "" });
  Object.assign(parts.control, { placeholder: placeholderOf(field), ariaRequired: String(Boolean(field.required)) });
}

// The browser gives an empty value for a date that is half typed or does not exist, and so it would not be sent.
export function checkDates() {
  const wrong = fields().find(({ key }) => made.get(key)?.control.validity.badInput);
  if (wrong) throw refusalOf(wrong, "This date is incomplete, or does not exist. Correct it, or clear it.");
}

export function fieldView(field, isWrong) {
  if (!made.has(field.key)) made.set(field.key, build(field));
  const parts = made.get(field.key);
  const { control, view } = parts;
  const [text, isUntouched] = [entryOf(field), state.entries[field.key] === undefined];
  if (control.tagName === "SELECT") {
    const choices = choicesOf(field);
    if (!choices.some(([choice]) => choice === text)) choices.push([text, text]);
    if (parts.choices !== JSON.stringify(choices)) control.replaceChildren(...optionsOf(choices, text));
    parts.choices = JSON.stringify(choices);
  }
  const isBeingTyped = isUntouched && control === document.activeElement;
  if (control.value !== text && !isBeingTyped) control.value = text;
  if (control.tagName === "TEXTAREA") control.rows = Math.min(Math.max(text.split("\n").length + (text.length > 110), 2), 14);
  control.ariaInvalid = String(isWrong);
  describe(field, parts, Boolean(isUntouched && guessFor(field)));
  return view;
}
