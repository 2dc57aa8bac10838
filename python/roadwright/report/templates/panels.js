// What stands on top of the map: the legend, the scale bar, and a link's figures.

const byId = (id) => document.getElementById(id);

function figure(value) {
  if (isNaN(value)) return "\u2013";
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", digits);
}

function showLegend(theme, vehicles, marked) {
  const row = (label, colour) => {
    const swatch = element("i", "", colour ? "" : "outline"), line = element("div");
    if (colour) swatch.style.background = colour;
    line.append(swatch, label);
    return line;
  };
  const isOfFlow = theme.column === "flow";
  byId("map-legend").replaceChildren(
    element("strong", theme.legend + (isOfFlow && vehicles ? `: ${vehicles}` : "")),
    ...theme.scale.labels.map((label, step) => row(label, theme.scale.colours[step])),
    ...(marked ? [row(marked)] : []),
    ...(theme.reach || isOfFlow ? [] : [element("div", `Width shows flow${vehicles && `: ${vehicles}`}`, "detail")]),
  );
}

function showRuler(units, zoom) {
  const ruler = byId("map-ruler");
  ruler.hidden = !units.length;
  if (ruler.hidden) return;
  const [name, size] = units.find(([, each]) => (140 * each) / zoom >= 0.5) ?? units.at(-1);
  const most = (140 * size) / zoom, power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  ruler.textContent = `${figure(length)} ${name}`;
  ruler.style.width = `${(length / size) * zoom}px`;
}

function showLink(atlas, view, link, place) {
  const panel = byId("map-link");
  panel.hidden = link < 0 && !place;
  panel.replaceChildren();
  if (link >= 0) showFigures(panel, atlas, view, link);
  const places = place ? [place] : atlas.places.filter((one) => one.links.includes(link));
  for (const one of places) if (one.name) showPlace(panel, one);
}

function showPlace(panel, place) {
  const part = panel.appendChild(element("div", "", "place"));
  part.append(element("b", `${place.letter} ${place.name}`.trim()));
  if (place.about) part.append(element("div", place.about));
  const table = part.appendChild(element("table"));
  for (const [label, text] of place.facts) table.insertRow().append(element("th", label), element("td", text));
}

function showFigures(panel, atlas, view, link) {
  const text = (name) => atlas.texts[name][link];
  const about = [text("name") && `Link ${text("id")}`, `${text("from")} \u2192 ${text("to")}`, text("type")];
  panel.append(element("strong", text("name") || `Link ${text("id")}`));
  panel.append(element("div", about.filter(Boolean).join(" \u00b7 "), "detail"));
  const table = panel.appendChild(element("table"));
  const suffixes = "flow_before" in view.columns ? ["_before", ""] : [""];
  const row = (label, cells) =>
    table.insertRow().append(element("th", label), ...cells.map((cell) => element("td", cell, "number")));
  if (suffixes.length > 1) row("", ["Before", "After"]);
  for (const [name, label] of atlas.figures) {
    const values = suffixes.map((suffix) => atlas.column(view, name + suffix)?.[link]);
    if (!values.every(isNaN)) row(label, values.map((value) => (value === undefined ? "" : figure(value))));
  }
}
