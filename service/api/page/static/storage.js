// Keeps the state in the tab's own storage, so that it outlasts a visit to another page. The API key is never kept.

import { analysisAt } from "./service.js";
import { state } from "./state.js";

// The storage holds about 5 MB, and a text file shrinks to a fifth or so.
const MOST_BYTES = 30 * 2 ** 20;

let keptUploads = state.uploads;

function write(name, value) {
  try {
    sessionStorage.setItem(`fieldlife.${name}`, JSON.stringify(value));
  } catch {
    // The storage is full or forbidden. The page works without it.
  }
}

function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(`fieldlife.${name}`));
  } catch {
    return null;
  }
}

const through = (blob, stream) => new Response(blob.stream().pipeThrough(stream)).blob();

async function packed(file) {
  const reader = new FileReader();
  reader.readAsDataURL(await through(file, new CompressionStream("gzip")));
  await new Promise((onloadend) => Object.assign(reader, { onloadend }));
  return reader.result.slice(reader.result.indexOf(",") + 1);
}

async function unpacked({ name, content, field, isText, isExample }) {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const file = new File([await through(new Blob([bytes]), new DecompressionStream("gzip"))], name);
  return { file, field, isExample, text: isText ? await file.text() : undefined };
}

async function keepFiles(uploads) {
  const listed = uploads.map(({ file, field, text, isExample }) => ({ name: file.name, field, isExample, isText: text !== undefined }));
  write("files", listed); // The names alone stay if the contents do not fit.
  if (uploads.some(({ file }) => file.size > MOST_BYTES)) return;
  const contents = await Promise.all(uploads.map(({ file }) => packed(file).catch(() => undefined)));
  if (uploads === keptUploads) write("files", listed.map((it, place) => ({ ...it, content: contents[place] })));
}

export function keep() {
  const { path, suits, entries, exampleKeys, added, uploads } = state;
  write("entries", { path, suits, entries, exampleKeys, added });
  if (uploads !== keptUploads) keepFiles((keptUploads = uploads));
}

export async function restore() {
  const [kept, files] = [recall("entries"), recall("files") ?? []];
  if (!kept || (kept.path && !analysisAt(kept.path))) return;
  Object.assign(state, kept);
  if (files.every((file) => file.content)) state.uploads = keptUploads = await Promise.all(files.map(unpacked));
  else state.lostFiles = files.map((file) => file.name);
}
