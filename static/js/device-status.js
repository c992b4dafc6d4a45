// Says at the top of every page what is on this device only.
"use strict";

const deviceStatus = (() => {
  const status = document.getElementById("device");
  // Every browser on an iPad is WebKit. Chromium names WebKit too, but also itself.
  const isWebKit = /AppleWebKit/.test(navigator.userAgent) && !/Chrome\//.test(navigator.userAgent);
  const isInstalled = navigator.standalone || matchMedia("(display-mode: standalone)").matches;
  const storageExpires = isWebKit && !isInstalled;
  let isFormWaiting = false;

  function linkTo(draft, link = document.createElement("a")) {
    link.textContent = draft.title;
    link.href = draft.place && device.isUnsent(draft) ? `/field/?draft=${draft.id}` : draft.url;
    return link;
  }

  function refusedRow(store, row) {
    const element = fromTemplate("refused-row", row);
    if (store === "drafts") linkTo(row, element.querySelector("a"));
    element.querySelector("[data-of-photo]").hidden = store !== "photos";
    element.querySelector("[data-retry]").onclick = () => {
      device.update(store, row[database.KEYS[store]], (now) => now && { ...now, error: null });
      show();
      outbox.send();
    };
    element.querySelector("[data-question]").onclick = async ({ target }) => {
      if (!confirm(target.dataset.question)) return;
      if (store === "photos") await device.remove(store, row.id);
      else await device.forget(({ editor }) => editor === row.editor);
      outbox.send();
    };
    return element;
  }

  function show() {
    const [drafts, photos] = [device.all("drafts"), device.all("photos")];
    const isElsewhere = ({ id }) => id !== outbox.open.id;
    const isBesideForm = (draft) => device.isUnsent(draft) && !outbox.isOpen(draft);
    const lists = {
      waiting: device.unsent().filter((draft) => isElsewhere(draft) || isBesideForm(draft)),
      conflicts: drafts.filter((draft) => draft.conflict && isElsewhere(draft)),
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
    const isHeldUp = isFormWaiting || refused.length > 0 || (waiting && outbox.trouble() !== null);
    const warnings = {
      waiting,
      conflict: lists.conflicts.length > 0,
      unreadable: !device.isReadable(),
      "logged-out": waiting && outbox.trouble() === "logged-out",
      expires: storageExpires && isHeldUp,
    };
    const warns = refused.length > 0 || Object.values(warnings).includes(true);
    // An open form says itself where its work is.
    const shown = { ...warnings, sent: !warns && !photos.length && !outbox.open.id && !formWithUnsavedEdits() };
    for (const line of status.querySelectorAll("[data-shown]")) {
      line.hidden = !shown[line.dataset.shown];
    }
    status.classList.toggle("waiting", warns);
  }

  function noteFormWaiting(isWaiting) {
    if (isWaiting === isFormWaiting) return;
    isFormWaiting = isWaiting;
    show();
  }

  document.addEventListener("outbox", show);
  document.addEventListener("edited", show);
  return { storageExpires, noteFormWaiting };
})();
