// Drawing an area: a box by dragging, or a polygon by clicking its corners.

const HINTS = {
  box: "Drag to draw a box. Hold Shift and drag to move the map.",
  polygon: "Click the corners of the area, then the first one again. Esc starts over.",
};

class AreaTool {
  /** `done(corners)` gets each finished area. */
  constructor(map, done) {
    Object.assign(this, { map, done, tool: "view", corners: [], dragging: false });
    this.sketch = L.polygon([], { interactive: false, className: "pc-sketch" });
    this.start = L.circleMarker([0, 0], { interactive: false, className: "pc-sketch", radius: 6 });
    const container = map.getContainer();
    // Seen before Leaflet sees it, so that it can decide whether this drag moves the map.
    container.addEventListener("pointerdown", event => this.press(event), true);
    container.addEventListener("pointermove", event => this.move(event));
    container.addEventListener("pointerup", event => this.release(event));
    container.addEventListener("pointercancel", () => this.clear());
    container.addEventListener("keydown", event => event.key === "Escape" && this.clear());
    map.on("click", event => this.tool === "polygon" && this.corner(event));
  }

  use(tool) {
    if (tool !== this.tool) this.clear();
    this.tool = tool;
  }

  clear() {
    this.corners = [];
    this.dragging = false;
    this.map.dragging.enable();
    this.sketch.remove();
    this.start.remove();
  }

  press(event) {
    if (this.tool !== "box" || event.button || event.target.closest(".leaflet-control")) return;
    if (event.shiftKey) return this.pan(event);
    this.map.dragging.disable();
    this.map.getContainer().setPointerCapture(event.pointerId);
    this.corners = [this.map.mouseEventToLatLng(event)];
    this.dragging = true;
  }

  /** Leaflet keeps Shift for its own zoom box, and will not drag the map while it is held. */
  pan(event) {
    this.map.getContainer().setPointerCapture(event.pointerId);
    this.panning = this.map.mouseEventToContainerPoint(event);
  }

  move(event) {
    if (this.panning) {
      const now = this.map.mouseEventToContainerPoint(event);
      this.map.panBy(this.panning.subtract(now), { animate: false });
      this.panning = now;
    } else if (this.corners.length) {
      const now = this.map.mouseEventToLatLng(event);
      this.sketch
        .setLatLngs(this.dragging ? boxCorners(this.corners[0], now) : [...this.corners, now])
        .addTo(this.map);
    }
  }

  release(event) {
    this.panning = null;
    if (!this.dragging) return;
    const from = this.corners[0];
    const size = this.map.mouseEventToContainerPoint(event).subtract(this.map.latLngToContainerPoint(from));
    this.clear();
    if (Math.min(Math.abs(size.x), Math.abs(size.y)) > 3)
      this.done(boxCorners(from, this.map.mouseEventToLatLng(event)));
  }

  corner({ latlng, containerPoint, originalEvent }) {
    const { corners } = this;
    const isAt = corner => corner && this.map.latLngToContainerPoint(corner).distanceTo(containerPoint) < 8;
    if (isAt(corners[0]) || isAt(corners.at(-1))) {
      if (corners.length < 3) return;
      this.clear();
      this.done(corners);
    } else if (originalEvent.detail < 2) {
      corners.push(latlng);
      this.start.setLatLng(corners[0]).addTo(this.map);
      this.sketch.setLatLngs(corners).addTo(this.map);
    }
  }
}

function boxCorners(a, b) {
  return [a, L.latLng(a.lat, b.lng), b, L.latLng(b.lat, a.lng)];
}
