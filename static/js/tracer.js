// Collects the taps on a picture of a data sheet. The server turns them into a curve's points.
"use strict";

(() => {
  const MOST_POINTS = 8;
  const ZOOMS = [1, 2, 4];
  // Outside the form, so that its typing is not taken for an entry.
  const dialog = document.body.appendChild(document.getElementById("tracer"));
  const part = (selector) => dialog.querySelector(selector);
  const [picture, alert] = [part("img"), part("[role=alert]")];
  const steps = [...dialog.querySelectorAll("[data-step]")].map((element) => ({ element, name: element.dataset.step, places: [] }));
  const isAxis = (step) => !step.name.endsWith("_curve");
  let [table, current, zoom] = [null, 0, 0];

  async function ask(url, values) {
    const body = new FormData();
    for (const [name, value] of Object.entries(values)) if (value) body.append(name, value);
    const headers = { "X-CSRFToken": csrfToken(), "HX-Request": "true" };
    const response = await fetch(url, { method: "POST", body, headers }).catch(() => null);
    alert.hidden = Boolean(response?.ok);
    if (response?.ok) return response;
    alert.textContent = response?.status === 422 ? await response.text() : dialog.dataset.failed;
  }

  function draw() {
    steps.forEach(({ element }, index) => (element.hidden = picture.hidden || index !== current));
    for (const mark of dialog.querySelectorAll(".tap")) mark.remove();
    for (const step of steps) {
      step.places.forEach(([x, y], index) => {
        const mark = picture.parentElement.appendChild(document.createElement("span"));
        mark.className = step === steps[current] ? "tap current" : "tap";
        mark.dataset.number = isAxis(step) ? index + 1 : "";
        mark.style.left = `${100 * x}%`;
        mark.style.top = `${(100 * y * picture.naturalWidth) / picture.naturalHeight}%`;
      });
    }
    const { name, places } = steps[current];
    const isDone = places.length >= (isAxis(steps[current]) ? 2 : 3) || (name === "second" && !places.length);
    part("[data-next]").disabled = !isDone;
  }

  async function load() {
    const [file, sheet] = [part("[type=file]").files[0], part("[data-sheet]")?.value];
    const response = (file || sheet) && (await ask(dialog.dataset.picture, { file, sheet, page: part("[data-page]").value }));
    if (response) {
      URL.revokeObjectURL(picture.src);
      picture.src = URL.createObjectURL(await response.blob());
      await picture.decode();
      picture.hidden = false;
      for (const step of steps) step.places = [];
      current = 0;
    }
    draw();
  }

  async function finish() {
    const taps = { second_is: part("[data-step=second] [data-unit]").value };
    for (const step of steps) {
      const { element, name, places } = step;
      const values = [...element.querySelectorAll("[data-value]")].map(({ value }) => value);
      const unit = element.querySelector("[data-unit]")?.value;
      taps[name] = isAxis(step) ? (places.length ? { places, values, unit } : null) : places;
    }
    const response = await ask(dialog.dataset.points, { taps: JSON.stringify(taps) });
    if (response) {
      dialog.close();
      curves.fill(table, await response.json());
    } else {
      // Every tap and value stays, to be gone through and mended.
      current = 0;
      draw();
    }
  }

  // Places are in widths of the picture, so that they hold at any zoom.
  picture.addEventListener("click", ({ clientX, clientY }) => {
    const [box, step] = [picture.getBoundingClientRect(), steps[current]];
    if (step.places.length < (isAxis(step) ? 2 : MOST_POINTS)) step.places.push([(clientX - box.left) / box.width, (clientY - box.top) / box.width]);
    draw();
  });
  part("[data-next]").addEventListener("click", () => {
    if (current === steps.length - 1 || !steps[current].places.length) return finish();
    current += 1;
    draw();
  });
  part("[data-undo]").addEventListener("click", () => {
    if (!steps[current].places.pop()) current = Math.max(current - 1, 0);
    draw();
  });
  part("[data-zoom]").addEventListener("click", () => {
    zoom = (zoom + 1) % ZOOMS.length;
    picture.parentElement.style.width = `${100 * ZOOMS[zoom]}%`;
  });
  part("[data-close]").addEventListener("click", () => dialog.close());
  part("[data-sheet]")?.addEventListener("change", () => (part("[type=file]").value = ""));
  part(".filters").addEventListener("change", load);
  document.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-trace]")) return;
    table = target.closest("[data-curve]");
    dialog.showModal();
    if (picture.hidden) load();
  });
})();
