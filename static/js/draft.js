// The form on a page from the server: saves as it is typed, and says where the work is.
"use strict";

(async () => {
  const TYPING_PAUSE_MS = 200;
  const RETRY_MS = 4000;
  const FAILURES = { 401: "logged-out", 403: "logged-out", 404: "gone", 507: "disk-full" };
  const { editor, sequence } = entryForm.elements;
  const saveState = document.getElementById("save-state");
  const seenCount = () => Number(entryForm.elements.seen_count.value);
  const { id, title } = entryForm.dataset;
  const draft = { id, title, url: location.pathname, place: jsonFromPage("place") };
  let timer;
  let sequenceInFlight;
  let stateOfEntries = saveState.dataset.state;

  function saveAfter(delay) {
    clearTimeout(timer);
    timer = setTimeout(() => htmx.trigger("#autosave", "save"), delay);
  }

  function showState() {
    const shown = deviceForm.showState(draft, stateOfEntries);
    // It promises that nothing is lost.
    document.getElementById("no-result").hidden = shown === "unkept";
  }

  function show(state) {
    const isStale = ["failed", ...Object.values(FAILURES)].includes(state);
    stateOfEntries = state;
    showState();
    document.body.classList.toggle("stale", isStale);
    if (isStale) checkRanges();
  }

  const showTyping = () => show(stateOfEntries === "saved" ? "saving" : stateOfEntries);

  // Takes up unsent work from an earlier visit, with its place in the order of edits.
  function resume(typedMeanwhile) {
    const earlier = device.all("drafts").filter((row) => row.id === id);
    const unsent = earlier.find(device.isUnsent);
    for (const row of earlier.filter((each) => !device.isUnsent(each) && each.editor !== editor.value)) {
      device.update("drafts", row.editor, (now) => now && { ...now, touched: 0, conflict: false });
    }
    if (!unsent) return false;
    const typed = deviceForm.entries();
    deviceForm.fill({ ...unsent.entries, ...Object.fromEntries([...typedMeanwhile].map((name) => [name, typed[name]])) });
    entryForm.elements.seen_count.value = unsent.seen_count;

    const onServer = document.getElementById("last-edit").dataset;
    const isOvertaken = onServer.editor === unsent.editor && Number(onServer.sequence) > unsent.sequence;
    if (isOvertaken || unsent.sendsAs) {
      // The server would ignore it. As this form's own typing it is compared, and the user decides.
      device.update("drafts", unsent.editor, (now) => now && { ...now, sentSequence: now.sequence, touched: 0 });
    } else {
      [editor.value, sequence.value] = [unsent.editor, unsent.sequence];
    }
    return true;
  }

  Object.assign(outbox.open, { id, sendsItself: true });
  deviceForm.showLastReadings(jsonFromPage("last-readings"));

  // The user may be quicker than the scripts, and the scripts quicker than the database.
  const texts = [...entryForm.querySelectorAll("input[type=text], textarea")];
  const typedEarly = new Set(texts.filter((input) => input.value !== input.defaultValue).map(({ name }) => name));
  function noteEarlyTyping({ target }) {
    typedEarly.add(target.name);
    showTyping();
  }
  entryForm.addEventListener("input", noteEarlyTyping);
  await outbox.ready;
  entryForm.removeEventListener("input", noteEarlyTyping);

  const isResumed = resume(typedEarly);
  Object.assign(draft, { editor: editor.value, seen_count: seenCount() });
  draft.sequence = draft.sentSequence = Number(sequence.value);
  outbox.open.editor = draft.editor;

  function typed() {
    // Only the write may show that another tab is ahead.
    deviceForm.keepTyping(draft).then(() => device.draft(draft.editor)?.sequence > draft.sequence && typed());
    sequence.value = draft.sequence;
    showTyping();
    saveAfter(TYPING_PAUSE_MS);
  }

  entryForm.addEventListener("input", typed);
  entryForm.addEventListener("htmx:beforeRequest", () => (sequenceInFlight = draft.sequence));
  entryForm.addEventListener("htmx:afterRequest", ({ detail: { xhr } }) => {
    const outcome = xhr.getResponseHeader("Draft-Outcome");
    const answer = { sentSequence: sequenceInFlight, seen_count: seenCount() };
    if (outcome === "saved") {
      device.update("drafts", draft.editor, (now) => now && { ...now, ...answer });
    }
    const isBehind = outcome === "saved" && answer.sentSequence !== draft.sequence;
    show(isBehind ? "saving" : (outcome ?? FAILURES[xhr.status] ?? "failed"));
    if (!outcome) saveAfter(RETRY_MS);
  });
  addEventListener("online", () => saveAfter(0));
  document.addEventListener("outbox", showState);

  deviceForm.offerCamera(draft, showState);
  if (isResumed || typedEarly.size) typed();
  else deviceForm.keep(draft);
})();
