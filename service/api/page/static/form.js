// Draws the choice of analysis and its options: the main ones first, and the rest in a fold.

import { button, byId, element, fill, fillIfChanged, optionsOf, say } from "./dom.js";
import { fieldView } from "./fields.js";
import { fieldOf } from "./questions.js";
import { choose } from "./remedies.js";
import { analyses, analysisAt } from "./service.js";
import { analysis, entryOf, fields, state, usesFiles } from "./state.js";
import { loadExample } from "./uploads.js";

const MOST_SUITED = 6;

function suitedView({ path, title, summary }) {
  const input = element("input", { type: "radio", name: "analysis", id: path, onchange: () => choose(path) });
  return element("label", {}, input, element("strong", {}, title), element("small", {}, summary));
}

function drawChoice() {
  const suited = state.uploads.length ? state.suits.slice(0, MOST_SUITED).map(analysisAt).filter(Boolean) : [];
  fillIfChanged("suited", [suited.map(({ path }) => path).join()], () => suited.map(suitedView));
  for (const { path } of suited) byId(path).checked = path === state.path;
  byId("any-analysis").value = state.path ?? "";
  say("any-analysis-label", suited.length ? "Or any other analysis" : "Analysis");
  const { summary, files } = analysis() ?? {};
  const needs = !files?.length ? "It needs no file." : usesFiles() ? "" : "Add a file above, or give the data here.";
  const about = summary ? `${summary}. ${needs}` : "Add a file to see what suits it. Test plans, maintenance, systems and others need none.";
  say("about", suited.includes(analysis()) ? "" : about);
}

function drawExamples() {
  const load = (body) => {
    loadExample(body);
    byId("run").focus();
  };
  const views = () => analysis().examples.map(([title, body]) => button(title, () => load(body), { className: "link" }));
  fillIfChanged("route-examples", [state.path], () => (analysis() ? views() : []));
  byId("route-examples").parentElement.hidden = !analysis() || usesFiles();
}

// The table's own lists give columns their roles, and an option for all the files stands for its twin for each.
const isSeldomNeeded = (field, all) => field.name.endsWith("_column") || all.some(({ name }) => name === field.name.split(".")[1]);

function drawFields() {
  const [all, main] = [fields(), [...(analysis()?.main ?? []), "title"]];
  const wrong = (state.refusal?.errors ?? []).map((error) => fieldOf(error)?.key);
  const views = (chosen) => chosen.map((field) => fieldView(field, wrong.includes(field.key)));
  const first = [...new Set(main)].flatMap((name) => all.filter((field) => field.name === name));
  const others = all.filter((field) => !first.includes(field));
  const isPinned = (field) => state.pinned.has(field.key);
  const members = others.filter(({ part }) => part !== "table").toSorted((a, b) => (a.kind === "json") - (b.kind === "json"));
  const forTables = others.filter((field) => field.part === "table");
  // A column that has its role shows that in the table, and so its field can stay in the fold.
  const isInSight = (field) => isPinned(field) && !(field.kind === "column" && field.name !== "group_by" && entryOf(field));
  const foldedForTables = forTables.filter((field) => !isInSight(field));
  const folds = {
    "more-options": members.filter((field) => !isPinned(field)),
    "file-options": foldedForTables.filter((field) => !isSeldomNeeded(field, all)),
    "column-options": foldedForTables.filter((field) => isSeldomNeeded(field, all)),
  };
  fill("main-fields", views([...first, ...members.filter(isPinned)]));
  fill("file-fields", views(forTables.filter(isInSight)));
  for (const [id, folded] of Object.entries(folds)) {
    fill(`${id}-fields`, views(folded));
    const count = folded.filter(entryOf).length;
    say(`${id}-count`, count ? `(${count} set)` : "");
    byId(id).hidden = !folded.length;
  }
}

export function drawForm() {
  drawChoice();
  drawExamples();
  drawFields();
  byId("run-actions").hidden = !analysis();
}

for (const label of new Set(analyses.map(({ subject }) => subject))) {
  const choices = analyses.filter(({ subject }) => subject === label).map(({ path, title }) => [path, title]);
  byId("any-analysis").append(element("optgroup", { label }, optionsOf(choices)));
}
byId("any-analysis").onchange = ({ target }) => choose(target.value);
