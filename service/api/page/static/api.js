// The public API, as any other client would call it.
// A call is {path, query} with either a JSON `body`, or `uploads` ([{field, file}]) and other `form` fields.

import { byId } from "./dom.js";
import { service } from "./service.js";

// A larger text file is previewed from its start.
const PREVIEW_BYTES = 2 ** 20;
const MOST_TRIES = 12;

export class Refusal extends Error {
  constructor(problem, retrySeconds = 0) {
    super(problem.detail);
    this.problem = { errors: [], ...problem };
    this.retrySeconds = retrySeconds;
  }
}

// Any other error is a fault of the page, and is thrown again.
export function problemOf(error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.problem.status !== 401) return error.problem;
  byId("key-form").hidden = false;
  byId("key").focus();
  return { status: 401, errors: [], detail: byId("key").value ? "The service did not accept that API key." : "Enter your API key above." };
}

export function address(path, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value !== "" && value != null));
  return service.root + path + (given.size ? `?${given}` : "");
}

async function send(path, query, { headers = {}, ...options } = {}) {
  const key = byId("key").value.trim();
  let response, content;
  try {
    response = await fetch(address(path, query), { ...options, headers: { ...headers, ...(key && { "X-API-Key": key }) } });
    content = await response.blob();
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Refusal({ isPassing: true, detail: "The service did not answer. If a file has changed since you chose it, choose it again." });
  }
  const { status } = response;
  const json = async () => JSON.parse(await content.text());
  if (response.ok) return { status, content, json };
  const problem = await json().catch(() => ({ status, detail: `The service answered with status ${status}.` }));
  const isPassing = status === 429 || status >= 500;
  throw new Refusal({ ...problem, isPassing }, isPassing ? Number(response.headers.get("Retry-After")) : 0);
}

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

// A job outlasts a spent rate limit or a failover of Redis, and giving up on it would cancel it.
async function sendPatiently(...request) {
  for (let tries = 1; ; tries++) {
    try {
      return await send(...request);
    } catch (error) {
      if (!error.retrySeconds || tries === MOST_TRIES) throw error;
      await pause(error.retrySeconds);
    }
  }
}

function posted({ body, uploads, form = {} }) {
  // The line end gives a report the digest that it has from the curl command.
  if (body) return { method: "POST", body: `${JSON.stringify(body)}\n`, headers: { "Content-Type": "application/json" } };
  const parts = new FormData();
  for (const { field, file } of uploads) parts.append(field, file, file.name);
  for (const [name, text] of Object.entries(form)) parts.append(name, text);
  return { method: "POST", body: parts };
}

async function beginning(file) {
  if (file.size <= PREVIEW_BYTES) return file;
  const bytes = new Uint8Array(await file.slice(0, PREVIEW_BYTES).arrayBuffer().catch(() => []));
  const end = bytes.lastIndexOf(10);
  const isPlainText = end > 0 && !bytes.subarray(0, 4096).includes(0);
  return isPlainText ? new File([bytes.subarray(0, end + 1)], file.name) : file;
}

export async function read({ path, query, uploads, form }, signal, rows = []) {
  const whole = rows.length > 0;
  const sent = await Promise.all(uploads.map(async (it) => ({ ...it, file: whole ? it.file : await beginning(it.file) })));
  const asked = { ...query, path, show_rows: rows.join() };
  const reading = await (await send("/v1/readings", asked, { ...posted({ uploads: sent, form }), signal })).json();
  const isCut = sent.some(({ file }, index) => file !== uploads[index].file);
  return isCut ? { ...reading, problem: null, last_date: null, warnings: [] } : reading;
}

// The result in one format. Once the work is queued, `call.job` is its path, and serves every other format.
export async function result(call, format, { signal, onProgress = () => {} } = {}) {
  if (!call.job) {
    // Not aborted, so that a job's id is always learnt, and the job can be cancelled.
    const response = await send(call.path, { ...call.query, format }, posted(call));
    if (response.status === 202) call.job = `/v1/jobs/${(await response.json()).id}`;
    if (signal?.aborted) forget(call);
    signal?.throwIfAborted();
    if (!call.job) return response.content;
  }
  for (let ended = false; !ended; ) {
    const job = await (await sendPatiently(call.job, {}, { headers: { Prefer: "wait=1" }, signal })).json();
    ended = !["queued", "running"].includes(job.status);
    if (!ended) onProgress(job);
    if (!ended) await pause(0.2);
  }
  return (await sendPatiently(`${call.job}/result`, { format }, { signal })).content;
}

// Cancels or deletes the call's job, so that the page leaves nothing on the server.
export function forget(call) {
  const job = call?.job;
  if (!job) return;
  call.job = undefined;
  const remove = () => send(job, {}, { method: "DELETE", keepalive: true });
  remove().then((response) => response.status === 200 && remove()).catch(() => {});
}
