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

// The page's entry of FORMATS in pumpcheck/reports/languages.py.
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
  // The service worker leaves uploads alone, so this one would end on the browser's error page.
  if (form.enctype === "multipart/form-data" && !navigator.onLine) {
    event.preventDefault();
    alert(document.body.dataset.offlineWarning);
    // Choosing the same file again must count as a change.
    if ("submitOnChange" in form.dataset) form.reset();
    return;
  }
  const token = form.elements.csrfmiddlewaretoken;
  if (token && csrfToken()) token.value = csrfToken();
  if ("busy" in form.dataset) event.submitter?.setAttribute("aria-busy", "true");
});

if (!document.body.dataset.user) notes.remove("loggingOut");

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(target)) menu.open = false;
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.form && "submitOnChange" in target.form.dataset) submitForm(target.form);
});

// Whoever has waited for a file gets it without another click.
document.addEventListener("htmx:load", ({ target }) => {
  target.querySelector("[data-follow-on-arrival]")?.click();
});
