// One part of a result that was split by a column, as a call of its own.

import { Refusal } from "./api.js";

const quoted = (text) => `"${text.replaceAll('"', '""')}"`;

export function partCall(call, part) {
  const { group_by: column, where, title, ...query } = call.query;
  const condition = `${quoted(column)}=${quoted(String(part.id))}`;
  const named = [title, part.id].filter(Boolean).join(": ").slice(0, 200);
  return { ...call, job: undefined, query: { ...query, title: named, where: [where, condition].filter(Boolean).join(";") } };
}

// A filter takes labels such as `a` and `A` for one, and a split does not. Other figures must not pass for the part's.
export function checkPart(part, alone) {
  const figures = ({ settings, warnings, record_errors, ...others }) => JSON.stringify(others);
  if (figures(part.body) === figures(alone)) return;
  throw new Refusal({ detail: `The rows of “${part.id}” give other figures by themselves, so this part is shown only with the others.` });
}
