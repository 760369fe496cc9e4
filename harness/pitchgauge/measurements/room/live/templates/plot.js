// Line plots on a canvas. An axis is {from, to, ticks, label, log}, and a line is {name, x, y}.
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const minus = (text) => String(text).replace("-", "−");

function evenTicks(from, to, step) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, n) => +((first + n) * step).toFixed(6));
}

function plot(canvas, across, up, lines) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [left, right, top, bottom] = [54, width - 18, 8, height - 36];
  const share = (axis, value) =>
    axis.log ? Math.log(value / axis.from) / Math.log(axis.to / axis.from) : (value - axis.from) / (axis.to - axis.from);
  const x = (value) => left + share(across, value) * (right - left);
  const y = (value) => bottom - share(up, value) * (bottom - top);

  Object.assign(pen, { font: "12px sans-serif", textBaseline: "middle", textAlign: "center" });
  Object.assign(pen, { fillStyle: colour("muted"), strokeStyle: colour("faint") });
  for (const tick of across.ticks.filter((tick) => tick >= across.from && tick <= across.to)) {
    pen.strokeRect(x(tick), top, 0, bottom - top);
    pen.fillText(tick >= 1000 && across.log ? `${tick / 1000}k` : minus(tick), x(tick), bottom + 11);
  }
  pen.fillText(across.label, (left + right) / 2, height - 8);
  pen.save();
  pen.rotate(-Math.PI / 2);
  pen.fillText(up.label, -(top + bottom) / 2, 8);
  pen.restore();
  pen.textAlign = "right";
  for (const tick of up.ticks) {
    pen.strokeRect(left, y(tick), right - left, 0);
    pen.fillText(minus(tick), left - 6, y(tick));
  }

  pen.rect(left, top, right - left, bottom - top);
  pen.clip();
  for (const line of lines) {
    Object.assign(pen, { strokeStyle: colour(line.name), lineWidth: line.x.length > 300 ? 1 : 1.8, lineJoin: "round" });
    pen.beginPath();
    line.x.forEach((value, n) => pen.lineTo(x(value), y(line.y[n])));
    pen.stroke();
  }
}
