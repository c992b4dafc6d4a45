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

  const { utilities, stations } = await knownPlants();
  const pumps = stations.flatMap((station) => station.pumps);

  // One for each audit: unsent work first, else the copy that was used last.
  async function draftsHere() {
    const unsent = (await outbox.unsent()).map(({ editor }) => editor);
    const rows = (await device.all("drafts")).filter((row) => row.place);
    rows.forEach((row) => (row.isWaiting = unsent.includes(row.editor)));
    rows.sort((one, other) => other.isWaiting - one.isWaiting || other.touched - one.touched);
    return rows.filter((row, index) => (row.touched || row.isWaiting) && rows.findIndex(({ id }) => id === row.id) === index);
  }

  function newDraft(place, entries = {}) {
    const today = new Date(Date.now() - new Date().getTimezoneOffset() * 60000);
    return {
      id: device.newId(),
      editor: device.newId().replaceAll("-", ""),
      title: `${place.station} · ${place.pump}`,
      place,
      entries: { ...entries, measured_on: today.toISOString().slice(0, 10) },
      seen_count: 0,
      sequence: 0,
      sentSequence: -1,
    };
  }

  function openForm(draft) {
    const saveState = byId("save-state");
    let timer;
    const keep = () => deviceForm.keep(draft).catch(() => (saveState.dataset.state = "unkept"));

    byId("overview").hidden = true;
    byId("audit").hidden = entryForm.hidden = false;
    byId("audit-title").textContent = draft.title;
    history.replaceState(null, "", `/field/?draft=${draft.id}`);
    outbox.open.id = draft.id;
    deviceForm.fill(draft.entries);
    deviceForm.showLastReadings(pumps.find(({ place }) => place.pump_id === draft.place.pump_id)?.last);
    deviceForm.offerCamera(draft);
    if (draft.entries.rated_power_kw) byId("section-water").scrollIntoView();
    checkRanges();

    entryForm.addEventListener("submit", (event) => event.preventDefault());
    entryForm.addEventListener("input", () => {
      draft.sequence++;
      if (saveState.dataset.state === "saved") saveState.dataset.state = "saving";
      byId("result-ready").hidden = true;
      keep();
      checkRanges();
      clearTimeout(timer);
      timer = setTimeout(outbox.send, TYPING_PAUSE_MS);
    });
    document.addEventListener("outbox", async ({ detail: { trouble } }) => {
      const stored = (await device.all("drafts")).find(({ editor }) => editor === draft.editor);
      if (stored?.sequence !== draft.sequence) return;
      const isWaiting = (await outbox.unsent()).some(({ editor }) => editor === draft.editor);
      saveState.dataset.state = stored.error ? "gone" : isWaiting ? (trouble ?? "saving") : "saved";
      byId("result-later").hidden = !isWaiting && navigator.onLine;
      byId("result-ready").hidden = !byId("result-later").hidden;
      byId("result-ready").firstElementChild.href = stored.url ?? "";
    });
    keep().then(outbox.send);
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

  async function listDrafts() {
    const rows = (await draftsHere()).map((draft) => {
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
  const draft = (await draftsHere()).find(({ id }) => id === (query.get("draft") ?? key));
  const toStart = pumps.find(({ place }) => place.pump_id === Number(query.get("start")));
  if (draft) return openForm(draft);
  if (toStart) return openForm(newDraft(toStart.place, toStart.entries));

  const isMeant = { stations: ({ id }) => id === Number(key), pumps: (each) => each.pumps.some(({ place }) => place.pump_id === Number(key)) };
  byId("search").value = (isMeant[section] && stations.find(isMeant[section])?.name) ?? "";
  byId("search").addEventListener("input", listStations);
  document.addEventListener("outbox", listDrafts);
  listStations();
  offerNewPump();
  await listDrafts();
  byId("overview").hidden = false;
})();
