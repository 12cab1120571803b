"use strict";

const LAYOUT = {
  height: 380,
  margin: { l: 60, r: 10, t: 24, b: 45 },
  font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
  showlegend: true,
  legend: { orientation: "h", traceorder: "normal", x: 0, y: 1.02, yanchor: "bottom" },
  hoverlabel: { namelength: -1 },
  bargap: 0.15,
};
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };

async function draw(plot, view) {
  Plotly.purge(plot);
  plot.textContent = view ? "" : "Nothing to show.";
  if (!view) return;
  const { data, layout } = structuredClone(view);
  plot.style.height = `${layout.height ?? LAYOUT.height}px`;
  await Plotly.newPlot(plot, data, { ...structuredClone(LAYOUT), ...layout }, CONFIG);
}

// Two plans can be compared by eye only on the same scale.
async function shareScales(plots) {
  if (plots.length < 2 || !plots.every((plot) => plot.layout)) return;
  for (const name of ["xaxis", "yaxis"]) {
    const [a, b] = plots.map((plot) => plot.layout[name]);
    if (a.title.text !== b.title.text || !a.hoverformat || !b.hoverformat) continue;
    const range = [Math.min(a.range[0], b.range[0]), Math.max(a.range[1], b.range[1])];
    await Promise.all(plots.map((plot) => Plotly.relayout(plot, { [`${name}.range`]: [...range] })));
  }
}

async function start(figure) {
  const panels = JSON.parse(figure.querySelector("script").textContent).map((views) => new Map(views));
  const plots = [...figure.querySelectorAll(".plot")];
  const select = figure.querySelector("select");
  const labels = [...new Set(panels.flatMap((views) => [...views.keys()]))];
  const shared = labels.findIndex((label) => panels.every((views) => views.has(label)));
  select.append(...labels.map((label) => new Option(label)));
  select.selectedIndex = Math.max(shared, 0);
  select.hidden = labels[0] === "";
  select.onchange = async () => {
    figure.ariaBusy = "true";
    await Promise.all(plots.map((plot, side) => draw(plot, panels[side].get(labels[select.selectedIndex]))));
    await shareScales(plots);
    figure.ariaBusy = "false";
  };
  await select.onchange();
}

document.querySelectorAll("figure").forEach(start);
