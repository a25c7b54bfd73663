// All that the user has given, and all that the service has said of it. The page is drawn from this alone.

import { inWords } from "./dom.js";
import { analysisAt } from "./service.js";

export const state = {
  uploads: [], // {file, field}, with `text` if it was pasted or is an example's, and `isExample`
  suits: [], // the paths that can read them, the likeliest first
  path: null,
  entries: {}, // what each field holds, by the field's key
  exampleKeys: [], // the entries that an example made, which leave with it
  added: {}, // by path: the names that a remedy gave, and that had no field
  pinned: new Set(), // the keys of fields that are shown although they are not main options
  reading: null, // the answer of /v1/readings
  isReading: false,
  refusal: null, // of the last run
  failure: null, // {problem, retry}: why the files could not be looked at
  lostFiles: [], // the names of files that were too large to keep while the user was away
};

const listeners = [];
export const onChange = (listener) => listeners.push(listener);
export const changed = () => listeners.forEach((listener) => listener());

export const analysis = () => analysisAt(state.path);

export const usesFiles = () => Boolean(analysis()?.files.length && state.uploads.length);

// The fields that apply now. Each of them is on the page, and nothing else is ever sent.
export function fields() {
  const { fields: own = [], path, has_preview } = analysis() ?? {};
  const added = (state.added[path] ?? []).map((name) => {
    const part = own.some((field) => name.startsWith(`${field.name}.`)) ? "member" : "table";
    return { name, key: `${name}-${path}`, label: inWords(name), hint: "", kind: "any", part, choices: [], default: "" };
  });
  const applies = ({ part }) => (part === "data" ? !usesFiles() : part === "member" || (usesFiles() && has_preview));
  return [...own, ...added].filter(applies);
}

// A nested member such as `opening` has a field for each of its own members.
export function fieldsNamed(name) {
  const exact = fields().filter((field) => field.name === name);
  return exact.length ? exact : fields().filter((field) => field.part !== "table" && field.name.startsWith(`${name}.`));
}

export const guessFor = (field) => (field.name === "as_of" && usesFiles() && state.reading?.last_date) || "";

export const entryOf = (field) => state.entries[field.key] ?? guessFor(field);

export function enter(field, text) {
  state.entries[field.key] = text;
  state.exampleKeys = state.exampleKeys.filter((key) => key !== field.key);
}

// Whatever holds a value is put in sight, so that no hidden option decides a result.
export function pinEntries() {
  state.pinned = new Set(Object.keys(state.entries).filter((key) => state.entries[key]));
}

export function dropExample() {
  for (const key of state.exampleKeys.splice(0)) delete state.entries[key];
  if (state.uploads.some((upload) => upload.isExample)) Object.assign(state, { uploads: [], suits: [], reading: null });
}
