// Draws the roads on the canvas, and finds the link at a pixel.

const INK = "#1f2933", FAINT = "#e1e5ea", WATER = "#d7ebf5", GLOW = "#ffe14d";
const MOST_WITH_ARROWS = 2500, SHORTEST_WITH_ARROW = 36, CLICK_REACH = 10, LONGEST_NAME = 44;
const MOST_NAMES = 30, MOST_TRIED_FOR_NAMES = 4000;

// The distance to the nearest of the others, or `enough` if that is less.
function clearance([x, y], others, enough) {
  return Math.sqrt(others.reduce((least, [a, b]) => Math.min(least, (a - x) ** 2 + (b - y) ** 2), enough ** 2));
}

class Painter {
  constructor(canvas, roads, rivers) {
    Object.assign(this, { canvas, roads, rivers, pen: canvas.getContext("2d") });
    // The point of the grid in the middle, and pixels for each step of it.
    this.camera = { x: 0, y: 0, zoom: 1 };
    this.inSight = [];
    this.copy = document.createElement("canvas");
  }

  resize() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    this.canvas.width = this.copy.width = Math.round(this.width * devicePixelRatio);
    this.canvas.height = this.copy.height = Math.round(this.height * devicePixelRatio);
  }

  screenX(x) {
    return (x - this.camera.x) * this.camera.zoom + this.width / 2;
  }

  screenY(y) {
    return (y - this.camera.y) * this.camera.zoom + this.height / 2;
  }

  // In quarters of a pixel, so that many links share one stroke.
  widthOf(link) {
    return Math.round(4 * (this.thinnest + this.widest * this.style.weight[link])) / 4;
  }

  // Calls `visit(x, y, isFirst)` along a link, at its own side of the road.
  follow(link, visit) {
    const { roads } = this;
    const aside = this.style.isAlone(link) ? 0 : this.widthOf(link) / 2 + this.median;
    for (let first = roads.first(link), at = first; at < roads.ends[link]; at++) {
      const x = this.screenX(roads.x[at]) + aside * roads.rightX[at];
      visit(x, this.screenY(roads.y[at]) + aside * roads.rightY[at], at === first);
    }
  }

  stroke(links, colour, width) {
    const { pen } = this;
    const visit = (x, y, isFirst) => (isFirst ? pen.moveTo(x, y) : pen.lineTo(x, y));
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    // One long path is far slower to fill than many short ones.
    for (let start = 0; start < links.length; start += 64) {
      pen.beginPath();
      for (const link of links.slice(start, start + 64)) this.follow(link, visit);
      pen.stroke();
    }
  }

  // `lettered` places are outlined, and `lit` links glow.
  draw(style, lettered, lit) {
    const { pen } = this;
    this.style = style;
    this.look();
    this.clear();
    pen.lineCap = pen.lineJoin = "round";
    this.drawRivers();
    const strokes = this.strokes();
    const paint = (isQuiet) => {
      for (const one of strokes) if (one.isQuiet === isQuiet) this.stroke(one.links, one.colour, one.width);
    };
    const rim = (links, colour, extra) => {
      for (const link of links) this.stroke([link], colour, this.widthOf(link) + extra);
    };
    const outlined = lettered.flatMap((place) => place.links);
    rim(lit, GLOW, 16);
    paint(true);
    rim(outlined, INK, 6);
    rim(outlined, "white", 3);
    for (const link of outlined) {
      if (style.level[link] >= 0) rim([link], style.scale.colours[style.level[link]], 0);
    }
    paint(false);
    pen.setLineDash([5, 5]);
    rim(lit.filter((link) => style.level[link] < 0), INK, 1);
    pen.setLineDash([]);
    if (this.inSight.length <= MOST_WITH_ARROWS) this.drawArrows();
    this.drawDots();
    const marked = this.dotted(outlined);
    this.drawNames(this.drawLetters(lettered, marked), marked);
    this.copy.getContext("2d").drawImage(this.canvas, 0, 0);
    this.drawnFrom = { ...this.camera };
  }

  // Moves the last drawing to where the camera is now, which is quick on any network.
  sketch() {
    const { x, y, zoom } = this.drawnFrom;
    const grown = this.camera.zoom / zoom, width = this.width * grown, height = this.height * grown;
    this.clear();
    this.pen.drawImage(this.copy, this.screenX(x) - width / 2, this.screenY(y) - height / 2, width, height);
  }

  clear() {
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.fillStyle = "white";
    this.pen.fillRect(0, 0, this.width, this.height);
  }

  // The fewer links there are in sight, the wider they may be.
  look() {
    const { boxes, count } = this.roads;
    this.inSight = [];
    for (let link = 0; link < count; link++) {
      const outside =
        this.screenX(boxes[4 * link + 2]) < -20 || this.screenX(boxes[4 * link]) > this.width + 20 ||
        this.screenY(boxes[4 * link + 3]) < -20 || this.screenY(boxes[4 * link + 1]) > this.height + 20;
      if (!outside && this.style.level[link] >= 0) this.inSight.push(link);
    }
    const room = Math.sqrt((this.width * this.height) / (this.inSight.length + 1));
    this.widest = Math.min(Math.max(room / 3.2, 2.5), 7);
    this.thinnest = Math.min(Math.max(room / 22, 0.5), 1.5);
    this.median = room > 20 ? 0.5 : 0;
  }

  strokes() {
    const { level, scale } = this.style, found = new Map();
    for (const link of this.inSight) {
      const isQuiet = level[link] === scale.quiet, isMinor = isQuiet && this.roads.minor[link];
      const width = isMinor ? Math.min(this.thinnest, 1) : this.widthOf(link);
      const rank = isMinor ? -1 : Math.abs(level[link] - scale.quiet);
      const key = isMinor ? -1 : 1000 * level[link] + width;
      if (!found.has(key)) {
        found.set(key, { links: [], colour: isMinor ? FAINT : scale.colours[level[link]], width, rank, isQuiet });
      }
      found.get(key).links.push(link);
    }
    return [...found.values()].sort((a, b) => a.rank - b.rank || a.width - b.width);
  }

  drawRivers() {
    const { pen } = this;
    pen.strokeStyle = WATER;
    pen.lineWidth = 16;
    for (const river of this.rivers) {
      pen.beginPath();
      for (const [x, y] of river) pen.lineTo(this.screenX(x), this.screenY(y));
      pen.stroke();
    }
  }

  drawArrows() {
    const { pen } = this;
    pen.fillStyle = INK;
    pen.strokeStyle = "white";
    pen.lineWidth = 1.5;
    const { zoom } = this.camera;
    const arrows = this.inSight
      .filter((link) => !this.roads.minor[link] && this.style.isOneWay(link))
      .map((link) => this.roads.halfway(link))
      .filter(({ length }) => length * zoom >= SHORTEST_WITH_ARROW);
    for (const arrow of arrows) {
      const { x, y, dx, dy } = arrow;
      // Those of a dual carriageway would make one blot, until the map is close enough.
      if (arrows.some((other) => other !== arrow && Math.hypot(other.x - x, other.y - y) * zoom < 10)) continue;
      pen.beginPath();
      for (const [ahead, aside] of [[5, 0], [-4, 3.5], [-4, -3.5]]) {
        pen.lineTo(this.screenX(x) + ahead * dx - aside * dy, this.screenY(y) + ahead * dy + aside * dx);
      }
      pen.closePath();
      pen.stroke();
      pen.fill();
    }
  }

  drawDots() {
    const { pen, style } = this, largest = Math.min(Math.max(170 / Math.sqrt(style.dots.length), 5), 16);
    Object.assign(pen, { strokeStyle: "#52606d", lineWidth: 0.5 });
    for (const [x, y, level, size] of style.dots) {
      pen.fillStyle = style.scale.colours[level];
      pen.beginPath();
      pen.arc(this.screenX(x), this.screenY(y), largest * Math.sqrt(0.15 + 0.85 * size), 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  }

  // Each name once, beside the busiest of its links that is clear of the pixels `taken` and `marked`.
  drawNames(taken, marked) {
    const { pen, roads, style } = this, named = new Set();
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { strokeStyle: "white", fillStyle: INK, lineWidth: 3 });
    const links = this.inSight.filter((link) => roads.names[link] && !roads.minor[link]);
    links.sort((a, b) => (style.flow[b] || 0) - (style.flow[a] || 0));
    for (const link of links.slice(0, MOST_TRIED_FOR_NAMES)) {
      const name = roads.names[link];
      if (named.size >= MOST_NAMES) return;
      if (named.has(name) || name.length > LONGEST_NAME) continue;
      const middle = roads.halfway(link), reach = pen.measureText(name).width / 2;
      const x = this.screenX(middle.x), y = this.screenY(middle.y);
      const angle = Math.atan(middle.dy / middle.dx) || 0, off = 10 + 1.5 * this.widthOf(link);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const covered = [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1].map((at) => [x + at * reach * cos + off * sin, y + at * reach * sin - off * cos]);
      const isInside = Math.min(x, y, this.width - x, this.height - y) > reach + 10;
      if (!isInside || covered.some((spot) => clearance(spot, taken, 26) < 26)) continue;
      if (covered.some((spot) => clearance(spot, marked, 11) < 11)) continue;
      named.add(name);
      taken.push(...covered);
      pen.save();
      pen.translate(x, y);
      pen.rotate(angle);
      pen.strokeText(name, 0, -off);
      pen.fillText(name, 0, -off);
      pen.restore();
    }
  }

  // Pixels along the links in sight, a few apart.
  dotted(links) {
    const spots = new Map();
    let last = [0, 0];
    for (const link of links) {
      this.follow(link, (x, y, isFirst) => {
        const steps = isFirst ? 1 : Math.min(Math.ceil(Math.hypot(x - last[0], y - last[1]) / 8), 400);
        for (let step = 0; step < steps; step++) {
          const spot = [x + ((last[0] - x) * step) / steps, y + ((last[1] - y) * step) / steps];
          const isInSight = Math.min(...spot, this.width - spot[0], this.height - spot[1]) > -60;
          if (isInSight) spots.set(Math.round(spot[0] / 6) * 4096 + Math.round(spot[1] / 6), spot);
        }
        last = [x, y];
      });
    }
    return [...spots.values()];
  }

  // Each letter stands at the nearest spot where it covers no other letter and no marked road.
  // Returns their pixels.
  drawLetters(places, marked) {
    const { pen } = this, taken = [];
    Object.assign(pen, { font: "bold 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const place of places) {
      const { x, y, dx, dy } = (place.anchor ??= this.roads.anchor(place.links));
      const from = [this.screenX(x), this.screenY(y)], across = Math.atan2(dx, -dy);
      const near = marked.filter(([a, b]) => Math.abs(a - from[0]) < 90 && Math.abs(b - from[1]) < 90);
      const spots = [24, 44, 66].flatMap((off) =>
        [0, 6, 1, 7, 11, 5, 2, 8, 10, 4, 3, 9]
          .map((hour) => across + (hour * Math.PI) / 6)
          .map((angle) => [from[0] + off * Math.cos(angle), from[1] + off * Math.sin(angle)]),
      );
      const clear = spots.map((spot) => 3 * clearance(spot, taken, 23) + clearance(spot, near, 18));
      const spot = spots[clear.indexOf(Math.max(...clear))];
      taken.push(spot);
      Object.assign(pen, { strokeStyle: INK, fillStyle: INK, lineWidth: 1 });
      pen.beginPath();
      pen.moveTo(...from);
      pen.lineTo(...spot);
      pen.stroke();
      pen.beginPath();
      pen.arc(...spot, 10, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: "white", lineWidth: 4 }).stroke();
      pen.fill();
      pen.fillStyle = "white";
      pen.fillText(place.letter, spot[0], spot[1] + 0.5, 16);
    }
    return taken;
  }

  // The nearest link that is drawn, or -1.
  linkAt(x, y) {
    let best = -1, least = CLICK_REACH, lastX = 0, lastY = 0;
    for (const link of this.inSight) {
      this.follow(link, (toX, toY, isFirst) => {
        if (!isFirst) {
          const dx = toX - lastX, dy = toY - lastY;
          const along = ((x - lastX) * dx + (y - lastY) * dy) / (dx * dx + dy * dy || 1);
          const share = Math.min(Math.max(along, 0), 1);
          const off = Math.hypot(lastX + share * dx - x, lastY + share * dy - y);
          if (off < least) [best, least] = [link, off];
        }
        [lastX, lastY] = [toX, toY];
      });
    }
    return best;
  }
}
