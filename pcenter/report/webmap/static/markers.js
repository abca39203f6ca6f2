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

const isNew = ({ role }) => role === "new" || role === "pinned";

/** A badge's colour where the streets are not coloured by station. */
const roleColour = (center, look) => ({ existing: look.existing, closed: look.paper })[center.role] ?? look.ink;

function centerShape(center) {
  return !isNew(center) ? "square" : center.inside ? "diamond" : "round";
}

function centerBadge(center, colour, selected = false) {
  const badge = element(
    "span",
    `pc-badge pc-${centerShape(center)}`,
    element("i", "pc-shape"),
    element("b", center.number > 99 ? "pc-long" : "", center.number ?? ""),
    center.role === "pinned" && element("i", "pc-pin"),
    center.role === "closed" && element("i", "pc-cross"),
  );
  badge.classList.toggle("pc-selected", selected);
  badge.style.setProperty("--fill", colour);
  badge.style.color = isDark(colour) ? "#fff" : "#000";
  return badge;
}

function marker(place, html, className, size, options = {}) {
  const icon = L.divIcon({ html, className, iconSize: [size, size] });
  const result = L.marker([place.lat, place.lon], { icon, riseOnHover: true, ...options });
  result.bindTooltip(() => card(place), { direction: "top", offset: [0, -size / 2], opacity: 1 });
  result.on("popupopen dragstart", () => result.closeTooltip());
  result.on("tooltipopen", () => result.isPopupOpen() && result.closeTooltip());
  result.on("add", () => {
    const node = result.getElement();
    node.setAttribute("role", result.options.keyboard ? "button" : "img");
    node.setAttribute("aria-label", `${place.number ? `${place.number}. ` : ""}${place.name}: ${place.kind}`);
  });
  return result;
}

/** With a tool in hand, a place lets clicks through to the street below it. */
function placeMarker(place, symbol, size, tool, zIndexOffset) {
  const options = { zIndexOffset, keyboard: false, bubblingMouseEvents: tool !== "view" };
  const result = marker(place, element("i", `pc-symbol pc-${symbol}`), "pc-place", size, options);
  return tool === "view" ? result.bindPopup(() => card(place)) : result;
}

function centerMarker(center, { colour, size, selected, draggable }) {
  const className = `pc-center${size < 26 ? " pc-small" : ""}${draggable ? " pc-movable" : ""}`;
  const zIndexOffset = selected ? 3000 : isNew(center) ? 2000 : 1000;
  const options = { draggable, zIndexOffset, riseOffset: 5000, autoPanOnFocus: false };
  return marker(center, centerBadge(center, colour, selected), className, size, options);
}
