"""A map panel: one framed map on a canvas, which places labels clear of each other and of its symbols."""

import math
from typing import Any

import numpy as np
import shapely

from pcenter.base.arrays import Bools, Floats
from pcenter.report.printed.canvas import INK, Box, Canvas
from pcenter.report.printed.fonts import Face
from pcenter.report.printed.map_extent import MapExtent

_AROUND = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


class MapPanel:
    """`axes` draws in the extent's metres. All else is in the canvas's points, with y running down."""

    def __init__(
        self, canvas: Canvas, box: Box, extent: MapExtent, *, miles: bool, north: bool = True
    ) -> None:
        self.canvas, self.box, self.extent = canvas, box, extent
        self.scale = extent.metres_per_point(box)
        furniture = len(canvas.top.patches)
        self.axes = extent.axes(canvas, box, miles=miles, north=north)
        self.outline = shapely.box(
            box.left + 2, box.top + 2, box.left + box.width - 2, box.top + box.height - 2
        )
        self.taken: list[Any] = [
            shapely.MultiPoint(patch.get_patch_transform().transform(patch.get_path().vertices)).envelope
            for patch in canvas.top.patches[furniture:]
        ]
        self.labels: list[tuple[str, Any]] = []

    def points(self, metres: Floats) -> Floats:
        corner = np.array([self.axes.get_xlim()[0], self.axes.get_ylim()[1]])
        return (metres - corner) / self.scale * [1, -1] + [self.box.left, self.box.top]

    def shows(self, metres: Floats) -> Bools:
        return shapely.intersects_xy(self.outline, self.points(metres).reshape(-1, 2))

    def reserve(self, metres: Floats, radius: float) -> None:
        """Keep labels `radius` points away from a place, or from a line through several."""
        points = self.points(metres.reshape(-1, 2))
        shape = shapely.Point(points[0]) if len(points) == 1 else shapely.LineString(points)
        self.taken.append(shape.buffer(radius, quad_segs=3))

    def write(self, label: "Label", middle: Floats, angle: float = 0.0) -> bool:
        """Write it if there is room. The angle is in radians, clockwise."""
        along = np.array([math.cos(angle), math.sin(angle)]) * (label.width / 2 + 1.5)
        across = np.array([-math.sin(angle), math.cos(angle)]) * (label.height / 2 + 0.8)
        room = shapely.Polygon(
            middle + np.array([along + across, along - across, -along - across, across - along])
        )
        if not self.outline.contains(room) or shapely.intersects(room, self.taken).any():
            return False
        self.taken.append(room)
        self.labels.append((label.text, room))
        self.canvas.top.text(
            middle[0],
            middle[1],
            label.text,
            font=label.font,
            color=label.colour,
            ha="center",
            va="center",
            rotation=-math.degrees(angle),
            rotation_mode="anchor",
            linespacing=1.1,
            parse_math=False,
            usetex=False,
            bbox={"boxstyle": "round,pad=0.12,rounding_size=0.35", "fc": "#ffffffd9", "lw": 0},
        )
        return True

    def beside(self, label: "Label", place: Floats, gap: float, *, touching: bool = True) -> bool:
        """Write it on any free side of a place, or else a little way off, with a line to it."""
        for away in (gap if touching else gap + 4, gap + 9, gap + 20):
            for side in map(np.array, _AROUND):
                step = side / np.hypot(*side)
                line = shapely.LineString([place + gap * step, place + away * step])
                if away > gap and shapely.intersects(line, self.taken).any():
                    continue
                if self.write(
                    label, place + away * step + side * [label.width / 2 + 1.5, label.height / 2 + 1]
                ):
                    if away > gap:
                        self.taken.append(line)
                        xs, ys = np.array([place + (gap - 2) * step, place + away * step]).T
                        self.canvas.line(list(xs), list(ys), INK, 0.5)
                    return True
        return False


class Label:
    """Text on at most `lines` lines of a width."""

    def __init__(
        self, text: str, size: float, width: float, *, lines: int = 1, bold: bool = False, colour: str = INK
    ) -> None:
        face = Face(text, size, bold=bold)
        broken = face.lines(width, lines)
        self.text, self.font, self.colour = "\n".join(broken), face.font, colour
        self.width, self.height = max(map(face.width, broken), default=0.0), 1.12 * size * len(broken)
