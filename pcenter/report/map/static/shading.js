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
/** The worst served come first. They are named however small they are, beside a station if need be. */
function nameAreas(painter, labels, areas) {
  areas.forEach(({ name, label, middle, metres }, rank) => {
    const { x, y } = painter.at(middle);
    if (rank >= 3 && metres / painter.metresPerPixel <= 4 * name.length + 10) return;
    const shift = [-10, -44, 28].find(down => labels.write(name, x, y + down, 0, 600));
    if (shift !== undefined && rank < 5) labels.write(label, x, y + shift + 20);
  });
}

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
