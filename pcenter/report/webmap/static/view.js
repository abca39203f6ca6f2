// Where the map looks. It fits the roads until the reader moves it, and from then on stays put.

// Outlives the maps on a page, so that one made anew for the same roads looks where the last one did.
const lastViews = { roads: null, world: null };

const liveViews = new Set(); // Maps of the same roads side by side move together.

const toBounds = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

function withMargin([west, south, east, north]) {
  const x = (east - west) / 6,
    y = (north - south) / 6;
  return [west - x, south - y, east + x, north + y];
}

class View {
  /** `covered()` gives the pixels that the legend takes at the right edge. */
  constructor(map, covered) {
    Object.assign(this, { map, covered, scene: null, fitting: false });
    map.on("moveend", () => this.remember());
    liveViews.add(this);
  }

  remove() {
    this.scene = null;
    liveViews.delete(this);
  }

  get twins() {
    return [...liveViews].filter(view => view !== this && view.scene?.roads === this.scene.roads);
  }

  get slot() {
    return this.scene.roads ? "roads" : "world";
  }

  remember() {
    if (!this.scene || this.fitting) return;
    this.fitted = null;
    this.store();
    for (const twin of this.twins) twin.moveTo(this.map.getCenter(), this.map.getZoom());
  }

  moveTo(at, zoom) {
    this.fitted = null;
    this.quietly(() => this.map.setView(at, zoom, { animate: false }));
  }

  store() {
    const { roads, outline } = this.scene,
      { map, fitted } = this;
    lastViews[this.slot] = {
      roads,
      outline: String(outline?.bounds),
      fitted,
      at: map.getCenter(),
      zoom: map.getZoom(),
    };
  }

  quietly(move) {
    this.fitting = true;
    move();
    this.fitting = false;
    this.store();
  }

  fit(bounds) {
    this.fitted = bounds;
    const padding = { paddingTopLeft: [24, 24], paddingBottomRight: [24 + this.covered(), 28] };
    this.quietly(() => this.map.fitBounds(toBounds(bounds), { ...padding, maxZoom: 17, animate: false }));
  }

  home() {
    const { bounds, outline } = this.scene;
    this.fit(bounds ?? (outline ? withMargin(outline.bounds) : [-150, -50, 170, 70]));
  }

  follow(scene) {
    const before = this.scene;
    this.scene = scene;
    const last = lastViews[this.slot]?.roads === scene.roads ? lastViews[this.slot] : null;
    let outline = String(before?.outline?.bounds);
    if (before?.roads !== scene.roads) {
      outline = last?.outline;
      if (!last) this.home();
      else if (last.fitted) this.fit(last.fitted);
      else this.moveTo(last.at, last.zoom);
    }
        // A close look that a scene asked for ends with it, unless the reader has moved on from there.
    if (String(scene.focus) !== String(before?.focus)) {
      if (scene.focus) return this.fit(scene.focus);
      if (this.fitted) return this.home();
    }
    if (outline === String(scene.outline?.bounds)) return;
    if (scene.outline ? !this.showsWell(scene.outline.bounds) : !this.showsAny(scene.bounds)) {
      this.fit(scene.outline ? withMargin(scene.outline.bounds) : scene.bounds);
    } else this.store();
  }

  showsWell(bounds) {
    const view = this.map.getBounds(),
      area = toBounds(bounds);
    return view.contains(area) && area.getEast() - area.getWest() > (view.getEast() - view.getWest()) / 25;
  }

  /** Whether the roads are out of sight or a mere speck, as when picking another area to download. */
  isAway() {
    const { bounds } = this.scene;
    return (
      !this.showsAny(bounds) ||
      this.map.getZoom() < Math.min(this.map.getBoundsZoom(toBounds(bounds)), 17) - 3
    );
  }

  showsAny(bounds) {
    return !bounds || this.map.getBounds().intersects(toBounds(bounds));
  }

  resized() {
    if (!this.scene) return;
    this.quietly(() => this.map.invalidateSize({ animate: false }));
    if (this.fitted) this.fit(this.fitted);
  }
}
