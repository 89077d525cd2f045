"use strict";

const TALL_PIXELS = 3000;
const PAPER_PIXELS = 680; // Between the margins of A4.
const SHEET = { width: 1040, height: 680, rows: 36, rowPixels: 24 }; // On A4 turned sideways.
const tallCharts = new Map();
const waiting = new Map();
const approach = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && drawWaiting(entry.target)),
  { rootMargin: "600px" },
);

// A chart is parsed only when it is shown: a month at a hub has ninety of them.
function draw(element, name) {
  const chart = JSON.parse(document.getElementById("chart-" + name).textContent);
  element.style.height = chart.layout.height + "px";
  tallCharts.delete(element);
  if (element.dataset.daily === "gantt" && chart.layout.height > TALL_PIXELS) {
    chart.layout.uirevision = name; // The zoom outlasts the change of rows.
    tallCharts.set(element, { chart, drawn: null });
    drawRowsInView();
  } else if (tallCharts.size) {
    // Whatever follows a tall chart is many screens away.
    waiting.set(element, chart);
    approach.observe(element);
  } else {
    waiting.set(element, chart);
    drawWaiting(element);
  }
}

function drawWaiting(element) {
  if (waiting.has(element)) plot(element, waiting.get(element));
  waiting.delete(element);
  approach.unobserve(element);
}

function plot(element, chart) {
  Plotly.react(element, chart.data, chart.layout, { responsive: true, displayModeBar: false });
}

// A hub's Gantt chart keeps its full height, but has bars and names only in and near the window.
function drawRowsInView() {
  for (const [element, tall] of tallCharts) {
    const { height, yaxis } = tall.chart.layout;
    const count = yaxis.tickvals.length;
    const rowAt = (y) => Math.min(count, Math.max(0, ((y - element.getBoundingClientRect().top) / height) * count));
    if (tall.drawn && tall.drawn[0] <= rowAt(-100) && rowAt(innerHeight + 100) <= tall.drawn[1]) continue;
    tall.drawn = [rowAt(-700), rowAt(innerHeight + 700)];
    plot(element, withRows(tall.chart, ...tall.drawn));
  }
}

function withRows({ data, layout }, first, last) {
  const cut = (columns, rows) =>
    Object.fromEntries(
      Object.entries(columns).map(([key, values]) => {
        if (!Array.isArray(values) || key === "range") return [key, values];
        // Plotly drops an empty trace from the legend, so its first bar always stays.
        return [key, values.filter((_, k) => k === 0 || (first <= rows[k] && rows[k] <= last))];
      }),
    );
  const yaxis = cut(layout.yaxis, layout.yaxis.tickvals);
  return { data: data.map((trace) => cut(trace, trace.y)), layout: { ...layout, yaxis } };
}

// On paper the day's Gantt chart is divided between gates, and each page has its own title, legend and clock.
function drawSheets() {
  const [sheets, day] = [document.getElementById("sheets"), document.querySelector('[data-day][aria-pressed="true"]')?.dataset.day];
  if (!sheets) return;
  const text = document.getElementById("chart-gantt-" + day).textContent;
  const count = JSON.parse(text).layout.yaxis.tickvals.length;
  const pages = Math.ceil(count / SHEET.rows);
  sheets.replaceChildren();
  for (let page = 0; page < pages; page++) {
    const [first, end] = [page, page + 1].map((k) => Math.round((k * count) / pages));
    const { data, layout } = withRows(JSON.parse(text), first, end - 1);
    const [sheet, title, chart] = ["div", "h2", "div"].map((tag) => document.createElement(tag));
    title.textContent = `Gate plan for ${day}` + (pages > 1 ? `, part ${page + 1} of ${pages}` : "");
    chart.className = "sheet";
    sheet.append(title, chart);
    sheets.append(sheet);
    const size = { width: SHEET.width, height: Math.min(SHEET.height, 90 + SHEET.rowPixels * (end - first)) };
    Plotly.newPlot(chart, data, { ...layout, ...size, yaxis: { ...layout.yaxis, range: [end - 0.5, first - 0.5] } }, { staticPlot: true });
  }
}

for (const event of ["scroll", "resize"]) addEventListener(event, drawRowsInView);
addEventListener("beforeprint", () => {
  drawSheets();
  for (const element of waiting.keys()) drawWaiting(element);
  for (const element of document.querySelectorAll(".js-plotly-plot:not(.sheet, [data-daily=gantt])")) Plotly.relayout(element, { width: element.closest(".pair") ? PAPER_PIXELS / 2 : PAPER_PIXELS });
});
addEventListener("afterprint", () => {
  document.getElementById("sheets")?.replaceChildren();
  for (const element of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(element, { width: null, autosize: true });
});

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
