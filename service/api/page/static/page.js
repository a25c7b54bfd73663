// Starts the page: whenever the state changes, it is kept and drawn.

import { drawData } from "./data.js";
import { byId, say } from "./dom.js";
import { drawForm } from "./form.js";
import { inTurn, readNow } from "./reading.js";
import { drawRun, run } from "./run.js";
import { onChange, pinEntries, state } from "./state.js";
import { keep, restore } from "./storage.js";

byId("key-form").onsubmit = (event) => {
  event.preventDefault();
  say("key-note", "The key will go with each request.");
  state.failure?.retry?.();
  if (state.refusal?.status === 401) run();
};
addEventListener("online", () => state.failure?.retry?.());

const restored = restore();
pinEntries();
[keep, drawData, drawForm, drawRun].forEach(onChange);
inTurn(() => restored.then(readNow));
