// Dates are text in the page's language. The browser's own date field, which follows the
// browser's language, lies unseen over a button and only lends its calendar.
"use strict";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// Mirrors `day` in pumpcheck/reports/numbers.py. Any other text stays as it is.
function writtenDay(text) {
  const [, year, month, day] = text.match(/^(\d{4})-(0[1-9]|1[0-2])-(\d\d)$/) ?? [];
  if (!year) return text;
  const parts = { d: day, j: Number(day), m: month, M: MONTHS[month - 1], Y: year };
  return formats.day.replaceAll("/", ".").replace(/[djmMY]/g, (letter) => parts[letter]);
}

function writeDays() {
  for (const input of document.querySelectorAll("input[data-day]")) {
    if (input !== document.activeElement) input.value = writtenDay(input.value);
  }
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".calendar input")) target.showPicker?.();
});
document.addEventListener("input", (event) => {
  if (!event.target.matches(".calendar input") || !event.target.value) return;
  event.target.closest(".control").querySelector("[data-day]").value = writtenDay(event.target.value);
}, { capture: true });
