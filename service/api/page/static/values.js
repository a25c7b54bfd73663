// From what is typed in a field to a member's value, and back.

import { Refusal } from "./api.js";

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?$/;
const DECIMAL_COMMA = /^[+-]?(\d+|[1-9]\d{0,2}([. ]\d{3})+),\d+$/;

export function refusalOf(field, detail, remedies = []) {
  return new Refusal({ detail, errors: [{ pointer: `/${field.name.replaceAll(".", "/")}`, detail, remedies }] });
}

// Each list of numbers that the text could mean. `1,500` has three in a list, and two elsewhere.
function meanings(text, isList) {
  if (PLAIN.test(text)) return [[Number(text)]];
  const parts = text.split(/[, ]/);
  const isSplit = isList && parts.every((part) => PLAIN.test(part) && !/^0\d/.test(part));
  return [
    GROUPED.test(text) && [Number(text.replace(/[, '’]/g, ""))],
    DECIMAL_COMMA.test(text) && !(isSplit && parts.at(-1).length > 3) && [Number(text.replace(/[. ]/g, "").replace(",", "."))],
    isSplit && parts.map(Number),
  ].filter(Boolean);
}

function numbersIn(field, text) {
  const isList = field.kind === "numbers";
  const items = (isList ? text.split(/[;\n\t]|,\s|,$/) : [text]).map((item) => item.trim().replace(/\s+/g, " ")).filter(Boolean);
  return items.flatMap((item, place) => {
    const found = meanings(item, isList).filter((numbers) => numbers.every(Number.isFinite));
    if (found.length === 1) return found[0];
    if (!found.length) throw refusalOf(field, `“${item}” is not a number.`);
    const remedy = (numbers) => ({
      label: `It is ${numbers.join(" and ")}`,
      set: { [field.name]: items.with(place, numbers.join(", ")).join(", ") },
    });
    throw refusalOf(field, `What does “${item}” mean?`, found.map(remedy));
  });
}

function jsonIn(field, text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw refusalOf(field, `This is not valid JSON. ${error.message}`);
  }
}

const isJson = (field, text) => (field.is_list || ["json", "any"].includes(field.kind)) && /^[[{]/.test(text);

// As a JSON body holds it.
export function valueOf(field, text) {
  if (isJson(field, text)) return jsonIn(field, text);
  if (field.kind === "number") return numbersIn(field, text)[0];
  if (field.kind === "numbers") return numbersIn(field, text);
  if (field.kind === "flag") return text === "true";
  if (field.is_list) return text.split(",").map((item) => item.trim());
  if (field.kind === "json") return jsonIn(field, text);
  return field.kind === "any" && PLAIN.test(text) ? Number(text) : text;
}

// As a query holds it. The service parts a list of words itself.
export function queryTextOf(field, text) {
  if (isJson(field, text)) return JSON.stringify(valueOf(field, text));
  return field.kind.startsWith("number") ? String(valueOf(field, text)) : text;
}

// On one line where that is short, and else with a line for each member.
function laidOut(value, indent = "") {
  const line = JSON.stringify(value, null, 1).replace(/([[{])\n */g, "$1").replace(/\n *([\]}])/g, "$1").replace(/\n */g, " ");
  const items = value !== null && typeof value === "object" ? Object.entries(value) : [];
  if (line.length + indent.length < 90 || items.every(([, item]) => typeof item !== "object")) return line;
  const named = ([name, item]) => `${indent}  ${Array.isArray(value) ? "" : `${JSON.stringify(name)}: `}${laidOut(item, `${indent}  `)}`;
  return `${line[0]}\n${items.map(named).join(",\n")}\n${indent}${line.at(-1)}`;
}

export function textOf(field, value) {
  if (value == null) return "";
  if (typeof value !== "object") return String(value);
  const isPlain = (item) => typeof item === "number" || (typeof item === "string" && /^[^\s,[{]([^,]*[^\s,])?$/.test(item));
  return field.kind !== "json" && Array.isArray(value) && value.length && value.every(isPlain) ? value.join(", ") : laidOut(value);
}
