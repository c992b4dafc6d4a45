// Draws each element that carries a plotly figure in data-chart.
"use strict";

// plotly.js is large, so it loads beside the page and holds up nothing else.
const plotlyLoaded = new Promise((resolve) => {
  const script = document.createElement("script");
  script.src = document.currentScript.dataset.plotly;
  script.onload = resolve;
  document.head.append(script);
});

// A name tries these distances from its place, in pixels, and each in twelve directions.
const NAME_DISTANCES = [9, 20, 36, 56];
const NAME_SIZE = 12;
const BAR_LABEL_LINE_PX = 22;

function overlap(one, other) {
  return (
    Math.abs(one.x - other.x) < one.halfWidth + other.halfWidth &&
    Math.abs(one.y - other.y) < one.halfHeight + other.halfHeight
  );
}

function freeBox(spot, halfWidth, halfHeight, taken, frame) {
  for (const distance of NAME_DISTANCES) {
    for (let turn = 0; turn < 12; turn++) {
      const [across, down] = [Math.sin((turn * Math.PI) / 6), -Math.cos((turn * Math.PI) / 6)];
      const x = spot.x + across * distance + Math.sign(Math.round(across * 10)) * halfWidth;
      const y = spot.y + down * distance + Math.sign(Math.round(down * 10)) * halfHeight;
      const box = { x, y, halfWidth, halfHeight };
      const isInside =
        x > halfWidth && x < frame.width - halfWidth && y > halfHeight && y < frame.height - halfHeight;
      if (isInside && !taken.some((other) => overlap(box, other))) return box;
    }
  }
  return null;
}

// Writes each name where it covers no other. One that finds no room still shows on a tap.
function writeNames(element, names) {
  const { xaxis, yaxis, font } = element._fullLayout;
  const frame = { width: xaxis._length, height: yaxis._length };
  const layoutKey = [frame.width, frame.height, ...xaxis.range].join();
  if (element.dataset.namedAt === layoutKey) return;
  element.dataset.namedAt = layoutKey;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `${NAME_SIZE}px ${font.family}`;
  const spots = names.map(({ x, y }) => ({ x: xaxis.d2p(x), y: yaxis.d2p(y), halfWidth: 5, halfHeight: 5 }));
  const taken = [...spots];
  const annotations = names.flatMap(({ text, colour }, index) => {
    const spot = spots[index];
    const box = freeBox(spot, ruler.measureText(text).width / 2 + 3, NAME_SIZE / 2 + 3, taken, frame);
    if (!box) return [];
    taken.push(box);
    return {
      text,
      // Placed against the frame, a name does not stretch the axes.
      xref: "paper",
      yref: "paper",
      x: spot.x / frame.width,
      y: 1 - spot.y / frame.height,
      xanchor: "center",
      yanchor: "middle",
      ax: box.x - spot.x,
      ay: box.y - spot.y,
      font: { size: NAME_SIZE, color: colour },
      bgcolor: "rgba(255,255,255,0.85)",
      borderpad: 0,
      arrowhead: 0,
      arrowwidth: 1,
      arrowcolor: colour,
      standoff: 4,
    };
  });
  Plotly.relayout(element, { annotations });
}

function brokenIntoLines(label, width, ruler) {
  const lines = [];
  for (const word of label.split(/ (?![^<]*<\/b>)/)) {
    const longer = `${lines.at(-1)} ${word}`;
    const fits = lines.length && ruler.measureText(longer.replace(/<\/?b>/g, "")).width <= width;
    if (fits) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

// plotly cuts off a label that is wider than the chart, and with it the bar's figure.
function wrapBarLabels(element) {
  const { xaxis, font } = element._fullLayout;
  if (element.dataset.wrappedAt === String(xaxis._length)) return;
  element.dataset.wrappedAt = xaxis._length;
  const { annotations, height } = JSON.parse(element.dataset.chart).layout;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `${font.size}px ${font.family}`;
  const labels = annotations.map(({ text }) => brokenIntoLines(text, xaxis._length, ruler));
  const extraLines = Math.max(...labels.map((lines) => lines.length)) - 1;
  const neededHeight = height + extraLines * labels.length * BAR_LABEL_LINE_PX;
  if (!extraLines && !element.style.height) return;
  // The height goes on the element: one given to plotly would freeze the width too.
  element.style.height = `${neededHeight}px`;
  delete element.layout.height;
  Plotly.relayout(element, {
    autosize: true,
    annotations: annotations.map((label, row) => ({ ...label, text: labels[row].join("<br>"), align: "left" })),
  });
}

async function drawCharts() {
  await Promise.all([plotlyLoaded, document.fonts.ready]);
  for (const element of document.querySelectorAll("[data-chart]:empty")) {
    const { data, layout } = JSON.parse(element.dataset.chart);
    Plotly.newPlot(element, data, layout, {
      responsive: true,
      displayModeBar: false,
      showSendToCloud: false,
    }).then(() => {
      if (!element._fullLayout) return;
      const placeLabels = () => {
        if (layout.meta?.names) writeNames(element, layout.meta.names);
        if (data.some(({ type }) => type === "bar")) wrapBarLabels(element);
      };
      placeLabels();
      element.on("plotly_afterplot", placeLabels);
    });
  }
}

drawCharts();
document.addEventListener("htmx:afterSettle", drawCharts);
document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  detail.target.querySelectorAll("[data-chart]").forEach((element) => window.Plotly?.purge(element));
});
