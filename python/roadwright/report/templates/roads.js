// The links' lines, and how a theme colours them.

class Roads {
  constructor(atlas) {
    const sums = (steps) => {
      let sum = 0;
      return Float64Array.from(steps, (step) => (sum += step));
    };
    this.x = sums(atlas.integers("x"));
    this.y = sums(atlas.integers("y"));
    this.ends = sums(atlas.integers("points"));
    this.count = this.ends.length;
    this.road = atlas.integers("road");
    this.minor = atlas.integers("minor");
    this.names = atlas.texts.name;
    // By point: the unit step to the right of travel. By link: its box.
    this.rightX = new Float32Array(this.x.length);
    this.rightY = new Float32Array(this.x.length);
    this.boxes = new Float64Array(4 * this.count);
    for (let link = 0; link < this.count; link++) this.measure(link);
  }

  first(link) {
    return link ? this.ends[link - 1] : 0;
  }

  measure(link) {
    const { x, y } = this;
    const first = this.first(link), last = this.ends[link] - 1;
    let left = Infinity, top = Infinity, right = -Infinity, bottom = -Infinity;
    for (let at = first; at <= last; at++) {
      const from = Math.max(at - 1, first), to = Math.min(at + 1, last);
      const length = Math.hypot(x[to] - x[from], y[to] - y[from]) || 1;
      this.rightX[at] = (y[from] - y[to]) / length;
      this.rightY[at] = (x[to] - x[from]) / length;
      left = Math.min(left, x[at]);
      right = Math.max(right, x[at]);
      top = Math.min(top, y[at]);
      bottom = Math.max(bottom, y[at]);
    }
    this.boxes.set([left, top, right, bottom], 4 * link);
  }

  frame(links) {
    const side = (at, pick) =>
      links.reduce((best, link) => pick(best, this.boxes[4 * link + at]), this.boxes[4 * links[0] + at]);
    return [[side(0, Math.min), side(1, Math.min)], [side(2, Math.max), side(3, Math.max)]];
  }

  // The middle of a link, the unit step along it there, and its length.
  halfway(link) {
    const { x, y } = this;
    const step = (at) => Math.hypot(x[at + 1] - x[at], y[at + 1] - y[at]);
    const last = this.ends[link] - 2;
    let length = 0, at = this.first(link);
    for (let point = at; point <= last; point++) length += step(point);
    let left = length / 2;
    while (at < last && left > step(at)) left -= step(at++);
    const dx = (x[at + 1] - x[at]) / (step(at) || 1), dy = (y[at + 1] - y[at]) / (step(at) || 1);
    return { x: x[at] + left * dx, y: y[at] + left * dy, dx, dy, length };
  }

  // The middle of the link that is nearest to the middle of them all.
  anchor(links) {
    const [[left, top], [right, bottom]] = this.frame(links);
    const off = (point) => Math.hypot(point.x - (left + right) / 2, point.y - (top + bottom) / 2);
    return links.map((link) => this.halfway(link)).reduce((a, b) => (off(b) < off(a) ? b : a));
  }
}

// By link: its class on the theme's scale (-1 if it is not drawn), its weight from 0 to 1, and
// whether it is alone on its road or has no way back. The values are those of themes.py.
function styled(atlas, roads, view, theme, vehicles) {
  const column = (name) =>
    atlas.column(view, vehicles ? name.replace(/^flow/, vehicles) : name) ??
    new Float32Array(roads.count).fill(NaN);
  const shown = column(theme.column), flow = column("flow");
  const other = theme.against && column(theme.against);
  const { breaks, quiet } = theme.scale;
  const level = new Int16Array(roads.count).fill(-1), weight = new Float32Array(roads.count);
  const sharing = new Uint16Array(roads.count), ways = new Set();
  const way = (link, from, to) => JSON.stringify([atlas.texts[from][link], atlas.texts[to][link]]);
  for (let link = 0; link < roads.count; link++) {
    let value = shown[link];
    if (other && theme.relative) value = other[link] > 0 ? value / other[link] - 1 : value * 0;
    else if (other && !(isNaN(value) && isNaN(other[link]))) value = (value || 0) - (other[link] || 0);
    if (isNaN(value) && isNaN(flow[link])) continue;
    let step = 0;
    while (step < breaks.length && value >= breaks[step]) step++;
    level[link] = isNaN(value) ? quiet : step;
    if (!theme.reach) weight[link] = flow[link] / atlas.busiest;
    else if (level[link] !== quiet) weight[link] = 0.2 + 0.8 * Math.min(Math.abs(value) / theme.reach, 1);
    sharing[roads.road[link]]++;
    if (!isNaN(flow[link])) ways.add(way(link, "from", "to"));
  }
  return {
    level,
    weight,
    flow,
    scale: theme.scale,
    dots: atlas.dots[atlas.themes.indexOf(theme)],
    isAlone: (link) => sharing[roads.road[link]] < 2,
    isOneWay: (link) => !isNaN(flow[link]) && !ways.has(way(link, "to", "from")),
  };
}
