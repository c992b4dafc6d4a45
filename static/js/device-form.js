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
    for (const control of entryForm.querySelectorAll(":is(.field, th) :is(input, select, textarea)")) {
      const value = values[control.name];
      if (control.type === "radio") {
        control.checked = value === undefined ? control.value === "" || control.defaultChecked : control.value === value;
      } else if (control.matches("select")) {
        control.value = value ?? control.options[0].value;
      } else {
        control.value = value ?? "";
      }
    }
    showRelevantFields();
  }

  // Only the typing's own fields are written: the outbox may be noting an answer at the same time.
  function keep(draft) {
    const typing = { entries: entries(), sequence: draft.sequence, touched: Date.now(), error: null };
    return device.update("drafts", draft.editor, (now) => ({ format: OUTBOX_FORMAT, ...(now ?? draft), ...typing }));
  }

  function showLastReadings(readings) {
    for (const [name, value] of Object.entries(readings ?? {})) {
      document.getElementById(`field-${name}-error`)?.after(fromTemplate("last-reading", { value }));
    }
  }

  async function showPhotos(draft) {
    const gallery = document.getElementById("unsent-photos");
    const photos = (await device.all("photos")).filter(
      (photo) => photo.audit === draft.id || photo.editor === draft.editor,
    );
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

  function offerCamera(draft) {
    const error = document.getElementById("photo-error");
    document.getElementById("camera")?.addEventListener("change", async ({ target }) => {
      error.textContent = "";
      try {
        await keep(draft);
        for (const file of [...target.files]) {
          if (file.size > Number(error.dataset.mostBytes)) {
            error.textContent = error.dataset.tooLarge;
            continue;
          }
          // Bytes, because Safari can lose a stored File.
          const photo = { id: device.newId(), type: file.type, bytes: await file.arrayBuffer() };
          const { id: audit, editor, title } = draft;
          await device.update("photos", photo.id, () => ({ ...photo, audit, editor, title }));
        }
        await showPhotos(draft);
      } catch {
        error.textContent = document.querySelector("[data-for=unkept]").textContent;
      }
      target.value = "";
      outbox.send();
    });
    if (error) document.addEventListener("outbox", () => showPhotos(draft));
  }

  return { entries, fill, keep, showLastReadings, offerCamera };
})();
