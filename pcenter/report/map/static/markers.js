// The few things that are page elements: centers, and the places that matter to a plan.

const badgeSize = scene => (scene.centers.length > 60 ? 18 : 26);

/** Shifts in pixels that keep each badge from hiding an earlier one or any of `marks`, where there is room. */
function spread(points, size, marks) {
  const placed = [...marks],
    isFree = point => placed.every(other => other.distanceTo(point) > 0.8 * size);
  const steps = [...Array(12).keys()].map(k =>
    L.point(Math.sin((k * Math.PI) / 6), -Math.cos((k * Math.PI) / 6)).multiplyBy(size),
  );
  return points.map(point => {
    const room = step =>
      Math.min(...points.filter(other => other !== point).map(other => other.distanceTo(point.add(step))));
    const options = points.length > 200 || isFree(point) ? [] : steps.filter(step => isFree(point.add(step)));
    const shift = options.sort((a, b) => room(b) - room(a))[0]?.round() ?? L.point(0, 0);
    placed.push(point.add(shift));
    return shift;
  });
}

function shiftMarker(marker, shift = L.point(0, 0)) {
  marker.shift = shift;
  marker.getElement().style.translate = `${shift.x}px ${shift.y}px`;
}

function centerShape(center) {
  return center.role === "existing" ? "square" : center.inside ? "diamond" : "round";
}

function centerBadge(center, colour, selected = false) {
  const badge = element(
    "span",
    `pc-badge pc-${centerShape(center)}`,
    element("i", "pc-shape"),
    element("b", center.number > 99 ? "pc-long" : "", center.number ?? ""),
    center.role === "pinned" && element("i", "pc-pin"),
  );
  badge.classList.toggle("pc-selected", selected);
  badge.style.setProperty("--fill", colour);
  badge.style.color = brightness(colour) > 0.56 ? "#10151c" : "#fff";
  return badge;
}

function marker(place, html, className, size, options = {}) {
  const icon = L.divIcon({ html, className, iconSize: [size, size] });
  const result = L.marker([place.lat, place.lon], { icon, riseOnHover: true, ...options });
  result.bindTooltip(() => card(place), { direction: "top", offset: [0, -size / 2], opacity: 1 });
  result.on("popupopen dragstart", () => result.closeTooltip());
  result.on("tooltipopen", () => result.isPopupOpen() && result.closeTooltip());
  result.on("add", () => result.getElement().setAttribute("aria-label", `${place.kind}: ${place.name}`));
  return result;
}

/** With a tool in hand, a place lets clicks through to the street below it. */
function placeMarker(place, symbol, size, tool, zIndexOffset) {
  const options = { zIndexOffset, keyboard: false, bubblingMouseEvents: tool !== "view" };
  const result = marker(place, element("i", `pc-symbol pc-${symbol}`), "pc-place", size, options);
  return tool === "view" ? result.bindPopup(() => card(place)) : result;
}

function centerMarker(center, colour, { map, tool, selected, size, report }) {
  const editable = center.number !== null && (tool === "click" || tool === "move");
  const draggable = editable && tool === "move" && center.role !== "existing";
  const className = `pc-center pc-${center.role}${size < 26 ? " pc-small" : ""}${draggable ? " pc-movable" : ""}`;
  const zIndexOffset = selected ? 3000 : center.role === "existing" ? 1000 : 2000;
  const badge = centerBadge(center, colour, selected);
  const result = marker(center, badge, className, size, { draggable, zIndexOffset, riseOffset: 5000 });
  if (!editable) return result.bindPopup(() => card(center), { offset: [0, -4] });
  const from = [center.lon, center.lat];
  result.on(
    "click",
    event => event.originalEvent.detail > 1 || report("center", result.getLatLng(), { from }),
  );
  result.on(
    "keypress",
    event => event.originalEvent.key === "Enter" && report("center", result.getLatLng(), { from }),
  );
  // It is dropped where the reader sees its badge.
  result.on("dragend", () =>
    report("drag", map.unproject(map.project(result.getLatLng()).add(result.shift)), { from }),
  );
  return result;
}
