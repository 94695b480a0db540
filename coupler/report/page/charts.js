// Shows the panels that _charts.py describes, with values under the pointer and a legend to click.
const FONT = {family: "system-ui, sans-serif", size: 12, color: "#1c2833"};
const OPTIONS = {displayModeBar: false, responsive: true};
const switches = [];

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function number(value) {
  if (typeof value !== "number") return value ?? "";
  return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

function hoverText(panel, trace) {
  return trace.x.map((_, i) => {
    const lines = [trace.name ? `<b>${trace.name}</b>` : ""];
    for (const axis of trace.shows) {
      const value = number((trace.values?.[axis] ?? trace[axis])[i]);
      lines.push(panel[axis].title ? `${panel[axis].title}: ${value}` : value);
    }
    if (trace.band) lines.push(`90% of members: ${trace.band.map(edge => number(edge[i])).join(" to ")}`);
    return lines.filter(Boolean).join("<br>");
  });
}

function axisLayout({title, whole, shared, ...axis}, ticks, isBeside) {
  const [low, high] = [...axis.range].sort((a, b) => a - b);
  const isLinear = axis.type === "linear" && !axis.tickvals;
  return {
    ...axis, title: {text: title, standoff: 6, font: {size: 12}}, automargin: true, fixedrange: true,
    showgrid: false, zeroline: false, showline: true, ticks: "outside", ticklen: 3, nticks: ticks,
    exponentformat: "power", ...(isLinear && high < 1e6 && high > 10 ? {exponentformat: "none"} : {}),
    showticklabels: !(shared && isBeside),
    ...(isLinear && whole && high - low < 6 ? {dtick: 1} : {}),
  };
}

function swatch(entry) {
  const {color, dash} = entry.line, dashes = {dash: "6 3", dot: "2 2", dashdot: "6 2 2 2"};
  const parts = [];
  if (entry.mode === "area") parts.push(`<rect x="2" y="1" width="20" height="10" fill="${color}"/>`);
  if (entry.mode.includes("lines")) {
    parts.push(`<path d="M0 6H24" stroke="${color}" stroke-width="2.5" stroke-dasharray="${dashes[dash] ?? 0}"/>`);
  }
  if (entry.mode.includes("markers")) {
    const {symbol, color: fill, line} = entry.marker;
    const shape = {
      square: "M9 3h6v6h-6z", diamond: "M12 2l4 4l-4 4l-4-4z", "triangle-up": "M12 2l4 7h-8z",
      "triangle-down": "M12 10l4-7h-8z", "x-thin": "M9 3l6 6m0-6l-6 6", "cross-thin": "M12 2v8m-4-4h8",
      "line-ew": "M7 6h10", "line-ns": "M12 1v10",
    }[symbol] ?? "M9 6a3 3 0 1 0 6 0a3 3 0 1 0-6 0";
    parts.push(`<path d="${shape}" fill="${fill}" stroke="${line.color}"/>`);
  }
  return `<svg width="24" height="12">${parts.join("")}</svg>`;
}

// A variant that is switched off is hidden in every figure. Any other name belongs to its figure.
const variants = JSON.parse(document.getElementById("variants").textContent);
const hiddenVariants = new Set();

function showChart(home, chart) {
  const legend = element(home, "div", {className: "controls", innerHTML: chart.title});
  const grid = element(home, "div", {className: "panels"});
  grid.style.setProperty("--columns", chart.columns);
  const plots = chart.panels.map(() => element(grid, "div"));
  // Names along the side take their room from the first panel, so it is made wider.
  if (plots.length === chart.columns && chart.panels.at(-1).y.shared && grid.clientWidth > 600) {
    const names = Math.max(...chart.panels[0].y.ticktext.map(text => text.length)) * 7;
    const width = (grid.clientWidth - names) / plots.length;
    grid.style.gridTemplateColumns = plots.map((_, i) => `minmax(0, ${width + (i ? 0 : names)}fr)`).join(" ");
  }
  const hidden = new Set(), boxes = new Map();
  const isShown = name => !hidden.has(name) && !(boxes.has(name) && hiddenVariants.has(name));

  function draw() {
    boxes.forEach((box, name) => box.checked = isShown(name));
    chart.panels.forEach((panel, i) => {
      const traces = panel.traces.map(trace => ({
        ...trace, visible: isShown(trace.group ?? trace.name),
        ...(trace.shows ? {text: hoverText(panel, trace), hoverinfo: "text"} : {hoverinfo: "skip"}),
      }));
      const isBeside = plots[i].offsetLeft > plots[0].offsetLeft;
      const height = Math.round(panel.height) + (panel.title ? 78 : 58);
      plots[i].style.height = `${height}px`;
      Plotly.react(plots[i], traces, {
        height, font: FONT, showlegend: false, hovermode: "closest", dragmode: false,
        margin: {l: 10, r: 10, t: panel.title ? 28 : 8, b: 10}, annotations: panel.annotations,
        title: {text: panel.title, x: 0.02, xanchor: "left", font: {size: 13}},
        xaxis: axisLayout(panel.x, 6), yaxis: axisLayout(panel.y, 7, isBeside), hoverlabel: {bgcolor: "white"},
      }, OPTIONS);
    });
  }

  for (const entry of chart.legend) {
    const label = element(legend, "label");
    const box = element(label, "input", {type: "checkbox"});
    // The name was escaped when the page was written.
    element(label, "span", {innerHTML: swatch(entry) + entry.name});
    box.disabled = !chart.panels.some(panel => panel.traces.some(trace => trace.name === entry.name));
    boxes.set(entry.name, box);
    box.onchange = () => {
      const names = variants.includes(entry.name) ? hiddenVariants : hidden;
      box.checked ? names.delete(entry.name) : names.add(entry.name);
      (names === hidden ? [draw] : switches).forEach(redraw => redraw());
    };
  }
  home.parentElement.classList.add("is-live");
  switches.push(draw);
  draw();
}
