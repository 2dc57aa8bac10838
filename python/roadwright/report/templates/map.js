// The map's controls. Until it has been drawn, the page shows its still pictures.

// In milliseconds: a drawing slower than this waits until the map has come to rest.
const SLOW_DRAWING = 25, REST = 120;
const MOST_ZOOM = 2;

class Explorer {
  constructor(atlas) {
    this.atlas = atlas;
    this.canvas = byId("map");
    this.roads = new Roads(atlas);
    this.painter = new Painter(this.canvas, this.roads, atlas.rivers);
    this.link = -1;
    this.place = null;
    this.offerChoices();
    this.painter.resize();
    this.aim(atlas.frame);
    this.restyle();
    this.listen();
    this.listenToPointers();
  }

  offerChoices() {
    const { atlas } = this;
    const distinct = (key) => [...new Set(atlas.views.map((view) => view[key]))];
    const themes = atlas.themes.map((theme) => theme.name);
    this.choices = { layer: themes, class: ["All", ...atlas.classes], period: distinct("period"), stage: distinct("stage") };
    for (const [key, names] of Object.entries(this.choices)) {
      const select = byId(`map-${key}`);
      select.append(...names.map((name) => element("option", name)));
      select.parentNode.hidden = names.length < 2;
      select.addEventListener("change", () => this.restyle());
    }
    byId("map-layer").selectedIndex = themes.indexOf(atlas.opening);
    byId("map-stage").selectedIndex = this.choices.stage.length - 1;
  }

  restyle() {
    const { atlas, choices } = this;
    const chosen = (key) => byId(`map-${key}`).selectedIndex;
    const theme = atlas.themes[chosen("layer")], vehicles = chosen("class") - 1;
    this.view = atlas.views.find((view) => ["period", "stage"].every((key) => view[key] === choices[key][chosen(key)]));
    this.style = styled(atlas, this.roads, this.view, theme, vehicles < 0 ? "" : `class ${vehicles}`);
    this.lettered = atlas.places.filter((place) => place.letter && place.stage <= chosen("stage"));
    showLegend(theme, atlas.classes[vehicles] ?? "", this.lettered.length ? atlas.marked : "");
    this.select(this.link, this.place);
  }

  select(link, place) {
    Object.assign(this, { link, place });
    showLink(this.atlas, this.view, link, place);
    this.draw();
  }

  draw() {
    if (!this.painter.width) return;
    const began = performance.now();
    this.painter.draw(this.style, this.lettered, this.link < 0 ? (this.place?.links ?? []) : [this.link]);
    this.isSlow = performance.now() - began > SLOW_DRAWING;
    showRuler(this.atlas.ruler, this.painter.camera.zoom);
  }

  moved() {
    cancelAnimationFrame(this.nextFrame);
    clearTimeout(this.nextDrawing);
    this.nextFrame = requestAnimationFrame(() => {
      if (!this.isSlow) return this.draw();
      this.painter.sketch();
      this.nextDrawing = setTimeout(() => this.draw(), REST);
    });
  }

  zoomFor([[left, top], [right, bottom]]) {
    const { width, height } = this.painter;
    return Math.min(width / Math.abs(right - left), height / Math.abs(bottom - top), MOST_ZOOM);
  }

  aim(frame, zoom = this.zoomFor(frame)) {
    const [[left, top], [right, bottom]] = frame;
    this.painter.camera = { x: (left + right) / 2, y: (top + bottom) / 2, zoom };
  }

  pan(right, down) {
    const { camera } = this.painter;
    camera.x -= right / camera.zoom;
    camera.y -= down / camera.zoom;
    this.moved();
  }

  // The point at the pixel (x, y) stays where it is.
  zoom(factor, x = this.painter.width / 2, y = this.painter.height / 2) {
    const { camera, width, height } = this.painter;
    this.pan(width / 2 - x, height / 2 - y);
    camera.zoom = Math.min(Math.max(camera.zoom * factor, this.zoomFor(this.atlas.whole) / 2), MOST_ZOOM);
    this.pan(x - width / 2, y - height / 2);
  }

  goTo(place) {
    const frame = this.roads.frame(place.links);
    // A short link is shown among its neighbours.
    const closest = this.zoomFor(this.atlas.frame) * Math.max(Math.sqrt(this.roads.count) / 10, 1.5);
    this.aim(frame, Math.min(0.6 * this.zoomFor(frame), closest));
    this.select(place.links.length === 1 ? place.links[0] : -1, place);
    byId("explorer").scrollIntoView();
    this.canvas.focus({ preventScroll: true });
  }

  listen() {
    const keys = {
      ArrowLeft: () => this.pan(80, 0),
      ArrowRight: () => this.pan(-80, 0),
      ArrowUp: () => this.pan(0, 80),
      ArrowDown: () => this.pan(0, -80),
      "+": () => this.zoom(1.6),
      "=": () => this.zoom(1.6),
      "-": () => this.zoom(1 / 1.6),
      Escape: () => this.select(-1, null),
    };
    this.canvas.addEventListener("keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    byId("map-in").addEventListener("click", keys["+"]);
    byId("map-out").addEventListener("click", keys["-"]);
    byId("map-whole").addEventListener("click", () => {
      this.aim(this.atlas.whole);
      this.draw();
    });
    for (const lead of document.querySelectorAll("a[data-place]")) {
      lead.href = "#explorer";
      lead.addEventListener("click", (event) => {
        event.preventDefault();
        this.goTo(this.atlas.places[lead.dataset.place]);
      });
    }
    new ResizeObserver(() => {
      const { canvas, painter } = this;
      if (canvas.clientWidth === painter.width && canvas.clientHeight === painter.height) return;
      painter.resize();
      this.draw();
    }).observe(this.canvas);
  }

  listenToPointers() {
    const { canvas } = this, held = new Map();
    const pixel = (event) => {
      const box = canvas.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      if (!held.size) travelled = 0;
      held.set(event.pointerId, pixel(event));
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!held.has(event.pointerId)) return;
      const from = held.get(event.pointerId), to = pixel(event);
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
      held.set(event.pointerId, to);
      travelled += apart(from, to);
      if (other) this.zoom(apart(to, other) / (apart(from, other) || 1), ...other);
      else this.pan(to[0] - from[0], to[1] - from[1]);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (held.delete(event.pointerId) && travelled < 5) this.select(this.painter.linkAt(...pixel(event)), null);
    });
    canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
    // Until the map is clicked, the wheel scrolls the page past it.
    const turn = (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.003)), ...pixel(event));
    };
    canvas.addEventListener("wheel", turn, { passive: false });
  }
}

if (byId("atlas") && "DecompressionStream" in window) {
  unpack(byId("atlas").content.textContent).then((atlas) => {
    document.body.classList.add("live");
    try {
      new Explorer(atlas);
    } catch (error) {
      document.body.classList.remove("live");
      throw error;
    }
    requestAnimationFrame(() => setTimeout(() => performance.mark("map drawn")));
  });
}
