// Asks the service how the chosen analysis would read the files. Only the latest answer counts.

import { problemOf, read } from "./api.js";
import { readingCall } from "./request.js";
import { analysis, changed, state, usesFiles } from "./state.js";

let control = new AbortController();
let underWay = Promise.resolve();
let tasks = 0;

// Runs a task after those before it, and shows that the files are being read until all have ended.
export function inTurn(task) {
  tasks += 1;
  state.isReading = true;
  changed();
  const finish = () => {
    state.isReading = --tasks > 0;
    changed();
  };
  const turn = underWay.then(task).finally(finish);
  underWay = turn.catch(() => {});
  return turn;
}

export async function whenRead() {
  while (tasks) await underWay;
}

// A refusal of the files is part of a reading. A missing key or a lost connection is a failure, to be tried again.
export const isFailure = (problem) => problem.isPassing || problem.status === 401;

export async function readNow() {
  const { signal } = (control = new AbortController());
  state.failure = null;
  try {
    const rows = (state.refusal?.errors ?? []).map((error) => error.row).filter(Boolean);
    state.reading = usesFiles() && analysis().has_preview ? await read(readingCall(), signal, rows) : null;
  } catch (error) {
    if (signal.aborted) return;
    const problem = problemOf(error);
    if (isFailure(problem)) state.failure = { problem, retry: reread };
    else state.reading = { tables: [], warnings: [], problem };
  }
}

let waiting = null;

export function reread() {
  control.abort();
  return (waiting ??= inTurn(() => {
    waiting = null;
    return readNow();
  }));
}
