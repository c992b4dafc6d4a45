// Shows what coarse-check.js makes of the form, in the server's own words.
"use strict";

const provisional = (() => {
  const panel = document.getElementById("provisional");
  const method = jsonFromPage("method");
  let checks = jsonFromPage("other-checks") ?? {};
  const withUnit = (number, unit) => `${number}\u00a0${unit}`.trim();
  const filledIn = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);

  // These write numbers as pumpcheck/reports/numbers.py does.
  function written(value, options) {
    return Number.isFinite(value) ? writtenNumber(value, options) : "–";
  }
  const fixed = (value, decimals) => written(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  const exact = (value, digits = 4) => written(value, { maximumSignificantDigits: digits });
  const significant = (value) => written(value, { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
  const percent = (share) => withUnit(fixed(share * 100, 0), "%");

  function overLimit(share, limit) {
    const decimals = [0, 1, 2, 3].find((places) => fixed(share * 100, places) !== fixed(limit, places));
    return withUnit(fixed(share * 100, decimals ?? 0), "%");
  }

  // The values of pumpcheck/tools/coarse_check/report/wording.py that its warnings name.
  function placeholders({ given, figures }, units) {
    const kilowatts = (value) => withUnit(significant(value), "kW");
    const asTyped = (name, value, declared, digits = 4) => {
      const { unit, size } = units[name] ?? { unit: declared, size: 1 };
      return withUnit(exact(value / size, digits), unit);
    };
    const atSpeed = (name, design, declared, affinity) =>
      affinity === 1 ? asTyped(name, design, declared) : filledIn(method.texts.at_speed, { value: asTyped(name, design * affinity, declared, 3) });
    const metered = figures.power_source === "measured" ? figures.electrical_power_kw : 0;
    return {
      flow: asTyped("flow_l_s", figures.flow_l_s, "l/s"),
      head: asTyped("head_m", figures.head_m, "m"),
      design_flow: atSpeed("flow_l_s", given.design_flow_l_s, "l/s", figures.speed_ratio),
      design_head: atSpeed("head_m", given.design_head_m, "m", figures.speed_ratio ** 2),
      design_power: kilowatts(figures.design_power_kw),
      stage_head: withUnit(significant(figures.head_m / (given.stages ?? 1)), "m"),
      rated_power: asTyped("rated_power_kw", given.rated_power_kw, "kW"),
      rated_speed: withUnit(exact(given.rated_speed_rpm), method.texts.rpm),
      rated_input: kilowatts(figures.rated_input_power_kw),
      rated_frequency: withUnit(exact(figures.rated_frequency_hz), "Hz"),
      plate_power: kilowatts(figures.rated_input_power_kw || given.rated_power_kw),
      implied_efficiency: percent(given.rated_power_kw / figures.rated_input_power_kw),
      largest_power: withUnit(exact(Math.max(given.rated_power_kw ?? 0, metered)), "kW"),
      price: asTyped("price_per_kwh", figures.price_per_kwh, `${given.currency}/kWh`),
      frequency: withUnit(exact(given.vfd_frequency_hz), "Hz"),
      current_ratio: percent(figures.current_ratio),
      imbalance: overLimit(figures.current_imbalance, method.constants.imbalance_limit_pct),
      imbalance_limit: withUnit(exact(method.constants.imbalance_limit_pct), "%"),
      power: kilowatts(figures.electrical_power_kw),
      power_uncertainty: percent(figures.power_uncertainty),
      flow_uncertainty: percent(figures.flow_uncertainty),
      tanner: kilowatts(figures.tanner_power_kw),
      cross_check: kilowatts(figures.cross_check_power_kw),
      specific_speed: significant(figures.specific_speed),
      e_factor: fixed(figures.e_factor, 2),
      least_saving: filledIn(formats.money, { currency: given.currency === "EUR" ? formats.euro : given.currency, amount: exact(method.constants.least_saving_for_study, 3) }),
    };
  }

  function warningsInWords(result, units = {}) {
    if (result.refusal) {
      const values = Object.entries(result.refusal.values).map(([name, value]) => [name, exact(value, 5)]);
      return [filledIn(method.texts.problems[result.refusal.code], Object.fromEntries(values))];
    }
    const isBelowTables = !result.figures.has_reference && result.given.pump_type !== "vortex";
    const toldElsewhere = [...result.confirmed, ...(isBelowTables ? ["outside_table"] : [])];
    const { motor_type: motor, phases } = result.given;
    const variants = {
      power_meter_needed: (motor === "magnet" || phases === 1) && "power_meter_needed_for_motor",
      no_reference: isBelowTables && "below_tables",
    };
    const codes = result.warnings.filter((code) => !toldElsewhere.includes(code));
    return codes.map((code) => inWords("warnings", variants[code] || code, result, units));
  }

  function inWords(kind, code, result, units) {
    return filledIn(method.texts[kind][code], placeholders(result, units));
  }

  // As the report words its comparisons, and the next steps that follow from them.
  function adviceInWords(result) {
    const { kwh_m3: now, last_check: last, like_pump: like } = result.comparison ?? {};
    const compared = Object.entries({ last_check: last, like_pump: like }).filter(([, other]) => other);
    const steps = {
      clogging: compared.length > 0 && result.given.pump_type !== "clean_water",
      has_risen: last,
      like_pump: like,
      at_renewal: result.waits_for_renewal,
    };
    return [
      ...compared.map(([code, other]) => {
        const values = { now: significant(now), other: significant(other.kwh_m3), date: writtenDay(other.measured_on), pump: other.pump };
        return filledIn(method.texts.comparisons[code], values);
      }),
      ...Object.keys(steps)
        .filter((code) => steps[code])
        .map((code) => filledIn(method.texts.next_steps[code], { ...placeholders(result, {}), pump: like?.pump })),
    ];
  }

  function typedValues() {
    const confirmed = entryForm.elements.confirmed.value.split("+").filter(Boolean);
    const [values, units] = [{ currency: panel.dataset.currency, confirmed }, {}];
    for (const control of entryForm.querySelectorAll(".field:not([hidden], td) :is([data-limits], :checked[type=radio])")) {
      if (control.type === "radio") {
        const asFlag = { yes: true, no: false }[control.value];
        if (control.value) values[control.name] = control.name === "phases" ? Number(control.value) : (asFlag ?? control.value);
        continue;
      }
      const { value, error, unit, size } = judgeNumber(control);
      // A default must not stand in for a value that cannot be read.
      if (error) values[control.name] = NaN;
      if (value === undefined) continue;
      values[control.name] = value;
      if (size !== 1) units[control.name] = { unit, size };
    }
    return { values, units };
  }

  // The names of the empty fields that the server will ask for. See the conflicts in core/audit/inputs.py.
  function stillNeeded(values) {
    const isEmpty = (name) => !entryForm.elements[name].value.trim();
    const marked = entryForm.querySelectorAll(".field[data-needed]:not([hidden])");
    const needed = [...marked].map((field) => field.querySelector("[name]").name);
    const absentCurrents = method.limits.currents.filter(isEmpty);
    const isMetered = values.power_meter !== "direct" || !isEmpty("measured_power_kw");
    const canEstimate = values.motor_type !== "magnet" && values.phases !== 1;
    if (!isMetered && canEstimate) needed.push(...method.limits.motor_ratings);
    if (!isMetered && absentCurrents.length === 3) needed.push(canEstimate ? absentCurrents[0] : "measured_power_kw");
    if (absentCurrents.length === 1) needed.push(absentCurrents[0]);
    if (values.flow_source === "tank" && isEmpty("tank_diameter_m")) needed.push("tank_area_m2");
    if (values.motor_type === "magnet" && values.vfd_frequency_hz) needed.push("rated_frequency_hz");
    const diameters = ["suction_diameter_mm", "discharge_diameter_mm"];
    if (values.installation === "dry" && diameters.some((name) => name in values)) needed.push(...diameters);
    const inFormOrder = [...new Set([...entryForm.elements].map(({ name }) => name))];
    return inFormOrder.filter((name) => needed.includes(name) && isEmpty(name));
  }

  function fillList(name, items) {
    for (const part of document.querySelectorAll(`[data-if="${name}"]`)) part.hidden = !items.length;
    const asItem = (content) => {
      const item = document.createElement("li");
      item.append(content);
      return item;
    };
    panel.querySelector(`[data-if="${name}"] ul`).replaceChildren(...items.map(asItem));
  }

  function linkTo(name) {
    const label = document.getElementById(`field-${name}`).closest(".field").querySelector("legend, label");
    return Object.assign(document.createElement("a"), { href: `#field-${name}`, textContent: label.textContent });
  }

  function show() {
    const { values, units } = typedValues();
    const result = coarseCheck(values, method, checks);
    const { electrical_power_kw: power, efficiency, e_factor: eFactor, e_factor_uncertainty: uncertainty } = result.figures ?? {};
    const band = { low: fixed(Math.max(eFactor * (1 - uncertainty), 0), 2), high: fixed(eFactor * (1 + uncertainty), 2) };
    const warnings = [...(result.isImplausible ? [method.texts.implausible] : []), ...warningsInWords(result, units)];
    const needed = stillNeeded(values);
    const isComplete = !needed.length && !Object.values(values).includes(NaN);
    const verdict = isComplete ? method.texts.verdicts[result.verdict] : undefined;
    const shown = {
      power: significant(power),
      efficiency: fixed(efficiency * 100, 0),
      "e-factor": fixed(eFactor, 2),
      band: Number.isFinite(eFactor) ? filledIn(method.texts.band, band) : "",
      count: warnings.length,
      verdict: verdict?.title ?? "",
    };
    for (const slot of document.querySelectorAll("[data-provisional]")) slot.textContent = shown[slot.dataset.provisional];
    Object.assign(panel.querySelector("[data-provisional=verdict]"), { hidden: !verdict, className: `badge ${verdict?.tone ?? ""}` });
    fillList("warnings", warnings);
    fillList("advice", isComplete ? adviceInWords(result) : []);
    fillList("needed", needed.map(linkTo));
  }

  document.addEventListener("ranges-checked", show);
  return { method, filledIn, inWords, warningsInWords, adviceInWords, typedValues, compareWith: (others) => (checks = others) };
})();
