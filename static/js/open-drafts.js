// The drafts that are open on the server, as this device last heard. Its copies of others are dropped.
"use strict";

const openDrafts = (() => {
  const PATIENCE_MS = 6000;

  function all() {
    const known = JSON.parse(notes.get("openDrafts"));
    return known?.user === device.user ? known.drafts : [];
  }

  function sentCopies() {
    const unsent = device.unsent().map(({ editor }) => editor);
    return device.all("drafts").filter(({ editor }) => !unsent.includes(editor));
  }

  // Whatever was typed or sent since `copy` was read stays, and so does an open form's draft.
  function drop(copy) {
    const now = sentCopies().find(({ editor }) => editor === copy.editor);
    const isUnchanged = now?.sequence === copy.sequence && copy.editor !== outbox.open.editor;
    return isUnchanged && device.remove("drafts", copy.editor);
  }

  // The server has refused this user. Unsent work stays, and nothing else.
  async function turnAway() {
    await forgetServersData().catch(() => {});
    await Promise.all(sentCopies().map(drop));
    document.dispatchEvent(new Event("turned-away"));
  }

  async function refresh() {
    await device.refresh();
    // Only what was sent before the question can be missing from the answer for a reason.
    const copies = sentCopies();
    const patience = new AbortController();
    setTimeout(() => patience.abort(), PATIENCE_MS);
    const response = await fetch("/field/drafts.json", { headers: { "HX-Request": "true" }, signal: patience.signal });
    if ([401, 403].includes(response.status)) return turnAway();
    const { user, ids, drafts } = await response.json();
    if (user !== device.user) return turnAway();
    notes.remove("turnedAway");
    notes.set("openDrafts", JSON.stringify({ user, drafts }));
    await device.refresh();
    for (const copy of copies.filter(({ place }) => place)) {
      const photos = drafts.find(({ id }) => id === copy.id)?.photos;
      const removed = Object.keys(copy.sentPhotos ?? {}).filter((id) => photos && !photos.includes(id));
      const without = (kept) => Object.fromEntries(Object.entries(kept ?? {}).filter(([id]) => !removed.includes(id)));
      if (!ids.includes(copy.id)) await drop(copy);
      else if (removed.length) await device.update("drafts", copy.editor, (now) => now && { ...now, sentPhotos: without(now.sentPhotos) });
    }
  }

  return { all, turnAway, find: (id) => all().find((draft) => draft.id === id), refresh: () => refresh().catch(() => {}) };
})();
