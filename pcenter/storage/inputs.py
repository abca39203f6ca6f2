"""Read the roads, people, fit and districts of a project file, checking every array."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcenter.base import limits
from pcenter.model.demand import Demand, Rows
from pcenter.model.districts import Districts
from pcenter.model.fit import Fit
from pcenter.model.geography import Geography
from pcenter.model.network import Facility, Hindrances, Network, Speeds
from pcenter.storage.layout import Record
from pcenter.storage.members import Unpacker, frame

_HUGE = 1e100
_MANY_ROWS = 50_000
"""So many take far less memory as a DataFrame than as lists."""


def read_districts(record: Record, unpack: Unpacker) -> Districts:
    need(len(record["shapes"]) == (len(record["names"]) if record["column"] is None else 0), "districts")
    shapes = tuple(_shape(member, unpack) for member in record["shapes"])
    return Districts(
        record["source"], record["column"], tuple(record["names"]), shapes, tuple(record["notes"])
    )


def _shape(member: str, unpack: Unpacker) -> bytes:
    import shapely

    data = unpack.raw(member)
    need(shapely.from_wkb(data, on_invalid="ignore") is not None, "shape")
    return data


def need(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"bad {what}")


class _Arrays:
    """One record's arrays, each checked for its type, size and range."""

    def __init__(self, record: Record, unpack: Unpacker) -> None:
        self._record, self._unpack = record, unpack

    def typed(self, key: str, kinds: str, size: int | None) -> NDArray[Any]:
        values = self._unpack.array(self._record[key])
        need(values.dtype.kind in kinds and size in (None, len(values)), key)
        return values

    def indices(self, key: str, size: int | None, below: float) -> NDArray[Any]:
        values = self.typed(key, "i", size)
        need(((values >= 0) & (values < below)).all(), key)
        return values

    def numbers(
        self, key: str, size: int | None, low: float = 0.0, high: float = _HUGE, *, blanks: bool = False
    ) -> NDArray[Any]:
        values = self.typed(key, "f", size)
        need((((values >= low) & (values <= high)) | (blanks & np.isnan(values))).all(), key)
        return values


def read_network(record: Record, unpack: Unpacker, name: str) -> Network:
    arrays = _Arrays(record, unpack)
    ids, length = arrays.typed("ids", "iO", None), arrays.numbers("length", None)
    n, m = len(ids), len(length)
    need(n > 0, "ids")
    limits.require(n, limits.NODES, f"junctions in {name}", "Save a project of a smaller area.")
    return Network(
        ids=ids,
        tail=arrays.indices("tail", m, n),
        head=arrays.indices("head", m, n),
        length=length,
        oneway=arrays.typed("oneway", "b", m),
        geography=record["geography"] and _geography(record["geography"], unpack, n, m),
        speeds=record["speeds"] and _speeds(record["speeds"], unpack, m),
        area=record["area"] and _shape(record["area"], unpack),
        dropped=record["dropped"] and _shape(record["dropped"], unpack),
        facilities=tuple(Facility(**facility) for facility in record["facilities"]),
        notes=tuple(record["notes"]),
        **{key: record[key] for key in ("name", "mode", "date", "credit")},
    )


def _geography(record: Record, unpack: Unpacker, n: int, m: int) -> Geography:
    arrays, names = _Arrays(record, unpack), unpack.texts(record["street_names"])
    start = arrays.indices("curve_start", m + 1, _HUGE)
    need(start[0] == 0 and (np.diff(start) >= 2).all(), "curve_start")
    points = int(start[-1])
    return Geography(
        lon=arrays.numbers("lon", n, -180, 180),
        lat=arrays.numbers("lat", n, -90, 90),
        curve_start=start,
        curve_lon=arrays.numbers("curve_lon", points, -180, 180),
        curve_lat=arrays.numbers("curve_lat", points, -90, 90),
        curve_id=arrays.typed("curve_id", "i", points),
        street=arrays.indices("street", m, len(names)),
        street_names=tuple(names),
    )


def _speeds(record: Record, unpack: Unpacker, m: int) -> Speeds:
    arrays = _Arrays(record, unpack)
    speeds = Speeds(
        classes=tuple(record["classes"]),
        road_class=arrays.indices("road_class", m, len(record["classes"])),
        tagged=arrays.numbers("tagged", m, blanks=True),
        defaults=record["defaults"],
        hindrances=record["hindrances"] and _hindrances(_Arrays(record["hindrances"], unpack), m),
    )
    need((speeds.kmh > 1 / _HUGE).all(), "speeds")
    return speeds


def _hindrances(arrays: _Arrays, m: int) -> Hindrances:
    return Hindrances(
        arrays.numbers("signals", m), arrays.numbers("stops", m), arrays.numbers("rough", m, 0, 1)
    )


def read_fit(record: Record) -> Fit:
    bands = tuple((seconds, tuple(spread)) for seconds, spread in record["bands"])
    rising = (record["spread"], [seconds for seconds, _ in bands], *(spread for _, spread in bands))
    need(all(list(values) == sorted(values) for values in rising), "spread")
    return Fit(**{**record, "spread": tuple(record["spread"]), "bands": bands})


def read_demand(record: Record, unpack: Unpacker) -> Demand:
    people = _Arrays(record, unpack).numbers("people", None)
    rows = record["rows"] and _rows(record["rows"], unpack, len(people))
    plain = {key: record[key] for key in ("unplaced", "source", "credit", "reading", "of_runs")}
    return Demand(people, rows=rows, notes=tuple(record["notes"]), **plain)


def _rows(record: Record, unpack: Unpacker, n: int) -> Rows:
    arrays, columns = _Arrays(record, unpack), unpack.columns(record["table"])
    people, shares = arrays.numbers("people", None), arrays.numbers("share_people", None)
    size = len(people)
    need(all(len(cells) == size for cells in columns.values()), "table")
    table = partial(frame, columns, size)
    return Rows(
        table=table if size < _MANY_ROWS else table(),
        people=people,
        lon=arrays.typed("lon", "f", size),
        lat=arrays.typed("lat", "f", size),
        reason=arrays.indices("reason", size, len(record["reasons"])),
        reasons=tuple(record["reasons"]),
        share_row=arrays.indices("share_row", len(shares), size),
        share_node=arrays.indices("share_node", len(shares), n),
        share_people=shares,
    )
