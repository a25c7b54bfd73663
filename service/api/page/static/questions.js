// Refusals and warnings, each with a button for each of its remedies.

import { button, element } from "./dom.js";
import { apply } from "./remedies.js";
import { analysisAt } from "./service.js";
import { fields, fieldsNamed } from "./state.js";
import { spelledOut } from "./wording.js";

const MOST_LISTED = 5;

// The field that an error points to, or into.
export function fieldOf({ pointer = "" }) {
  const [, first, second] = pointer.split("/");
  return first && (fields().find(({ name }) => name === `${first}.${second}`) ?? fieldsNamed(first)[0]);
}

function placeOf(error) {
  const inFile = [error.file?.replace("_", " "), error.row && `row ${error.row}`, error.column && `column “${error.column}”`].filter(Boolean);
  const field = fieldOf(error);
  const within = field ? error.pointer.slice(field.name.length + 1) : "";
  const place = inFile.join(", ") || (field && field.label + (within && `, at ${within}`));
  return place && element("strong", {}, `${place[0].toUpperCase()}${place.slice(1)}: `);
}

// `offered` holds the remedies that already have a button.
function question(words, remedies = [], offered, afterSet) {
  const isNew = (remedy) => !offered.has(JSON.stringify(remedy)) && offered.add(JSON.stringify(remedy));
  const buttons = remedies
    .filter((remedy) => (!remedy.path || analysisAt(remedy.path)) && isNew(remedy))
    .map((remedy) => button(spelledOut(remedy.label) + (remedy.ask ? "…" : ""), () => apply(remedy, afterSet), { className: "remedy" }));
  return element("div", { className: "question" }, element("p", {}, words), buttons);
}

export function refusalView(problem, afterSet, ...more) {
  const [errors, offered] = [problem.errors.length ? problem.errors : [{ detail: problem.detail }], new Set()];
  const listed = errors.filter((error, place) => place < MOST_LISTED || error.remedies?.some((it) => it.ask || it.set));
  const views = listed.map((error) => question([placeOf(error), spelledOut(error.detail)], error.remedies, offered, afterSet));
  const rest = errors.length > listed.length && element("p", {}, "There are more like these.");
  return element("div", { className: "refusal" }, views, rest, more);
}

export const warningView = ({ message, remedies }, afterSet) =>
  element("div", { className: "caution" }, question(spelledOut(message), remedies, new Set(), afterSet));
