// Asks about each doubt at its field, with or without a signal. One tap mends or confirms the value.
"use strict";

(() => {
  const TYPING_PAUSE_MS = 700;
  // What most pumps score. Of several likely values, the one that comes nearest is offered.
  const USUAL_E_FACTOR = 0.85;
  const SLIPPED_DECIMALS = [0.1, 10, 0.01, 100, 0.001];
  const FLOW = ["flow_l_s", "tank_time_s", "water_meter_time_s"];
  const HEAD = ["head_m", "discharge_pressure_bar"];
  const POWER = ["measured_power_kw", "pulses_per_kwh", "energy_meter_time_s"];
  const CURRENTS = provisional.method.limits.currents;
  // The fields that may hold each doubt's slip, the likeliest first.
  const SUSPECTS = {
    flow_unit_suspect: [...FLOW, "design_flow_l_s"],
    head_unit_suspect: [...HEAD, "design_head_m"],
    power_unit_suspect: [...POWER, "rated_power_kw", "rated_current_a"],
    design_unit_suspect: ["design_flow_l_s", "design_head_m", "rated_power_kw"],
    price_unit_suspect: ["price_per_kwh", "energy_cost_per_year"],
    frequency_suspect: ["vfd_frequency_hz", "rated_frequency_hz"],
    stages_suspect: ["stages", ...HEAD],
    power_mismatch: [...POWER, ...CURRENTS],
    e_factor_very_low: [...HEAD, ...FLOW, ...POWER, ...CURRENTS],
    compensation: ["compensated"],
    current_imbalance: CURRENTS,
  };
  // Nothing tells a likelier value for these: a lost phase or a worn pump may be just what it seems.
  const WITHOUT_OFFER = ["stages_suspect", "compensation", "current_imbalance"];
  const { method, filledIn } = provisional;
  const confirmedInput = entryForm.elements.confirmed;
  const confirmedCodes = () => confirmedInput.value.split("+").filter(Boolean);
  let timer;
  let lastShown;

  // The typed number in each other unit, and with its decimal mark elsewhere.
  function alternativesFor(input, result, code) {
    const { value, size, unit } = judgeNumber(input);
    if (!value) return [];
    const { sizes, unitEntry, low, high } = JSON.parse(input.dataset.limits);
    const select = entryForm.elements[unitEntry];
    const number = value / size;
    const inOtherUnits = [...(select?.options ?? [])]
      .filter((option) => !option.selected)
      .map((option) => ({ number, unit: option.text, value: number * sizes[option.value], select, choice: option.value }));
    const isPerCent = input.name === "vfd_frequency_hz";
    const factors = isPerCent ? [result.figures.rated_frequency_hz / 100] : code === "e_factor_very_low" ? [] : SLIPPED_DECIMALS;
    const shifted = factors.map((factor) => ({ number: number * factor, unit, value: value * factor, isShifted: true }));
    return [...inOtherUnits, ...shifted]
      .filter((other) => low <= other.value && other.value <= high)
      .map((other) => ({ ...other, input, typed: `${swissNumber(number, 6)}\u00a0${unit}` }));
  }

  // The one change that leaves the fewest doubts. A wrong unit is likelier than a wrong digit.
  function likelyValue(code, values, result) {
    if (WITHOUT_OFFER.includes(code)) return undefined;
    const rank = ({ after, isShifted }) => [after.doubts.length, Number(Boolean(isShifted)), Math.abs(after.figures.e_factor - USUAL_E_FACTOR) || 0];
    const byRank = (one, other) => rank(one).map((part, index) => part - rank(other)[index]).find(Boolean) ?? 0;
    return SUSPECTS[code]
      .filter((name) => name in values && !CURRENTS.includes(name))
      .flatMap((name) => alternativesFor(entryForm.elements[name], result, code))
      .map((other) => ({ ...other, after: coarseCheck({ ...values, [other.input.name]: other.value }, method) }))
      .filter(({ after }) => after.figures && !after.isImplausible && !after.doubts.includes(code) && after.doubts.length < result.doubts.length)
      .sort(byRank)[0];
  }

  function fieldOf(code, values) {
    if (code === "current_imbalance") {
      const mean = CURRENTS.reduce((sum, name) => sum + (values[name] ?? 0), 0) / CURRENTS.length;
      const distance = (name) => Math.abs((values[name] ?? mean) - mean);
      return [...CURRENTS].sort((one, other) => distance(other) - distance(one))[0];
    }
    return code === "stages_suspect" ? "stages" : (SUSPECTS[code].find((name) => name in values) ?? SUSPECTS[code][0]);
  }

  function setConfirmed(codes) {
    confirmedInput.value = codes.join("+");
    announceChange(confirmedInput);
    show();
  }

  function mend({ input, select, choice, number, isShifted }) {
    if (isShifted) input.value = String(Number(number.toPrecision(6))).replace(/^[1-9]\d{0,2}\.\d{3}$/, "$&0").replace(".", formats.decimal_mark);
    else select.value = choice;
    announceChange(input);
    show();
  }

  function question({ codes, texts, offer }) {
    const likely = offer && `${swissNumber(offer.number, 6)}\u00a0${offer.unit}`;
    const box = fromTemplate("doubt-question", {
      text: texts.join(" "),
      offer: offer ? filledIn(method.texts.offer, { likely, typed: offer.typed }) : "",
      mend: offer ? filledIn(method.texts.mend, { likely }) : "",
    });
    Object.assign(box.querySelector("[data-slot=mend]"), { hidden: !offer, onclick: () => mend(offer) });
    box.querySelector("[data-confirm-value]").onclick = () => setConfirmed([...confirmedCodes(), ...codes]);
    // Where the currents were taken is a statement, and not a value.
    if (String(codes) === "compensation") box.querySelector("[data-confirm-value]").textContent = box.dataset.atTheMotor;
    return box;
  }

  function confirmation({ codes, texts }) {
    const box = fromTemplate("doubt-confirmed", { text: texts.join(" ") });
    box.querySelector("button").onclick = () => setConfirmed(confirmedCodes().filter((code) => !codes.includes(code)));
    return box;
  }

  // One box for each field. Two doubts often have one cause.
  function boxesFor(result, values, units) {
    const boxes = new Map();
    const offers = (result.doubts ?? []).map((code) => likelyValue(code, values, result)).filter(Boolean);
    for (const code of [...(result.doubts ?? []), ...(result.confirmed ?? [])]) {
      const isOpen = result.doubts.includes(code);
      const offer = isOpen ? offers.find(({ after }) => !after.doubts.includes(code)) : undefined;
      const name = offer?.input.name ?? fieldOf(code, values);
      const key = `${name} ${isOpen}`;
      if (!boxes.has(key)) boxes.set(key, { name, isOpen, offer, codes: [], texts: [] });
      boxes.get(key).codes.push(code);
      boxes.get(key).texts.push(provisional.inWords(isOpen ? "warnings" : "confirmed", code, result, units));
    }
    return [...boxes.values()];
  }

  function show() {
    clearTimeout(timer);
    const { values, units } = provisional.typedValues();
    const boxes = boxesFor(coarseCheck(values, method), values, units);
    // A box that is replaced under a finger would lose its tap.
    const content = JSON.stringify(boxes.map(({ name, texts, offer }) => [name, texts, offer?.typed, offer?.value]));
    if (content === lastShown) return;
    lastShown = content;
    entryForm.querySelectorAll(".doubt-box").forEach((box) => box.remove());
    for (const box of boxes) {
      const field = document.getElementById(`field-${box.name}`).closest(".field");
      field.after(box.isOpen ? question(box) : confirmation(box));
      if (box.isOpen) unfold(field);
    }
  }

  // A confirmation is for the value that was asked about. This runs before the form is saved.
  function withdrawConfirmations({ target }) {
    const name = target.name.replace("__unit", "");
    confirmedInput.value = confirmedCodes().filter((code) => !SUSPECTS[code]?.includes(name)).join("+");
  }

  entryForm.addEventListener("input", withdrawConfirmations, { capture: true });
  // Half a number is no slip, so a question waits for a pause.
  entryForm.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(show, TYPING_PAUSE_MS);
  });
  entryForm.addEventListener("filled", show);
  show();
})();
