// Draws the user's files and how they are read, and takes in new ones by a dialog, a drop or a paste.

import { button, byId, element, fillIfChanged, inWords, say, select } from "./dom.js";
import { refusalView, warningView } from "./questions.js";
import { setMembers } from "./remedies.js";
import { service } from "./service.js";
import { analysis, state, usesFiles } from "./state.js";
import { tableView } from "./tables.js";
import { addUploads, assignTable, loadFileExample, missingTables, removeUpload, replaceText, setOf, textUpload } from "./uploads.js";

let edited = null; // the upload whose text is in the box

function showPasteForm(open, upload = null) {
  if (upload || edited) byId("pasted").value = upload?.text ?? "";
  edited = upload;
  byId("paste-form").hidden = !open;
  byId("paste-open").ariaExpanded = open;
  byId(open ? "pasted" : "paste-open").focus();
}

const editButton = (upload, words, className) =>
  button(words, () => showPasteForm(true, upload), { className, ...(className === "link" && { ariaLabel: `Edit ${upload.file.name}` }) });

function uploadView(upload, index) {
  const { name } = upload.file;
  const kinds = setOf(upload.field).filter((kind) => kind !== "file").map((kind) => [kind, inWords(kind)]);
  const properties = { id: `holds-${index}`, ariaLabel: `What ${name} holds`, onchange: ({ target }) => assignTable(upload, target.value) };
  const remove = () => {
    removeUpload(upload);
    byId("choose").focus();
  };
  return element(
    "li",
    {},
    name,
    kinds.length > 0 && select(kinds, upload.field, properties),
    upload.text !== undefined && editButton(upload, "Edit", "link"),
    button("Remove", remove, { className: "link", ariaLabel: `Remove ${name}` }),
  );
}

const uploadOf = (kind) => state.uploads.find(({ field }) => field === kind) ?? state.uploads.find(({ field }) => field === "file") ?? state.uploads[0];

function tableViews(errors) {
  const order = analysis()?.files ?? [];
  const tables = (state.reading?.tables ?? []).toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
  const own = (table) => errors.filter((error) => tables.length === 1 || (error.file ?? error.pointer?.split("/")[1]) === table.kind);
  return tables.map((table) => tableView(table, uploadOf(table.kind).file.name, own(table), setMembers));
}

// A run's refusal is shown beside its button, and a reading's is shown here.
function questionViews() {
  const { reading, failure, lostFiles, refusal } = state;
  const [missing, stay] = [missingTables(), () => byId("data-heading").focus({ preventScroll: true })];
  const problem = !missing.length && !refusal && reading?.problem;
  const wrong = problem && problem.errors.find((error) => error.row);
  const editable = wrong && uploadOf(wrong.file).text !== undefined && editButton(uploadOf(wrong.file), "Edit the cells", "remedy");
  const note = (words) => element("p", { className: "caution" }, words);
  // Until its options are given, an accelerated test is read as plain life data, with advice to choose itself.
  const warnings = (reading?.warnings ?? []).filter(({ remedies }) => !remedies?.some(({ path }) => path === state.path));
  return [
    failure && refusalView(failure.problem, stay, failure.retry && button("Try again", failure.retry, { className: "remedy" })),
    lostFiles.length > 0 && note(`Your options were kept, but the files were too large to keep. Choose ${lostFiles.join(" and ")} again.`),
    missing.length > 0 && note(`Now add the ${missing.join(" and the ").replace("_", " ")}.`),
    problem && refusalView(problem, stay, editable),
    ...(missing.length ? [] : warnings).map((warning) => warningView(warning, stay)),
  ];
}

export function drawData() {
  const { uploads, reading, refusal, failure, lostFiles, isReading, path } = state;
  document.body.classList.toggle("loaded", uploads.length > 0);
  fillIfChanged("chosen", [uploads], () => uploads.map(uploadView));
  const errors = (missingTables().length ? null : (refusal ?? reading?.problem))?.errors ?? [];
  fillIfChanged("tables", [reading, refusal, usesFiles()], () => (usesFiles() ? tableViews(errors) : []));
  const said = JSON.stringify([reading?.problem, reading?.warnings, missingTables(), lostFiles, Boolean(refusal)]);
  fillIfChanged("reading-questions", [said, failure, uploads, path], questionViews);
  say("reading-status", isReading ? "Reading…" : "");
}

const addFiles = (files) => addUploads([...files].map((file) => ({ file })));
const addCells = (cells) => addUploads([textUpload(`${missingTables()[0] ?? "pasted"}.tsv`, cells)]);

for (const example of service.examples) {
  const load = () => loadFileExample(example).then(() => state.failure || byId("run").focus());
  byId("examples").append(button(example.name, load, { className: "link" }));
}
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = ({ target }) => {
  addFiles(target.files);
  target.value = "";
};
byId("paste-open").onclick = () => showPasteForm(byId("paste-form").hidden);
byId("paste-form").onsubmit = (event) => {
  event.preventDefault();
  if (state.uploads.includes(edited)) replaceText(edited, byId("pasted").value);
  else addCells(byId("pasted").value);
  byId("pasted").value = "";
  showPasteForm(false);
};
document.onpaste = ({ target, clipboardData }) => {
  const cells = clipboardData.getData("text/plain");
  if (target.closest?.("input, textarea")) return;
  if (cells.includes("\n")) addCells(cells);
  else addFiles(clipboardData.files);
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
  addFiles(event.dataTransfer.files);
};
