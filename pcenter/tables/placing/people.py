"""From a table to people on the roads."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pcenter.base.arrays import Floats, Ints
from pcenter.base.errors import AmbiguousInputError
from pcenter.base.wording import counted, listed, persons, quoted
from pcenter.model.demand import Demand, SourceRows
from pcenter.model.network import Network
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning import sentence
from pcenter.tables.meaning.counts import Counts, count_people
from pcenter.tables.meaning.people_column import population_column, summands
from pcenter.tables.meaning.places import position_columns
from pcenter.tables.meaning.rows import choose_rows, remarks
from pcenter.tables.meaning.tally import Tally
from pcenter.tables.options import DETECT, ONE_PER_ROW, TableOptions
from pcenter.tables.placing import reach
from pcenter.tables.placing.areas import nodes_inside, spread
from pcenter.tables.placing.positions import Positions, positions_of
from pcenter.tables.placing.reasons import AWAY, Reason
from pcenter.tables.placing.streets import streets_of


def to_demand(table: Table, network: Network, options: TableOptions = DETECT) -> Demand:
    """Put each row's people on the roads, or record why not. Refuses if nobody lands there."""
    positions = positions_of(table, options, network)
    column = population_column(table, positions.options)
    columns = [] if column == ONE_PER_ROW else summands(table, column)
    counts = _counts(table, columns, positions)
    tally = _tally(table, columns, counts.people, positions)
    # Rows that count one each repeat their places freely, so only their totals rows are looked for.
    chosen = choose_rows(tally, counts.given & bool(columns), options.only)
    people = np.where(chosen.counting, counts.people, 0.0)
    if not people.any() and chosen.counting.any():
        raise _nobody(table, columns[0])
    causes = {
        Reason.TOTAL: chosen.totals,
        Reason.PART: chosen.parts,
        Reason.FILTERED: ~chosen.selected,
        Reason.OVERLONG: ~chosen.counting,
        Reason.NO_DATA: counts.no_data,
        Reason.BLANK: counts.blank,
        Reason.TEXT: counts.text,
    }
    reason = np.select(list(causes.values()), list(causes), positions.reason).astype(np.int8)

    row, node, placed = place(table.name, network, positions, people, reason)
    if not placed.any():
        streets = streets_of(network) if network.geography else None
        cause = np.where(people > 0, reason, reason[np.argmax(people)])
        lon, lat = (
            np.where(people > 0, axis, axis[np.argmax(people)]) for axis in (positions.lon, positions.lat)
        )
        raise reach.nothing_placed(table, streets, lon, lat, cause, options.snap_limit, "people")
    notes = counts.notes + (remarks(tally, reason == 0) if columns else ())

    shares = spread(placed, row)
    reasons = reach.texts(options.snap_limit)
    cells = table.cells.reset_index(drop=True)
    rows = SourceRows(cells, people, positions.lon, positions.lat, reason, reasons, row, node, shares)
    unplaced, used = float((people - placed).sum()), chosen.counting & counts.given
    return Demand(
        people=np.bincount(node, shares, minlength=network.n).astype(np.float64),
        unplaced=unplaced,
        rows=rows,
        source=table.name,
        notes=table.notes + positions.notes + notes + _left_out(table, rows, people - placed),
        reading=sentence.of_people(table, columns, options.only, chosen, used, people.sum(), unplaced),
    )


def _counts(table: Table, columns: list[str], positions: Positions) -> Counts:
    options = positions.options
    if columns:
        counts = count_people(table, columns, positions.reason == 0, options.decimal, positions.marks)
        if options.population_column or headers.role(columns[0]) or headers.is_count(columns[0]):
            return counts
        note = f"No column of {table.name} is named as people. Check that {quoted(columns[0])} counts them."
        return replace(counts, notes=(note, *counts.notes))
    lacking = "" if options.population_column else ", since it has no column of people"
    none = np.zeros(len(table.cells), dtype=bool)
    note = f"Each row of {table.name} counts as one person{lacking}."
    return Counts(np.ones(len(none)), none, none, none, (note,))


def _tally(table: Table, columns: list[str], people: Floats, positions: Positions) -> Tally:
    spot = positions.lon + 1j * positions.lat
    if positions.node is not None and positions.edge is not None and positions.fraction is not None:
        spot = np.where(positions.node >= 0, -1 - positions.node, positions.edge + 1j * positions.fraction)
    places = np.where(positions.reason == 0, pd.factorize(spot)[0], -1)
    taken = position_columns(table, positions.options) | set(columns)
    others = tuple(name for name in table.columns if name not in taken)
    return Tally(table, people, places, positions.lon, positions.lat, positions.areas, others)


def _nobody(table: Table, column: str) -> AmbiguousInputError:
    return AmbiguousInputError(
        f"The column {quoted(column)} of {table.name} counts nobody: it holds "
        f"{listed(table.cells[column].iloc[:1000].unique(), 3)}. Which column counts the people?",
        "population_column",
        (
            *(name for name in table.columns if headers.role(name) in ("", "population", "weight")),
            ONE_PER_ROW,
        ),
    )


def place(
    name: str, network: Network, positions: Positions, people: Floats, reason: Ints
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
    area, inside, covered = nodes_inside(streets, positions.areas[drawn], limit, name)
    holding = np.unique(area)
    filled, partly = drawn[holding], covered[holding] < 0.5
    reason[filled] = np.where(partly, Reason.PARTLY_OUTSIDE, Reason.USED)
    placed[filled] = np.where(partly, np.floor(people[filled] * covered[holding] + 0.5), people[filled])
    placed = np.minimum(placed, people)
    single = (node >= 0) & ~np.isin(rows, filled)
    row, node = np.concatenate([rows[single], drawn[area]]), np.concatenate([node[single], inside])
    order = np.argsort(row, kind="stable")
    return row[order], node[order], placed


def _left_out(table: Table, rows: SourceRows, lost: Floats) -> tuple[str, ...]:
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
