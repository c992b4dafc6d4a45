// The page that works with no connection: the pumps on this device, and the audit form.
"use strict";

(async () => {
  const STATIONS_SHOWN = 30;
  const TYPING_PAUSE_MS = 600;
  const ANSWER_AWAITED_MS = 700;
  const byId = (id) => document.getElementById(id);
  const plain = (text) => text.trim().replace(/\s+/g, " ").toLowerCase();

  async function knownPlants() {
    try {
      const known = await (await fetch("/field/pumps.json")).json();
      if (known.user === device.user && notes.get("turnedAway") === null) return known;
    } catch {
      // Drafts on this device open without the list.
    }
    return { utilities: {}, stations: [] };
  }

  // A weak signal must not hold up the page, so a late answer only renews the lists.
  const asked = openDrafts.refresh();
  const patience = new Promise((resolve) => setTimeout(resolve, ANSWER_AWAITED_MS));
  await Promise.all([Promise.race([asked, patience]), outbox.ready]);
  const plants = await knownPlants();
  const { utilities, currencies } = plants;
  let { stations } = plants;
  const pumps = stations.flatMap((station) => station.pumps);

  // One for each audit: unsent work first, else the newest copy of this device or of the server.
  function draftsHere() {
    const unsent = device.unsent().map(({ editor }) => editor);
    const isTurnedAway = notes.get("turnedAway") !== null;
    const isOutdated = (row) => openDrafts.find(row.id)?.seen_count > row.seen_count;
    const rows = device
      .all("drafts")
      .filter((row) => row.place)
      .map((row) => ({ ...row, isWaiting: unsent.includes(row.editor) }))
      .filter((row) => row.isWaiting || (row.touched && !isTurnedAway && !isOutdated(row)));
    rows.sort((one, other) => other.isWaiting - one.isWaiting || other.touched - one.touched);
    const ofServer = openDrafts.all().map(({ id, url, title, place, entries, seen_count }) => {
      return { id, url, title, place, entries, seen_count, editor: device.newEditor(), sequence: 0, sentSequence: 0 };
    });
    return [...rows, ...ofServer].filter((row, index, all) => all.findIndex(({ id }) => id === row.id) === index);
  }

  const isAt = (place) => (draft) =>
    place.pump_id && draft.place.pump_id
      ? draft.place.pump_id === place.pump_id
      : draft.place.utility_id === place.utility_id && ["station", "pump"].every((name) => plain(draft.place[name]) === plain(place[name]));

  // One with readings goes before a blank one. The correction of a report is no check to continue.
  function openDraftAt(place, drafts = draftsHere()) {
    const own = drafts.filter(isAt(place)).filter(({ id }) => !openDrafts.find(id)?.is_revision);
    const hasReadings = ({ entries }) => provisional.method.limits.readings.some((name) => entries[name]);
    return own.find(hasReadings) ?? own[0];
  }

  // The form is cached once for all utilities, with signs in place of their money.
  function writeCurrency(utility) {
    const names = { "¤": currencies?.[utility] ?? "", "¢": plants.cent_names?.[utility] ?? "ct" };
    for (const unit of entryForm.querySelectorAll("span.unit:not(.calendar), .unit option")) {
      unit.textContent = unit.matches("[value^='¢']") ? unit.value.replace("¢", names["¢"]) : unit.textContent.replace("¤", names["¤"]);
    }
    for (const input of entryForm.querySelectorAll("[data-limits*='u00a4']")) {
      const limits = JSON.parse(input.dataset.limits);
      input.dataset.limits = JSON.stringify({ ...limits, unit: limits.unit.replace("¤", names["¤"]) });
    }
    byId("provisional").dataset.currency = names["¤"];
  }

  function checksBeside({ id, place }) {
    const own = pumps.find((pump) => pump.place.pump_id === place.pump_id);
    const station = stations.find((each) => each.utility === place.utility_id && plain(each.name) === plain(place.station));
    const others = (station?.pumps ?? []).filter((pump) => pump !== own).map(({ performance }) => performance);
    return { last_check: openDrafts.find(id)?.is_revision ? null : own?.performance, others: others.filter(Boolean) };
  }

  function newDraft(place, entries = {}) {
    const today = new Date(Date.now() - new Date().getTimezoneOffset() * 60000);
    return {
      id: device.newId(),
      editor: device.newEditor(),
      title: `${place.station} · ${place.pump}`,
      place,
      entries: { ...entries, measured_on: today.toISOString().slice(0, 10) },
      seen_count: 0,
      sequence: 0,
      sentSequence: -1,
      started: Date.now(),
    };
  }

  function openForm(draft) {
    let timer;

    function showState() {
      const kept = device.draft(draft.editor);
      const isSent = kept !== undefined && !device.isUnsent(kept);
      const stateOfUnsent = !kept ? "blank" : kept.error ? "gone" : (outbox.trouble() ?? "saving");
      const shown = deviceForm.showState(draft, isSent ? "saved" : stateOfUnsent);
      const hasResult = isSent && ["saved", "photo-refused"].includes(shown) && navigator.onLine;
      byId("result-ready").hidden = !hasResult;
      byId("result-ready").firstElementChild.href = kept?.url ?? "";
      return { shown, hasResult };
    }

    function showStateAndNotice() {
      const { shown, hasResult } = showState();
      // It promises that nothing is lost.
      byId("result-later").hidden = hasResult || shown === "unkept";
    }

    byId("overview").hidden = true;
    byId("audit").hidden = entryForm.hidden = false;
    byId("content").classList.remove("narrow");
    writeCurrency(draft.place.utility_id);
    provisional.compareWith(checksBeside(draft));
    byId("audit-title").textContent = draft.title;
    history.replaceState(null, "", `/field/?draft=${draft.id}${draft.place.pump_id ? `&start=${draft.place.pump_id}` : ""}`);
    Object.assign(outbox.open, { id: draft.id, editor: draft.editor });
    deviceForm.fill(draft.entries);
    deviceForm.showLastReadings(pumps.find(({ place }) => place.pump_id === draft.place.pump_id)?.last);
    deviceForm.offerCamera(draft, showStateAndNotice);
    if (draft.entries.rated_power_kw) byId("section-water").scrollIntoView();
    checkRanges();

    entryForm.addEventListener("submit", (event) => event.preventDefault());
    entryForm.addEventListener("input", () => {
      deviceForm.keepTyping(draft);
      showState();
      checkRanges();
      clearTimeout(timer);
      timer = setTimeout(outbox.send, TYPING_PAUSE_MS);
    });
    document.addEventListener("outbox", showStateAndNotice);
    // A tap on a pump makes no draft. The first keystroke or photo does.
    if (draft.sentSequence < 0 && !device.draft(draft.editor)) showStateAndNotice();
    else deviceForm.keep(draft).then(outbox.send);
  }

  function row(href, name, detail) {
    const element = fromTemplate("pump-row", { name, detail });
    element.firstElementChild.href = href;
    return element;
  }

  function listStations() {
    const wanted = plain(byId("search").value);
    const found = stations.filter((station) =>
      plain([utilities[station.utility], station.name, ...station.pumps.map(({ place }) => place.pump)].join(" ")).includes(wanted),
    );
    const drafts = draftsHere();
    const cards = found.slice(0, STATIONS_SHOWN).map((station) => {
      const card = fromTemplate("station-card", { name: station.name, utility: utilities[station.utility] });
      for (const { place, entries } of station.pumps) {
        const element = row(`/field/?start=${place.pump_id}`, place.pump, entries.model);
        if (openDraftAt(place, drafts)) {
          element.firstElementChild.append(fromTemplate("continue-tag"));
          element.append(Object.assign(fromTemplate("start-another"), { href: `/field/?start=${place.pump_id}&another` }));
        }
        card.querySelector("ul").append(element);
      }
      return card;
    });
    byId("stations").replaceChildren(...cards);
    byId("more-stations").hidden = found.length <= STATIONS_SHOWN;
  }

  function listDrafts() {
    byId("turned-away").hidden = notes.get("turnedAway") === null;
    const rows = draftsHere().map((draft) => {
      const element = row(`/field/?draft=${draft.id}`, draft.title, draft.entries.measured_on?.split("-").reverse().join("."));
      element.firstElementChild.append(fromTemplate(draft.isWaiting ? "unsent-tag" : "sent-tag"));
      return element;
    });
    byId("device-drafts").hidden = !rows.length;
    byId("device-drafts").querySelector("ul").replaceChildren(...rows);
  }

  function offerNewPump() {
    const { utility, station, pump } = byId("new-pump").elements;
    const ofUtility = () => stations.filter((each) => each.utility === Number(utility.value));
    const suggest = () => byId("station-names").replaceChildren(...ofUtility().map(({ name }) => new Option(name)));
    utility.append(...Object.entries(utilities).map(([id, name]) => new Option(name, id)));
    utility.addEventListener("change", suggest);
    suggest();
    byId("new-pump").addEventListener("submit", (event) => {
      event.preventDefault();
      const place = { utility_id: Number(utility.value), station: station.value.trim(), pump: pump.value.trim() };
      const isNamed = (...names) => names.every((name, index) => plain(name) === plain([place.station, place.pump][index]));
      const retired = [...(plants.retired_stations ?? []), ...(plants.retired_pumps ?? [])];
      byId("name-retired").hidden = !retired.some(([id, ...names]) => id === place.utility_id && isNamed(...names));
      if (!byId("name-retired").hidden) return;
      const listed = ofUtility()
        .find(({ name }) => plain(name) === plain(place.station))
        ?.pumps.find((each) => plain(each.place.pump) === plain(place.pump));
      openForm(openDraftAt(listed?.place ?? place) ?? newDraft(listed?.place ?? place, listed?.entries));
    });
  }

  // The service worker answers with this page at other addresses too.
  const query = new URLSearchParams(location.search);
  const [, section, key] = location.pathname.split("/");
  const draft = draftsHere().find(({ id }) => id === (query.get("draft") ?? key));
  const toStart = pumps.find(({ place }) => place.pump_id === Number(query.get("start")));
  if (draft) return openForm(draft);
  if (toStart) return openForm((!query.has("another") && openDraftAt(toStart.place)) || newDraft(toStart.place, toStart.entries));

  const isMeant = { stations: ({ id }) => id === Number(key), pumps: (each) => each.pumps.some(({ place }) => place.pump_id === Number(key)) };
  byId("search").value = (isMeant[section] && stations.find(isMeant[section])?.name) ?? "";
  byId("search").addEventListener("input", listStations);
  document.addEventListener("outbox", listDrafts);
  document.addEventListener("turned-away", () => {
    stations = [];
    byId("new-pump").closest("details").hidden = true;
    listStations();
    listDrafts();
  });
  asked.then(listStations).then(listDrafts);
  listStations();
  offerNewPump();
  listDrafts();
  byId("install-hint").hidden = !deviceStatus.storageExpires;
  byId("overview").hidden = false;
})();
