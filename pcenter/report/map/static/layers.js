// The order in which a scene's layers go on the canvas.

/**
 * Returns the dots that can be clicked (points in units, with a `card`), the people of the largest,
 * and the pixels by which each center's badge must be shifted.
 */
function paintScene(painter, drawing) {
  const { map, scene, roads, choices, look } = drawing,
    { pen } = painter;
  const labels = new Labels(painter, map.getPixelBounds(), drawing.view.covered()),
    result = { dots: [], largestDot: 0, shifts: [] };
  const keep = (dots, card) =>
    dots.forEach(dot => result.dots.push({ x: dot.x, y: dot.y, card: () => card(dot) }));
  const peopleCard = (name, kind) => dot => ({
    name,
    kind,
    facts: [[`${scene.whom} here`, countPeople(dot.people)]],
  });
  const planOpacity = scene.stale ? 0.4 : 1;

  if (!roads || drawing.view.isAway()) labels.degrees(map.getBounds());
  if (scene.outline) painter.outline(scene.outline.rings);
  if (!roads) return result;

  const paintPeople = (colour, opacity) => {
    if (!choices.people || !scene.people) return;
    const { dots, most } = painter.people(scene.people, colour, { least: 0.8, opacity });
    result.largestDot = most;
    keep(dots, peopleCard("Population"));
  };

  // People are a shadow under a plan's colours, and the subject of a map with no plan.
  if (drawing.colouring) paintPeople(look.ink, 0.16);
  pen.globalAlpha = planOpacity;
  const edges = painter.streets(roads, drawing.colouring);
  const circles = scene.centers.map((center, index) => {
    const selected = drawing.isSelected(center);
    return (
      center.metres &&
      (choices.circles || selected) &&
      painter.circle(center, drawing.centerColour(index), selected)
    );
  });
  if (choices.worst && scene.worst) painter.route(scene.worst.route);

  pen.globalAlpha = 1;
  if (!drawing.colouring) paintPeople(look.accent, 0.5);
  painter.closed(roads, scene.closed);
  const usual = scene.people?.people.reduce((most, people) => Math.max(most, people), 0.1);
  for (const group of choices.leftOut ? scene.leftOut : []) {
    const { dots } = painter.people(group, look.alert, { least: 3, opacity: 0.25, ring: true, usual });
    keep(dots, peopleCard("Left out", group.reason));
  }
  if (choices.candidates && scene.candidates) {
    const { x, y, names } = scene.candidates,
      sites = names.map((name, i) => ({ x: x[i], y: y[i], name }));
    painter.candidates(scene.candidates);
    keep(sites, ({ name }) => ({ name: name || "Unnamed site", kind: "Candidate site" }));
  }

  const places = scene.centers.map(center => painter.at(center));
  const tight = choices.limits ? scene.limits.filter(place => place.tight).slice(0, 20) : [];
  const marks = tight.map(place => painter.at(place));
  result.shifts = spread(places, badgeSize(scene), marks);
  places.forEach((place, index) => {
    const shown = place.add(result.shifts[index]);
    if (!shown.equals(place)) painter.leader(place, shown);
    labels.claim(shown.x, shown.y, 26, 0, 24);
  });
  if (scene.worst) labels.claim(painter.at(scene.worst).x, painter.at(scene.worst).y, 20);
  pen.globalAlpha = planOpacity;
  if (circles.some(Boolean)) labels.avoid(roads, edges);
  circles.forEach(
    (circle, index) => circle && labels.circle(scene.centers[index], circle, drawing.isSelected(scene.centers[index])),
  );
  pen.globalAlpha = 1;
  labels.streets(roads, edges);
  return result;
}
