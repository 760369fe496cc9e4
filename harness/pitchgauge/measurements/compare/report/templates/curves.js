// Draws the curves of one measurement. report/explorer.py describes the data.
const data = JSON.parse(document.getElementById("explorer-data").textContent);

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS(document.getElementById("curves").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function stroke({ color, linewidth, dashes = [] }, thinning = 1) {
  const width = 1.35 * linewidth * thinning;
  return { stroke: color, "stroke-width": width, "stroke-dasharray": dashes.map((dash) => dash * width).join(" ") || "none" };
}

function unpack(packed) {
  const bytes = Array.from(atob(packed), (character) => character.charCodeAt(0));
  const rows = [];
  while (bytes.length) rows.push(bytes.splice(0, data.frequencies.length));
  const fractions = rows.pop();
  rows[0] = rows[0].map((steps, bin) => steps + fractions[bin] / 256);
  return rows.map((row) => row.map((steps) => data.packing.floor + data.packing.step * steps));
}

const withMinus = (text) => String(text).replace("-", "−");

function drawCurves(svg, measurement, bounds) {
  svg.replaceChildren();
  const [left, top] = [50, 8];
  const [width, height] = [Math.max(svg.clientWidth - left - 14, 1), Math.max(svg.clientHeight - top - 40, 1)];
  const [[lowestHz, highestHz], [lowestDb, highestDb]] = [data.axes.x.limits, data.axes.y.limits];
  const x = (hz) => (width * Math.log(hz / lowestHz)) / Math.log(highestHz / lowestHz);
  const y = (db) => (height * (highestDb - db)) / (highestDb - lowestDb);

  const frame = add(svg, "g", { transform: `translate(${left} ${top})`, "text-anchor": "middle" });
  const plot = add(frame, "svg", { width, height }); // a nested svg clips
  const grid = { stroke: "var(--faint)" };
  for (const hz of [1, 2, 5, 10, 20, 50, 100]) {
    add(plot, "path", { d: `M${x(hz)} 0V${height}`, ...grid });
    add(frame, "text", { x: x(hz), y: height + 16 }, hz);
  }
  for (let db = lowestDb; db < highestDb; db += 20) {
    add(plot, "path", { d: `M0 ${y(db)}H${width}`, ...grid });
    add(frame, "text", { x: -6, y: y(db) + 4, "text-anchor": "end" }, withMinus(db));
  }
  add(frame, "path", { d: `M0 0V${height}H${width}`, stroke: "#98a2af" });
  add(frame, "text", { x: width / 2, y: height + 34 }, data.axes.x.label);
  add(frame, "text", { transform: `translate(-39 ${height / 2}) rotate(-90)` }, data.axes.y.label);

  const line = (name, d, style) => add(add(plot, "path", { d, "data-line": name, ...style }), "title", {}, name);
  const path = (levels) => "M" + levels.map((db, bin) => `${x(data.frequencies[bin]).toFixed(1)} ${y(db).toFixed(1)}`).join("L");
  Object.entries(data.lines.bounds).forEach(([name, style], number) => {
    if (!bounds[number]) return;
    const [gain, distortion] = unpack(bounds[number]);
    line(name, path(gain), stroke(style));
    line(`${name}: distortion`, path(distortion), { ...stroke(style, 0.66), opacity: 0.75 });
  });
  if (!measurement.curves) return;

  const [bandwidth, , upperLimit, distortion] = measurement.readings;
  const marks = [`M${x(bandwidth)} 0V${height}`, `M${x(upperLimit)} 0V${height}`, `M0 ${y(distortion)}H${x(bandwidth)}`];
  Object.entries(data.lines.marks).forEach(([name, style], number) => line(name, marks[number], stroke(style)));
  const levels = unpack(measurement.curves);
  const curves = Object.entries(data.lines.curves).map(([name, style], number) => [name, path(levels[number]), stroke(style)]);
  for (const curve of curves.reverse()) line(...curve);
}

function drawLegend(place) {
  for (const [name, style] of Object.values(data.lines).flatMap(Object.entries)) {
    const entry = add(place, "span");
    add(add(entry, "svg", { width: 20, height: 6 }), "path", { d: "M0 3H20", ...stroke(style) });
    entry.append(name);
  }
}
