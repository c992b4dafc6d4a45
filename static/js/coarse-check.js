// The coarse check's figures, warnings, doubts and verdict, for a device with no signal.
// It follows pumpcheck/tools/coarse_check/core step by step, and tests/browser/test_provisional.py compares the two.
// A value that is not typed yet is undefined. What depends on it is NaN, and warns of nothing.
"use strict";

const coarseCheck = (() => {
  const CURRENTS = ["current_l1_a", "current_l2_a", "current_l3_a"];
  const known = Number.isFinite;
  const exceeds = (value, limit) => value - limit > 1e-9 * Math.max(1, Math.abs(limit));
  const isOutside = (value, low, high) => value < low || value > high;

  const codesThatHold = (holds) => Object.keys(holds).filter((code) => holds[code]);

  class Refusal {
    constructor(field, code, values = {}) {
      Object.assign(this, { field, code, values });
    }
  }

  function lookUp(rows, column, at) {
    if (!known(at)) return NaN;
    const keys = rows.map((row) => Object.values(row)[0]);
    const above = keys.findIndex((key) => key > at);
    if (above <= 0) return rows[above === 0 ? 0 : rows.length - 1][column];
    const share = Math.log(at / keys[above - 1]) / Math.log(keys[above] / keys[above - 1]);
    return rows[above - 1][column] + share * (rows[above][column] - rows[above - 1][column]);
  }

  const isBelow = (rows, at) => exceeds(Object.values(rows[0])[0], at);

  function isBeyond(rows, at) {
    return isOutside(at, Object.values(rows[0])[0], Object.values(rows[rows.length - 1])[0]);
  }

  function lastDigit(...counts) {
    const decimals = [0, 1, 2, 3].find((places) => counts.every((count) => Number(count.toFixed(places)) === count));
    return 10 ** -(decimals ?? 4);
  }

  function flowOf(given, { constants, limits }) {
    const tested = (test, lastField) => {
      if (isOutside(test.flow_l_s, ...limits.flow_l_s)) throw new Refusal(lastField, "test_flow_impossible", test);
      return { ...test, is_flow_tested: true };
    };
    if (known(given.tank_time_s)) {
      const change = Math.abs(given.tank_level_end_m - given.tank_level_start_m);
      if (change < limits.smallest_level_change_m) throw new Refusal("tank_level_end_m", "level_unchanged");
      const area = given.tank_area_m2 ?? (Math.PI * given.tank_diameter_m ** 2) / 4;
      const seen = ((area * change) / given.tank_time_s) * 1000;
      const other = given.tank_other_flow_l_s ?? 0;
      const seenUncertainty = Math.hypot(
        constants.tank_area_uncertainty_pct / 100,
        (Math.SQRT2 * constants.level_uncertainty_mm) / 1000 / change,
        constants.stopwatch_uncertainty_s / given.tank_time_s,
      );
      const spread = Math.hypot(seen * seenUncertainty, (other * constants.other_flow_uncertainty_pct) / 100);
      return tested({ flow_l_s: seen + other, flow_uncertainty: spread / (seen + other) }, "tank_time_s");
    }
    if (known(given.water_meter_time_s)) {
      const [start, end, time] = [given.water_meter_start_m3, given.water_meter_end_m3, given.water_meter_time_s];
      if (!known(end - start)) return {};
      if (end <= start) throw new Refusal("water_meter_end_m3", "meter_must_rise");
      const step = given.water_meter_step_m3 ?? lastDigit(start, end);
      const uncertainty = Math.hypot(constants.water_meter_uncertainty_pct / 100, step / (end - start), constants.stopwatch_uncertainty_s / time);
      return tested({ flow_l_s: ((end - start) / time) * 1000, flow_uncertainty: uncertainty }, "water_meter_time_s");
    }
    return { flow_l_s: given.flow_l_s, flow_uncertainty: constants.flow_uncertainty_pct / 100 };
  }

  function headOf(given, flow, { constants, limits }) {
    const gravity = constants.gravity_m_s2;
    const velocityHead = (diameter) => (diameter ? (flow / 1000 / ((Math.PI * (diameter / 1000) ** 2) / 4)) ** 2 / (2 * gravity) : 0);
    let head = given.head_m;
    if (!known(head)) {
      const standsInWater = given.installation !== "dry" || given.riser_loss_m;
      const rise = given.discharge_pressure_bar - (given.suction_pressure_bar ?? (standsInWater ? 0 : NaN));
      const velocity = velocityHead(given.discharge_diameter_mm) - velocityHead(given.suction_diameter_mm);
      head = (rise * 1e5) / (constants.density_kg_m3 * gravity) + given.gauge_height_m + velocity + (given.riser_loss_m ?? 0);
      if (isOutside(head, ...limits.head_m)) throw new Refusal("discharge_pressure_bar", "gauge_head_impossible", { head_m: head });
    }
    if (exceeds(given.throttle_loss_m, head)) throw new Refusal("throttle_loss_m", "throttle_above_head", { head_m: head });
    return head;
  }

  // Python rounds a half to the even number.
  function roundHalfEven(value) {
    return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
  }

  function motorOf(given, { limits }) {
    const speed = given.rated_speed_rpm;
    const hasUsualSlip = (hertz) => {
      const pairs = Math.floor((60 * hertz) / speed);
      return pairs >= 1 && !exceeds(1 - (speed * pairs) / (60 * hertz), limits.largest_usual_slip);
    };
    const frequency = given.rated_frequency_hz ?? (hasUsualSlip(60) && !hasUsualSlip(50) ? 60 : 50);
    return {
      rated_frequency_hz: frequency,
      pole_pairs: Math.max(roundHalfEven((60 * (given.motor_type === "magnet" ? 50 : frequency)) / speed), 1),
      speed_ratio: known(given.vfd_frequency_hz) ? given.vfd_frequency_hz / frequency : 1,
      rated_input_power_kw: (Math.sqrt(given.phases) * given.rated_voltage_v * given.rated_current_a * given.rated_power_factor) / 1000,
    };
  }

  function meteredPower(given, { constants, limits }) {
    const tested = (energy, time, stepShare, lastField) => {
      const power = (((given.transformer_ratio ?? 1) * energy) / time) * 3600;
      if (isOutside(power, ...limits.power_kw)) throw new Refusal(lastField, "test_power_impossible", { power_kw: power });
      const uncertainty = Math.hypot(constants.energy_meter_uncertainty_pct / 100, stepShare, constants.stopwatch_uncertainty_s / time);
      return { power, uncertainty, isTested: true };
    };
    if (known(given.measured_power_kw)) return { power: given.measured_power_kw, uncertainty: constants.metered_power_uncertainty_pct / 100 };
    if (known(given.pulse_time_s)) return tested(given.pulse_count / given.pulses_per_kwh, given.pulse_time_s, 0, "pulse_time_s");
    const [start, end] = [given.energy_meter_start_kwh, given.energy_meter_end_kwh];
    if (!known(given.energy_meter_time_s + end - start)) return null;
    if (end <= start) throw new Refusal("energy_meter_end_kwh", "meter_must_rise");
    const step = given.energy_meter_step_kwh ?? lastDigit(start, end);
    return tested(end - start, given.energy_meter_time_s, step / (end - start), "energy_meter_time_s");
  }

  function estimates(given, motor, ratio, { limits }) {
    const ratedReactive = Math.sqrt(1 - given.rated_power_factor ** 2);
    const leakage = -0.033 + 0.213 * ratedReactive + 0.021 * Math.log(given.rated_power_kw);
    const reactive = ratedReactive - leakage * (1 - ratio ** 2);
    const activeSquared = ratio ** 2 - reactive ** 2;
    const uncertainty = Math.abs((limits.magnetising_uncertainty * reactive * (1 - ratio ** 2)) / activeSquared);
    const isUsable = activeSquared > 0 && 2 * reactive * leakage < 1 && !exceeds(uncertainty, limits.largest_usable_uncertainty);
    if (!isUsable || given.motor_type !== "induction" || given.phases !== 3) return {};
    const fullLoad = motor.rated_input_power_kw * Math.min(motor.speed_ratio, 1);
    const slope = 1.3644 - 0.002565 * given.rated_power_kw;
    const load = -0.3612 + 0.00251 * given.rated_power_kw + slope * ratio;
    return {
      tanner_power_kw: slope > 0 && load > 0 ? load * fullLoad : NaN,
      cross_check_power_kw: (Math.sqrt(activeSquared) / given.rated_power_factor) * fullLoad,
      cross_check_uncertainty: uncertainty,
    };
  }

  function powerOf(given, motor, method) {
    const currents = CURRENTS.map((name) => given[name]).filter(known);
    const mean = currents.reduce((sum, current) => sum + current, 0) / currents.length;
    const ratio = mean / given.rated_current_a;
    const found = {
      mean_current_a: mean,
      current_ratio: ratio,
      current_imbalance: Math.max(...currents.map((current) => Math.abs(current - mean))) / mean,
      ...estimates(given, motor, ratio, method),
    };
    const [tanner, model] = [found.tanner_power_kw, found.cross_check_power_kw];
    const metered = meteredPower(given, method);
    const gap = Math.abs((metered?.power ?? tanner) / model - 1);
    const taken = (source, power, uncertainty) => ({
      ...found,
      power_source: source,
      electrical_power_kw: power,
      power_uncertainty: uncertainty,
      cross_check_gap: gap,
    });
    if (metered) return { ...taken("measured", metered.power, metered.uncertainty), is_power_tested: metered.isTested };

    const insists = method.constants.power_estimate === "tanner";
    if (!known(model) || (insists && !known(tanner))) return found;
    const uncertainty = Math.max(method.constants.estimated_power_uncertainty_pct / 100, found.cross_check_uncertainty);
    const tannerStands = insists || (known(gap) && !exceeds(gap, method.limits.largest_confirmed_gap));
    return tannerStands ? taken("tanner", tanner, uncertainty) : taken("motor_model", model, uncertainty);
  }

  function bestOf(given, figures, { tables, constants }) {
    const isSewage = given.pump_type !== "clean_water";
    const build = given.installation === "submersible" && !isSewage ? "submersible" : "dry";
    const speed = given.rated_speed_rpm * figures.speed_ratio;
    const [flow, stages] = [figures.flow_l_s, given.stages ?? 1];
    const specificSpeed = (speed * Math.sqrt(flow / 1000)) / (figures.head_m / stages) ** 0.75;
    const usualFactor = lookUp(tables.size_factor, "factor", flow) * (given.installation ? lookUp(tables.stage_factor, build, stages) : NaN);
    const multistageFactor = lookUp(tables.multistage_factor, "factor", flow);
    const isSmall = isBelow(tables.size_factor, flow);
    const isInAWell = (given.installation ?? "dry") !== "dry" || given.riser_loss_m > 0;
    const isMultistage = !isSewage && (stages > 1 || isInAWell) && (isSmall || multistageFactor > usualFactor);
    const isTooSmall = isSmall && (!isMultistage || isBelow(tables.multistage_factor, flow));
    const cleanWaterPump = lookUp(tables.hydraulic_efficiency, "efficiency", specificSpeed) * (isMultistage ? multistageFactor : usualFactor);
    const converter = given.vfd_frequency_hz && figures.power_source === "measured" ? constants.converter_efficiency_pct / 100 : 1;
    const [motors, column] =
      build === "dry" ? [tables.motor_dry, `poles_${Math.min(2 * figures.pole_pairs, 8)}`] : [tables.motor_submersible, "efficiency"];
    const overall = (pump) => pump * lookUp(motors, column, figures.hydraulic_power_kw / pump) * converter;
    const best = overall(cleanWaterPump * (isSewage ? lookUp(tables.sewage_factor, "factor", figures.flow_l_s) : 1));
    return {
      specific_speed: specificSpeed,
      best_efficiency: best,
      highest_e_factor: (overall(cleanWaterPump) / best) * (1 + constants.e_factor_tolerance_pct / 100),
      is_multistage: isMultistage,
      has_reference: given.pump_type !== "vortex" && !isTooSmall && !isBelow(tables.hydraulic_efficiency, specificSpeed),
    };
  }

  function figuresOf(given, method) {
    const { constants } = method;
    const hydraulicPower = (flow, head) => (constants.density_kg_m3 * constants.gravity_m_s2 * flow * head) / 1e6;
    const flow = flowOf(given, method);
    const head = headOf(given, flow.flow_l_s, method);
    const motor = motorOf(given, method);
    const duty = { ...flow, head_m: head, hydraulic_power_kw: hydraulicPower(flow.flow_l_s, head), ...motor, ...powerOf(given, motor, method) };
    const best = bestOf(given, duty, method);
    const efficiency = duty.hydraulic_power_kw / duty.electrical_power_kw;
    return {
      ...duty,
      ...best,
      efficiency,
      e_factor: efficiency / best.best_efficiency,
      e_factor_uncertainty: Math.hypot(duty.flow_uncertainty, constants.head_uncertainty_pct / 100, duty.power_uncertainty),
      design_power_kw: hydraulicPower(given.design_flow_l_s, given.design_head_m),
      price_per_kwh: given.price_per_kwh ?? given.energy_cost_per_year / (duty.electrical_power_kw * given.hours_per_year),
    };
  }

  function unitWarnings(given, figures, { limits }) {
    const metered = figures.power_source === "measured" ? figures.electrical_power_kw : 0;
    const plate = figures.rated_input_power_kw || given.rated_power_kw;
    const isPowerSuspect = Math.max(given.rated_power_kw ?? 0, metered) > limits.highest_power_ratio * plate;
    const headRatio = figures.head_m / (figures.speed_ratio ** 2 * given.design_head_m);
    return {
      flow_unit_suspect: figures.flow_l_s / (figures.speed_ratio * given.design_flow_l_s) > limits.highest_flow_ratio,
      head_unit_suspect: isOutside(headRatio, limits.lowest_head_ratio, limits.highest_head_ratio),
      power_unit_suspect: isPowerSuspect,
      design_unit_suspect: !isPowerSuspect && isOutside(figures.design_power_kw / given.rated_power_kw, limits.lowest_design_share, 1),
      price_unit_suspect: limits.cent_currencies.includes(given.currency) && isOutside(figures.price_per_kwh, ...limits.credible_prices_per_kwh),
    };
  }

  function readingWarnings(given, figures, { constants, limits }) {
    const isMetered = figures.power_source === "measured";
    const isLight = exceeds(limits.light_load_current_ratio, figures.current_ratio);
    const cannotEstimate = given.motor_type === "magnet" || given.phases === 1;
    const hasCurrents = known(figures.mean_current_a) && (cannotEstimate || known(figures.rated_input_power_kw + given.rated_power_kw));
    const meterGapLimit = Math.max(limits.largest_meter_gap, figures.cross_check_uncertainty);
    return {
      power_meter_needed: hasCurrents && !figures.power_source,
      power_estimate_uncertain: figures.power_source && !isMetered && (isLight || exceeds(figures.cross_check_uncertainty, limits.usual_estimate_uncertainty)),
      tanner_unconfirmed: figures.power_source === "tanner" && exceeds(figures.cross_check_gap, limits.largest_tanner_gap),
      power_mismatch: isMetered && !given.compensated && !given.vfd_frequency_hz && exceeds(figures.cross_check_gap, meterGapLimit),
      vfd_estimate: hasCurrents && !isMetered && known(given.vfd_frequency_hz),
      compensation: hasCurrents && !isMetered && given.compensated,
      current_imbalance: exceeds(figures.current_imbalance, constants.imbalance_limit_pct / 100),
      overcurrent: exceeds(figures.current_ratio, limits.overcurrent_ratio),
      flow_test_uncertain: figures.is_flow_tested && exceeds(figures.flow_uncertainty, limits.largest_test_uncertainty),
      power_test_uncertain: figures.is_power_tested && exceeds(figures.power_uncertainty, limits.largest_test_uncertainty),
    };
  }

  function plateWarnings(given, figures, { tables, limits }) {
    const implied = given.rated_power_kw / figures.rated_input_power_kw;
    const slip = 1 - (given.rated_speed_rpm * figures.pole_pairs) / (60 * figures.rated_frequency_hz);
    const lacksFlow = (rows) => isBeyond(rows, figures.flow_l_s);
    const isFlowOutside =
      given.pump_type === "clean_water"
        ? lacksFlow(tables.size_factor) && (!figures.is_multistage || lacksFlow(tables.multistage_factor))
        : lacksFlow(tables.size_factor) || lacksFlow(tables.sewage_factor);
    return {
      nameplate_inconsistent: known(given.rated_efficiency_pct)
        ? exceeds(Math.abs(implied - given.rated_efficiency_pct / 100), limits.largest_nameplate_gap)
        : implied < limits.lowest_implied_efficiency || implied >= 1,
      speed_unusual: given.motor_type === "induction" && isOutside(slip, 0, limits.largest_slip),
      frequency_suspect: exceeds(figures.speed_ratio, limits.highest_speed_ratio),
      stages_suspect: exceeds(figures.head_m / (given.stages ?? 1), limits.highest_stage_head_m),
      design_point_unknown: known(figures.hydraulic_power_kw) && !known(figures.design_power_kw),
      no_reference: !figures.has_reference,
      e_factor_very_low: figures.e_factor < limits.lowest_credible_e_factor,
      outside_table: isBeyond(tables.hydraulic_efficiency, figures.specific_speed) || isFlowOutside,
    };
  }

  function doubtsAmong(warnings, given, figures, { limits }) {
    const isHarmless = {
      stages_suspect: given.stages !== undefined,
      current_imbalance: !exceeds(figures.current_imbalance, limits.largest_credible_imbalance),
    };
    return warnings.filter((code) => limits.doubts.includes(code) && !isHarmless[code]);
  }

  function reasonsFor(given, figures, potential, { constants }) {
    const isOffDesign = (ratio) => exceeds(Math.abs(1 - ratio), constants.deviation_limit_pct / 100);
    const answers = (question) => ["motor", "pump", "system"].map((part) => given[`${question}_${part}`]);
    return codesThatHold({
      potential: exceeds(potential, constants.potential_limit_pct / 100),
      head_deviation: isOffDesign(figures.head_m / (figures.speed_ratio ** 2 * given.design_head_m)),
      flow_deviation: isOffDesign(figures.flow_l_s / (figures.speed_ratio * given.design_flow_l_s)),
      large_motor: exceeds(given.rated_power_kw ?? figures.electrical_power_kw, constants.large_motor_kw),
      renewal: answers("renewal").some((answer) => [true, "yes", "medium_term"].includes(answer)),
      maintenance: answers("maintenance").includes("high"),
      network_changed: given.network_changed,
      throttled: exceeds(given.throttle_loss_m / figures.head_m, constants.throttle_limit_pct / 100),
    });
  }

  function verdictOn(given, figures, isDoubted, method) {
    const potential = isDoubted || !figures.has_reference ? NaN : 1 - Math.min(figures.e_factor, 1);
    const saving = potential * figures.electrical_power_kw * given.hours_per_year * figures.price_per_kwh;
    const reasons = reasonsFor(given, figures, potential, method);
    const passes = figures.has_reference ? "ok" : "not_judged";
    const withoutReasons = known(figures.e_factor) ? passes : "check_inputs";
    return {
      reasons,
      saving_cost_a: saving,
      verdict: isDoubted ? "check_inputs" : reasons.length ? "fine_check" : withoutReasons,
      waits_for_renewal: String(reasons) === "potential" && exceeds(method.constants.least_saving_for_study, saving),
    };
  }

  // As core/audit/comparison.py. `checks` holds the pump's last check and its station's other pumps.
  function comparisonWith(checks, given, figures, { limits }) {
    const own = {
      kwh_m3: figures.electrical_power_kw / (figures.flow_l_s * 3.6),
      uncertainty: Math.hypot(figures.flow_uncertainty, figures.power_uncertainty),
      needed_head_m: figures.head_m - (given.throttle_loss_m ?? 0),
    };
    const isWorseThan = (other, headRatio = 1) => {
      const theirs = other.kwh_m3 * headRatio;
      return exceeds(own.kwh_m3 - theirs, Math.hypot(own.kwh_m3 * own.uncertainty, theirs * other.uncertainty));
    };
    const areNear = (one, other, ratio) => Math.max(one, other) <= ratio * Math.min(one, other);
    const isBetterLikePump = (other) =>
      other.is_sewage_pump === (given.pump_type !== "clean_water") &&
      areNear(own.needed_head_m, other.needed_head_m, limits.same_duty_head_ratio) &&
      areNear(figures.flow_l_s, other.flow_l_s, limits.same_size_flow_ratio) &&
      isWorseThan(other, Math.max(own.needed_head_m / other.needed_head_m, 1));
    const better = (checks.others ?? []).filter(isBetterLikePump).sort((one, other) => one.kwh_m3 - other.kwh_m3);
    const hasRisen = checks.last_check && isWorseThan(checks.last_check);
    return { kwh_m3: own.kwh_m3, last_check: hasRisen ? checks.last_check : undefined, like_pump: better[0] };
  }

  // Returns the result, or { refusal } for readings that cannot be.
  return (typed, method, checks = {}) => {
    const given = { ...method.defaults, ...typed };
    try {
      const figures = figuresOf(given, method);
      const parts = [unitWarnings, readingWarnings, plateWarnings];
      const warnings = codesThatHold(Object.assign({}, ...parts.map((part) => part(given, figures, method))));
      const raised = doubtsAmong(warnings, given, figures, method);
      const confirmed = raised.filter((code) => given.confirmed?.includes(code));
      const doubts = raised.filter((code) => !confirmed.includes(code));
      const isImplausible = exceeds(figures.e_factor / figures.highest_e_factor, 1);
      const isDoubted = isImplausible || doubts.length > 0;
      const comparison = isDoubted ? {} : comparisonWith(checks, given, figures, method);
      return { given, figures, warnings, doubts, confirmed, isImplausible, comparison, ...verdictOn(given, figures, isDoubted, method) };
    } catch (error) {
      if (error instanceof Refusal) return { refusal: error };
      throw error;
    }
  };
})();
