// Shows a result: its report, its questions, its parts and its downloads.

import { problemOf, result } from "./api.js";
import { curl } from "./curl.js";
import { button, byId, fill, optionsOf, save, say } from "./dom.js";
import { warningView } from "./questions.js";
import { analysisAt } from "./service.js";
import { spelledOut } from "./wording.js";

const DOWNLOADS = { xlsx: "Excel workbook", html: "Report file", csv: "CSV", png: "Plot", json: "JSON" };
const NARROW = matchMedia("(max-width: 40rem)");

function downloadButtons({ call, files }) {
  const { title, formats } = analysisAt(call.path);
  const name = call.query.title || title;
  const stem = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 80) || "report";
  const download = async (format) => {
    say("download-status", "Preparing the file…");
    try {
      save(files[format] ?? (await result(call, format)), `${stem}.${format}`);
      say("download-status", "");
    } catch (error) {
      say("download-status", spelledOut(problemOf(error).detail));
    }
  };
  const offered = Object.keys(DOWNLOADS).filter((format) => formats.includes(format) && !(format === "png" && call.query.group_by));
  return offered.map((format) => button(DOWNLOADS[format], () => download(format)));
}

export function showParts(parts, onOpen) {
  const choices = parts.map(({ id, status }, place) => [String(place), status === 200 ? String(id) : `${id} (refused)`]);
  fill("part", optionsOf([["", "All the parts together"], ...choices], ""));
  byId("part").onchange = ({ target }) => onOpen(parts[target.value]);
  byId("parts").hidden = !parts.length;
}

// An answer is {call, document, files}. The report has every warning, and those with a way out are repeated above it.
export async function showReport(answer, afterSet) {
  const questions = answer.document.warnings.filter((warning) => warning.remedies?.length);
  fill("result-questions", questions.map((warning) => warningView(warning, afterSet)));
  fill("downloads", [button("Print or save as PDF", () => byId("report").contentWindow.print(), { className: "primary" }), ...downloadButtons(answer)]);
  say("download-status", "");
  say("curl", curl(answer.call));
  byId("result").hidden = byId("answer").hidden = false;
  // A new frame adds no step to the tab's history, as a new document in the old frame would.
  const fresh = Object.assign(byId("report").cloneNode(), { srcdoc: await answer.files.html.text() });
  await new Promise((onload) => byId("report").replaceWith(Object.assign(fresh, { onload })));
  fitFrame();
}

function fitFrame() {
  const frame = byId("report");
  const body = frame.contentDocument?.body;
  if (!body) return;
  body.style.padding = NARROW.matches ? "1rem 0.5rem" : "";
  frame.style.height = `${body.offsetHeight + 4}px`;
}

addEventListener("resize", fitFrame);
