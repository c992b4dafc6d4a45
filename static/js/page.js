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

function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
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
  const token = form.elements.csrfmiddlewaretoken;
  if (token && csrfToken()) token.value = csrfToken();
  if ("busy" in form.dataset) event.submitter?.setAttribute("aria-busy", "true");
});

if (!document.body.dataset.user) localStorage.removeItem("loggingOut");

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(target)) menu.open = false;
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.form && "submitOnChange" in target.form.dataset) target.form.requestSubmit();
});
