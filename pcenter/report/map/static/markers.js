// The few things that are page elements: centers, and the places that matter to a plan.

function centerShape(center) {
  return center.role === "existing" ? "square" : center.inside ? "diamond" : "round";
}

function centerBadge(center, colour, selected = false) {
  const badge = element(
    "span", `pc-badge pc-${centerShape(center)}`,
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

function centerMarker(center, colour, { tool, selected, small, report }) {
  const editable = center.number !== null && (tool === "click" || tool === "move");
  const draggable = editable && tool === "move" && center.role !== "existing";
  const className = `pc-center pc-${center.role}${small ? " pc-small" : ""}${draggable ? " pc-movable" : ""}`;
  const zIndexOffset = selected ? 3000 : center.role === "existing" ? 1000 : 2000;
  const badge = centerBadge(center, colour, selected);
  const result = marker(center, badge, className, small ? 18 : 26, { draggable, zIndexOffset, riseOffset: 5000 });
  if (!editable) return result.bindPopup(() => card(center), { offset: [0, -4] });
  const from = [center.lon, center.lat];
  result.on("click", event => event.originalEvent.detail > 1 || report("center", result.getLatLng(), { from }));
  result.on("keypress", event => event.originalEvent.key === "Enter" && report("center", result.getLatLng(), { from }));
  result.on("dragend", () => report("drag", result.getLatLng(), { from }));
  return result;
}
