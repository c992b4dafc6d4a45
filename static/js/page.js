// What every page needs: templates, confirmations, and a CSRF token that survives a new login.
"use strict";

// Fills a <template> by its id. Values go in as text, into the elements named by data-slot.
function fromTemplate(id, texts = {}) {
  const element = document.getElementById(id).content.firstElementChild.cloneNode(true);
  for (const slot of element.querySelectorAll("[data-slot]")) {
    slot.textContent = texts[slot.dataset.slot] ?? "";
  }
  return element;
}

function jsonFromPage(id) {
  return JSON.parse(document.getElementById(id)?.textContent ?? "null");
}

// The page's Formats, from pumpcheck/reports/languages.py.
const formats = JSON.parse(document.documentElement.dataset.formats);

// Writes as pumpcheck/reports/numbers.py does. `options` are those of Intl.NumberFormat.
function writtenNumber(value, options) {
  const marks = { ",": formats.group_mark, ".": formats.decimal_mark, "-": "−" };
  return value.toLocaleString("en-US", options).replace(/[,.-]/g, (mark) => marks[mark]);
}

function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
}

// localStorage, which throws where it is blocked or full.
const notes = (() => {
  function attempt(work, otherwise) {
    try {
      return work();
    } catch {
      return otherwise;
    }
  }

  function set(key, text) {
    localStorage.setItem(key, text);
    return true;
  }

  return {
    keys: () => attempt(() => Object.keys(localStorage), []),
    get: (key) => attempt(() => localStorage.getItem(key), null),
    set: (key, text) => attempt(() => set(key, text), false),
    remove: (key) => attempt(() => localStorage.removeItem(key)),
  };
})();

// The field page itself stays: it holds no utility's data, and unsent work opens in it.
async function forgetServersData() {
  notes.remove("openDrafts");
  notes.set("turnedAway", "yes");
  for (const name of (await window.caches?.keys()) ?? []) {
    for (const path of ["/field/pumps.json", "/round/meters.json"]) await (await caches.open(name)).delete(path, { ignoreVary: true });
  }
}

// Says that a form did not reach the server. The page stays as it is, with all that was typed.
function showNothingSaved() {
  document.getElementById("nothing-saved").hidden = false;
  document.querySelectorAll("[aria-busy]").forEach((button) => button.removeAttribute("aria-busy"));
  lastSubmit = {};
}

// A form with a Save button holds its edits alone. intake/edit_guard.html marks those forms.
const formWithUnsavedEdits = () => document.querySelector("[data-saved=no]")?.form;

document.addEventListener("input", ({ target }) => {
  const mark = target.form?.querySelector("[data-saved=yes]");
  if (!mark) return;
  mark.dataset.saved = "no";
  document.dispatchEvent(new Event("edited"));
});

const DOUBLE_TAP_MS = 600;
let lastSubmit = {};

// As form.requestSubmit, which Safari before 16 lacks.
function submitForm(form, submitter) {
  if (submitter?.isConnected) return submitter.click();
  const button = form.appendChild(Object.assign(document.createElement("button"), { hidden: true }));
  button.click();
  button.remove();
}

document.addEventListener("htmx:configRequest", ({ detail }) => {
  detail.headers["X-CSRFToken"] = csrfToken();
  delete detail.parameters.csrfmiddlewaretoken;
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) {
    event.preventDefault();
    return;
  }
  const isPost = form.getAttribute("method") === "post";
  if (isPost && !navigator.onLine && !("withoutSignal" in form.dataset)) {
    event.preventDefault();
    showNothingSaved();
    // Choosing the same file again must count as a change.
    if ("submitOnChange" in form.dataset) form.reset();
    return;
  }
  const isSecondTap = form === lastSubmit.form && event.submitter === lastSubmit.submitter && event.timeStamp - lastSubmit.at < DOUBLE_TAP_MS;
  if (isPost && isSecondTap) return event.preventDefault();
  lastSubmit = { form, submitter: event.submitter, at: event.timeStamp };
  document.getElementById("nothing-saved").hidden = true;
  const token = form.elements.csrfmiddlewaretoken;
  if (token && csrfToken()) token.value = csrfToken();
  if ("busy" in form.dataset) event.submitter?.setAttribute("aria-busy", "true");
});

// The service worker tells every page, and the one that has just sent a form knows itself.
navigator.serviceWorker?.addEventListener("message", ({ data }) => {
  if (data.unsent && lastSubmit.form && new URL(lastSubmit.form.getAttribute("action") ?? "", location).href === data.unsent) showNothingSaved();
});

if (!document.body.dataset.user) {
  notes.remove("loggingOut");
  forgetServersData().catch(() => {});
}

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(target)) menu.open = false;
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.form && target.closest("[data-submit-on-change]")) submitForm(target.form);
});

// Whoever has waited for a file gets it without another click.
document.addEventListener("htmx:load", ({ target }) => {
  target.querySelector("[data-follow-on-arrival]")?.click();
});
