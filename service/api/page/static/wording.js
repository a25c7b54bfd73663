// The service's messages, with its members and routes named as the page names them.

import { analyses, analysisAt } from "./service.js";
import { analysis, fields, state } from "./state.js";

const ROUTE = new RegExp(`(?:${analyses.map(({ path }) => path).toSorted((a, b) => b.length - a.length).join("|")})\\b`, "g");

export const columnNames = (table) =>
  (state.reading?.tables ?? [])
    .filter((it, _, all) => !table || it.kind === table || all.length === 1)
    .flatMap(({ columns }) => columns.map(({ name }) => name).filter(Boolean));

// Such as `horizon` or `decimal=comma`. A column of the user's keeps its own name.
function named(code) {
  const [, name, value] = code.match(/^([^=]*)(?:=(.*))?$/s);
  const field = [...fields(), ...(analysis()?.fields ?? [])].find((it) => it.name === name);
  if (columnNames().includes(code)) return code;
  if (!field) return fields().flatMap(({ choices }) => choices).find(([choice]) => choice === code)?.[1] ?? code;
  if (value === undefined) return field.label;
  return `${field.label}: ${field.choices.find(([choice]) => choice === value)?.[1] ?? (value || "an empty cell")}`;
}

export const spelledOut = (message) =>
  message
    .replace(/`([^`]*)`/g, (_, code) => `“${code.split(/&(?=[\w.]+=)/).map(named).join("” and “")}”`)
    .replace(ROUTE, (path) => `“${analysisAt(path).title}”`);
