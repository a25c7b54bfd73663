// The analyses that the page offers, each with its few main options.
// An option's name is that of a member of the query. `rereads` marks one that changes how the file is read.

export const RESERVES = "/v1/warranty/reserves";
const [ALERTS, SPARES] = ["/v1/warranty/alerts", "/v1/warranty/spares"];
export const FROM_EXPORTS = [RESERVES, ALERTS, SPARES];

const number = (name, label, hint, more) => ({ name, label, hint, type: "number", ...more });
const choice = (name, label, choices, more) => ({ name, label, choices: Object.entries(choices), ...more });

const asOf = {
  name: "as_of",
  label: "Data complete up to",
  type: "date",
  required: true,
  hint: "The day of the export, or of the balance sheet.",
};
const recordsAsOf = { ...asOf, layouts: ["records"] };
const ages = { name: "times", label: "Reliability at these ages", example: "500, 1000", hint: "Optional. In the file's own unit." };
const eachOf = { name: "group_by", label: "A separate result for each", ofColumns: true, rereads: true };
const currency = { name: "currency", label: "Currency", example: "USD", hint: "A label: nothing is converted." };
const lifeModels = { "": "Weibull", lognormal: "Lognormal", loglogistic: "Log-logistic", exponential: "Exponential" };
const distribution = choice("distribution", "Distribution", lifeModels);
const horizon = number("horizon", "Periods ahead", "Months, unless the file has weeks or quarters.", { initial: "12" });
const cover = number("warranty_length", "Warranty length (periods)", "Leave it empty if cover does not end.");

const months = number("warranty_length", "Warranty length (months)", "From the start of service.");
const usageLimit = number("usage_limit", "Usage limit", "If cover also ends at so many km or hours.");
const delays = [
  number("service_delay", "Service delay (months)", "Mean shelf time, if sales have no service date."),
  number("reporting_lag", "Reporting lag (months)", "Mean, if claims have no failure date."),
];

export const ANALYSES = [
  {
    path: RESERVES,
    name: "Warranty reserve",
    question: "What will the units already sold still cost?",
    options: [asOf, months, usageLimit, number("cost_per_claim", "Cost of a claim", "Only if the claims have no cost."), ...delays, currency],
  },
  {
    path: ALERTS,
    name: "Early warning",
    question: "Which part, built when and where, is going bad?",
    options: [asOf, months, usageLimit, ...delays, currency],
  },
  {
    path: SPARES,
    name: "Spare parts",
    question: "How many of each part should we hold?",
    options: [
      asOf,
      months,
      usageLimit,
      number("lead_time", "Lead time (months)", "From an order until its parts arrive.", { initial: "3" }),
      number("service_level", "Service level", "The chance that a part's stock is enough.", { initial: "0.95" }),
      ...delays,
    ],
  },
  {
    path: "/v1/warranty/forecasts",
    name: "Returns forecast",
    question: "How many units will come back, and when?",
    options: [recordsAsOf, horizon, cover, number("cost_per_return", "Cost of a return", "Optional."), eachOf, currency],
  },
  {
    path: "/v1/warranty/screenings",
    name: "Check of the returns data",
    question: "Do any records or lots look wrong?",
    options: [recordsAsOf],
  },
  {
    path: "/v1/recurrences",
    name: "Repeated repairs",
    question: "Are these systems failing more often as they age?",
    options: [
      { name: "watch_end", label: "Watched up to", hint: "An age or a date, if the file does not say.", rereads: true },
      number("horizon", "Forecast over the next", "Optional. In the file's own unit."),
      currency,
    ],
  },
  {
    path: "/v1/degradations",
    name: "Degradation",
    question: "When will these readings reach their limit?",
    options: [
      number("threshold", "A unit fails at the reading", "", { required: true }),
      choice("method", "Method", { "": "A line through each unit", wiener: "Wiener process", gamma_process: "Gamma process" }),
    ],
  },
  {
    path: "/v1/accelerated-fits",
    name: "Accelerated test",
    question: "How long is life at the stress of normal use?",
    options: [
      choice("relation", "The stress is", { arrhenius: "Temperature", inverse_power: "Voltage or load", exponential: "Other" }, { initial: "arrhenius" }),
      choice("stress_unit", "Temperatures are in", { "": "Work it out", kelvin: "K", celsius: "°C", fahrenheit: "°F" }),
      number("use_stress", "Stress in normal use", "", { required: true }),
      distribution,
    ],
  },
  {
    path: "/v1/fits",
    name: "Life distribution",
    question: "How long do units last, and are they wearing out?",
    options: [distribution, ages, eachOf],
  },
  { path: "/v1/comparisons", name: "Best distribution", question: "Which distribution fits these lives best?", options: [] },
  {
    path: "/v1/survival-curves",
    name: "Survival curve",
    question: "What share survives, with no distribution assumed?",
    options: [ages],
  },
  {
    path: "/v1/group-comparisons",
    name: "Comparison of groups",
    question: "Does one design, plant or supplier last longer?",
    options: [distribution],
  },
  {
    path: "/v1/regressions",
    name: "Regression",
    question: "Which conditions shorten life, and by how much?",
    options: [choice("distribution", "Model", { ...lifeModels, cox: "Cox proportional hazards" })],
  },
  {
    path: "/v1/growth",
    name: "Reliability growth",
    question: "Is the design improving as the test goes on?",
    options: [number("end_time", "The test ended at", "Leave it empty if it ended at the last failure.")],
  },
];

// A file often fits several layouts, and is likeliest to be meant as the first of these.
const LAYOUTS = ["nevada_chart", "records", "life_data", "exports", "readings", "event_log", "groups", "covariates", "growth_test"];

export function likeliestFirst(suits) {
  const place = (suit) => ANALYSES.findIndex(({ path }) => path === suit.path);
  // Almost any table of numbers passes for life data, until it is read.
  const isMistaken = (suit) => suit.refused && suit.layout === "life_data" && suits.some((other) => !other.refused);
  const hasReadings = suits.some((suit) => suit.layout === "readings");
  const doubt = (suit) => 2 * suit.refused + (suit.layout === "life_data" && (hasReadings || suit.path.startsWith("/v1/warranty/")));
  const order = (a, b) => doubt(a) - doubt(b) || LAYOUTS.indexOf(a.layout) - LAYOUTS.indexOf(b.layout) || place(a) - place(b);
  return suits.filter((suit) => place(suit) >= 0 && !isMistaken(suit)).sort(order).map(({ path }) => path);
}

export const TITLE = { name: "title", label: "Report title", example: "Pumps, year end" };

// Its value is the confidence and the sides, with a space between.
export const BOUNDS = choice("level", "Bounds", {
  "": "95% range",
  "0.9 two": "90% range",
  "0.9 upper": "90% upper bound",
  "0.95 upper": "95% upper bound",
  "0.9 lower": "90% lower bound",
});

// A remedy may ask for bounds that the list lacks.
export function boundsWith(level) {
  if (BOUNDS.choices.some(([value]) => value === level)) return BOUNDS;
  const [confidence, sides] = level.split(" ");
  const label = `${Number((100 * confidence).toFixed(6))}% ${sides === "two" ? "range" : `${sides} bound`}`;
  return { ...BOUNDS, choices: [...BOUNDS.choices, [level, label]] };
}

const statuses = (name, label, more) => ({ name, label, hint: "The file's own words, with commas between.", ...more });

export const FILE_OPTIONS = [
  choice("decimal", "Numbers look like", { "": "Work it out", point: "1,234.56", comma: "1.234,56" }),
  choice("date_order", "Dates are written", { "": "Work it out", dmy: "day first", mdy: "month first", ymd: "year first" }),
  number("header_row", "The headings are in row", "0 if there are none."),
  { name: "sheet", label: "Sheet", hint: "Its name, or its number from 1.", workbook: true },
  statuses("failure_values", "Statuses that mean failed", { layouts: ["life_data", "groups", "covariates"] }),
  statuses("suspension_values", "Statuses that mean still working", { layouts: ["life_data", "groups", "covariates"] }),
  statuses("accepted_values", "Statuses of accepted claims", { layouts: ["exports"] }),
  statuses("rejected_values", "Statuses of rejected claims", { layouts: ["exports"] }),
].map((option) => ({ ...option, rereads: true }));
