// What this device keeps. Reads come from memory and are limited to the user of the page;
// `refresh` brings them up to date with what other pages have stored.
//
// A draft is {editor, user, format, id, title, url, place, entries, seen_count, sequence,
// sentSequence, touched, conflict, error, retry, sendsAs, started, sentPhotos}. It is unsent while
// sequence is ahead of sentSequence.
// A station's meter readings are such a row too, with `round` in place of `place` and `entries`.
// A photo is {id, user, audit, editor, title, type, bytes, error, retry}.
// Old releases wrote such rows too: add fields, but never rename or drop one.
"use strict";

const device = (() => {
  const SPARE = "draft:";
  const user = Number(document.body.dataset.user);
  const stores = {
    drafts: bufferedStore("drafts", (editor) => notes.remove(SPARE + editor)),
    photos: bufferedStore("photos"),
  };
  const withoutSpare = new Set();

  const ofEveryone = (name) => stores[name].rows();
  const all = (name) => ofEveryone(name).filter((row) => row.user === user);
  const isUnsent = (draft) => draft.sequence > draft.sentSequence;

  // Until the database has a draft, localStorage holds a spare, which outlives the page.
  function keepSpare(editor) {
    const draft = stores.drafts.get(editor);
    if (!draft) return;
    if (notes.set(SPARE + editor, JSON.stringify(draft))) withoutSpare.delete(editor);
    else withoutSpare.add(editor);
  }

  function takeUpSpares() {
    for (const key of notes.keys().filter((each) => each.startsWith(SPARE))) {
      const spare = JSON.parse(notes.get(key));
      if (spare) stores.drafts.change(spare.editor, (now) => (now?.sequence > spare.sequence ? now : spare));
    }
  }

  // `change` may return nothing to leave the row alone. The promise never rejects.
  function update(name, key, change) {
    const written = stores[name].change(key, (now) => {
      const changed = change(now);
      return changed ? { user, ...changed } : now;
    });
    if (name === "drafts") keepSpare(key);
    return written;
  }

  function remove(name, key) {
    if (name === "drafts") notes.remove(SPARE + key);
    return stores[name].change(key, () => undefined);
  }

  function forget(isMeant) {
    const removals = Object.entries(database.KEYS).flatMap(([name, key]) =>
      all(name).filter(isMeant).map((row) => remove(name, row[key])),
    );
    return Promise.all(removals);
  }

  // The drafts whose entries or photos the server lacks.
  function unsent() {
    const withPhotos = all("photos").map(({ editor }) => editor);
    return all("drafts").filter((draft) => isUnsent(draft) || withPhotos.includes(draft.editor));
  }

  function hasWorkInMemoryOnly() {
    const isExposed = ({ editor }) => stores.drafts.isUnwritten(editor) && withoutSpare.has(editor);
    return all("drafts").filter(isUnsent).some(isExposed) || all("photos").some(({ id }) => !stores.photos.isStored(id));
  }

  // crypto.randomUUID exists only over HTTPS.
  function newId() {
    const bytes = crypto.getRandomValues(new Uint8Array(16));
    const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  }

  // A browser may also empty the database under an open page.
  document.addEventListener("database-created", () => {
    for (const { editor } of unsent()) stores.drafts.restore(editor);
    for (const { id } of all("photos")) stores.photos.restore(id);
  });
  takeUpSpares();

  return {
    user,
    all,
    ofEveryone,
    update,
    remove,
    forget,
    isUnsent,
    unsent,
    hasWorkInMemoryOnly,
    newId,
    newEditor: () => newId().replaceAll("-", ""),
    draft: (editor) => stores.drafts.get(editor),
    refresh: () => Promise.all(Object.values(stores).map((store) => store.refresh())),
    isReadable: () => Object.values(stores).every((store) => store.health.canRead),
    isFailing: () => Object.values(stores).some((store) => store.isFailing()),
  };
})();
