// A program written against the types that openapi-typescript generates.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { components, paths } from "./fieldlife.js";

type Schemas = components["schemas"];

const [baseUrl, livesFile, salesFile, claimsFile] = process.argv.slice(2);
// Naming the media types keeps reports and plots out of each result's type.
const api = createClient<paths, "application/json" | "application/problem+json">({ baseUrl });
const header = { Prefer: "wait=120" };
const lives: Schemas["FitRequest"] = { data: { failures: [410, 675, 820, 1010], suspensions: [{ time: 1500, count: 4 }] } };

// The types give a file as its text, which a form needs as a Blob.
function asForm(body: unknown): FormData {
  const form = new FormData();
  for (const [name, text] of Object.entries(body ?? {})) form.append(name, new Blob([text]), `${name}.csv`);
  return form;
}

const fit = (await api.POST("/v1/fits", { body: lives, params: { query: { times: [500, 1000] } } })).data;
assert(fit && "mean_life" in fit);
const shape: number | null = fit.parameters.shape.estimate;
assert.deepEqual(fit.reliability.map((row) => row.time), [500, 1000]);

// @ts-expect-error: the types are exact enough to catch a misspelt choice.
const refused = await api.POST("/v1/fits", { body: { ...lives, distribution: "wiebull" } });
assert.equal(refused.error?.errors[0].pointer, "/distribution");

const file = readFileSync(livesFile, "utf8");
const uploaded = (await api.POST("/v1/fits", { body: { file }, bodySerializer: asForm, params: { header } })).data;
assert(uploaded && "mean_life" in uploaded);

const { data: reserve, error } = await api.POST("/v1/warranty/reserves", {
  body: { sales: readFileSync(salesFile, "utf8"), claims: readFileSync(claimsFile, "utf8") },
  bodySerializer: asForm,
  params: { header, query: { as_of: "2025-12-31", warranty_length: 24, "sales.date_column": "Ship Date" } },
});
assert(reserve && "reconciliation" in reserve, error?.detail);

const queued = (await api.POST("/v1/fits", { body: lives, params: { header: { Prefer: "respond-async" } } })).data;
assert(queued && "id" in queued);
const params = { path: { id: queued.id }, header };
const job = (await api.GET("/v1/jobs/{id}", { params })).data;
assert(job?.result && "bic" in job.result && "mean_life" in job.result);
const query = { format: "html", title: "Pump 7" } as const;
const report = await api.GET("/v1/jobs/{id}/result", { params: { ...params, query }, parseAs: "text" });
assert(report.data?.includes("<h1>Pump 7</h1>"));

const batch = (await api.POST("/v1/batches", { body: { requests: [{ path: "/v1/fits", body: lives }] } })).data;
assert(batch && "results" in batch);
const entry = batch.results[0].body;
assert("bic" in entry && "mean_life" in entry);

// @ts-expect-error: a batch's body must be that of its path.
const mismatched: Schemas["BatchItem"] = { path: "/v1/availability", body: { data: lives.data } };

console.log(
  JSON.stringify({
    shapes: [shape, job.result.parameters.shape.estimate, entry.parameters.shape.estimate],
    uploaded: uploaded.parameters.shape.estimate,
    reserve: reserve.total.reserve.estimate,
  }),
);
