// Takes in files. One that is part of a set, such as the claims, replaces only its own kind.

import { problemOf, read } from "./api.js";
import { inTurn, isFailure, readNow, reread } from "./reading.js";
import { entriesFor, takes } from "./request.js";
import { analyses, analysisAt, service } from "./service.js";
import { analysis, changed, dropExample, pinEntries, state } from "./state.js";

const MOST_REQUEST_BYTES = 2 ** 20;

export const textUpload = (name, text) => ({ file: new File([text], name), text });

// The fields of the analysis that reads several tables, this one among them.
export const setOf = (field) => (field === "file" ? [] : (analyses.find(({ files }) => files.includes(field))?.files ?? []));

const isRequired = (table) => service.fields.some((field) => field.name === table && field.part === "data" && field.required);

export function missingTables() {
  const given = state.uploads.map(({ field }) => field);
  const isWhole = given.includes("file") || state.reading?.tables[0]?.kind === "joined";
  const wanted = isWhole || !analysis()?.files.includes(given[0]) ? [] : analysis().files;
  return wanted.filter((table) => isRequired(table) && !given.includes(table));
}

async function identified(upload) {
  const found = await read({ uploads: [{ ...upload, field: "file" }] }).catch((error) => {
    if (isFailure(problemOf(error))) throw error;
    return { suits: [] }; // The reading that follows says what is wrong with it.
  });
  const [likeliest] = found.suits;
  const holdsLives = ["life_data", "groups", "covariates", "event_log"].includes(likeliest?.layout) && !likeliest.refused;
  return { ...upload, field: found.table, holdsLives, suits: found.suits.map(({ path }) => path) };
}

// A saved request fills the form of the analysis that it is for.
async function loadedAsRequest({ file }) {
  if (file.size > MOST_REQUEST_BYTES) return false;
  const body = await file.text().then(JSON.parse).catch(() => null);
  const isObject = body?.constructor === Object && Object.keys(body).length > 0;
  const target = isObject && [analysis(), ...analyses].find((it) => it && takes(it, body));
  if (!target) return false;
  dropExample();
  if (target.files.length) Object.assign(state, { uploads: [], suits: [] });
  Object.assign(state, { path: target.path, reading: null });
  Object.assign(state.entries, entriesFor(target, body));
  return true;
}

function placed(added) {
  const sameName = (upload) => state.uploads.find(({ file }) => file.name === upload.file.name);
  const held = state.uploads.map(({ field }) => field).find((field) => field !== "file");
  // A table that no analysis can read alone is likelier to belong with the others than to replace them.
  // Life data with two dates also passes for claims or assets, and is taken for those only beside other tables.
  const standsAlone = (it) => (it.field ? it.holdsLives && !held : !held || (it.suits.length && !sameName(it)));
  if (added.length === 1 && standsAlone(added[0])) return [{ ...added[0], field: "file" }];
  const set = setOf(added.find(({ field }) => field)?.field ?? held ?? "file");
  const tables = (set.length ? set : analyses.find(({ files }) => files.length > 1).files).filter((field) => field !== "file");
  // A workbook or a joined table stays if only a further table, such as the products, is added to it.
  const staysWhole = analysis()?.files.includes(tables[0]) && added.every(({ field }) => field && !isRequired(field));
  // A lone file that is being read as the claims, say, is the claims.
  const [only, ...others] = state.reading?.tables ?? [];
  const named = (upload) => (upload.field === "file" && !others.length && tables.includes(only?.kind) ? { ...upload, field: only.kind } : upload);
  const kept = state.uploads.map(named).filter(({ field }) => tables.includes(field) || (field === "file" && staysWhole));
  const byField = new Map(kept.map((upload) => [upload.field, upload]));
  const isSure = (upload) => tables.includes(upload.field) && added.filter(({ field }) => field === upload.field).length === 1;
  for (const upload of added.filter(isSure)) byField.set(upload.field, upload);
  for (const upload of added.filter((it) => !isSure(it))) {
    const field = (kept.includes(sameName(upload)) && sameName(upload).field) || tables.find((table) => !byField.has(table));
    if (!field) return null;
    byField.set(field, { ...upload, field });
  }
  return [...byField.values()];
}

const headingsOf = (reading) => new Map(reading?.tables.map(({ kind, columns }) => [kind, columns.map(({ name }) => name).join("\t")]));

// Options that say how to read a table are for that table alone. With no name, those of every table go.
function dropTableOptions(table) {
  for (const { key, name, part } of service.fields) {
    if (part === "table" && (!table || name.startsWith(`${table}.`))) delete state.entries[key];
  }
  for (const [path, names] of Object.entries(table ? {} : state.added)) names.forEach((name) => delete state.entries[`${name}-${path}`]);
}

async function use(added, uploads) {
  const isSet = uploads.some(({ field }) => field !== "file");
  const ofSet = analyses.filter(({ files }) => uploads.every(({ field }) => files.includes(field))).map(({ path }) => path);
  const suits = isSet ? [...new Set([...ofSet, ...(uploads.length === 1 ? added[0].suits : [])])] : added[0].suits;
  const [before, hadFiles] = [headingsOf(state.reading), state.uploads.length > 0];
  const likeliest = suits[0] ?? (analysis()?.has_preview ? state.path : analyses.find((it) => it.has_preview).path);
  const staysChosen = suits.includes(state.path);
  if (!staysChosen && !state.lostFiles.length) dropTableOptions();
  Object.assign(state, { uploads, suits, path: staysChosen ? state.path : likeliest, reading: null, lostFiles: [] });
  await readNow();
  // A corrected file has the same headings, and is read as the last one was.
  const after = headingsOf(state.reading);
  const replaced = [...before.keys()].filter((kind) => before.get(kind) !== after.get(kind));
  if (!staysChosen || !hadFiles || !replaced.length || state.failure) return;
  for (const kind of replaced) dropTableOptions(isSet && kind);
  if (!isSet) state.path = likeliest;
  await readNow();
}

export function addUploads(given) {
  if (!given.length) return;
  inTurn(async () => {
    Object.assign(state, { failure: null, refusal: null });
    if (given.length > 1 || !(await loadedAsRequest(given[0]))) {
      const added = [];
      try {
        for (const upload of given) added.push(await identified(upload));
      } catch (error) {
        state.failure = { problem: problemOf(error), retry: () => addUploads(given) };
        return;
      }
      dropExample();
      const uploads = placed(added);
      if (uploads) await use(added, uploads);
      else state.failure = { problem: { errors: [], detail: "Those are more files than an analysis reads. Remove one, or choose fewer." } };
    }
    pinEntries();
  });
}

// The edited text stays the table that it was.
export function replaceText(upload, text) {
  const edited = { ...upload, ...textUpload(upload.file.name, text) };
  Object.assign(state, { uploads: state.uploads.map((it) => (it === upload ? edited : it)), refusal: null });
  if (state.suits.length) reread();
  else addUploads([edited]);
}

export function removeUpload(upload) {
  const uploads = state.uploads.filter((other) => other !== upload);
  dropTableOptions(uploads.length > 0 && upload.field);
  if (!uploads.length) dropExample();
  Object.assign(state, { uploads, suits: uploads.length ? state.suits : [], reading: null, refusal: null });
  reread();
}

// The file that held that table takes this one's place.
export function assignTable(upload, field) {
  [upload.field, field].forEach(dropTableOptions);
  const swapped = (it) => (it === upload ? field : it.field === field ? upload.field : it.field);
  Object.assign(state, { uploads: state.uploads.map((it) => ({ ...it, field: swapped(it) })), refusal: null });
  reread();
}

function enterExample(entries) {
  Object.assign(state.entries, entries);
  state.exampleKeys = Object.keys(entries).filter((key) => entries[key]);
  pinEntries();
}

export function loadFileExample({ path, files, values }) {
  return inTurn(async () => {
    const added = [];
    try {
      for (const [name, text] of Object.entries(files)) added.push(await identified({ ...textUpload(name, text), isExample: true }));
    } catch (error) {
      state.failure = { problem: problemOf(error), retry: () => loadFileExample({ path, files, values }) };
      return;
    }
    dropExample();
    Object.assign(state, { path, uploads: [], reading: null, refusal: null });
    enterExample(entriesFor(analysisAt(path), values));
    await use(added, placed(added));
  });
}

// An example of an analysis that takes no file leaves the files, and their entries, as they are.
export function loadExample(body) {
  const entries = entriesFor(analysis(), body);
  if (!body.title) delete entries.title;
  if (!body.currency) delete entries.currency;
  if (analysis().files.length) {
    dropExample();
    enterExample(entries);
  } else {
    Object.assign(state.entries, entries);
    pinEntries();
  }
  state.refusal = null;
  changed();
}
