// A file's first rows, with what each column was taken for, and each refusal at its row and column.

import { element, inWords, select } from "./dom.js";
import { fieldsNamed } from "./state.js";
import { spelledOut } from "./wording.js";

const FIRST_ROWS = 5;
const KINDS = {
  life_data: "Life data",
  nevada_chart: "Returns by lot and period",
  records: "Sales and returns",
  joined: "Units with their claims",
  event_log: "Repairs of each system",
  growth_test: "Failures in a growth test",
  covariates: "Life data with conditions",
  groups: "Life data in groups",
};

export function tableView(table, fileName, errors, onChoice) {
  const kind = table.kind ? (KINDS[table.kind] ?? inWords(table.kind)) : "Not recognised yet";
  const where = [fileName, table.sheet && `sheet ${table.sheet}`].filter(Boolean).join(", ");
  const isWrong = (row, column) => errors.some((error) => error.column === column.name && (error.row ?? table.header_row) === row);
  const look = (row, column) => (isWrong(row, column) ? "wrong" : column.role ? "" : "unused");
  const headings = table.columns.map((column, index) =>
    element("th", { scope: "col", className: look(table.header_row, column) }, column.name, roleChoice(table, index, onChoice)),
  );
  const kept = table.rows.filter(({ row }, place) => place < FIRST_ROWS || errors.some((error) => error.row === row));
  const rows = kept.flatMap(({ row, cells }, place) => {
    const here = errors.filter((error) => error.row === row);
    const number = element("th", { scope: "row", className: here.some((error) => !error.column) ? "wrong" : "" }, row);
    const shown = table.columns.map((column, index) => element("td", { className: look(row, column), title: cells[index] ?? "" }, cells[index]));
    const why = (error) => element("td", { colSpan: shown.length + 1 }, element("div", {}, spelledOut(error.detail)));
    return [
      element("tr", { className: place && row > kept[place - 1].row + 1 ? "gap" : "" }, number, shown),
      ...here.map((error) => element("tr", { className: "why" }, why(error))),
    ];
  });
  const head = element("thead", {}, element("tr", {}, element("th", { scope: "col" }, "Row"), headings));
  const grid = element("table", {}, head, element("tbody", {}, rows));
  return element(
    "section",
    {},
    element("h3", {}, kind, " ", element("small", {}, where)),
    sheetChoice(table, onChoice),
    element("div", { className: "scroll", tabIndex: 0, role: "region", "aria-label": `First rows of ${where}` }, grid),
  );
}

function sheetChoice({ kind, sheet, sheets }, onChoice) {
  if (sheets.length < 2) return null;
  const option = fieldsNamed(`${kind}.sheet`).length ? `${kind}.sheet` : "sheet";
  const properties = { id: `sheet-${kind}`, onchange: ({ target }) => onChoice({ [option]: target.value }) };
  return element("label", { className: "sheet" }, "Read from the sheet ", select(sheets.map((name) => [name, name]), sheet, properties));
}

function roleChoice(table, index, onChoice) {
  const { name, role } = table.columns[index];
  const choices = table.roles.map((known) => [known.role, inWords(known.role)]);
  // Such as a chart's periods, which no option sets.
  const isFixed = role && !table.roles.some((known) => known.role === role);
  if (isFixed || !choices.length) return element("div", { className: "muted" }, role && inWords(role));
  const control = select([["", "Not used"], ...choices], role ?? "", {
    id: `role-${table.kind}-${index}`,
    "aria-label": `Use of the column ${name}`,
    title: table.roles.find((known) => known.role === role)?.description ?? "",
  });
  control.addEventListener("change", () => onChoice(optionsFor(table, index, control.value)));
  return control;
}

// The members of the query that give a column its new role, and take its old one away.
function optionsFor(table, index, role) {
  const reference = (place) => {
    const { name } = table.columns[place];
    return name && !name.includes(",") && table.columns.filter((other) => other.name === name).length === 1 ? name : String(place + 1);
  };
  const changed = {};
  for (const known of table.roles) {
    const others = table.columns.flatMap((column, place) => (column.role === known.role && place !== index ? [place] : []));
    const places = known.role === role ? [...(known.takes_several ? others : []), index] : others;
    const none = known.option.endsWith("_column") ? "none" : "";
    if ([role, table.columns[index].role].includes(known.role)) changed[known.option] = places.map(reference).join() || none;
  }
  return changed;
}
