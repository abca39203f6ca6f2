// The stations' badges on the map: what the pointer and the keyboard do with them, and which is in focus.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP = 8; // Pixels that an arrow key moves a station; five times that with Shift.
const KEY_HINTS = {
  view: "Enter shows this station's figures. Tab goes to the next.",
  choose: "Enter chooses this station. Tab goes to the next.",
  move: "Enter chooses this station. The arrow keys move it, faster with Shift.",
  carry: "Enter puts the station here. Esc gives up.",
};

/** What stays the same about a station from one scene to the next. */
const identity = center => center.number ?? `${center.lon} ${center.lat}`;

class Stations {
  constructor(drawing) {
    const { map } = drawing;
    Object.assign(this, { drawing, map, markers: [], shifts: [], carried: null });
    this.layer = L.layerGroup().addTo(map);
    this.radius = new RadiusInFocus(drawing);
    map.on("moveend", () => this.showFocus());
  }

  /** Draws the scene's stations anew. The keyboard's focus, and a move that it has begun, carry over. */
  show() {
    const { scene, container } = this.drawing,
      { carried } = this;
    const focused = this.markers.find(marker => marker.getElement() === document.activeElement)?.center;
    this.redrawing = true;
    this.layer.clearLayers();
    this.hovered = this.carried = null;
    this.markers = scene.centers.map((center, index) => this.add(center, index));
    this.shift(this.shifts);
    if (focused) {
      const heir = this.markers.find(({ center }) => identity(center) === identity(focused));
      (heir?.getElement() ?? container).focus({ preventScroll: true });
      const unmoved = heir?.center.lon === focused.lon && heir.center.lat === focused.lat;
      if (carried && unmoved && heir.options.draggable) this.carried = heir.setLatLng(carried.getLatLng());
    }
    this.redrawing = false;
    this.showFocus();
  }

  shift(shifts) {
    this.shifts = shifts;
    this.markers.forEach((marker, index) => {
      marker.shift = shifts[index] ?? L.point(0, 0);
      marker.getElement().style.translate = `${marker.shift.x}px ${marker.shift.y}px`;
    });
  }

  add(center, index) {
    const { drawing } = this,
      { tool } = drawing;
    const editable = center.number !== null && drawing.clicks;
    const draggable = editable && tool === "move" && isNew(center);
    const look = { colour: drawing.centerColour(index), size: badgeSize(drawing.scene) };
    const marker = centerMarker(center, { ...look, draggable, selected: drawing.isSelected(center) });
    Object.assign(marker, { center, editable, colour: look.colour }).addTo(this.layer);
    if (editable) marker.on("click", event => event.originalEvent.detail > 1 || this.report("center", marker));
    else marker.bindPopup(() => card(center), { offset: [0, -4] });
    marker.on("dragend", () => this.report("drag", marker));
    marker.on("mouseover mouseout", ({ type }) => {
      this.hovered = type === "mouseover" ? marker : null;
      this.showFocus();
    });
    marker.on("popupopen popupclose", ({ type }) => {
      this.opened = type === "popupopen" ? marker : null;
      this.showFocus();
    });
    const node = marker.getElement();
    node.addEventListener("keydown", event => this.press(marker, event));
    node.addEventListener("focus", () => {
      if (!this.redrawing && node.matches(":focus-visible")) this.keepInSight(marker);
      this.showFocus();
    });
    node.addEventListener("blur", () => {
      if (!this.redrawing) this.putBack();
      this.showFocus();
    });
    return marker;
  }

  report(kind, marker) {
    const { map } = this,
      { number, lon, lat } = marker.center;
    // A station is dropped where the reader sees its badge.
    const seen = map.unproject(map.project(marker.getLatLng()).add(marker.shift));
    this.drawing.send(kind, kind === "drag" ? seen : marker.getLatLng(), { from: [number, lon, lat] });
  }

  press(marker, event) {
    const { map } = this,
      { key } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (key in ARROWS && marker.options.draggable) {
      const step = L.point(ARROWS[key]).multiplyBy(event.shiftKey ? 5 * STEP : STEP);
      marker.closeTooltip();
      this.carried = marker.setLatLng(map.unproject(map.project(marker.getLatLng()).add(step)));
      this.keepInSight(marker);
    } else if (key === "Escape") {
      this.putBack();
      marker.closePopup().closeTooltip();
    } else if (key !== "Enter" && key !== " ") return;
    else if (!event.repeat) {
      if (marker.editable) this.report(this.carried ? "drag" : "center", marker);
      else marker.togglePopup();
      this.carried = null;
    }
    L.DomEvent.stop(event);
    this.showFocus();
  }

  putBack() {
    const { carried } = this;
    carried?.setLatLng([carried.center.lat, carried.center.lon]);
    this.carried = null;
  }

  keepInSight(marker) {
    const room = { paddingTopLeft: [24, 24], paddingBottomRight: [24 + this.drawing.view.covered(), 28] };
    this.map.panInside(marker.getLatLng(), { ...room, animate: false });
  }

  /** The radius of the station in focus, and what the keys do there. */
  showFocus() {
    const { drawing } = this;
    if (this.redrawing || !drawing.scene) return;
    const keyed = this.markers.find(marker => marker.getElement()?.matches(":focus-visible"));
    const selected = this.markers.find(({ center }) => drawing.isSelected(center));
    this.inFocus = this.hovered ?? keyed ?? this.opened ?? selected;
    this.radius.show(this.inFocus);
    const use = keyed?.options.draggable ? "move" : keyed?.editable ? "choose" : "view";
    drawing.showHint(keyed && KEY_HINTS[this.carried ? "carry" : use]);
  }
}

/** One station's circle as a strong line with its label. It is not on the canvas, which is slow to paint. */
class RadiusInFocus {
  constructor(drawing) {
    this.drawing = drawing;
    this.layer = L.layerGroup().addTo(drawing.map);
  }

  show(marker) {
    this.layer.clearLayers();
    if (!marker?.center.metres) return;
    const { center, colour } = marker;
    const style = { color: colour, weight: 2.5, fillOpacity: 0.07, className: "pc-radius", interactive: false };
    L.circle([center.lat, center.lon], { radius: center.metres, ...style }).addTo(this.layer);
    const tag = element("span", "pc-tag", `No. ${center.number}: ${center.circle}`);
    tag.style.borderColor = colour;
    const icon = L.divIcon({ html: tag, className: "", iconSize: [0, 0] });
    L.marker(this.tagPlace(center), { icon, interactive: false, keyboard: false, zIndexOffset: 9000 }).addTo(
      this.layer,
    );
  }

  /** The rim's lowest point in sight, since the station's card opens upwards; else under the badge. */
  tagPlace({ lon, lat, metres }) {
    const { map, view } = this.drawing,
      middle = map.latLngToContainerPoint([lat, lon]);
    const radius = Math.max(metres / metresPerPixel(lat, map.getZoom()), 28);
    const sight = L.bounds([90, 14], map.getSize().subtract([90 + view.covered(), 30]));
    const rim = [...Array(48).keys()]
      .map(k => (Math.ceil(k / 2) * (k % 2 ? 1 : -1) * Math.PI) / 24)
      .map(angle => middle.add([radius * Math.sin(angle), radius * Math.cos(angle)]));
    return map.containerPointToLatLng(rim.find(point => sight.contains(point)) ?? middle.add([0, 28]));
  }
}
