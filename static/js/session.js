// Makes this device ready for the user who is logged in, and clears it when they log out.
"use strict";

(() => {
  const KEEP_SENT_MS = 14 * 24 * 3600 * 1000;
  const logout = document.getElementById("logout");
  // A page that may come from the cache says nothing about who is logged in.
  const isFromServer = !document.querySelector("#overview, #kept-copy");

  async function dropCachedPages() {
    await forgetServersData();
    for (const name of (await window.caches?.keys()) ?? []) {
      for (const path of ["/field/", "/round/"]) await (await caches.open(name)).delete(path, { ignoreVary: true });
    }
  }

  // Unsent work always stays. Of the rest, only this user's recent drafts do.
  async function dropSentDrafts() {
    if (!device.isReadable()) return;
    const photos = device.ofEveryone("photos");
    const removals = [];
    for (const draft of device.ofEveryone("drafts")) {
      const isNeeded = device.isUnsent(draft) || photos.some(({ editor }) => editor === draft.editor);
      const isRecent = draft.user === device.user && Date.now() - draft.touched < KEEP_SENT_MS;
      if (!isNeeded && !isRecent) removals.push(device.remove("drafts", draft.editor));
    }
    await Promise.all(removals);
  }

  async function prepare() {
    const worksOffline = "worksOffline" in document.body.dataset;
    if (notes.get("owner") !== String(device.user) || !worksOffline) await dropCachedPages();
    notes.set("owner", device.user);
    if (worksOffline) notes.remove("turnedAway");
    await outbox.ready;
    await dropSentDrafts();
    if (!worksOffline || !navigator.serviceWorker) return;
    if ("entersChecks" in document.body.dataset) openDrafts.refresh();
    navigator.storage?.persist?.();
    const registration = await navigator.serviceWorker.register("/service-worker.js");
    registration.active?.postMessage("refresh");
    await registration.update();
  }

  function submitLogout() {
    logout.elements.csrfmiddlewaretoken.value = csrfToken();
    logout.submit();
  }

  logout.addEventListener("submit", async (event) => {
    event.preventDefault();
    await device.refresh();
    const hasUnsent = device.unsent().length > 0 || device.all("photos").length > 0;
    if (hasUnsent && !confirm(logout.dataset.unsentWarning)) return;
    await device.forget(() => true);
    for (const key of notes.keys().filter((each) => each.startsWith(`round:${device.user}:`))) notes.remove(key);
    // A device that can cache nothing holds nothing, and its user must still get out.
    await dropCachedPages().catch(() => {});
    // With no connection the server never hears of it, so the next page finishes the job.
    notes.set("loggingOut", device.user);
    submitLogout();
  });

  document.addEventListener("submit", async (event) => {
    const form = event.target;
    const { forget, needsSent } = form.dataset;
    if (event.defaultPrevented || !(forget || needsSent)) return;
    event.preventDefault();
    const isMeant = (row) => (row.audit ?? row.id) === (forget ?? needsSent);
    await (needsSent ? outbox.send() : device.refresh());
    if (needsSent && [...device.unsent(), ...device.all("photos")].some(isMeant)) {
      event.submitter?.removeAttribute("aria-busy");
      return alert(form.dataset.unsentWarning);
    }
    await device.forget(isMeant);
    const { name, value } = event.submitter ?? {};
    if (name) form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    form.submit();
  });

  if (isFromServer && notes.get("loggingOut") === String(device.user)) submitLogout();
  else if (isFromServer) prepare().catch(() => {});
})();
