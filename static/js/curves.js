// Fills a form's curve, and the fields that go with it, from the catalogue or from a picture.
"use strict";

const curves = (() => {
  const { search, utility, currency } = document.getElementById("curves").dataset;
  const controlsOf = (table, column) => table.querySelectorAll(`td [name$=".${column}"]`);

  function set(name, value) {
    const control = entryForm.elements[name];
    if (control) control.value = value ?? "";
    // What comes from the server is in the declared unit, which stands first.
    const unit = entryForm.elements[`${name}__unit`];
    if (unit) unit.selectedIndex = 0;
  }

  // Sets the switches on which an element depends.
  function reveal(element) {
    for (let part = element.closest("[data-when]"); part; part = part.parentElement.closest("[data-when]")) {
      for (const condition of part.dataset.when.split(" ")) {
        const [name, wanted] = condition.split("=");
        if (!wanted.split("|").includes(entryForm.elements[name].value)) set(name, wanted.split("|")[0]);
      }
    }
    unfold(element);
  }

  // `values` are entries such as `curve.0.flow_l_s`.
  function fill(table, values) {
    const name = table.dataset.curve;
    reveal(table);
    for (const select of table.querySelectorAll("th select")) select.selectedIndex = 0;
    for (const cell of table.querySelectorAll("td [name]")) cell.value = values[`curve${cell.name.slice(name.length)}`] ?? "";
    const used = ["power_kw", "efficiency_pct"].flatMap((column) => [...controlsOf(table, column)]).find((cell) => cell.value);
    if (used) reveal(used);
    showFilledFields();
    announceChange(table.querySelector("td [name]"));
  }

  async function take(button) {
    const tables = [...entryForm.querySelectorAll(`[data-curve^="${button.dataset.into}"]`)];
    const isFree = (table) => [...table.closest(".section").querySelectorAll("input[type=text]")].every(({ value }) => !value);
    const table = button.closest("[data-curve]") ?? (tables.length === 1 ? tables[0] : tables.find(isFree));
    // No offer that someone has typed is overwritten.
    if (!table) return tables.at(-1).closest(".section").scrollIntoView();
    const response = await fetch(`${button.dataset.take}?${new URLSearchParams({ utility, currency })}`);
    if (!response.ok) return;
    const values = await response.json();
    for (const [value, field] of Object.entries(JSON.parse(table.dataset.picks))) set(field, values[value]);
    if (button.dataset.dutyPumps) set("duty_pumps", button.dataset.dutyPumps);
    table.querySelector(".picker").hidden = true;
    fill(table, values);
  }

  async function list(picker) {
    const words = picker.querySelector("input").value;
    const response = await fetch(`${search}?${new URLSearchParams({ q: words })}`, { headers: { "HX-Request": "true" } });
    const found = response.ok ? await response.text() : "";
    if (words === picker.querySelector("input").value) picker.querySelector("ul").innerHTML = found;
  }

  for (const picker of entryForm.querySelectorAll(".picker")) {
    picker.addEventListener("input", (event) => {
      event.stopPropagation();
      list(picker);
    });
  }
  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-take]")) take(target);
    if (target.matches("[data-pick]")) {
      const picker = target.closest("[data-curve]").querySelector(".picker");
      picker.hidden = !picker.hidden;
      list(picker);
    }
  });
  return { fill };
})();
