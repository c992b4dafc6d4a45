// Checks numbers on the device, against the limits that the server declares in data-limits.
// `readings` mirrors pumpcheck/intake/numbers.py, and a browser test holds the two together.
"use strict";

const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const NUMBER = /^([+-]?)(\d*|[1-9]\d{0,2}([.,'])\d{3}(?:\3\d{3})*)(?:([.,])(\d*))?([eE][+-]?\d{1,3})?$/;

function readings(typed) {
  const text = typed.trim().replace(/['’‘`´ʼ\s]/g, "'").replace(/[−–]/g, "-");
  if (AMBIGUOUS.test(text)) return [Number(text.replace(",", ".")), Number(text.replace(/[.,]/, ""))];
  const [match, sign, whole, group, mark, fraction, exponent] = text.match(NUMBER) ?? [];
  if (!match || text.length > 40 || !(whole || fraction) || (mark && mark === group)) return [];
  const value = Number(`${sign}0${whole.replace(/\D/g, "")}.${fraction || 0}${exponent ?? ""}`);
  return Number.isFinite(value) ? [value] : [];
}

function swissNumber(value, digits) {
  return writtenNumber(value, { maximumSignificantDigits: digits });
}

function judgeNumber(input) {
  const { low, high, whole, unit, sizes, unitEntry } = JSON.parse(input.dataset.limits);
  const chosen = input.form.elements[unitEntry]?.selectedOptions[0];
  const typedUnit = chosen?.text ?? unit;
  const size = sizes[chosen?.value] ?? 1;
  const meanings = readings(input.value);
  const possible = meanings.filter((each) => low <= each * size && each * size <= high);
  const refuse = (code, values) => ({
    error: jsonFromPage("range-texts")[code].replace(/\{(\w+)\}/g, (_, name) => values[name]),
  });

  if (!input.value.trim()) return {};
  if (!meanings.length) return refuse("not_a_number", { text: input.value });
  if (possible.length > 1) {
    const small = String(possible[0]).replace(/\.\d{3}$/, "$&0");
    return refuse("ambiguous_number", { text: input.value, small, large: possible[1] });
  }
  if (!possible.length) {
    const upper = `${swissNumber(high / size, 5)}\u00a0${typedUnit}`.trim();
    return refuse("out_of_range", { low: swissNumber(low / size, 5), high: upper });
  }
  if (whole && !Number.isInteger(possible[0])) return refuse("not_whole");
  const number = swissNumber(possible[0] * size, size === 1 ? 10 : 5);
  const echo = number === input.value.replace(".", formats.decimal_mark) && size === 1 ? undefined : `= ${number}\u00a0${unit}`.trim();
  return { value: possible[0] * size, unit: typedUnit, size, echo };
}

function checkRanges() {
  for (const input of entryForm.querySelectorAll("[data-limits]")) {
    const { error, echo } = input.closest(".field[hidden], details[hidden]") ? {} : judgeNumber(input);
    document.getElementById(`${input.id}-error`).textContent = error ?? "";
    document.getElementById(`${input.id}-echo`).textContent = echo ?? "";
  }
  markErrors();
  document.dispatchEvent(new Event("ranges-checked"));
}
