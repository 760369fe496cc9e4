// The controls of the page. Without scripts it shows every extractor and figure, one after another.
const byId = (id) => document.getElementById(id);
const articles = [...document.querySelectorAll("#extractors article")];
let chosen = articles[0];

function showMeasurement() {
  const pitch = byId("pitch").valueAsNumber;
  const first = byId("condition").selectedIndex * data.pitches.length;
  const extractor = data.extractors[chosen.id];
  const measurement = extractor.measurements[first + pitch];
  byId("pitch-value").value = data.pitches[pitch];
  byId("pitch").setAttribute("aria-valuetext", data.pitches[pitch]);

  const readings = byId("readings");
  readings.replaceChildren();
  if (measurement.readings) {
    data.readings.forEach(([title, unit], number) =>
      add(add(readings, "span", {}, `${title} `), "b", {}, `${withMinus(measurement.readings[number].toFixed(1))} ${unit}`));
  } else {
    const words = add(readings, "span", { class: "warning" });
    add(words, "b", {}, measurement.status);
    words.append(`: ${measurement.message}`);
  }
  // The two bounds of the true f0 are measured at the featured pitch only, and stand for all.
  const pitches = [data.featured, data.featured, pitch];
  drawCurves(byId("curves"), measurement, extractor.bounds.map((name, number) => data.bounds[name]?.[first + pitches[number]]));
}

function choose(article) {
  chosen = article;
  for (const each of articles) each.hidden = each !== article;
  for (const link of document.querySelectorAll("#extractors .choices a")) link.ariaCurrent = link.hash === `#${article.id}`;
  article.querySelector(".explorer-place").append(byId("explorer"));
  byId("explorer").hidden = false;
  showMeasurement();
}

function follow(hash) {
  const article = articles.find((each) => `#${each.id}` === hash);
  if (!article) return;
  choose(article);
  history.replaceState(null, "", hash);
  byId("extractors").scrollIntoView();
}

drawLegend(byId("legend"));
choose(chosen);
follow(location.hash);
byId("explorer").addEventListener("input", showMeasurement);
addEventListener("resize", showMeasurement);
addEventListener("hashchange", () => follow(location.hash));
for (const link of document.querySelectorAll('a[href^="#extractor-"]')) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    follow(link.hash);
  });
}

// A row of the table and its points on the maps light up together.
for (const link of document.querySelectorAll("#summary a")) {
  const slug = link.hash.replace("#extractor-", "");
  const marks = [...document.querySelectorAll(".maps g[id]")].filter((mark) => mark.id.replace(/^\w+-\w+-/, "") === slug);
  const group = [link.closest("tr"), ...marks];
  for (const member of group) {
    for (const type of ["mouseenter", "mouseleave"]) {
      member.addEventListener(type, () => group.forEach((each) => each.classList.toggle("lit", type === "mouseenter")));
    }
  }
  for (const mark of marks) {
    mark.style.cursor = "pointer";
    mark.addEventListener("click", () => follow(link.hash));
  }
}

for (const section of document.querySelectorAll(".tabbed")) {
  const [buttons, figures] = ["button", "figure"].map((tag) => [...section.querySelectorAll(tag)]);
  const show = (shown) =>
    buttons.forEach((button, number) => {
      button.ariaCurrent = number === shown;
      figures[number].hidden = number !== shown;
    });
  buttons.forEach((button, number) => button.addEventListener("click", () => show(number)));
  show(0);
}
