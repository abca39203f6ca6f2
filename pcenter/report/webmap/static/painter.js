// Draws streets, dots and circles on one canvas, since thousands of Leaflet objects would make the map crawl.

const BATCH = 200; // Browsers fill many short paths much faster than one long one.
const FEW_CLOSURES = 20;
const DOT_CELL = 13; // People within this many pixels share a dot.
const SHADED_CELL = 5; // The same for people who are shaded by their trip.
const FEW_RINGS = 60; // More rings than this would hide the map.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** A canvas that shows the pixels `area` of the world at `zoom`. */
class Painter {
  constructor(area, zoom, look) {
    const size = area.getSize(),
      ratio = Math.min(window.devicePixelRatio || 1, 2);
    this.canvas = element("canvas", "pc-canvas");
    this.canvas.width = Math.round(size.x * ratio);
    this.canvas.height = Math.round(size.y * ratio);
    this.pen = this.canvas.getContext("2d");
    this.pen.scale(ratio, ratio);
    this.pen.lineJoin = this.pen.lineCap = "round";
    Object.assign(this, {
      size,
      zoom,
      look,
      left: area.min.x,
      top: area.min.y,
      scale: 2 ** (zoom - WORLD_ZOOM),
    });
    const middle = L.CRS.EPSG3857.pointToLatLng(area.getCenter(), zoom);
    this.metresPerPixel = metresPerPixel(middle.lat, zoom);
  }

  x(units) {
    return units * this.scale - this.left;
  }
  y(units) {
    return units * this.scale - this.top;
  }

  at({ lon, lat }) {
    return L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, lon), this.zoom).subtract([this.left, this.top]);
  }

  holds(x, y, margin = 10) {
    return x > -margin && y > -margin && x < this.size.x + margin && y < this.size.y + margin;
  }

  sees({ box }, edge) {
    const at = 4 * edge;
    return (
      this.x(box[at + 2]) > -8 &&
      this.x(box[at]) < this.size.x + 8 &&
      this.y(box[at + 3]) > -8 &&
      this.y(box[at + 1]) < this.size.y + 8
    );
  }

  stroke(colour, width, dashes = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  fill(colour, opacity = 1, rule = "nonzero") {
    const before = this.pen.globalAlpha;
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: before * opacity });
    this.pen.fill(rule);
    this.pen.globalAlpha = before;
  }

  disc(x, y, radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  /** Adds the points a to b - 1 to the path, but for those too close to the last one to show. */
  trace({ x, y }, a = 0, b = x.length) {
    let lastX = this.x(x[a]),
      lastY = this.y(y[a]);
    this.pen.moveTo(lastX, lastY);
    for (let i = a + 1; i < b; i++) {
      const px = this.x(x[i]),
        py = this.y(y[i]);
      if (i < b - 1 && Math.abs(px - lastX) + Math.abs(py - lastY) < 2.5) continue;
      this.pen.lineTo((lastX = px), (lastY = py));
    }
  }

  /** Begins a path with all the lines. */
  traceLines(lines) {
    this.pen.beginPath();
    for (let k = 1; k < lines.first.length; k++) this.trace(lines, lines.first[k - 1], lines.first[k]);
  }

  traceEdge(roads, edge, start = 0, end = 1) {
    const { x, y, first, length } = roads;
    if (start === 0 && end === 1) return this.trace(roads, first[edge], first[edge + 1]);
    const from = start * length[edge],
      to = end * length[edge];
    for (let i = first[edge] + 1, done = 0, begun = false; i < first[edge + 1] && done < to; i++) {
      const dx = x[i] - x[i - 1],
        dy = y[i] - y[i - 1],
        step = Math.hypot(dx, dy);
      if (step > 0 && done + step > from) {
        const a = Math.max(from - done, 0) / step,
          b = Math.min((to - done) / step, 1);
        if (!begun) this.pen.moveTo(this.x(x[i - 1] + a * dx), this.y(y[i - 1] + a * dy));
        this.pen.lineTo(this.x(x[i - 1] + b * dx), this.y(y[i - 1] + b * dy));
        begun = true;
      }
      done += step;
    }
  }

  /** Line widths by rank: as thin as a dense city needs, and wider where the streets have room. */
  widths(roads, shown) {
    let length = 0;
    for (const edge of shown) length += roads.length[edge];
    const room = (length * this.scale) / Math.max(shown.length, 1);
    const minor = room < 10 ? clamp(0.55 + room / 9, 0.6, 1) : clamp(0.62 * Math.log2(room / 2.5), 1, 4.5);
    return [minor, minor < 1 ? 1 : minor * 1.3 + 0.2, minor * 1.6 + 0.6];
  }

  streets(roads, colouring, plain) {
    const groups = [new Map(), new Map(), new Map()],
      shown = [];
    const colours = colouring?.kinds.map(kind => this.look.pick(kind.colour));
    eachRun(roads, colouring?.paint, (edge, start, end, kind) => {
      if (!this.sees(roads, edge)) return;
      const colour = kind < 0 ? plain : colours[kind];
      const group = groups[roads.rank[edge]];
      if (!group.has(colour)) group.set(colour, []);
      group.get(colour).push(edge, start, end);
      if (start === 0) shown.push(edge);
    });
    const widths = this.widths(roads, shown);
    this.pen.lineCap = "butt"; // Round ends cost time, and would overshoot a cut.
    groups.forEach((group, rank) =>
      group.forEach((runs, colour) => {
        for (let i = 0; i < runs.length;) {
          this.pen.beginPath();
          for (const stop = Math.min(i + 3 * BATCH, runs.length); i < stop; i += 3) {
            this.traceEdge(roads, runs[i], runs[i + 1], runs[i + 2]);
          }
          this.stroke(colour, widths[rank]);
        }
      }),
    );
    this.pen.lineCap = "round";
    return shown;
  }

  /** Heavier than any street, so that a stub of a few metres shows on a map of the city. */
  dropped(lines) {
    this.traceLines(lines);
    this.stroke(this.look.dropped, 3);
  }

  closed(roads, edges) {
    this.pen.beginPath();
    const shown = edges.filter(edge => this.sees(roads, edge));
    for (const edge of shown) this.traceEdge(roads, edge);
    // A closed district must not become one blot.
    const width = shown.length > FEW_CLOSURES ? clamp(16 / this.metresPerPixel, 1.4, 5) : 5;
    this.pen.lineCap = "butt";
    this.stroke(this.look.paper, width + 1);
    this.stroke(this.look.alert, width, [width + 1.5, 2]);
    this.pen.lineCap = "round";
    // A closed bridge is a few pixels long on a map of the city, so each of a few closures gets a sign.
    if (shown.length > FEW_CLOSURES) return;
    for (const edge of shown) {
      const a = (roads.first[edge] + roads.first[edge + 1] - 1) / 2,
        ends = [Math.floor(a), Math.ceil(a)];
      const [x, y] = [roads.x, roads.y].map(axis => (axis[ends[0]] + axis[ends[1]]) / 2);
      this.disc(this.x(x), this.y(y), 7);
      this.fill(this.look.alert);
      this.stroke(this.look.paper, 1.5);
      this.pen.fillStyle = "#fff";
      this.pen.fillRect(this.x(x) - 4, this.y(y) - 1.25, 8, 2.5);
    }
  }

  /** Neighbours merged on a grid that does not move with the view: [{x, y, people}] in units. */
  gather(points, pixels = DOT_CELL) {
    if (points.gathered?.scale === this.scale) return points.gathered.dots;
    const { x, y, people, kinds } = points,
      cells = new Map(),
      side = pixels / this.scale;
    for (let i = 0; i < x.length; i++) {
      const key = Math.floor(x[i] / side) * WORLD + Math.floor(y[i] / side);
      const cell = cells.get(key) ?? cells.set(key, { x: 0, y: 0, kind: 0, weight: 0, people: 0 }).get(key);
      const weight = people[i] + 1e-6;
      cell.weight += weight;
      cell.x += ((x[i] - cell.x) * weight) / cell.weight;
      cell.y += ((y[i] - cell.y) * weight) / cell.weight;
      if (kinds) cell.kind += ((kinds[i] - cell.kind) * weight) / cell.weight;
      cell.people += people[i];
    }
    points.gathered = { scale: this.scale, dots: [...cells.values()] };
    return points.gathered.dots;
  }

  /**
   * Dots whose area is their people; none is full size with fewer than `usual`.
   * Returns those drawn, and the people of a full-size one.
   */
  people(points, colour, { least, opacity, ring, usual = 0.1 }) {
    const dots = this.gather(points),
      most = dots.reduce((top, dot) => Math.max(top, dot.people), usual);
    const largest = ring ? clamp(4 + 500 / dots.length, 5, 9) : clamp(7 + 1500 / dots.length, 9, 12);
    const shown = dots.filter(dot => this.holds(this.x(dot.x), this.y(dot.y)));
    const crowded = ring && dots.length > FEW_RINGS;
    for (const dot of shown) {
      const radius = Math.max(largest * Math.sqrt(dot.people / most), crowded ? 1 : least);
      this.disc(this.x(dot.x), this.y(dot.y), radius);
      this.fill(colour, crowded ? 0.45 : opacity);
      if (ring && !crowded) this.stroke(colour, 1.2);
    }
    return { dots: shown, most };
  }

  /** Small dots in the colour of their people's mean kind. Sparse country stays pale beside the villages. */
  shadedPeople(points, kinds) {
    const dots = this.gather(points, SHADED_CELL),
      sorted = dots.map(dot => dot.people).sort((a, b) => a - b),
      full = sorted[Math.floor(0.9 * (sorted.length - 1))] || 1;
    const shown = dots.filter(dot => this.holds(this.x(dot.x), this.y(dot.y)));
    for (const dot of shown) {
      const radius = clamp(Math.sqrt(dot.people / full), 0.2, 1) * SHADED_CELL * 0.7;
      this.disc(this.x(dot.x), this.y(dot.y), radius);
      this.fill(this.look.pick(kinds[Math.round(dot.kind)].colour), 0.85);
    }
    return shown;
  }

  candidates({ x, y }) {
    const size = x.length > 1500 && this.metresPerPixel > 8 ? 2.5 : 5;
    for (let i = 0; i < x.length; i++) {
      const px = this.x(x[i]),
        py = this.y(y[i]);
      if (!this.holds(px, py)) continue;
      this.pen.beginPath();
      this.pen.moveTo(px, py - size * 1.1);
      this.pen.lineTo(px + size, py + size * 0.7);
      this.pen.lineTo(px - size, py + size * 0.7);
      this.pen.closePath();
      this.fill(this.look.paper);
      this.stroke(this.look.ink, 1.2);
    }
  }

  /** Faint, since ten of them must not bury the streets. */
  circle(center, colour) {
    const { x, y } = this.at(center),
      before = this.pen.globalAlpha;
    this.disc(x, y, center.metres / metresPerPixel(center.lat, this.zoom));
    this.pen.globalAlpha = before * 0.3;
    this.stroke(colour, 0.8);
    this.pen.globalAlpha = before;
  }

  /** A bow, which no one takes for a route, that stops `gap` pixels short of both ends. Returns its head. */
  arrow(from, to, gap, badges) {
    const { pen, look } = this,
      way = to.subtract(from),
      length = from.distanceTo(to);
    if (!length) return to;
    // Between badges that nearly touch, it has to swing wide to be seen.
    const swing = Math.max(0.2, (5 * gap - length) / length);
    const bends = [1, -1, 1.8, -1.8].map(side =>
      from.add(way.divideBy(2)).add(L.point(way.y, -way.x).multiplyBy(side * swing)),
    );
    // Under another badge, it would seem to stop there.
    const others = badges.filter(badge => !badge.equals(from) && !badge.equals(to));
    const isClear = bend =>
      [...Array(20).keys()].every(k => {
        const t = k / 20,
          at = bend.add(from.subtract(bend).multiplyBy((1 - t) ** 2)).add(to.subtract(bend).multiplyBy(t * t));
        return others.every(badge => badge.distanceTo(at) > gap);
      });
    const bend = bends.find(isClear) ?? bends[0];
    const towards = (a, b, pixels) => a.add(b.subtract(a).multiplyBy(pixels / a.distanceTo(b)));
    const start = towards(from, bend, gap),
      tip = towards(to, bend, gap),
      neck = towards(to, bend, gap + 12);
    const barb = L.point(tip.y - neck.y, neck.x - tip.x).divideBy(2);
    for (const [colour, halo] of [[look.paper, 4], [look.ink, 0]]) {
      pen.beginPath();
      pen.moveTo(start.x, start.y);
      pen.quadraticCurveTo(bend.x, bend.y, neck.x, neck.y);
      this.stroke(colour, 3 + halo);
      pen.beginPath();
      for (const { x, y } of [tip, neck.add(barb), neck.subtract(barb)]) pen.lineTo(x, y);
      pen.closePath();
      this.fill(colour);
      this.stroke(colour, 1 + halo);
    }
    return neck;
  }

  route(points) {
    this.pen.beginPath();
    this.trace(points);
    this.stroke(this.look.paper, 6);
    this.stroke(this.look.ink, 2.5);
  }

  /** Ties a shifted badge to the place where its center really stands. */
  leader(from, to) {
    this.pen.beginPath();
    this.pen.moveTo(from.x, from.y);
    this.pen.lineTo(to.x, to.y);
    this.stroke(this.look.ink, 1.5);
    this.disc(from.x, from.y, 2.5);
    this.fill(this.look.ink);
  }

    outline(rings, colour = this.look.accent) {
    this.traceLines(rings);
    this.fill(colour, 0.08, "evenodd");
    this.stroke(colour, 2);
  }
}

function metresPerPixel(lat, zoom) {
  return (40075016.7 * Math.cos((lat * Math.PI) / 180)) / (256 * 2 ** zoom);
}
