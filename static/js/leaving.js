// Asks before the user leaves work that only this page holds.
// iPads never fire beforeunload, so the page's own links and forms ask too.
"use strict";

(() => {
  const GRACE_MS = 1500;
  const LOOK_EVERY_MS = 50;
  const AGREEMENT_LASTS_MS = 10000;
  let agreedUntil = 0;
  let isAsking = false;

  const mustAsk = () => Date.now() > agreedUntil && (device.hasWorkInMemoryOnly() || Boolean(formWithUnsavedEdits()));

  async function holdBack(event, goOn) {
    event.preventDefault();
    event.stopImmediatePropagation();
    if (isAsking) return;
    isAsking = true;
    // The database or the server may be about to take it.
    for (let waited = 0; waited < GRACE_MS && device.hasWorkInMemoryOnly(); waited += LOOK_EVERY_MS) {
      await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
    }
    isAsking = false;
    if (mustAsk()) {
      if (!confirm(document.getElementById("device").dataset.leaveWarning)) return;
      agreedUntil = Date.now() + AGREEMENT_LASTS_MS;
    }
    goOn();
  }

  function onClick(event) {
    const link = event.target.closest("a[href]:not([href^='#'], [target=_blank], [download])");
    if (link && mustAsk()) holdBack(event, () => location.assign(link.href));
  }

  function onSubmit(event) {
    const { target: form, submitter } = event;
    if (form === formWithUnsavedEdits()) agreedUntil = Date.now() + AGREEMENT_LASTS_MS;
    // The others stay on the page, or ask a question of their own.
    const leaves = form.hasAttribute("action") && !form.matches("#logout, [data-forget]");
    if (leaves && mustAsk()) holdBack(event, () => submitForm(form, submitter));
  }

  addEventListener("click", onClick, { capture: true });
  addEventListener("submit", onSubmit, { capture: true });
  addEventListener("beforeunload", (event) => {
    if (!mustAsk()) return;
    event.preventDefault();
    event.returnValue = true; // Chrome before 119 needs this.
  });
})();
