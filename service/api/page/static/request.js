// From the state to a call of the API, and from a request's body to entries.

import { Refusal } from "./api.js";
import { analysis, entryOf, fields, state, usesFiles } from "./state.js";
import { queryTextOf, refusalOf, textOf, valueOf } from "./values.js";

const filled = (textIn) => fields().map((field) => [field, textIn(field).trim()]).filter(([, text]) => text);

const toSend = () => filled((field) => entryOf(field) || field.preset || "");

function uploads() {
  const { files, title } = analysis();
  if (files.length === 1 && state.uploads.length > 1) {
    throw new Refusal({ detail: `“${title}” reads one file. Remove the others, or choose another analysis.` });
  }
  return state.uploads.map((upload) => ({ ...upload, field: files.includes(upload.field) ? upload.field : "file" }));
}

// JSON may be too long for an address, so it goes in the form.
function fileCall(given) {
  const call = { path: state.path, query: {}, form: {}, uploads: uploads() };
  for (const [field, text] of given) call[field.kind === "json" ? "form" : "query"][field.name] = text;
  return call;
}

// Plain members go in the query, because a remedy can set only those.
function jsonCall() {
  const [query, body] = [{}, {}];
  for (const [field, text] of toSend()) {
    const steps = field.name.split(".");
    if (steps.length === 1 && ["number", "choice", "flag", "date", "text"].includes(field.kind)) {
      query[field.name] = queryTextOf(field, text);
      continue;
    }
    const parent = steps.slice(0, -1).reduce((outer, step) => (typeof outer === "object" ? (outer[step] ??= {}) : outer), body);
    if (typeof parent !== "object" || steps.at(-1) in parent) throw refusalOf(field, `\`${steps[0]}\` gives this too. Give it once.`);
    parent[steps.at(-1)] = valueOf(field, text);
  }
  return { path: state.path, query, body };
}

// Throws a Refusal for an entry that cannot be understood.
export const runCall = () => (usesFiles() ? fileCall(toSend().map(([field, text]) => [field, queryTextOf(field, text)])) : jsonCall());

// A half-typed entry must not stop the preview. The run will name it.
export function readingCall() {
  const understood = filled((field) => state.entries[field.key] ?? "").flatMap(([field, text]) => {
    try {
      return [[field, queryTextOf(field, text)]];
    } catch {
      return [];
    }
  });
  return fileCall(understood);
}

// The text of each of an analysis's fields, by key. An entry such as `fixed.shape` is taken out of its object.
export function entriesFor({ fields: all }, request) {
  const [body, entries] = [structuredClone(request), {}];
  for (const field of all.filter(({ part }) => part !== "table").toReversed()) {
    const [first, second] = field.name.split(".");
    entries[field.key] = textOf(field, second ? body[first]?.[second] : body[first]);
    if (!second || body[first]?.[second] === undefined) continue;
    delete body[first][second];
    if (!Object.keys(body[first]).length) delete body[first];
  }
  return entries;
}

// Whether the analysis has a field for everything in the body, and finds there all that it needs.
export function takes({ fields: all }, body) {
  const members = all.filter(({ part }) => part !== "table");
  const isKnown = (name) => members.some((field) => field.name === name) || isExpanded(name);
  const isExpanded = (name) => {
    const inner = Object.keys(body[name] ?? {});
    return inner.length > 0 && inner.every((own) => members.some((field) => field.name === `${name}.${own}`));
  };
  return Object.keys(body).every(isKnown) && members.every((field) => !field.required || field.name.split(".")[0] in body);
}
