// Shows the maps that _live_maps.py describes.
const SHADES = ["#440154", "#482475", "#414487", "#355f8d", "#2a788e", "#21918c", "#22a884", "#44bf70", "#7ad151", "#bddf26", "#fde725"];

function outlines(cells, chosen) {
  const ring = (centre, size, signs) => chosen.flatMap(i => [...signs.map(s => centre[i] + s * size[i] / 2), null]);
  return {x: ring(cells.lon, cells.width, [-1, 1, 1, -1, -1]), y: ring(cells.lat, cells.height, [-1, -1, 1, 1, -1])};
}

function filled(points, colour, line = colour) {
  return {...points, mode: "lines", fill: "toself", fillcolor: colour, line: {color: line, width: 0.5}, hoverinfo: "skip"};
}

// Cells in classes of colour, under unseen points that answer the pointer. A null value is grey.
function colouredCells(map, values, top, label) {
  const all = map.cells.lon.map((_, i) => i);
  const shade = i => values[i] === null ? -1 : Math.max(0, Math.min(Math.floor(values[i] / top * SHADES.length), SHADES.length - 1));
  const classes = ["#c8c8c8", ...SHADES].map((colour, k) => filled(outlines(map.cells, all.filter(i => shade(i) === k - 1)), colour));
  const colorscale = SHADES.flatMap((colour, k) => [[k / SHADES.length, colour], [(k + 1) / SHADES.length, colour]]);
  const colorbar = {title: {text: label, side: "right"}, thickness: 12, outlinewidth: 0};
  return [...classes, {
    x: map.cells.lon, y: map.cells.lat, mode: "markers", name: "cells", hoverinfo: "text",
    text: all.map(i => `Cell ${i}, in area ${escaped(map.areas[i])}<br>${label}: ${number(values[i] ?? 0)}`),
    marker: {opacity: 0, color: values.map(value => value ?? 0), cmin: 0, cmax: top, colorscale, colorbar},
  }];
}

function escaped(text) {
  return Object.assign(document.createElement("span"), {textContent: text}).innerHTML;
}

function slider(controls, name, count, show) {
  const play = element(controls, "button", {textContent: "Play"});
  const range = element(controls, "input", {type: "range", min: 0, max: count - 1, value: 0, ariaLabel: name});
  const output = element(controls, "output");
  let timer = null;
  const stop = () => { timer = clearInterval(timer); play.textContent = "Play"; };
  range.oninput = () => output.textContent = show(Number(range.value));
  play.onclick = () => {
    if (timer) return stop();
    if (Number(range.value) === count - 1) range.value = 0;
    play.textContent = "Stop";
    timer = setInterval(() => {
      range.stepUp();
      range.oninput();
      if (Number(range.value) === count - 1) stop();
    }, Math.min(600, 12000 / count));
  };
  range.oninput();
}

const MAPS = {
  years(map, controls, draw) {
    // A few rich cells are not allowed to stretch the scale.
    const sorted = map.values.flat().filter(value => value !== null).sort((a, b) => a - b);
    const top = sorted[Math.floor(0.99 * (sorted.length - 1))] || sorted.at(-1) || 1;
    slider(controls, "Year", map.years.length, row => {
      draw(colouredCells(map, map.values[row], top, escaped(map.label)));
      return map.years[row];
    });
  },

  links(map, controls, draw, plot) {
    const choice = element(controls, "select", {ariaLabel: "Direction"});
    choice.append(new Option("Where its larvae go"), new Option("Where its larvae come from"));
    const output = element(controls, "output");
    const settling = map.cells.lon.map(() => 0);
    map.source.forEach((from, k) => settling[from] += map.share[k]);
    let cell = settling.reduce((best, share, i) => share > settling[best] ? i : best, 0);

    function show() {
      const isOutward = choice.selectedIndex === 0;
      const [own, other] = isOutward ? [map.source, map.destination] : [map.destination, map.source];
      const values = map.cells.lon.map(() => null);
      own.forEach((i, k) => { if (i === cell && map.share[k]) values[other[k]] = 100 * map.share[k]; });
      const linked = values.filter(value => value !== null), total = linked.reduce((a, b) => a + b, 0);
      const label = isOutward ? "Larvae of the chosen cell that settle here (%)" : "Larvae from here that settle in the chosen cell (%)";
      const mark = {x: [map.cells.lon[cell]], y: [map.cells.lat[cell]], mode: "markers", hoverinfo: "skip", marker: {symbol: "circle-open", size: 16, color: "#d55e00", line: {width: 3}}};
      draw([...colouredCells(map, values, Math.max(...linked, 0) || 1, label), mark]);
      output.textContent = (isOutward
        ? `${number(total)}% of the larvae of cell ${cell} settle, in ${linked.length} cells.`
        : `Cell ${cell} receives larvae from ${linked.length} cells.`) + " Click another cell to choose it.";
    }
    show();
    choice.onchange = show;
    plot.on("plotly_click", event => { cell = event.points[0].pointIndex; show(); });
  },

  tracks(map, controls, draw) {
    const times = map.time.flat().filter(time => time !== null).sort((a, b) => a - b);
    const [first, last] = [times[0], times.at(-1)], steps = 100;
    const habitat = filled(outlines(map.cells, map.cells.lon.map((_, i) => i)), "#c8c8c8");
    slider(controls, "Time", steps + 1, step => {
      const now = first + (last - first) * step / steps + 1e-6;
      const past = values => values.map((row, i) => row.filter((v, k) => v !== null && map.time[i][k] <= now));
      const [lon, lat] = [past(map.lon), past(map.lat)];
      const paths = rows => rows.flatMap(row => [...row, null]), ends = rows => rows.map(row => row.at(-1) ?? null);
      draw([
        habitat,
        {x: paths(lon), y: paths(lat), mode: "lines", line: {color: "rgba(0,114,178,0.3)", width: 1}, hoverinfo: "skip"},
        {x: ends(lon), y: ends(lat), mode: "markers", name: "larvae", marker: {color: "#d55e00", size: 5}, hovertemplate: "%{x:.3f}° east, %{y:.3f}° north<extra></extra>"},
      ]);
      return new Date(now * 864e5).toISOString().slice(0, last - first < 20 ? 16 : 10).replace("T", " ");
    });
  },
};

function showMap(home, map) {
  const controls = element(home, "div", {className: "controls"}), plot = element(home, "div");
  const coast = axis => map.land.rings.flatMap(ring => [...ring[axis], null]);
  const land = filled({x: coast(0), y: coast(1)}, map.land.fill, map.land.line);
  const [west, east, south, north] = map.box;
  const axis = {showgrid: false, zeroline: false, showline: true, mirror: true, ticksuffix: "°", constrain: "domain", automargin: true};
  const height = Math.round(Math.min(560, 60 + home.clientWidth * (north - south) / (east - west) / map.squeeze));
  plot.style.height = `${height}px`;
  const draw = traces => Plotly.react(plot, [land, ...traces], {
    height, font: FONT, showlegend: false, hovermode: "closest", uirevision: "kept",
    margin: {l: 10, r: 10, t: 10, b: 10}, hoverlabel: {bgcolor: "white"},
    xaxis: {...axis, range: [west, east]},
    yaxis: {...axis, range: [south, north], scaleanchor: "x", scaleratio: 1 / map.squeeze},
  }, OPTIONS);
  MAPS[map.kind](map, controls, draw, plot);
}
