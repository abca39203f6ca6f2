"""Packing the web map's geometry into short text (deltas, Base64). static/decoding.js unpacks it."""

import base64
import json
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pcenter.base.arrays import Floats, Ints
from pcenter.report.figures.street_coverage import Stretches

Json: TypeAlias = dict[str, Any]
Shapes: TypeAlias = NDArray[np.object_]

WORLD = 2**27
"""The width of the Web Mercator square in our units, which makes one unit 30 cm at the equator."""
STEPS = 2**20
"""The parts of an edge in which the end of a stretch is given."""


def to_json(value: object) -> str:
    """JSON in plain ASCII that cannot end a script element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def pack(numbers: ArrayLike) -> str:
    """Whole numbers of 0 or more, seven bits a byte with the low bits first, in Base64."""
    values = np.asarray(numbers, dtype=np.int64)
    size = np.ones(len(values), dtype=np.int64)
    for bits in range(7, int(values.max(initial=0)).bit_length(), 7):
        size += values >= 1 << bits
    first = np.cumsum(size) - size
    data = np.empty(int(size.sum()), dtype=np.uint8)
    for place in range(int(size.max(initial=0))):
        long = size > place
        data[first[long] + place] = (values[long] >> 7 * place) & 127 | (size[long] > place + 1) << 7
    return base64.b64encode(data.data).decode()


def pack_points(lon: Floats, lat: Floats) -> dict[str, str]:
    """Each point as the step from the one before, since neighbours in a list are mostly close."""
    x = (lon + 180) / 360
    y = 0.5 - np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85)))) / (2 * np.pi)
    steps = (np.diff(np.rint(axis * WORLD).astype(np.int64), prepend=0) for axis in (x, y))
    return {name: pack(2 * np.abs(step) - (step < 0)) for name, step in zip("xy", steps, strict=True)}


def pack_lines(lines: Shapes) -> dict[str, str]:
    """shapely's lines or rings."""
    import shapely

    points = shapely.get_coordinates(lines)
    return {**pack_points(points[:, 0], points[:, 1]), "sizes": pack(shapely.get_num_coordinates(lines))}


def unwrapped(shapes: Shapes, near: float) -> Shapes:
    """The shapes with their longitudes within 180 of `near`, so that none jumps across the world."""
    import shapely

    return shapely.transform(shapes, lambda xy: xy - [360, 0] * np.round((xy - [near, 0]) / 360))


def pack_paint(stretches: Stretches, kind: Ints) -> str:
    """Which kind each part of each edge is, where -1 is plain road.

    A run of one kind is `2 * (kind + 1)`, or that plus 1 and then its end if it stops inside the edge.
    """
    inside = np.append(stretches.edge[1:] == stretches.edge[:-1], False)[: len(kind)]
    last = ~inside | (kind != np.roll(kind, -1))
    rows = np.column_stack([2 * (kind + 1) + inside, np.rint(stretches.end * STEPS)])
    return pack(rows[np.column_stack([last, last & inside])])
