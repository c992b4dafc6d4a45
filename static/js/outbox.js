// Sends what is on this device only. Each round ends with an "outbox" event on the document.
"use strict";

const outbox = (() => {
  const RETRY_MS = 4000;
  const RETRY_REFUSED_MS = 5 * 60000;
  const TIMEOUT_MS = { drafts: 20000, readings: 20000, photos: 300000 };
  const SMALL_COPY_PX = 240;
  // Set by a form: the draft that it shows, and whether it sends that draft itself.
  const open = { id: null, editor: null, sendsItself: false };
  let trouble = null;
  let running = Promise.resolve();
  let retriesRefused = false;
  let timer;

  class LoggedOut extends Error {}
  class ServerFault extends Error {}

  const isOpen = ({ id, editor }) => (open.editor ? editor === open.editor : id === open.id);
  const announce = () => document.dispatchEvent(new CustomEvent("outbox", { detail: { trouble } }));

  async function answerIn(response) {
    if (response.ok || response.status === 422) return response.json();
    if (response.status === 403) {
      const refusal = await response.json().catch(() => null);
      if (refusal?.user === device.user) return openDrafts.turnAway().then(() => refusal);
    }
    throw [401, 403].includes(response.status) ? new LoggedOut() : new ServerFault();
  }

  // Returns the server's answer, with `error` if it refuses. Throws to try again soon.
  async function post(kind, body) {
    const patience = new AbortController();
    const timeout = setTimeout(() => patience.abort(), TIMEOUT_MS[kind]);
    const headers = { "X-CSRFToken": csrfToken(), "HX-Request": "true" };
    try {
      return await answerIn(await fetch(`/outbox/${kind}/`, { method: "POST", body, headers, signal: patience.signal }));
    } finally {
      clearTimeout(timeout);
    }
  }

  async function sendDraft(draft) {
    const { format, user, id, place, entries, editor, sendsAs, sequence, seen_count } = draft;
    const message = { format, user, id, place, entries, editor: sendsAs ?? editor, sequence, seen_count };
    const { latest_sequence, ...answer } = await post("drafts", JSON.stringify(message));
    const note = (changes) => device.update("drafts", editor, (now) => now && { ...now, ...changes });
    if (answer.error) return note({ error: answer.error, retry: answer.retry });

    if (latest_sequence > sequence) {
      await device.refresh();
      if (device.draft(editor)?.sequence !== sequence) return;
      // The server has later typing that this device failed to store, and has ignored ours.
      // Under another name ours counts as a conflict, which keeps both.
      await note({ sendsAs: device.newEditor() });
      return sendDraft(device.draft(editor));
    }
    await note({ ...answer, sentSequence: sequence, error: null });
    document.body.dispatchEvent(new Event("draft-sent"));
  }

  async function sendRound({ format, user, editor, sequence, round }) {
    const { error, retry } = await post("readings", JSON.stringify({ format, user, editor, ...round }));
    await device.update("drafts", editor, (now) => now && { ...now, ...(error ? { error, retry } : { sentSequence: sequence, error: null }) });
    if (!error) navigator.serviceWorker?.controller?.postMessage("refresh");
  }

  async function smallCopyOf({ bytes, type }) {
    const picture = await createImageBitmap(new Blob([bytes], { type }));
    const scale = SMALL_COPY_PX / Math.max(picture.width, picture.height, SMALL_COPY_PX);
    const canvas = Object.assign(document.createElement("canvas"), { width: picture.width * scale, height: picture.height * scale });
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    picture.close();
    return canvas.toDataURL("image/jpeg", 0.6);
  }

  async function sendPhoto(photo) {
    const draft = device.draft(photo.editor);
    if (draft?.sentSequence < 0) return;
    const body = new FormData();
    body.append("user", device.user);
    body.append("id", photo.id);
    body.append("audit", draft?.id ?? photo.audit);
    body.append("photo", new Blob([photo.bytes], { type: photo.type }), "photo");
    const { error, retry } = await post("photos", body);
    if (error) return device.update("photos", photo.id, (now) => now && { ...now, error, retry });
    const copy = await smallCopyOf(photo).catch(() => "");
    await device.update("drafts", photo.editor, (now) => now && { ...now, sentPhotos: { ...now.sentPhotos, [photo.id]: copy } });
    await device.remove("photos", photo.id);
    document.body.dispatchEvent(new Event("photo-sent"));
  }

  async function sendAll(withRefused) {
    // Release 1.0.0 noted no `retry`, and gave some photos a wrong reason: those get another try.
    const isDue = (row) => !row.error || (withRefused && row.retry !== false);
    const isOurJob = (draft) => (draft.place || draft.round) && !(open.sendsItself && isOpen(draft));
    let fault = null;
    // What the server stumbles over must not hold up the rest.
    const passOver = (error) => {
      if (!(error instanceof ServerFault)) throw error;
      fault = error;
    };
    // The server orders one day's checks as they arrive.
    const due = device.all("drafts").filter(device.isUnsent).filter(isOurJob).filter(isDue);
    for (const draft of due.sort((one, other) => (one.started ?? 0) - (other.started ?? 0))) {
      await (draft.round ? sendRound : sendDraft)(draft).catch(passOver);
    }
    for (const photo of device.all("photos").filter(isDue)) {
      const isStillWanted = device.all("photos").some(({ id }) => id === photo.id);
      if (isStillWanted) await sendPhoto(photo).catch(passOver);
    }
    if (fault) throw fault;
  }

  // One round at a time. The promise settles when this round is over, whatever came of it.
  function send() {
    clearTimeout(timer);
    running = running.then(async () => {
      const withRefused = retriesRefused;
      retriesRefused = false;
      try {
        await device.refresh();
        await sendAll(withRefused);
        trouble = null;
      } catch (error) {
        trouble = error instanceof LoggedOut ? "logged-out" : "failed";
        if (error instanceof LoggedOut) await openDrafts.turnAway();
        retriesRefused ||= withRefused;
        clearTimeout(timer);
        timer = setTimeout(send, RETRY_MS);
      }
      announce();
    });
    return running;
  }

  // Not in every round: a refused photo would be uploaded again at each pause in the typing.
  function sendRefusedToo() {
    retriesRefused = true;
    return send();
  }

  // The server names here the open form whose entries it has taken, or that the user gave up.
  const settled = new URLSearchParams(location.search).get("settled");
  if (settled) {
    device.update("drafts", settled, (row) => row && { ...row, sentSequence: row.sequence, touched: 0 });
    history.replaceState(null, "", location.pathname);
  }
  const ready = device.refresh();

  if ("worksOffline" in document.body.dataset) {
    // After the page's other scripts, so that a form has claimed its draft.
    document.addEventListener("DOMContentLoaded", () => ready.then(announce).then(sendRefusedToo));
    addEventListener("online", sendRefusedToo);
    addEventListener("pageshow", ({ persisted }) => persisted && send());
    document.addEventListener("visibilitychange", () => document.hidden || sendRefusedToo());
    document.addEventListener("storage-health", () => {
      announce();
      send();
    });
    setInterval(sendRefusedToo, RETRY_REFUSED_MS);
  }
  return { open, isOpen, ready, send, trouble: () => trouble };
})();
