"use strict";

// A chart is parsed only when it is shown: a month at a hub has ninety of them.
function draw(element, name) {
  const chart = JSON.parse(document.getElementById("chart-" + name).textContent);
  element.style.height = chart.layout.height + "px";
  Plotly.react(element, chart.data, chart.layout, { responsive: true, displayModeBar: false });
}

const dayButtons = document.querySelectorAll("[data-day]");

function showDay(chosen) {
  for (const button of dayButtons) button.setAttribute("aria-pressed", button === chosen);
  for (const element of document.querySelectorAll("[data-daily]")) {
    draw(element, element.dataset.daily + "-" + chosen.dataset.day);
  }
}

for (const button of dayButtons) {
  button.addEventListener("click", () => showDay(button));
  if (button.getAttribute("aria-pressed") === "true") showDay(button);
}
for (const element of document.querySelectorAll("[data-chart]")) draw(element, element.dataset.chart);

for (const input of document.querySelectorAll("[data-filter]")) {
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    for (const row of document.querySelectorAll("#" + input.dataset.filter + " tbody tr")) {
      const cells = [...row.querySelectorAll("[data-find]")];
      row.hidden = !cells.some((cell) => cell.textContent.toLowerCase().includes(wanted));
    }
  });
}
