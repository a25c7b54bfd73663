// A call as a shell command. It holds any data that the user has in no file.

import { address } from "./api.js";
import { byId } from "./dom.js";

const quoted = (words) => `'${words.replaceAll("'", "'\\''")}'`;
const fileName = (name) => (/^[\w.-]+$/.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`);

// Such data comes in a here-document, since an argument has a limit on its length.
function hereDocument(text, descriptor) {
  let end = "END";
  while (text.includes(end)) end += "_";
  return { opening: `${descriptor}<<'${end}'`, lines: `\n${text.replace(/\n$/, "")}\n${end}` };
}

export function curl({ path, query, body, uploads = [], form = {} }) {
  const documents = [];
  const source = (text) => `/dev/fd/${2 + documents.push(hereDocument(text, 3 + documents.length))}`;
  const upload = ({ field, file, text }) => `${field}=@${text === undefined ? fileName(file.name) : `${source(text)};filename=${file.name}`}`;
  const options = [
    `curl --fail --silent --show-error ${quoted(location.origin + address(path, { ...query, format: "html" }))}`,
    ...(byId("key").value ? ['-H "X-API-Key: $FIELDLIFE_KEY"'] : []),
    ...(body ? [`-H 'Content-Type: application/json' --data-binary @${source(JSON.stringify(body))}`] : []),
    ...uploads.map((it) => `-F ${quoted(upload(it))}`),
    ...Object.entries(form).map(([name, text]) => `--form-string ${quoted(`${name}=${text}`)}`),
    ["-H 'Prefer: wait=120' -o report.html", ...documents.map((it) => it.opening)].join(" "),
  ];
  return options.join(" \\\n  ") + documents.map((it) => it.lines).join("");
}
