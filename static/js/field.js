// The page that works with no connection: the pumps on this device, and the audit form.
"use strict";

(async () => {
  const STATIONS_SHOWN = 30;
  const TYPING_PAUSE_MS = 600;
  const byId = (id) => document.getElementById(id);
  const plain = (text) => text.trim().replace(/\s+/g, " ").toLowerCase();

  async function knownPlants() {
    try {
      const known = await (await fetch("/field/pumps.json")).json();
      if (known.user === device.user) return known;
    } catch {
      // Drafts on this device open without the list.
    }
    return { utilities: {}, stations: [] };
  }

  const [{ utilities, currencies, stations }] = await Promise.all([knownPlants(), outbox.ready]);
  const pumps = stations.flatMap((station) => station.pumps);

  // One for each audit: unsent work first, else the copy that was used last.
  function draftsHere() {
    const unsent = device.unsent().map(({ editor }) => editor);
    const rows = device
      .all("drafts")
      .filter((row) => row.place)
      .map((row) => ({ ...row, isWaiting: unsent.includes(row.editor) }));
    rows.sort((one, other) => other.isWaiting - one.isWaiting || other.touched - one.touched);
    return rows.filter((row, index) => (row.touched || row.isWaiting) && rows.findIndex(({ id }) => id === row.id) === index);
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
    };
  }

  function openForm(draft) {
    let timer;

    function showState() {
      const kept = device.draft(draft.editor);
      const isSent = kept !== undefined && !device.isUnsent(kept);
      const stateOfUnsent = kept?.error ? "gone" : (outbox.trouble() ?? "saving");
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
    byId("provisional").dataset.currency = currencies?.[draft.place.utility_id] ?? "";
    byId("audit-title").textContent = draft.title;
    history.replaceState(null, "", `/field/?draft=${draft.id}`);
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
    deviceForm.keep(draft).then(outbox.send);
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
    const cards = found.slice(0, STATIONS_SHOWN).map((station) => {
      const card = fromTemplate("station-card", { name: station.name, utility: utilities[station.utility] });
      for (const { place, entries } of station.pumps) {
        card.querySelector("ul").append(row(`/field/?start=${place.pump_id}`, place.pump, entries.model));
      }
      return card;
    });
    byId("stations").replaceChildren(...cards);
    byId("more-stations").hidden = found.length <= STATIONS_SHOWN;
  }

  function listDrafts() {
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
      const listed = ofUtility()
        .find(({ name }) => plain(name) === plain(place.station))
        ?.pumps.find((each) => plain(each.place.pump) === plain(place.pump));
      openForm(newDraft(listed?.place ?? place, listed?.entries));
    });
  }

  // The service worker answers with this page at other addresses too.
  const query = new URLSearchParams(location.search);
  const [, section, key] = location.pathname.split("/");
  const draft = draftsHere().find(({ id }) => id === (query.get("draft") ?? key));
  const toStart = pumps.find(({ place }) => place.pump_id === Number(query.get("start")));
  if (draft) return openForm(draft);
  if (toStart) return openForm(newDraft(toStart.place, toStart.entries));

  const isMeant = { stations: ({ id }) => id === Number(key), pumps: (each) => each.pumps.some(({ place }) => place.pump_id === Number(key)) };
  byId("search").value = (isMeant[section] && stations.find(isMeant[section])?.name) ?? "";
  byId("search").addEventListener("input", listStations);
  document.addEventListener("outbox", listDrafts);
  listStations();
  offerNewPump();
  listDrafts();
  byId("install-hint").hidden = !deviceStatus.storageExpires;
  byId("overview").hidden = false;
})();
