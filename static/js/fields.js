// Behaviour of entry forms: fields that depend on others, Next, the sign key, table rows.
"use strict";

const entryForm = document.querySelector("form[data-entries]");
const LEAST_ROWS = 3;
const COLUMNS_THAT_ALWAYS_FIT = 4;
const COLUMN_WIDTH_PX = 86;

function announceChange(input) {
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function showRelevantFields() {
  for (const field of entryForm.querySelectorAll("[data-when]")) {
    const applies = field.dataset.when.split(" ").every((condition) => {
      const [name, wanted] = condition.split("=");
      return wanted.split("|").includes(entryForm.elements[name].value);
    });
    field.toggleAttribute("hidden", !applies);
  }
  for (const body of entryForm.querySelectorAll(".entry-table tbody")) {
    const rows = [...body.rows];
    const isUsed = (row) => row.contains(document.activeElement) || cellsOf(row).some((cell) => cell.value);
    const last = Math.max(rows.findLastIndex(isUsed) + 1, LEAST_ROWS - 1);
    rows.forEach((row, index) => (row.hidden = index > last));
  }
  stackWideTables();
}

function stackWideTables() {
  for (const table of entryForm.querySelectorAll(".entry-table")) {
    const columns = table.querySelectorAll("th:not([hidden])").length;
    const fits = columns <= COLUMNS_THAT_ALWAYS_FIT || columns * COLUMN_WIDTH_PX <= table.clientWidth;
    table.classList.toggle("stacked", !fits);
  }
}

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

// For values that a script has filled in: what is in use must not stay folded away.
function showFilledFields() {
  showRelevantFields();
  writeDays();
  for (const field of entryForm.querySelectorAll(".rare .field:not([hidden])")) {
    const isUsed = field.querySelector("input[type=text]")?.value || field.querySelector("label:not(:first-child) > :checked");
    if (isUsed) field.closest("details").open = true;
  }
}

function cellsOf(row) {
  return [...row.querySelectorAll("td:not([hidden]) :is(input, select)")];
}

// Spreads a block copied from a spreadsheet over the cells. What does not fit is not pasted at all.
function pasteBlock(event) {
  const row = event.target.closest(".entry-table tbody tr");
  const text = event.clipboardData.getData("text").replace(/(^|[^\r\n])[\r\n]+$/, "$1");
  if (!row || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const firstColumn = cellsOf(row).indexOf(event.target);
  const pairs = text.split(/\r?\n/).flatMap((line, down) => {
    const below = row.parentElement.rows[row.sectionRowIndex + down];
    return line.split("\t").map((value, across) => [below && cellsOf(below)[firstColumn + across], value.trim()]);
  });
  const optionFor = (cell, value) => [...cell.options].find((each) => [each.value, each.text].includes(value));
  if (pairs.some(([cell, value]) => !cell || (cell.options && !optionFor(cell, value)))) {
    document.getElementById(`${event.target.id}-error`).textContent = jsonFromPage("range-texts").block_does_not_fit;
    return;
  }
  for (const [cell, value] of pairs) cell.value = cell.options ? optionFor(cell, value).value : value;
  announceChange(event.target);
}

function markErrors() {
  for (const error of entryForm.querySelectorAll(".field .error")) {
    const input = error.closest(".field").querySelector("input[type=text], textarea");
    input?.setAttribute("aria-invalid", error.textContent !== "");
    if (error.textContent) unfold(error);
  }
}

function focusNextField(current) {
  const inputs = [...entryForm.querySelectorAll("input[type=text], textarea")];
  const next = inputs
    .slice(inputs.indexOf(current) + 1)
    .find((input) => !input.closest("[hidden], details:not([open])"));
  if (next) next.focus();
  else current.blur();
}

function flipSign(input) {
  const text = input.value.trim();
  input.value = /^[-−]/.test(text) ? text.slice(1) : `-${text}`;
  input.focus();
  announceChange(input);
}

let touchedRow = null;

// Adds a row at the end and moves the values down, so that names and ids stay in order.
function insertRow(body) {
  const number = body.rows.length;
  const added = body.appendChild(body.rows[number - 1].cloneNode(true));
  added.innerHTML = added.innerHTML
    .replaceAll(`"field-${number - 1}-`, `"field-${number}-`)
    .replaceAll(`name="${number - 1}.`, `name="${number}.`)
    .replaceAll(`, ${number}"`, `, ${number + 1}"`);
  const inputs = [...body.rows].map((row) => [...row.querySelectorAll("input")]);
  const gap = touchedRow?.sectionRowIndex ?? number;
  for (let row = number; row > gap; row--) {
    inputs[row].forEach((input, column) => (input.value = inputs[row - 1][column].value));
  }
  inputs[gap].forEach((input) => (input.value = ""));
  inputs[gap][0].focus();
  announceChange(inputs[gap][0]);
}

entryForm.addEventListener("input", showRelevantFields);
entryForm.addEventListener("toggle", stackWideTables, { capture: true });
window.addEventListener("resize", stackWideTables);
entryForm.addEventListener("paste", pasteBlock);
entryForm.addEventListener("focusin", ({ target }) => {
  touchedRow = target.closest(".sheet tr") ?? touchedRow;
  const mark = target.closest("[data-mark]")?.dataset.mark;
  for (const part of entryForm.querySelectorAll("svg [data-mark]")) {
    part.classList.toggle("current", part.dataset.mark === mark);
  }
});
entryForm.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  if (!event.target.matches("[type=radio]")) focusNextField(event.target);
});

document.addEventListener("click", (event) => {
  const { target } = event;
  if (target.matches(".sign")) flipSign(target.previousElementSibling);
  if (target.matches("[data-insert-row]")) insertRow(entryForm.querySelector(".sheet tbody"));
  const field = document.getElementById(target.closest("a[href^='#field-']")?.getAttribute("href").slice(1));
  if (field) {
    event.preventDefault();
    unfold(field);
    field.scrollIntoView({ block: "center" });
    (field.querySelector("input") ?? field).focus({ preventScroll: true });
  }
});

document.addEventListener("htmx:afterSettle", markErrors);
showRelevantFields();
markErrors();
entryForm.querySelector(".error:not(:empty)")?.scrollIntoView({ block: "center" });
