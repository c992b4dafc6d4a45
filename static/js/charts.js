// Draws each element that carries a plotly figure in data-chart.
"use strict";

// plotly.js is large, so it loads beside the page and holds up nothing else.
const plotlyLoaded = new Promise((resolve) => {
  const script = document.createElement("script");
  script.src = document.currentScript.dataset.plotly;
  script.onload = resolve;
  document.head.append(script);
});

async function drawCharts() {
  await Promise.all([plotlyLoaded, document.fonts.ready]);
  for (const element of document.querySelectorAll("[data-chart]:empty")) {
    const { data, layout } = JSON.parse(element.dataset.chart);
    Plotly.newPlot(element, data, layout, {
      responsive: true,
      displayModeBar: false,
      showSendToCloud: false,
    });
  }
}

drawCharts();
document.addEventListener("htmx:afterSettle", drawCharts);
document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  detail.target.querySelectorAll("[data-chart]").forEach((element) => window.Plotly?.purge(element));
});
