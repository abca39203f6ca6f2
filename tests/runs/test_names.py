import pandas as pd
import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.runs.station_names import SEVERAL, UNKNOWN, StationMatcher
from pcenter.tables import Table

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
