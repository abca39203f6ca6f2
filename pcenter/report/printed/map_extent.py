"""A printed map's extent and projection, with its scale bar and north arrow."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from pcenter.base.arrays import Floats, Ints
from pcenter.model.geography import EARTH_RADIUS, Geography
from pcenter.model.units import MILE
from pcenter.plans.plan import Plan
from pcenter.report.figures import street_coverage
from pcenter.report.printed.canvas import INK, RULE, Box, Canvas

_FOOT = 0.3048


class MapExtent:
    """Mercator around some places, given as rows of (lon, lat), in metres that are true in its middle."""

    def __init__(self, geography: Geography, places: Floats) -> None:
        self.geography, self.places = geography, places
        self._radius = EARTH_RADIUS * math.cos(math.radians((places[:, 1].min() + places[:, 1].max()) / 2))
        points = self.project(places)
        self.middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self.size = np.maximum(np.ptp(points, axis=0), 400.0)
        self.scale: float | None = None
        """Metres to a point. None fits the places into the box."""

    @classmethod
    def of(cls, plan: Plan, also: Floats) -> "MapExtent":
        """Around the people and the stations, since roads often run far beyond both."""
        network = plan.problem.network
        geography, living = street_coverage.geography_of(network), plan.problem.demand.people > 0
        homes = plan.problem.positions[living if living.any() else slice(None)]
        if plan.problem.demand.of_runs:  # The edge of the map must not point at the outermost run.
            homes = np.concatenate([np.floor(homes * 200), np.ceil(homes * 200)]) / 200
        sites = np.array([network.drawn_at(site) for site in plan.centers]).reshape(-1, 2)
        places = np.concatenate([homes, sites, also])
        return cls(geography, places[np.isfinite(places).all(axis=1)])

    def project(self, places: Floats) -> Floats:
        lon, lat = np.radians(self.geography.unwrap(places[:, 0])), np.radians(places[:, 1])
        return self._radius * np.column_stack([lon, np.arcsinh(np.tan(lat))])

    def nodes(self, nodes: Ints) -> Floats:
        return self.project(np.column_stack([self.geography.lon[nodes], self.geography.lat[nodes]]))

    def panels(self, box: Box) -> "list[tuple[MapExtent, Box]]":
        """One panel; or two, west and east or north and south, where one would show mostly a gap."""
        wide = self.tallness < 1
        along = self.project(self.places)[:, 0] if wide else -self.places[:, 1]
        order = np.argsort(along)
        cut = int(np.diff(along[order], append=along.max()).argmax()) + 1
        if cut == len(order):
            return [(self, box)]
        first, second = (MapExtent(self.geography, self.places[part]) for part in np.split(order, [cut]))
        if max(first.size.max(), second.size.max()) > self.size.max() / 5:
            return [(self, box)]
        if wide:
            one = box._replace(width=box.width / 2 - 3)
            return [(first, one), (second, one._replace(left=box.left + one.width + 6))]
        one = box._replace(height=box.height / 2 - 3)
        return [(first, one), (second, one._replace(top=box.top + one.height + 6))]

    @property
    def tallness(self) -> float:
        return float(self.size[1] / self.size[0])

    def metres_per_point(self, box: Box) -> float:
        return self.scale or float(max(self.size[0] / (box.width - 30), self.size[1] / (box.height - 44)))

    def axes(self, canvas: Canvas, box: Box, *, miles: bool, north: bool = True) -> Axes:
        """A framed map of this extent, with its scale bar and north arrow."""
        scale, axes = self.metres_per_point(box), canvas.axes(box)
        half = scale * np.array([box.width, box.height]) / 2
        # The middle is a little high, to leave room for the scale bar.
        low, high = (self.middle + sign * half - [0, 6 * scale * north] for sign in (-1, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], facecolor="white")
        for spine in axes.spines.values():
            spine.set(color=RULE, linewidth=0.7, visible=True)
        _scale_bar(canvas, box, scale, miles=miles)
        if north:
            _north_arrow(canvas, box.left + box.width - 13, box.top + 6)
        return axes


def round_length(most: float, *, miles: bool) -> tuple[float, str]:
    """The longest round length up to `most` metres, in metres and in words."""
    if miles:
        size, unit = (MILE, "mi") if most >= MILE / 2 else (_FOOT, "ft")
    else:
        size, unit = (1000.0, "km") if most >= 1000 else (1.0, "m")
    power = 10.0 ** math.floor(math.log10(most / size))
    number = max(step * power for step in (1, 2, 5) if step * power <= most / size * (1 + 1e-9))
    return number * size, f"{number:,g} {unit}"


def _scale_bar(canvas: Canvas, box: Box, scale: float, *, miles: bool) -> None:
    metres, label = round_length(scale * min(box.width / 3, 130), miles=miles)
    x, y, length = box.left + 8, box.top + box.height - 11, metres / scale
    canvas.top.add_patch(Rectangle((x - 3, y - 5), length + 11 + 4.6 * len(label), 13, fc="#ffffffdd", lw=0))
    for half, fill in enumerate((INK, "white")):
        canvas.top.add_patch(Rectangle((x + half * length / 2, y), length / 2, 3, fc=fill, ec=INK, lw=0.5))
    canvas.text(x + length + 4, y - 3, label, 7)


def _north_arrow(canvas: Canvas, x: float, y: float) -> None:
    canvas.top.add_patch(Rectangle((x - 8, y - 2), 16, 29, fc="#ffffffdd", lw=0))
    canvas.text(x, y - 1, "N", 7.5, bold=True, ha="center")
    for side, fill in ((-1, INK), (1, "white")):
        canvas.top.fill([x, x + 4.5 * side, x], [y + 9, y + 24, y + 20], fc=fill, ec=INK, lw=0.5)
