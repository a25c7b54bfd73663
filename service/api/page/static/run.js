// Runs the analysis, and shows its progress and then its report or its refusal.

import { Refusal, forget, problemOf, result } from "./api.js";
import { byId, fill, fillIfChanged, say } from "./dom.js";
import { checkDates } from "./fields.js";
import { checkPart, partCall } from "./parts.js";
import { fieldOf, refusalView } from "./questions.js";
import { reread, whenRead } from "./reading.js";
import { showField } from "./remedies.js";
import { showParts, showReport } from "./report.js";
import { runCall } from "./request.js";
import { changed, entryOf, fields, state, usesFiles } from "./state.js";

let calls = []; // those that may have a job on the server
let control = new AbortController();
let reported = null; // what the report was made from

function asked() {
  const entries = fields().filter(entryOf).map((field) => [field.name, entryOf(field)]);
  return { uploads: usesFiles() && state.uploads, entries: JSON.stringify([state.path, entries]) };
}

function setBusy(isBusy, words = "") {
  byId("run").ariaDisabled = String(isBusy);
  byId("cancel").hidden = byId("progress").hidden = !isBusy;
  byId("progress").removeAttribute("value");
  say("run-status", words);
}

function onProgress({ status, progress }) {
  if (progress) byId("progress").value = progress;
  say("run-status", status === "queued" ? "Waiting for a worker…" : `Working… ${Math.round(100 * progress)}%`);
}

function stop() {
  control.abort();
  calls.splice(0).forEach(forget);
}

async function answerTo(call, signal) {
  calls.push(call);
  const json = await result(call, "json", { signal, onProgress });
  const html = await result(call, "html", { signal, onProgress });
  return { call, document: JSON.parse(await json.text()), files: { json, html } };
}

async function openPart(whole, part) {
  control.abort();
  const { signal } = (control = new AbortController());
  byId("answer").hidden = true;
  fill("result-questions", []);
  say("part-status", "Working…");
  try {
    if (part && part.status !== 200) fill("result-questions", [refusalView(part.body, run)]);
    else {
      const answer = part ? await answerTo(partCall(whole.call, part), signal) : whole;
      if (part) checkPart(part, answer.document);
      // A remedy acts on the whole split, so the questions are those that the part had there.
      if (!signal.aborted) await showReport(part ? { ...answer, document: part.body } : answer, run);
    }
  } catch (error) {
    if (!signal.aborted) fill("result-questions", [refusalView(problemOf(error), run)]);
  }
  if (!signal.aborted) say("part-status", "");
}

async function showRefusal(problem) {
  state.refusal = problem;
  const wrong = problem.errors.map(fieldOf).filter(Boolean);
  wrong.forEach((field) => state.pinned.add(field.key));
  changed();
  if (problem.errors.some((error) => error.row)) await reread();
  if (problem.status === 401) return;
  if (wrong.length && !problem.errors[0].remedies?.some((remedy) => remedy.set)) showField(wrong[0]);
  else byId("run-refusal").focus();
}

export async function run() {
  stop();
  const { signal } = (control = new AbortController());
  state.refusal = null;
  byId("result").hidden = true;
  setBusy(true, "Working…");
  changed();
  try {
    // Files that could not be looked at are tried again, so that no old error stays and no new file is passed over.
    await whenRead();
    state.failure?.retry?.();
    await whenRead();
    if (state.failure?.retry) throw new Refusal(state.failure.problem);
    signal.throwIfAborted();
    checkDates();
    const [call, from] = [runCall(), asked()];
    const answer = await answerTo(call, signal);
    signal.throwIfAborted();
    reported = from;
    showParts(call.query.group_by ? answer.document.results : [], (part) => openPart(answer, part));
    say("part-status", "");
    await showReport(answer, run);
    setBusy(false);
    changed();
    byId("result-heading").focus({ preventScroll: true });
    byId("result").scrollIntoView();
  } catch (error) {
    if (signal.aborted) return;
    stop();
    setBusy(false);
    await showRefusal(problemOf(error));
  }
}

export function drawRun() {
  fillIfChanged("run-refusal", [state.refusal], () => [state.refusal && refusalView(state.refusal, run)]);
  const now = asked();
  byId("stale").hidden = !reported || (reported.uploads === now.uploads && reported.entries === now.entries);
}

byId("analysis").onsubmit = (event) => {
  event.preventDefault();
  if (state.path && byId("run").ariaDisabled !== "true") run();
};
byId("cancel").onclick = () => {
  stop();
  setBusy(false, "Cancelled.");
  byId("run").focus();
};
addEventListener("pagehide", () => calls.forEach(forget));
