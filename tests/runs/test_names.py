import numpy as np
import pandas as pd
import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.runs import RunOptions
from pcenter.runs.records import read_runs
from pcenter.runs.station_names import SEVERAL, UNKNOWN, StationMatcher
from pcenter.tables import Table
from tests.runs import town

STATIONS = StationMatcher(
    ["3", "Fire Station No. 13", "Station 7 - Harbour", "Süd", "North 5", "Mill", "Mill", "30", ""]
)


@pytest.mark.parametrize(
    ("names", "index"),
    [
        (["3", "Station 3", "STN03", "3.0", "station #3", "Engine 3", "Station 3, Downtown"], 0),
        (["13", "station 13"], 1),
        (["7", "Station 07", "station 7 harbour"], 2),
        (["SUD", "Wache Süd"], 3),
        (["30", "030"], 7),
        (["Mill"], SEVERAL),
        (["", "Station", "South 5", "5", "Medic 3", "3A", "Station 3A", "Station 7 - Hill", "1"], UNKNOWN),
    ],
)
def test_names_are_matched_forgivingly_but_never_guessed(names, index):
    assert [STATIONS.find(name) for name in names] == [index] * len(names)


def column(**columns):
    return STATIONS.column(Table("runs.csv", pd.DataFrame(columns, index=[2], dtype=str)), None, set())


def test_the_column_of_stations():
    assert column(priority="3", station_id="13") == "station_id"
    assert column(priority="3", answered_by="Süd") == "answered_by"
    for columns in {"priority": "3", "unit": "13"}, {"station": "3", "station_area": "13"}:
        with pytest.raises(AmbiguousInputError) as asked:
            column(**columns)
        assert (asked.value.option, asked.value.choices) == ("name_column", tuple(columns))
    with pytest.raises(InputError, match="No column"):
        column(kind="fire")


def test_a_station_made_of_vehicles_answers_to_each():
    merged = StationMatcher(["Engine 3 / Ladder 8", "Engine 4"])
    assert [merged.find(name) for name in ("3", "Ladder 8", "4", "8")] == [0, 0, 1, UNKNOWN]


def nearest_station(runs):
    sites, where = town.STATIONS.sites, town.GRID.geography
    node = [np.argmin(abs(where.lat - run.lat) + abs(where.lon - run.lon)) for run in runs.itertuples()]
    return 1 + np.argmin([town.TOWN.arcs.shortest_paths([site]).cost[node] for site in sites], axis=0)


@pytest.mark.parametrize("prefix", ["", "E"])
def test_the_times_tell_who_answered_from_whose_area_it_was(prefix):
    runs = town.invented(80, scatter=0.1)
    right = read_runs(town.csv(runs), "a.csv", town.TOWN).typical
    data = town.csv(runs.assign(station=nearest_station(runs), crew=prefix + runs["station"].str[-1]))
    with pytest.raises(AmbiguousInputError) as asked:
        read_runs(data, "a.csv", town.TOWN)
    assert asked.value.choices == ("crew", "station")
    assert (read_runs(data, "a.csv", town.TOWN, RunOptions(name_column="crew")).typical == right).all()


def test_a_priority_that_could_be_a_station_makes_no_question():
    runs = town.invented(80, scatter=0.1).assign(priority=np.random.default_rng(5).integers(1, 4, 80))
    assert len(read_runs(town.csv(runs), "a.csv", town.TOWN).observed) == 80


def test_a_station_that_is_always_the_nearest_is_pointed_out():
    runs = town.invented(250)
    real, by_area = (
        " ".join(read_runs(town.csv(each), "a.csv", town.TOWN).notes)
        for each in (runs, runs.assign(station=nearest_station(runs)))
    )
    assert "whose area" in by_area and "whose area" not in real
