"""Reading a file of dispatch records into runs on the roads, and setting aside those that cannot be used."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pcenter.base.arrays import Floats, Ints
from pcenter.base.errors import InputError
from pcenter.base.wording import counted, listed, quoted
from pcenter.model.demand import Demand
from pcenter.model.network import BY_CAR, Network
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.population import to_demand
from pcenter.runs.station_names import SEVERAL, UNKNOWN, StationMatcher
from pcenter.runs.time_columns import RunOptions, run_times
from pcenter.tables import ONE_PER_ROW, Table, TableOptions, headers, positions_of, read_table
from pcenter.tables.formats.layout import distinct
from pcenter.tables.options import DETECT

SHORTEST, LONGEST = 5.0, 3600.0
"""Seconds. Beyond these, somebody pressed a button at the wrong time."""
_WHOSE_AREA = r"nearest|closest|firstdue|area|district|zone"


@dataclass(frozen=True, eq=False)
class Runs:
    """The rows that can be used, and an account of the others."""

    observed: Floats
    typical: Floats
    """Seconds of typical driving from the station that answered."""
    nearest: Floats
    """The same from the nearest of today's stations."""
    lon: Floats
    lat: Floats
    set_aside: pd.DataFrame
    """The other rows' own columns as text, and last a column with the reason."""
    reading: str
    notes: tuple[str, ...]


def runs_as_demand(data: bytes, name: str, network: Network, options: TableOptions = DETECT) -> Demand:
    """One for each row. A run with no time or no known station still shows where help was needed."""
    table = read_table(data, name, options)
    demand = _placed(table, network, options)
    assert demand.rows is not None
    rows = demand.rows
    left_out = tuple(
        f"Left out {counted(count)} of {name}: {rows.reasons[code]}."
        for code, count in enumerate(np.bincount(rows.reason))
        if code and count
    )
    reading = f"Each row of {name} counts as one call."
    notes = table.notes + positions_of(table, options, network).notes + left_out
    return replace(demand, of_runs=True, reading=reading, notes=notes)


def _placed(table: Table, network: Network, options: TableOptions) -> Demand:
    """Runs join the roads as people do, so that the fit speaks of the trips that plans are judged by."""
    return to_demand(table, network, replace(options, population_column=ONE_PER_ROW))


def read_runs(data: bytes, name: str, problem: Problem, options: TableOptions = DETECT) -> Runs:
    stations = _stations(problem)
    table = read_table(data, name, options)
    rows = _placed(table, problem.network, options).rows
    assert rows is not None
    positions = positions_of(table, options, problem.network)
    found = positions.options
    taken = {found.lon_column, found.lat_column, found.position_column, found.node_column}
    column = stations.column(table, options.name_column, taken)
    seconds, source, _ = run_times(table, RunOptions.of(options), taken | {column})

    station, node = stations.find_all(table.cells[column]), np.full(len(seconds), -1)
    node[rows.share_row] = rows.share_node
    typical, nearest = _trips(problem, station, node)
    faults = {
        **{words: rows.reason == code for code, words in enumerate(rows.reasons) if code},
        "no time": np.isnan(seconds),
        "a time of zero or less": seconds <= 0,
        f"a time under {SHORTEST:g} seconds or over {LONGEST / 60:g} minutes": (seconds < SHORTEST)
        | (seconds > LONGEST),
        "no station": (table.cells[column] == "").to_numpy(),
        "an unknown station": station == UNKNOWN,
        "a name that several stations have": station == SEVERAL,
        "no route from its station": np.isinf(typical),
    }
    reason = np.select(list(faults.values()), range(len(faults)), -1)
    used = reason < 0
    set_aside = table.cells[~used].reset_index(drop=True)
    set_aside[distinct([*table.columns, "reason"])[-1]] = np.array(list(faults), dtype=object)[reason[~used]]

    notes = table.notes + positions.notes
    if unknown := table.cells[column][reason == list(faults).index("an unknown station")].unique().tolist():
        notes += (f"No existing station is called {listed(unknown)}. They are {listed(stations.names)}.",)
    if used.sum() > 10 and re.search(_WHOSE_AREA, headers.key(column)):
        notes += (
            f"By its name, {quoted(column)} in {name} says whose area a run was in, which need not be who "
            "answered. Runs from other stations then make the fit too slow.",
        )
    if used.sum() > 10 and (seconds[used] % 60 == 0).all():
        notes += (
            f"The times in {name} are whole minutes, so the fit is coarse. Use seconds if you have them.",
        )
    reading = f"Runs were read from {name}, with stations from {quoted(column)} and times {source}."
    lon, lat = rows.lon[used], rows.lat[used]
    return Runs(seconds[used], typical[used], nearest[used], lon, lat, set_aside, reading, notes)


def detect_run_columns(table: Table, found: TableOptions, problem: Problem) -> RunOptions:
    """Fill in the columns of the station and the times, as far as the file settles them."""
    options = RunOptions.of(found)
    taken = {found.lon_column, found.lat_column, found.position_column, found.node_column}
    with suppress(InputError):
        options = replace(options, name_column=_stations(problem).column(table, options.name_column, taken))
    with suppress(InputError):
        columns: dict[str, Any] = run_times(table, options, taken | {options.name_column}).columns
        options = replace(options, **{"time_column": None, **columns})
    return options


def _stations(problem: Problem) -> StationMatcher:
    if problem.network.speeds is None or problem.network.mode not in BY_CAR:
        raise InputError("Runs are fitted to driving times. Load roads for driving, with a map.")
    names = [site.name for site in problem.today.sites]
    if not names:
        raise InputError("Runs start from today's stations. Load the existing stations first.")
    if not any(names):
        raise InputError(
            "The existing stations have no names for the runs to refer to. Add a column of names."
        )
    return StationMatcher(names)


def _trips(problem: Problem, station: Ints, node: Ints) -> tuple[Floats, Floats]:
    """Typical driving to each run from its own station and from the nearest, outward on open streets."""
    arcs = Problem(
        problem.network, Demand.uniform(problem.network.n), Settings(cost="time", travel="typical")
    ).arcs
    sites, own = problem.today.sites, np.full(len(node), np.inf)
    for index in np.unique(station[station >= 0]):
        answered = (station == index) & (node >= 0)
        own[answered] = arcs.shortest_paths([sites[index]]).cost[node[answered]]
    return own, arcs.shortest_paths(sites).cost[node]
