// Sends what is on this device only, and says on every page what still is.
"use strict";

const outbox = (() => {
  const RETRY_MS = 4000;
  const TIMEOUT_MS = { drafts: 20000, photos: 300000 };
  const status = document.getElementById("device");
  // Set by a form: the draft that it shows, and whether it sends that draft itself.
  const open = { id: null, sendsItself: false };
  let trouble = null;
  let running = Promise.resolve();
  let timer;

  // Returns the server's answer, with `error` if it refuses for good. Throws to try again later.
  async function post(kind, body) {
    const response = await fetch(`/outbox/${kind}/`, {
      method: "POST",
      body,
      headers: { "X-CSRFToken": csrfToken(), "HX-Request": "true" },
      signal: AbortSignal.timeout(TIMEOUT_MS[kind]),
    });
    if ([401, 403].includes(response.status)) throw new Error("logged-out");
    if (!response.ok && response.status !== 422) throw new Error("failed");
    return response.json();
  }

  async function sendDraft(draft) {
    const { format, user, id, place, entries, editor, sequence, seen_count } = draft;
    const message = { format, user, id, place, entries, editor, sequence, seen_count };
    const answer = await post("drafts", JSON.stringify(message));
    const changes = answer.error ? answer : { ...answer, sentSequence: sequence };
    await device.update("drafts", editor, (now) => now && { ...now, ...changes });
  }

  async function sendPhoto(photo, draft) {
    const body = new FormData();
    body.append("user", device.user);
    body.append("id", photo.id);
    body.append("audit", draft?.id ?? photo.audit);
    body.append("photo", new Blob([photo.bytes], { type: photo.type }), "photo");
    const { error } = await post("photos", body);
    if (error) await device.update("photos", photo.id, (now) => now && { ...now, error });
    else await device.remove("photos", photo.id);
    document.body.dispatchEvent(new Event("photo-sent"));
  }

  async function sendAll() {
    for (const draft of await device.all("drafts")) {
      const isOthersJob = !draft.place || (open.sendsItself && draft.id === open.id);
      if (device.isUnsent(draft) && !draft.error && !isOthersJob) await sendDraft(draft);
    }
    const drafts = await device.all("drafts");
    for (const photo of await device.all("photos")) {
      const draft = drafts.find(({ editor }) => editor === photo.editor);
      if (!photo.error && (!draft || draft.sentSequence >= 0)) await sendPhoto(photo, draft);
    }
  }

  async function unsent() {
    const photos = await device.all("photos");
    const hasPhoto = ({ editor }) => photos.some((photo) => photo.editor === editor);
    return (await device.all("drafts")).filter((draft) => device.isUnsent(draft) || hasPhoto(draft));
  }

  function linkTo(draft, link = document.createElement("a")) {
    link.textContent = draft.title;
    link.href = draft.place && device.isUnsent(draft) ? `/field/?draft=${draft.id}` : draft.url;
    return link;
  }

  function refusedRow(store, row) {
    const element = fromTemplate("refused-row", row);
    if (store === "drafts") linkTo(row, element.querySelector("a"));
    element.querySelector("button").onclick = async ({ target }) => {
      if (!confirm(target.dataset.question)) return;
      if (store === "photos") await device.remove(store, row.id);
      else await device.forget(({ editor }) => editor === row.editor);
      show();
    };
    return element;
  }

  async function show() {
    const [drafts, photos] = [await device.all("drafts"), await device.all("photos")];
    const elsewhere = ({ id }) => id !== open.id;
    const lists = {
      waiting: (await unsent()).filter(elsewhere),
      conflicts: drafts.filter((draft) => draft.conflict && elsewhere(draft)),
    };
    for (const [id, listed] of Object.entries(lists)) {
      const links = listed.flatMap((draft) => [", ", linkTo(draft)]).slice(1);
      document.getElementById(id).replaceChildren(...links);
    }
    const refused = Object.entries({ drafts, photos }).flatMap(([store, rows]) =>
      rows.filter(({ error }) => error).map((row) => refusedRow(store, row)),
    );
    document.getElementById("refused").replaceChildren(...refused);

    const waiting = lists.waiting.length > 0;
    const conflict = lists.conflicts.length > 0;
    const sent = !waiting && !conflict && !refused.length;
    const shown = { sent, waiting, conflict, "logged-out": waiting && trouble === "logged-out" };
    for (const line of status.querySelectorAll("[data-shown]")) {
      line.hidden = !shown[line.dataset.shown];
    }
    status.classList.toggle("waiting", !sent);
    document.dispatchEvent(new CustomEvent("outbox", { detail: { trouble } }));
  }

  // One round at a time. The promise settles when this round is over, whatever came of it.
  function send() {
    clearTimeout(timer);
    running = running.then(async () => {
      try {
        await sendAll();
        trouble = null;
      } catch (error) {
        trouble = error.message === "logged-out" ? error.message : "failed";
        clearTimeout(timer);
        timer = setTimeout(send, RETRY_MS);
      }
      await show().catch(() => {});
    });
    return running;
  }

  // The server names here the open form whose entries it has taken, or that the user gave up.
  const settled = new URLSearchParams(location.search).get("settled");
  const ready = settled
    ? device.update("drafts", settled, (row) => row && { ...row, sentSequence: row.sequence, touched: 0 })
    : Promise.resolve();
  if (settled) history.replaceState(null, "", location.pathname);

  if (status) {
    // After the page's other scripts, so that a form has claimed its draft.
    document.addEventListener("DOMContentLoaded", () => ready.then(show).then(send));
    addEventListener("online", send);
    document.addEventListener("visibilitychange", () => document.hidden || send());
  }
  return { open, ready, send, unsent };
})();
