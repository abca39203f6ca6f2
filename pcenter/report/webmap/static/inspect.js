// What lies under a click, among the things that are only paint on the canvas.

/** The nearest street within `reach` units of the point: {edge, fraction}, or null. */
function streetAt(roads, point, reach) {
  const { x, y, first, box } = roads;
  let best = null;
  for (let edge = 0; edge < roads.count; edge++) {
    const at = 4 * edge;
    if (point.x < box[at] - reach || point.x > box[at + 2] + reach) continue;
    if (point.y < box[at + 1] - reach || point.y > box[at + 3] + reach) continue;
    for (let i = first[edge] + 1, done = 0; i < first[edge + 1]; i++) {
      const a = L.point(x[i - 1], y[i - 1]),
        b = L.point(x[i], y[i]);
      const near = L.LineUtil.closestPointOnSegment(point, a, b);
      if (near.distanceTo(point) < reach) {
        reach = near.distanceTo(point);
        best = { edge, fraction: (done + near.distanceTo(a)) / (roads.length[edge] || 1) };
      }
      done += a.distanceTo(b);
    }
  }
  return best;
}

function streetCard(roads, scene, { edge, fraction }) {
  const facts = scene.colourings.filter(({ paint }) => paint).map(colouring => {
    let label = colouring.plain;
    eachRun(roads, colouring.paint, (own, start, end, kind) => {
      if (own === edge && start <= fraction) label = kind < 0 ? colouring.plain : colouring.kinds[kind].label;
    });
    return [colouring.label, label];
  });
  const name = roads.names[roads.street[edge]] || "Unnamed street";
  return scene.closed.includes(edge) ? { name, kind: "Closed" } : { name, facts };
}

/** The card for a point in units, or null. A street's card takes in the people beside it. */
function inspect({ roads, scene, dots, colouring }, point, unitsPerPixel) {
  let best = null,
    reach = 7 * unitsPerPixel;
  for (const dot of dots) {
    const distance = Math.hypot(dot.x - point.x, dot.y - point.y);
    if (distance < reach) [best, reach] = [dot, distance];
  }
  const dot = best?.card(),
    street = roads && streetAt(roads, point, 9 * unitsPerPixel);
  if (dot?.kind) return dot;
  const area = areaAt(colouring?.areas ?? [], point);
  if (area) return { ...area, kind: area.label };
  if (!street) return dot;
  const found = streetCard(roads, scene, street);
  return { ...found, facts: [...(found.facts ?? []), ...(dot?.facts ?? [])] };
}
