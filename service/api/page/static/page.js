// The page: files, how they are read, an analysis and its options. All of its state is here.

import { ANALYSES, BOUNDS, FILE_OPTIONS, FROM_EXPORTS, RESERVES, TITLE, boundsWith, likeliestFirst } from "./analyses.js";
import { Refusal, read, service } from "./api.js";
import { button, byId, element, field, fill, inWords, select } from "./dom.js";
import { memberOf, refusalView, remediesOf, spelledOut, useLabelsOf } from "./refusals.js";
import { makeReport, markStale } from "./report.js";
import { tableView } from "./tables.js";

const EXPORTS = ["sales", "claims", "products"];
const offered = ANALYSES.filter(({ path }) => service.paths.includes(path));

const state = {
  uploads: [], // {file, field}
  suits: [], // the paths that can read them, the likeliest first
  path: null,
  reading: null,
  refusal: null, // of the last run
  values: {}, // of the options that have a field, by name
  fileOptions: {}, // columns' roles, and advice that was taken
};
let rereading = new AbortController();

const analysis = () => offered.find(({ path }) => path === state.path);

// Too large to preview, which need not stop an analysis.
const isUnseen = () => state.reading?.problem?.status === 413;

function applies(option) {
  if (option.name in state.fileOptions) return true;
  const isWorkbook = state.uploads.some(({ file }) => /\.(xls[xmb]?|ods)$/i.test(file.name));
  return (!option.layouts || isUnseen() || option.layouts.includes(state.reading?.layout ?? "life_data")) && (!option.workbook || isWorkbook);
}

const valueOf = (option) =>
  state.fileOptions[option.name] ?? state.values[option.name] ?? (option.name === "as_of" ? state.reading?.last_date : option.initial) ?? "";
const queryOf = (options) => Object.fromEntries(options.filter(applies).map((option) => [option.name, valueOf(option)]));

function call(options) {
  const query = { ...queryOf([...FILE_OPTIONS, ...options]), ...state.fileOptions };
  return { path: state.path, query, uploads: state.uploads.map((upload) => ({ ...upload })) };
}

const readingCall = () => call((analysis()?.options ?? []).filter((option) => option.rereads));

// Files

async function addFiles(files, values) {
  if (!files.length) return;
  // A lone export waits for its partner. Any other file is replaced.
  const kept = !values && files.length === 1 && missingExport() ? state.uploads.map(({ file }) => file) : [];
  const labels = { title: state.values.title, currency: state.values.currency };
  Object.assign(state, { values: values ?? labels, fileOptions: {} });
  await useFiles([...kept, ...files]);
}

async function useFiles(files) {
  Object.assign(state, { uploads: files.map((file) => ({ file, field: "file" })), suits: [], reading: null });
  state.path = files.length > 1 ? RESERVES : "/v1/fits";
  await reread(async (signal) => {
    if (files.length > EXPORTS.length) throw new Refusal({ detail: "Choose one table, or the sales, the claims and perhaps the products." });
    if (files.length > 1) {
      state.suits = FROM_EXPORTS;
      await tellExportsApart(signal);
    } else if (files.length) {
      state.suits = likeliestFirst((await read({ uploads: state.uploads, query: queryOf(FILE_OPTIONS.filter((it) => !it.layouts)) }, signal)).suits);
    }
    state.path = state.suits[0] ?? state.path;
  });
}

async function tellExportsApart(signal) {
  const kinds = [];
  for (const upload of state.uploads) {
    const alone = await read({ path: RESERVES, uploads: [upload] }, signal).catch((error) => {
      if (error.problem?.status !== 413) throw error;
    });
    kinds.push(alone?.tables[0]?.kind);
  }
  const sure = kinds.map((kind) => (EXPORTS.includes(kind) && kinds.indexOf(kind) === kinds.lastIndexOf(kind) ? kind : null));
  const free = EXPORTS.filter((kind) => !sure.includes(kind));
  state.uploads.forEach((upload, index) => (upload.field = sure[index] ?? free.shift()));
}

function missingExport() {
  const tables = state.reading?.tables ?? [];
  return state.uploads.length === 1 && tables.length === 1 && { sales: "claims", claims: "sales" }[tables[0].kind];
}

function swapExports(upload, kind) {
  const other = state.uploads.find((it) => it.field === kind);
  if (other) other.field = upload.field;
  upload.field = kind;
  state.fileOptions = {};
  reread();
}

// Only the latest reading is shown. `first` prepares it.
async function reread(first, refusal = null) {
  rereading.abort();
  const { signal } = (rereading = new AbortController());
  state.refusal = refusal;
  markStale();
  byId("reading-status").textContent = "Reading…";
  try {
    await first?.(signal);
    const rows = (refusal?.errors ?? []).map((error) => error.row).filter(Boolean);
    state.reading = state.uploads.length ? await read(readingCall(), signal, rows) : null;
  } catch (error) {
    if (signal.aborted) return;
    state.reading = { tables: [], warnings: [], ...state.reading, problem: problemOf(error) };
  }
  byId("reading-status").textContent = "";
  draw();
}

function problemOf(error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.problem.status !== 401) return error.problem;
  byId("key-form").hidden = false;
  byId("key").focus();
  return { errors: [], detail: byId("key").value ? "The service did not accept that API key." : "Enter your API key above." };
}

// What is set here is always sent. Where it has a field, the field shows it and can change it.
function setFileOptions({ confidence, sides, ...changed }) {
  if (confidence || sides) {
    const chosen = (valueOf(BOUNDS) || "0.95 two").split(" ");
    state.values[BOUNDS.name] = `${confidence ?? chosen[0]} ${sides ?? chosen[1]}`.replace("0.95 two", "");
  }
  for (const { name } of FILE_OPTIONS.filter((option) => option.name in changed)) state.values[name] = changed[name];
  Object.assign(state.fileOptions, changed);
  reread();
}

function setValue(option, value) {
  state.values[option.name] = value;
  if (option.name in state.fileOptions) state.fileOptions[option.name] = value;
  byId(`option-${option.name}`).removeAttribute("aria-invalid");
  markStale();
  if (!option.rereads) return;
  if (state.suits.length) reread();
  else useFiles(state.uploads.map(({ file }) => file));
}

function choose(path) {
  // A name such as `method` has other choices, or another unit, elsewhere.
  const shared = [TITLE, BOUNDS, ...FILE_OPTIONS, { name: "currency" }, { name: "as_of" }];
  if ([path, state.path].every((it) => FROM_EXPORTS.includes(it))) shared.push(...Object.keys(state.values).map((name) => ({ name })));
  state.values = Object.fromEntries(shared.map(({ name }) => [name, state.values[name]]));
  state.path = path;
  reread(async (signal) => {
    const { layout } = await read({ ...readingCall(), query: {} }, signal);
    if (layout !== state.reading?.layout) Object.assign(state, { fileOptions: {}, reading: { ...state.reading, layout } });
  });
}

// Drawing

function draw() {
  const { uploads, reading, refusal } = state;
  useLabelsOf(state.path);
  document.body.classList.toggle("loaded", uploads.length > 0);
  fill("chosen", uploads.map(uploadView));
  const missing = missingExport();
  const problem = missing ? null : (refusal ?? reading?.problem);
  const inFile = problem && (!refusal || refusal.errors.some((error) => error.row || error.column));
  const tables = (reading?.tables ?? []).toSorted((a, b) => EXPORTS.indexOf(a.kind) - EXPORTS.indexOf(b.kind));
  fill("tables", tables.map((table) => drawnTable(table, problem?.errors ?? [])));
  fill("reading-refusal", [
    missing && element("p", { className: "caution" }, `Now add the ${missing}: a reserve needs both files.`),
    inFile && refusalView(problem, setFileOptions),
    ...(reading?.warnings ?? []).map(({ message }) => element("p", { className: "caution" }, spelledOut(message))),
  ]);
  fill("run-refusal", [refusal && refusalView(refusal, setFileOptions)]);
  fill("file-fields", FILE_OPTIONS.filter(applies).map(drawnField));
  byId("file-options").hidden = !uploads.length;
  const advised = (problem ? remediesOf(problem) : []).flatMap((remedy) => (remedy.set ? Object.keys(remedy.set) : (remedy.ask ?? [])));
  if (FILE_OPTIONS.some(({ name }) => advised.some((member) => member.split(".").at(-1) === name))) byId("file-options").open = true;
  byId("analysis").hidden = !(reading?.tables.length || isUnseen());
  if (!byId("analysis").hidden) drawAnalyses();
}

function uploadView(upload, index) {
  const others = state.uploads.filter((other) => other !== upload).map(({ file }) => file);
  const kinds = EXPORTS.map((kind) => [kind, inWords(kind)]);
  const properties = { id: `holds-${index}`, "aria-label": `What ${upload.file.name} holds` };
  const holds = upload.field !== "file" && select(kinds, upload.field, { ...properties, onchange: () => swapExports(upload, holds.value) });
  const remove = () => {
    state.fileOptions = {};
    useFiles(others);
    byId("choose").focus();
  };
  return element("li", {}, upload.file.name, holds, Object.assign(button("Remove", remove, "link"), { ariaLabel: `Remove ${upload.file.name}` }));
}

function drawnTable(table, errors) {
  const upload = state.uploads.find((it) => it.field === table.kind) ?? state.uploads[0];
  const own = errors.filter((error) => state.reading.tables.length === 1 || (error.file ?? memberOf(error)) === table.kind);
  return tableView(table, upload.file.name, own, setFileOptions);
}

function drawnField(option) {
  const names = state.reading?.tables[0]?.columns.map(({ name }) => name).filter(Boolean) ?? [];
  const choices = option.ofColumns ? [["", "No: one result"], ...names.map((name) => [name, name])] : option.choices;
  const guessed = option.name === "as_of" && !state.values.as_of && state.reading?.last_date;
  const hint = guessed ? "The last date in the data. Check it." : option.hint;
  return field({ ...option, choices, hint, required: option.required && !(option.layouts && isUnseen()) }, valueOf(option), setValue);
}

function drawAnalyses() {
  const radio = ({ path, name, question }) => {
    const input = element("input", { type: "radio", name: "analysis", id: path, checked: path === state.path, onchange: () => choose(path) });
    return element("label", {}, input, element("strong", {}, name), element("small", {}, question));
  };
  const suited = state.suits.map((path) => offered.find((it) => it.path === path));
  fill("suited", suited.map(radio));
  fill("unsuited", offered.filter((it) => !suited.includes(it)).map(radio));
  byId("other-analyses").hidden = state.uploads.length > 1;
  if (!suited.includes(analysis())) byId("other-analyses").open = true;
  fill("analysis-fields", [TITLE, ...analysis().options, boundsWith(valueOf(BOUNDS))].filter(applies).map(drawnField));
  for (const error of state.refusal?.errors ?? []) byId(`option-${memberOf(error)}`)?.setAttribute("aria-invalid", true);
}

// Running

async function run(event) {
  event.preventDefault();
  const asked = call([TITLE, ...analysis().options]);
  [asked.query.confidence, asked.query.sides] = valueOf(BOUNDS).split(" ");
  state.refusal = null;
  draw();
  try {
    await makeReport(asked, analysis().name);
  } catch (error) {
    await reread(null, problemOf(error));
    document.querySelector("td.wrong, th.wrong")?.scrollIntoView({ block: "center", inline: "center" });
    (document.querySelector("[aria-invalid]") ?? byId("run")).focus({ preventScroll: Boolean(document.querySelector(".wrong")) });
  }
}

async function loadExample({ files, values }) {
  await addFiles(Object.entries(files).map(([name, text]) => new File([text], name)), { ...values });
  byId("run").focus();
}

const pasteCells = (cells) => addFiles([new File([cells], missingExport() ? `${missingExport()}.tsv` : "pasted.tsv")]);

function showPasteForm(open) {
  byId("paste-form").hidden = !open;
  byId("paste-open").ariaExpanded = open;
  byId(open ? "pasted" : "paste-open").focus();
}

byId("examples").append(...service.examples.map((example) => button(example.name, () => loadExample(example), "link")));
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = ({ target }) => {
  addFiles([...target.files]);
  target.value = "";
};
byId("paste-open").onclick = () => showPasteForm(byId("paste-form").hidden);
byId("paste-form").onsubmit = (event) => {
  event.preventDefault();
  pasteCells(byId("pasted").value);
  byId("pasted").value = "";
  showPasteForm(false);
};
byId("key-form").onsubmit = (event) => {
  event.preventDefault();
  byId("key-note").textContent = "The key will go with each request.";
  if (state.reading?.tables.length) reread();
  else useFiles(state.uploads.map(({ file }) => file));
};
byId("analysis").onsubmit = run;
document.onpaste = ({ target, clipboardData }) => {
  const cells = clipboardData.getData("text/plain");
  if (target.closest?.("input, textarea")) return;
  if (cells.includes("\n")) pasteCells(cells);
  else addFiles([...clipboardData.files]);
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  addFiles([...event.dataTransfer.files]);
};
