"""From a grid's cells to people on the roads, by the rules for a table's points and polygons."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from pcenter.base.arrays import Bools, Floats
from pcenter.base.errors import InputError
from pcenter.base.wording import counted, persons
from pcenter.model.demand import Demand, SourceRows
from pcenter.model.network import Network
from pcenter.population.cells import Cells
from pcenter.tables import SNAP_LIMIT, TableOptions
from pcenter.tables.placing import reach
from pcenter.tables.placing.areas import spread
from pcenter.tables.placing.people import place
from pcenter.tables.placing.positions import Positions
from pcenter.tables.placing.reasons import Reason
from pcenter.tables.placing.streets import Streets, streets_of


def place_cells(
    cells: Cells,
    people: Floats,
    network: Network,
    name: str,
    *,
    snap_limit: float | None = None,
    labels: Mapping[str, Any] | None = None,
    roads_only: bool = False,
) -> Demand:
    """Each cell becomes a row, with the columns in `labels` first.

    With `roads_only`, cells outside the area of the roads are not the plan's, rather than left out of it.
    """
    streets = streets_of(network)
    # By default the rule is stricter where the roads end, as nearer streets may be missing there. None are
    # in an area that was asked for, nor along a coast.
    if snap_limit is None and (network.area is not None or _end_with_the_roads(streets, cells, people)):
        snap_limit = SNAP_LIMIT
    reason = np.zeros(len(cells), dtype=np.int8)
    areas = None if shapely.is_missing(cells.shapes).all() else cells.shapes
    positions = Positions(TableOptions(snap_limit=snap_limit), cells.lon, cells.lat, reason, areas=areas)
    row, node, placed = place(name, network, positions, people, reason)
    if not placed.any():
        raise InputError(
            f"None of the {persons(people.sum())} that {name} has here live near the roads. "
            "Raise the snapping limit, or load roads that cover them."
        )
    # A grid has no latitude and longitude to swap, and in a chosen area only distance leaves a cell out.
    reason[reason == Reason.SWAPPED] = Reason.OUTSIDE
    if network.area is not None:
        reason[reason == Reason.OUTSIDE] = Reason.FAR
    shares = spread(placed, row)
    ours = np.ones(len(cells), dtype=bool)
    if roads_only and (outside := reason == Reason.OUTSIDE).any():
        ours[outside] = _amid(streets, cells.take(outside))
    columns = {**(labels or {}), "cell_row": cells.row, "cell_column": cells.column}
    columns |= {"lat": cells.lat.round(6), "lon": cells.lon.round(6), "population": people}
    table = pd.DataFrame({title: _text(values[ours]) for title, values in columns.items()})
    where = cells.lon[ours], cells.lat[ours]
    row = (np.cumsum(ours) - 1)[row]
    rows = SourceRows(table, people[ours], *where, reason[ours], reach.texts(snap_limit), row, node, shares)
    lost = (people - placed)[ours]
    notes = [
        f"Left out {persons(lost[rows.reason == code].sum())} in "
        f"{counted((rows.reason == code).sum(), 'cell')} of {name}: {rows.reasons[code]}."
        for code in np.unique(rows.reason[lost > 0])
    ]
    if not ours.all():
        notes.append(
            f"Another {persons(people[~ours].sum())} nearby are outside the area of the roads, "
            "and are not part of the plan."
        )
    on_nodes = np.bincount(node, shares, minlength=network.n).astype(np.float64)
    return Demand(on_nodes, float(lost.sum()), rows, source=name, notes=tuple(notes))


def _amid(streets: Streets, cells: Cells) -> Bools:
    outline = streets.outline(reach.BORDER[0])
    return shapely.intersects_xy(outline, streets.geography.unwrap(cells.lon), cells.lat)


def _end_with_the_roads(streets: Streets, cells: Cells, people: Floats) -> bool:
    """Whether the people outside the roads' outline are mostly a fringe within reach, as on an island.

    Where a town goes on, the ground that is read beyond reach is wider than that fringe, and holds more.
    """
    outside = ~_amid(streets, cells)
    _, reason = reach.snap(streets, cells.lon[outside], cells.lat[outside], SNAP_LIMIT, people=True)
    fringe, beyond = people[outside][reason == 0].sum(), people[outside][reason != 0].sum()
    return bool(2 * beyond < fringe)


def _text(values: Any) -> "pd.Series[str]":
    return pa.array(values).cast(pa.string()).to_pandas()
