// Shows what coarse-check.js makes of the form, in the server's own words.
"use strict";

const provisional = (() => {
  const panel = document.getElementById("provisional");
  const method = jsonFromPage("method");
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

  // The values of pumpcheck/audits/report/wording.py that its warnings name.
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
      stage_head: withUnit(significant(figures.head_m / given.stages), "m"),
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
    };
  }

  function warningsInWords(result, units = {}) {
    if (result.refusal) {
      const values = Object.entries(result.refusal.values).map(([name, value]) => [name, exact(value, 5)]);
      return [filledIn(method.texts.problems[result.refusal.code], Object.fromEntries(values))];
    }
    const { motor_type: motor, phases } = result.given;
    const fitted = (code) => (code === "power_meter_needed" && (motor === "magnet" || phases === 1) ? `${code}_for_motor` : code);
    return result.warnings.map((code) => filledIn(method.texts.warnings[fitted(code)], placeholders(result, units)));
  }

  function typedValues() {
    const [values, units] = [{}, {}];
    for (const control of entryForm.querySelectorAll(".field:not([hidden]) :is([data-limits], :checked[type=radio])")) {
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

  function show() {
    const { values, units } = typedValues();
    const result = coarseCheck({ ...values, currency: panel.dataset.currency }, method);
    const { electrical_power_kw: power, efficiency, e_factor: eFactor, e_factor_uncertainty: uncertainty } = result.figures ?? {};
    const band = { low: fixed(Math.max(eFactor * (1 - uncertainty), 0), 2), high: fixed(eFactor * (1 + uncertainty), 2) };
    const warnings = [...(result.isImplausible ? [method.texts.implausible] : []), ...warningsInWords(result, units)];
    const shown = {
      power: significant(power),
      efficiency: fixed(efficiency * 100, 0),
      "e-factor": fixed(eFactor, 2),
      band: Number.isFinite(eFactor) ? filledIn(method.texts.band, band) : "",
      count: warnings.length,
    };
    for (const slot of document.querySelectorAll("[data-provisional]")) slot.textContent = shown[slot.dataset.provisional];
    for (const part of document.querySelectorAll("[data-if-warned]")) part.hidden = !warnings.length;
    panel.querySelector("ul").replaceChildren(...warnings.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
  }

  document.addEventListener("ranges-checked", show);
  return { warningsInWords };
})();
