// The round of meter readings, one station at a time. Each Save is one row of the outbox.
"use strict";

(async () => {
  const METERS = "/round/meters.json";
  const PATIENCE_MS = 2500;
  const STATIONS_SHOWN = 60;
  const byId = (id) => document.getElementById(id);
  const form = byId("station-round");
  const readOn = form.querySelector(".calendar input");
  const today = new Date(Date.now() - new Date().getTimezoneOffset() * 60000).toISOString().slice(0, 10);

  async function knownStations() {
    const patience = new AbortController();
    setTimeout(() => patience.abort(), PATIENCE_MS);
    const fresh = await fetch(METERS, { headers: { "HX-Request": "true" }, signal: patience.signal }).catch(() => null);
    if ([401, 403].includes(fresh?.status)) await forgetServersData().catch(() => {});
    const answer = fresh?.ok ? fresh : await window.caches?.match(METERS, { ignoreVary: true });
    const known = await answer?.json().catch(() => null);
    return known?.user === device.user ? known.stations : [];
  }

  const [stations] = await Promise.all([knownStations(), outbox.ready]);

  // The server's last two, and what this device has saved since it last heard from the server.
  function readingsOf(station, plant) {
    const saved = device.all("drafts").filter((row) => row.round?.station_id === station.id);
    const own = saved
      .sort((one, other) => one.started - other.started)
      .flatMap((row) => row.round.readings.filter(({ pump_id }) => pump_id === plant.pump_id).map((each) => ({ ...each, day: row.round.day, isUnsent: device.isUnsent(row) })));
    const inOrder = [...own.filter((each) => !each.isUnsent), ...plant.last, ...own.filter((each) => each.isUnsent)];
    const byDay = new Map(inOrder.map((each) => [each.day, { factor: plant.last[0]?.factor, ...each }]));
    return [...byDay.values()].sort((one, other) => one.day.localeCompare(other.day));
  }

  function listStations() {
    const words = byId("search").value.toLowerCase().split(/[\s·]+/);
    const namesOf = (station) => [station.utility, ...station.plants.map(({ name }) => name)].join(" ").toLowerCase();
    const found = stations.filter((station) => words.every((word) => namesOf(station).includes(word)));
    const hasSeveralUtilities = new Set(stations.map(({ utility }) => utility)).size > 1;
    const rows = found.slice(0, STATIONS_SHOWN).map((station) => {
      const last = station.plants.flatMap((plant) => readingsOf(station, plant).map(({ day }) => day)).sort().at(-1);
      const detail = [hasSeveralUtilities && station.utility, last && writtenDay(last)].filter(Boolean).join(" · ");
      const row = fromTemplate("station-row", { name: station.name, detail });
      row.querySelector("a").href = `/round/?station=${station.id}`;
      row.querySelector(".badge").hidden = last !== today;
      return row;
    });
    byId("round-stations").replaceChildren(...rows);
    byId("round-stations").hidden = !rows.length;
    byId("more-stations").hidden = found.length <= STATIONS_SHOWN;
    byId("no-stations").hidden = stations.length > 0;
  }

  function plantCard(station, plant) {
    const card = fromTemplate("plant-card", { name: plant.pump_id ? plant.name : "" });
    const box = card.querySelector(".doubt-box");
    const fieldOf = (name) => card.querySelector(`[data-counter=${name}]`);
    const inputOf = (name) => fieldOf(name).querySelector("input");
    const history = readingsOf(station, plant);
    let last;
    let answered = null;

    card.querySelector("[data-of-station]").hidden = Boolean(plant.pump_id);
    card.querySelector("header a").href = plant.url;
    for (const name of COUNTERS) {
      const id = `${name}-${plant.pump_id ?? "shared"}`;
      Object.assign(inputOf(name), { id, name: id });
      fieldOf(name).querySelector("label").htmlFor = id;
    }

    function showLast() {
      last = history.filter(({ day }) => day < readOn.value).at(-1);
      const sameDay = history.find(({ day }) => day === readOn.value);
      for (const name of COUNTERS) {
        const line = fieldOf(name).querySelector(".last");
        line.hidden = last?.[name] == null;
        if (!line.hidden) line.lastChild.textContent = `${swissNumber(last[name], 12)} (${writtenDay(last.day)})`;
        // A number with three decimals would be taken for thousands.
        if (sameDay?.[name] != null) inputOf(name).value ||= String(sameDay[name]).replace(/\.\d{3}$/, "$&0");
      }
    }

    function typed() {
      const values = { pump_id: plant.pump_id };
      let isSound = true;
      for (const name of COUNTERS) {
        const { value, error } = judgeNumber(inputOf(name));
        fieldOf(name).querySelector(".error").textContent = error ?? "";
        inputOf(name).setAttribute("aria-invalid", Boolean(error));
        if (value !== undefined) values[name] = value;
        isSound &&= !error;
      }
      return { values, isSound };
    }

    // Returns the reading, nothing for an empty card, or false while something is open.
    function check() {
      const { values, isSound } = typed();
      const question = questionAbout({ ...values, day: readOn.value }, last, plant.usual);
      const subject = JSON.stringify([question, question?.code === "falls" ? values[question.counter] : values]);
      box.hidden = !question || answered?.subject === subject;
      if (!box.hidden) ask(question, subject);
      if (!isSound || !box.hidden) return false;
      const restart = question?.code === "falls" ? answered.restart : "";
      return COUNTERS.some((name) => name in values) ? { ...values, restart } : undefined;
    }

    function ask({ code, counter }, subject) {
      fieldOf(counter).after(box);
      for (const line of box.querySelectorAll("[data-question]")) line.hidden = line.dataset.question !== code;
      box.querySelector("[data-mend]").onclick = () => inputOf(counter).select();
      for (const button of box.querySelectorAll("[data-answer]")) {
        button.hidden = code !== "falls" && button.dataset.answer !== "";
        button.onclick = () => {
          answered = { subject, restart: button.dataset.answer };
          check();
        };
      }
    }

    fieldOf("night_kwh").hidden = history.at(-1)?.night_kwh == null;
    card.addEventListener("change", check);
    return { card, plant, isInUse: history.length > 0, showLast, check };
  }

  function openStation(station, pumpId) {
    const cards = station.plants.map((plant) => plantCard(station, plant));
    const shared = cards.at(-1);
    const onlySharedIsRead = cards.length === 1 || (shared.isInUse && cards.filter(({ isInUse }) => isInUse).length === 1);
    for (const each of cards) each.card.hidden = each === shared ? !(shared.isInUse || onlySharedIsRead) : onlySharedIsRead;
    byId("station-name").textContent = station.name;
    byId("plants").replaceChildren(...cards.map(({ card }) => card));
    byId("show-other-meters").onclick = ({ target }) => {
      for (const part of form.querySelectorAll("#plants > .card, [data-counter]")) part.hidden = false;
      target.hidden = true;
    };

    // A call, or a look at another page, must not cost what was typed.
    const typing = `round:${device.user}:${station.id}`;
    const inputs = [...form.querySelectorAll("#plants input")];
    const kept = JSON.parse(notes.get(typing)) ?? {};
    Object.assign(readOn, { value: kept.day || today, max: today, required: true });
    byId("read-on").value = writtenDay(readOn.value);
    for (const input of inputs.filter(({ id }) => kept[id])) {
      input.value = kept[input.id];
      input.closest(".field").hidden = input.closest(".card").hidden = false;
    }
    form.addEventListener("input", () => {
      const typed = Object.fromEntries(inputs.map(({ id, value }) => [id, value]));
      notes.set(typing, JSON.stringify({ ...typed, day: readOn.value }));
    });
    readOn.addEventListener("change", () => cards.forEach(({ showLast }) => showLast()));
    cards.forEach(({ showLast }) => showLast());

    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const checked = cards.map(({ check }) => check());
      if (checked.includes(false)) return form.querySelector(".doubt-box:not([hidden]), [aria-invalid=true]").scrollIntoView({ block: "center" });
      const round = { station_id: station.id, day: readOn.value, readings: checked.filter(Boolean) };
      byId("nothing-typed").hidden = round.readings.length > 0 && readOn.validity.valid;
      if (!byId("nothing-typed").hidden || form.hidden) return;
      form.hidden = true;
      const editor = device.newEditor();
      const url = `/round/?station=${station.id}`;
      const row = { format: 1, editor, id: editor, title: station.name, url, round, sequence: 1, sentSequence: 0, started: Date.now(), touched: Date.now() };
      await device.update("drafts", editor, () => row);
      notes.remove(typing);
      outbox.send();
      history.replaceState(null, "", "/round/");
      byId("round-saved").lastChild.textContent = station.name;
      byId("round-saved").hidden = false;
      showStations();
    });
    form.hidden = false;
    cards.find(({ plant }) => pumpId && plant.pump_id === pumpId)?.card.scrollIntoView();
  }

  function showStations() {
    listStations();
    byId("round").hidden = false;
    scrollTo(0, 0);
  }

  byId("search").addEventListener("input", listStations);
  const query = new URLSearchParams(location.search);
  const pumpId = Number(query.get("pump"));
  const wanted = stations.find(({ id, plants }) => id === Number(query.get("station")) || plants.some(({ pump_id }) => pump_id === pumpId));
  if (wanted) openStation(wanted, pumpId);
  else showStations();
})();
