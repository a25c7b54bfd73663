// A problem document, in the page's own terms.

import { ANALYSES, FILE_OPTIONS } from "./analyses.js";
import { button, element } from "./dom.js";

const MOST_LISTED = 5;

let labels = new Map();

// Messages then name an option as the page labels it.
export function useLabelsOf(path) {
  const options = [...FILE_OPTIONS, ...(ANALYSES.find((analysis) => analysis.path === path)?.options ?? [])];
  labels = new Map(options.map((option) => [option.name, option.label]));
}

// Such as `decimal=comma`, in the words of its field.
function setting(whole) {
  const [name, value] = whole.split("=");
  const option = FILE_OPTIONS.find((known) => known.name === name.split(".").at(-1));
  const chosen = option?.choices?.find(([known]) => known === value);
  return chosen && `${option.label} ${chosen[1]}`;
}

export const spelledOut = (message) =>
  message.replace(/`([^`]*)`/g, (_, name) => `“${labels.get(name) ?? setting(name) ?? name}”`);

export const memberOf = (error) => error.pointer?.split("/")[1];

function placed(error) {
  const inFile = [error.file, error.row && `row ${error.row}`, error.column && `column “${error.column}”`].filter(Boolean).join(", ");
  const place = inFile || labels.get(memberOf(error));
  return [place && element("strong", {}, `${place[0].toUpperCase()}${place.slice(1)}: `), spelledOut(error.detail)];
}

export const remediesOf = (problem) => problem.errors.slice(0, MOST_LISTED).flatMap((error) => error.remedies ?? []);

// Each remedy that sets query members gets a button.
export function refusalView(problem, onSet) {
  const errors = problem.errors.length ? problem.errors : [{ detail: problem.detail }];
  const listed = errors.slice(0, MOST_LISTED).map((error) => element("p", {}, placed(error)));
  const more = errors.length > MOST_LISTED && element("p", {}, "There are more like these.");
  const choices = new Map(remediesOf(problem).filter((remedy) => remedy.set).map((remedy) => [JSON.stringify(remedy.set), remedy]));
  const buttons = [...choices.values()].map((remedy) => button(spelledOut(remedy.label), () => onSet(remedy.set)));
  return element("div", { className: "refusal" }, listed, more, buttons);
}
