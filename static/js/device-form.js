// Ties an entry form to a draft on this device: each keystroke and photo is kept there first.
"use strict";

const deviceForm = (() => {
  const OUTBOX_FORMAT = 1;
  const PLUMBING = ["csrfmiddlewaretoken", "editor", "sequence", "seen_count", "their_count", "insist"];

  function entries() {
    const typed = [...new FormData(entryForm)].filter(([name, text]) => text && !PLUMBING.includes(name));
    return Object.fromEntries(typed);
  }

  function fill(values) {
    for (const control of entryForm.querySelectorAll(":is(.field, th) :is(input, select, textarea)[name]")) {
      const value = values[control.name];
      if (control.type === "radio") {
        control.checked = value === undefined ? control.value === "" || control.defaultChecked : control.value === value;
      } else if (control.matches("select")) {
        control.value = value ?? control.options[0].value;
      } else {
        control.value = value ?? "";
      }
    }
    showFilledFields();
    entryForm.dispatchEvent(new Event("filled"));
  }

  // Only the typing's own fields are written: the outbox may be noting an answer at the same time.
  function keepWith(draft, typingFor) {
    return device.update("drafts", draft.editor, (now) => ({
      format: OUTBOX_FORMAT,
      ...(now ?? draft),
      ...typingFor(now),
    }));
  }

  // Keeps the form as it stands, unless another tab has typed on in the same draft.
  function keep(draft) {
    const typing = { entries: entries(), sequence: draft.sequence, touched: Date.now(), error: null };
    return keepWith(draft, (now) => (now?.sequence > typing.sequence ? {} : typing));
  }

  // A keystroke counts on from any other tab's, since the server ignores a lower sequence.
  function keepTyping(draft) {
    const after = (row) => Math.max(row?.sequence ?? 0, row?.sentSequence ?? 0) + 1;
    const sequence = (draft.sequence = Math.max(draft.sequence + 1, after(device.draft(draft.editor))));
    const typing = { entries: entries(), touched: Date.now(), error: null };
    return keepWith(draft, (now) => ({ ...typing, sequence: Math.max(sequence, after(now)) }));
  }

  function photosOf(draft) {
    return device.all("photos").filter((photo) => photo.audit === draft.id || photo.editor === draft.editor);
  }

  function stateOfPhotos(draft) {
    const photos = photosOf(draft);
    if (!photos.length) return "saved";
    return photos.every(({ error }) => error) ? "photo-refused" : (outbox.trouble() ?? "saving");
  }

  // Says where the work is: "saved" only if the server has the entries and every photo.
  function showState(draft, stateOfEntries) {
    const saveState = document.getElementById("save-state");
    const state = stateOfEntries === "saved" ? stateOfPhotos(draft) : stateOfEntries;
    const isHeldUp = !["saved", "saving"].includes(state);
    const isUnkept = isHeldUp && device.isFailing() && device.hasWorkInMemoryOnly();
    saveState.dataset.state = isUnkept ? "unkept" : state;
    document.getElementById("photo-refused").hidden = saveState.dataset.state !== "photo-refused";
    document.getElementById("log-in-beside").hidden = !(isUnkept && state === "logged-out");
    deviceStatus.noteFormWaiting(isHeldUp);
    return saveState.dataset.state;
  }

  function showLastReadings(readings) {
    for (const [name, value] of Object.entries(readings ?? {})) {
      document.getElementById(`field-${name}-error`)?.after(fromTemplate("last-reading", { value }));
    }
  }

  // A page from the server has its own gallery. With no signal, the small copies stand in for it.
  function showSentPhotos(draft) {
    const gallery = document.getElementById("sent-photos");
    if (!gallery) return;
    const copies = Object.assign({}, ...device.all("drafts").filter(({ id }) => id === draft.id).map((row) => row.sentPhotos));
    const ids = [...new Set([...(openDrafts.find(draft.id)?.photos ?? []), ...Object.keys(copies)])];
    if (gallery.dataset.shown === String(ids)) return;
    gallery.dataset.shown = ids;
    gallery.replaceChildren(
      ...ids.map((id) => {
        const figure = fromTemplate("sent-photo");
        if (copies[id]) figure.querySelector("img").src = copies[id];
        return figure;
      }),
    );
  }

  function showPhotos(draft) {
    showSentPhotos(draft);
    const gallery = document.getElementById("unsent-photos");
    const photos = photosOf(draft);
    if (gallery.dataset.shown === String(photos.map(({ id }) => id))) return;
    gallery.dataset.shown = photos.map(({ id }) => id);
    gallery.querySelectorAll("img").forEach((image) => URL.revokeObjectURL(image.src));
    gallery.replaceChildren(
      ...photos.map((photo) => {
        const figure = fromTemplate("unsent-photo");
        figure.querySelector("img").src = URL.createObjectURL(new Blob([photo.bytes], { type: photo.type }));
        figure.querySelector("button").onclick = () => device.remove("photos", photo.id).then(outbox.send);
        return figure;
      }),
    );
  }

  async function keepPhoto(draft, file) {
    // Bytes, because Safari can lose a stored File.
    const photo = { id: device.newId(), type: file.type, bytes: await file.arrayBuffer() };
    const { id: audit, editor, title } = draft;
    device.update("photos", photo.id, (now) => now ?? { ...photo, audit, editor, title });
  }

  // `onPhoto` is called once a photo counts as unsent work.
  function offerCamera(draft, onPhoto) {
    const error = document.getElementById("photo-error");
    document.getElementById("camera")?.addEventListener("change", async ({ target }) => {
      error.textContent = "";
      keep(draft);
      for (const file of [...target.files]) {
        if (file.size > Number(error.dataset.mostBytes)) error.textContent = error.dataset.tooLarge;
        else await keepPhoto(draft, file).catch(() => (error.textContent = error.dataset.unreadable));
      }
      target.value = "";
      showPhotos(draft);
      onPhoto();
      outbox.send();
    });
    if (error) document.addEventListener("outbox", () => showPhotos(draft));
    showSentPhotos(draft);
    // A picture may have been chosen while the page still waited for the database.
    for (const input of document.querySelectorAll("#camera input")) {
      if (input.files.length) input.dispatchEvent(new Event("change", { bubbles: true }));
    }
  }

  return { entries, fill, keep, keepTyping, showState, showLastReadings, offerCamera };
})();
