// What a round asks about at once. The server's cleaning decides later what counts.
"use strict";

const COUNTERS = ["energy_kwh", "night_kwh", "volume_m3", "hours_h"];

// `usual` holds the last year's kWh/m³ and m³ a day. Returns {code, counter}, or nothing.
function questionAbout(now, last, usual) {
  const FAR_OFF = 1.25;
  const MOST_TIMES_THE_USUAL_WATER = 4;
  const STANDBY_SHARE = 0.1;
  if (!last) return;
  const rise = (name) => (now[name] == null || last[name] == null ? null : now[name] - last[name]);
  const days = (Date.parse(now.day) - Date.parse(last.day)) / 86400000;

  const fallen = COUNTERS.find((name) => rise(name) < 0);
  if (fallen) return { code: "falls", counter: fallen };
  if (rise("hours_h") > 24 * (days + 1)) return { code: "hours", counter: "hours_h" };
  const water = rise("volume_m3");
  if (!usual || water === null) return;
  if (water > MOST_TIMES_THE_USUAL_WATER * usual.m3_a_day * (days + 1)) return { code: "far_off", counter: "volume_m3" };

  const awaitsNight = last.night_kwh != null && now.night_kwh == null;
  if (rise("energy_kwh") === null || awaitsNight) return;
  const energy = (rise("energy_kwh") + rise("night_kwh")) * (last.factor ?? 1);
  const expected = usual.kwh_m3 * water;
  const isStandby = Math.max(energy, expected) < STANDBY_SHARE * usual.kwh_m3 * usual.m3_a_day * days;
  if (!isStandby && (energy > FAR_OFF * expected || expected > FAR_OFF * energy)) return { code: "far_off", counter: "energy_kwh" };
}
