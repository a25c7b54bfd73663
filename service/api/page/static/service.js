// What the service says of itself. `forms.py` derives the analyses and their fields from the OpenAPI document.

import { byId } from "./dom.js";

export const service = JSON.parse(byId("service").textContent);

export const analyses = service.analyses.map((it) => ({ ...it, fields: it.fields.map((place) => service.fields[place]) }));

export const analysisAt = (path) => analyses.find((analysis) => analysis.path === path);
