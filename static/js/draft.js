// Saves a draft as it is typed, and says whether that worked.
"use strict";

const TYPING_PAUSE_MS = 200;
const RETRY_MS = 4000;
const FAILURES = { 401: "logged-out", 403: "logged-out", 404: "gone" };

const draft = document.getElementById("draft");
const saveState = document.getElementById("save-state");
const sequence = draft.elements.sequence;
let timer;
let sentSequence;
let leavingOnPurpose = false;

function saveAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => htmx.trigger("#autosave", "save"), delay);
}

draft.addEventListener("input", () => {
  sequence.value++;
  if (saveState.dataset.state === "saved") saveState.dataset.state = "saving";
  saveAfter(TYPING_PAUSE_MS);
});

draft.addEventListener("htmx:beforeRequest", () => (sentSequence = sequence.value));

draft.addEventListener("htmx:afterRequest", ({ detail: { xhr } }) => {
  const outcome = xhr.getResponseHeader("Draft-Outcome");
  const isBehind = outcome === "saved" && sentSequence !== sequence.value;
  saveState.dataset.state = isBehind ? "saving" : (outcome ?? FAILURES[xhr.status] ?? "failed");
  if (!outcome) saveAfter(RETRY_MS);
});

document.addEventListener("submit", () => (leavingOnPurpose = true));
document.addEventListener("click", ({ target }) => {
  leavingOnPurpose = target.matches("[data-discard]");
});
addEventListener("beforeunload", (event) => {
  if (saveState.dataset.state !== "saved" && !leavingOnPurpose) event.preventDefault();
});
