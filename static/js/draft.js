// The form on a page from the server: saves as it is typed, and says where the work is.
"use strict";

(async () => {
  const TYPING_PAUSE_MS = 200;
  const RETRY_MS = 4000;
  const FAILURES = { 401: "logged-out", 403: "logged-out", 404: "gone" };
  const { editor, sequence } = entryForm.elements;
  const saveState = document.getElementById("save-state");
  const seenCount = () => Number(entryForm.elements.seen_count.value);
  const { id, title } = entryForm.dataset;
  const draft = { id, title, url: location.pathname, place: jsonFromPage("place") };
  let timer;
  let sequenceInFlight;
  let isKept = true;

  function saveAfter(delay) {
    clearTimeout(timer);
    timer = setTimeout(() => htmx.trigger("#autosave", "save"), delay);
  }

  function show(state) {
    const isStale = ["failed", "logged-out", "gone"].includes(state);
    saveState.dataset.state = isStale && !isKept ? "unkept" : state;
    document.body.classList.toggle("stale", isStale);
    if (isStale) checkRanges();
  }

  function keep() {
    return deviceForm.keep(draft).then(
      () => (isKept = true),
      () => (isKept = false),
    );
  }

  // Takes up unsent work from an earlier visit, with its place in the order of edits.
  async function resume() {
    await outbox.ready;
    const earlier = (await device.all("drafts")).filter((row) => row.id === id);
    const unsent = earlier.find(device.isUnsent);
    for (const row of earlier.filter((each) => !device.isUnsent(each) && each.editor !== editor.value)) {
      await device.update("drafts", row.editor, (now) => now && { ...now, touched: 0, conflict: false });
    }
    if (!unsent) return false;
    deviceForm.fill(unsent.entries);
    [editor.value, sequence.value] = [unsent.editor, unsent.sequence];
    entryForm.elements.seen_count.value = unsent.seen_count;
    return true;
  }

  Object.assign(outbox.open, { id, sendsItself: true });
  deviceForm.showLastReadings(jsonFromPage("last-readings"));
  let wasTyped = [...entryForm.querySelectorAll("input[type=text]")].some((input) => input.value !== input.defaultValue);
  entryForm.addEventListener("input", () => (wasTyped = true), { once: true });
  const isResumed = await resume().catch(() => false);
  Object.assign(draft, { editor: editor.value, seen_count: seenCount() });
  draft.sequence = draft.sentSequence = Number(sequence.value);

  function typed() {
    draft.sequence = ++sequence.value;
    keep();
    show(saveState.dataset.state === "saved" ? "saving" : saveState.dataset.state);
    saveAfter(TYPING_PAUSE_MS);
  }

  entryForm.addEventListener("input", typed);
  entryForm.addEventListener("htmx:beforeRequest", () => (sequenceInFlight = draft.sequence));
  entryForm.addEventListener("htmx:afterRequest", async ({ detail: { xhr } }) => {
    const outcome = xhr.getResponseHeader("Draft-Outcome");
    const answer = { sentSequence: sequenceInFlight, seen_count: seenCount() };
    if (outcome === "saved") {
      await device.update("drafts", draft.editor, (now) => now && { ...now, ...answer }).catch(() => {});
    }
    const isBehind = outcome === "saved" && answer.sentSequence !== draft.sequence;
    show(isBehind ? "saving" : (outcome ?? FAILURES[xhr.status] ?? "failed"));
    if (!outcome) saveAfter(RETRY_MS);
  });
  addEventListener("online", () => saveAfter(0));
  addEventListener("beforeunload", (event) => {
    if (saveState.dataset.state === "unkept") event.preventDefault();
  });

  deviceForm.offerCamera(draft);
  if (isResumed || wasTyped) typed();
  else keep();
})();
