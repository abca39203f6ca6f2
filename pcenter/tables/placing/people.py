"""From a table to people on the roads."""

import numpy as np
import shapely

from pcenter.base.arrays import Floats, Ints
from pcenter.base.errors import AmbiguousInputError
from pcenter.base.wording import counted, listed, persons, quoted
from pcenter.model.demand import Demand, Rows
from pcenter.model.network import Network
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning.columns import population_column
from pcenter.tables.options import DETECT, ONE_PER_ROW, TableOptions
from pcenter.tables.placing import reach
from pcenter.tables.placing.areas import nodes_inside, spread
from pcenter.tables.placing.counts import count_people, repeats, totals
from pcenter.tables.placing.positions import Positions, locate
from pcenter.tables.placing.reasons import AWAY, Reason
from pcenter.tables.placing.streets import streets_of


def to_demand(table: Table, network: Network, options: TableOptions = DETECT) -> Demand:
    """Put each row's people on the roads, or record why not. Refuses if nobody lands there."""
    positions = locate(table, network, options)
    column = population_column(table, positions.options)
    people, reason, notes = _people(table, column, positions, options)

    row, node, placed = _place(table, network, positions, people, reason)
    if not placed.any():
        streets = streets_of(network) if network.geography else None
        cause = np.where(people > 0, reason, reason[np.argmax(people)])
        lon, lat = (
            np.where(people > 0, axis, axis[np.argmax(people)]) for axis in (positions.lon, positions.lat)
        )
        raise reach.nothing_placed(table, streets, lon, lat, cause, options.snap_limit, "people")
    if column != ONE_PER_ROW:
        notes += repeats(table, positions, (reason == 0) & (people > 0), options.only)

    shares = spread(placed, row)
    reasons = reach.texts(options.snap_limit)
    cells = table.cells.reset_index(drop=True)
    rows = Rows(cells, people, positions.lon, positions.lat, reason, reasons, row, node, shares)
    return Demand(
        people=np.bincount(node, shares, minlength=network.n).astype(np.float64),
        unplaced=float((people - placed).sum()),
        rows=rows,
        source=table.name,
        notes=table.notes + positions.notes + notes + _left_out(table, rows, people - placed),
    )


def _people(
    table: Table, column: str, positions: Positions, options: TableOptions
) -> tuple[Floats, Ints, tuple[str, ...]]:
    """Each row's people, its Reason as far as the file alone tells, and notes."""
    reason = positions.reason.copy()
    notes: tuple[str, ...]
    if column == ONE_PER_ROW:
        people = np.ones(len(reason))
        lacking = "" if options.population_column else ", since it has no column of people"
        notes = (f"Each row of {table.name} counts as one person{lacking}.",)
    else:
        people, no_number, notes = count_people(table, column, positions)
        reason = np.where(no_number > 0, no_number, reason)
        rivals = [name for name in table.columns if headers.role(name) == "population"]
        if rivals != [column]:
            notes = (f"People were counted from the column {quoted(column)} of {table.name}.", *notes)
    counting = table.selected(options.only)
    reason[~counting] = Reason.FILTERED
    if table.overlong is not None:
        reason[counting & table.overlong] = Reason.OVERLONG
        counting = counting & ~table.overlong
    total = totals(table, people, positions.reason > 0, counting)
    reason[total] = Reason.TOTAL
    people = np.where(counting & ~total, people, 0.0)
    if not people.any() and column != ONE_PER_ROW and counting.any():
        raise AmbiguousInputError(
            f"The column {quoted(column)} of {table.name} counts nobody: it holds "
            f"{listed(table.cells[column].iloc[:1000].unique(), 3)}. Which column counts the people?",
            "population_column",
            (
                *(name for name in table.columns if headers.role(name) in ("", "population", "weight")),
                ONE_PER_ROW,
            ),
        )
    return people, reason, notes


def _place(
    table: Table, network: Network, positions: Positions, people: Floats, reason: Ints
) -> tuple[Ints, Ints, Floats]:
    """Pairs of a row and a node, by row, and each row's people on the roads. Updates `reason`."""
    rows = np.flatnonzero(reason == 0)
    if positions.node is not None and positions.edge is not None and positions.fraction is not None:
        node = positions.node[rows]
        inner = rows[node < 0]
        edge = positions.edge[inner]
        node[node < 0] = np.where(positions.fraction[inner] <= 0.5, network.tail[edge], network.head[edge])
        return rows, node, np.where(reason == 0, people, 0.0)

    streets, limit = streets_of(network), positions.options.snap_limit
    node, reason[rows] = reach.snap(streets, positions.lon[rows], positions.lat[rows], limit, people=True)
    placed = np.where(reason == 0, people, 0.0)
    if positions.areas is None:
        return rows[node >= 0], node[node >= 0], placed

    drawn = rows[~shapely.is_missing(positions.areas[rows])]
    area, inside, covered = nodes_inside(streets, positions.areas[drawn], limit, table.name)
    holding = np.unique(area)
    filled, partly = drawn[holding], covered[holding] < 0.5
    reason[filled] = np.where(partly, Reason.PARTLY_OUTSIDE, Reason.USED)
    placed[filled] = np.where(partly, np.floor(people[filled] * covered[holding] + 0.5), people[filled])
    placed = np.minimum(placed, people)
    single = (node >= 0) & ~np.isin(rows, filled)
    row, node = np.concatenate([rows[single], drawn[area]]), np.concatenate([node[single], inside])
    order = np.argsort(row, kind="stable")
    return row[order], node[order], placed


def _left_out(table: Table, rows: Rows, lost: Floats) -> tuple[str, ...]:
    notes = []
    for code in np.flatnonzero(np.bincount(rows.reason)[1:]) + 1:
        affected = rows.reason == code
        count, people = int(affected.sum()), float(lost[affected].sum())
        which = f"row {table.cells.index[np.argmax(affected)]}" if count == 1 else counted(count)
        if people:
            notes.append(f"Left out {persons(people)} in {which} of {table.name}: {rows.reasons[code]}.")
        elif code not in AWAY:
            notes.append(f"Did not count {which} of {table.name}: {rows.reasons[code]}.")
    return tuple(notes)
