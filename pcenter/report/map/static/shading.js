// Shaded areas and signed spots: the two colourings that leave the streets plain.

function shadeAreas(painter, areas) {
  for (const { rings, colour } of areas) {
    painter.traceLines(rings);
    if (colour) painter.fill(painter.look.pick(colour), 1, "evenodd");
  }
}

function outlineAreas(painter, areas) {
  for (const { rings } of areas) {
    painter.traceLines(rings);
    painter.stroke(painter.look.muted, 1);
  }
}

/** Each name that its area has room for, and the value below it. The worst served come first. */
function nameAreas(painter, labels, areas) {
  for (const { name, label, middle, metres } of areas) {
    const { x, y } = painter.at(middle),
      room = metres / painter.metresPerPixel;
    if (room > 4 * name.length + 10 && labels.write(name, x, y - 10, 0, 600)) labels.write(label, x, y + 10);
  }
}

/** The first area that holds a point in units. A ray from inside crosses its rings an odd number of times. */
function areaAt(areas, point) {
  return areas.find(({ rings: { x, y, first } }) => {
    let inside = false;
    for (let k = 0; k + 1 < first.length; k++) {
      for (let i = first[k] + 1; i < first[k + 1]; i++) {
        if (y[i] > point.y === y[i - 1] > point.y) continue;
        if (point.x < x[i] + ((point.y - y[i]) * (x[i - 1] - x[i])) / (y[i - 1] - y[i])) inside = !inside;
      }
    }
    return inside;
  });
}

/** Returns them as dots that can be clicked. */
function paintSpots(painter, { spots, kinds, title }) {
  const most = Math.max(...spots.sizes, 4);
  return [...spots.x].map((x, i) => {
    const y = spots.y[i];
    painter.disc(painter.x(x), painter.y(y), 3 + 4 * Math.sqrt(spots.sizes[i] / most));
    painter.fill(painter.look.pick(kinds[spots.kinds[i]].colour));
    painter.stroke(painter.look.muted, 0.6);
    const facts = spots.sizes[i] > 1 ? [["The median of", countPeople(spots.sizes[i])]] : [];
    return { x, y, card: () => ({ name: spots.labels[i], kind: title, facts }) };
  });
}
