const POLL_MS = 100;
const element = (id) => document.getElementById(id);
const button = (name) => document.querySelector(`[data-press="${name}"]`);
const decibels = (value) => (value <= -200 ? "silent" : `${minus(value.toFixed(1))} dB`);
const TRACES = ["noise", ...SIDES];
let shown = null;
let topDb = null;

function describe(reading) {
  const unheard = SIDES.filter((side) => !reading.heard?.includes(side));
  return {
    starting: "Starting.",
    settling: "The level is settling. The curves are pale until they can be trusted.",
    dropped: "Samples were dropped. The curves are pale until they can be trusted again.",
    steady: unheard.length
      ? `Not heard above the noise: ${unheard.join(" and ")}. Check the devices and cables before you play louder.`
      : "Steady.",
    paused: "Silent. The curves are the last reading.",
    measuring: `Measuring the ${reading.side} loudspeaker. Keep still for ${reading.left_s} s.`,
    analysing: "The take is stored, and is being analysed.",
  }[reading.state];
}

function show(reading) {
  const busy = ["measuring", "analysing"].includes(reading.state);
  const silent = ["paused", "analysing"].includes(reading.state);
  element("state").textContent = describe(reading);
  if (reading.state === "starting") return;
  element("problem").textContent = reading.clipped && !silent ? "The input clips. Lower its gain, or the level." : reading.problem;
  element("level").value = `${minus(reading.level_db)} dB`;
  for (const name of ["input", "peak"]) {
    element(name).value = silent ? -200 : reading[`${name}_db`];
    element(`${name}-db`).value = silent ? "–" : decibels(reading[`${name}_db`]);
  }
  element("dropped").value = reading.dropouts ? `about ${reading.dropped_samples}` : "0";
  element("dropped").className = reading.dropouts ? "warning" : "";
  element("clock").value = reading.clock_ppm === null ? "–" : `${minus(reading.clock_ppm.toFixed(1))} ppm`;
  button("pause").hidden = reading.state === "paused";
  button("resume").hidden = reading.state !== "paused";
  for (const name of [...SIDES, "quieter"]) button(name).disabled = busy;
  button("louder").disabled = busy || silent;
  for (const name of reading.results.slice(element("results").children.length)) {
    const link = { href: `${name}/index.html`, target: "_blank", textContent: `Results of ${name}` };
    element("results").append(Object.assign(document.createElement("a"), link));
  }
  element("plots").classList.toggle("stale", !reading.trusted);
  shown = reading;
  draw();
}

function draw() {
  if (!shown) return;
  const { spectrum, raw, response, decay } = shown;
  const hz = spectrum.frequency_hz;
  // The scale moves only when it must, so that a change in the room is seen as one.
  const highest = Math.max(...TRACES.flatMap((name) => spectrum[`${name}_db`]));
  if (topDb === null || highest > topDb - 2 || highest < topDb - 22) topDb = 10 * Math.ceil((highest + 6) / 10);
  plot(
    element("spectrum"),
    { from: hz[0], to: hz.at(-1), log: true, ticks: [20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4], label: "Frequency (Hz)" },
    { from: topDb - 90, to: topDb, ticks: evenTicks(topDb - 90, topDb, 10), label: "Input over output (dB)" },
    TRACES.map((name) =>
      element("raw").checked ? { name, x: raw[name].frequency_hz, y: raw[name].gain_db } : { name, x: hz, y: spectrum[`${name}_db`] },
    ),
  );

  const ms = response.time_s.map((time) => 1000 * time);
  const peak = Math.max(...SIDES.flatMap((side) => response[side])) || 1;
  plot(
    element("response"),
    { from: ms[0], to: ms.at(-1), ticks: evenTicks(-5, 20, 5), label: "Time from the strongest arrival (ms)" },
    { from: -1, to: 1.05, ticks: evenTicks(-1, 1, 0.5), label: "Share of the peak" },
    SIDES.map((name) => ({ name, x: ms, y: response[name].map((value) => value / peak) })),
  );

  const [from, to] = [decay.time_s[0], decay.time_s.at(-1)];
  const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5].find((each) => to / each < 8);
  plot(
    element("decay"),
    { from, to, ticks: evenTicks(from, to, step), label: "Time from the strongest arrival (s)" },
    { from: -100, to: 3, ticks: evenTicks(-100, 0, 20), label: "Level (dB)" },
    TRACES.map((name) => ({ name, x: decay.time_s, y: decay[`${name}_db`] })),
  );
}

async function follow() {
  for (let last = ""; ; await new Promise((done) => setTimeout(done, POLL_MS))) {
    const text = await fetch("reading").then((answer) => answer.ok && answer.text()).catch(() => false);
    if (!text) break;
    if (text !== last) show(JSON.parse((last = text)));
  }
  element("state").textContent = "pitchgauge has ended. Its terminal names the folders of any results.";
  element("plots").classList.add("stale");
  element("results").replaceChildren();
  for (const each of document.querySelectorAll("[data-press]")) each.disabled = true;
}

const press = (name) => fetch(name, { method: "POST" }).catch(() => {});
for (const each of document.querySelectorAll("[data-press]")) each.onclick = () => press(each.dataset.press);
addEventListener("keydown", (event) => event.key === "Escape" && press("pause"));
addEventListener("change", draw);
addEventListener("resize", draw);
follow();
