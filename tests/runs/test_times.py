import numpy as np
import pandas as pd
import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.runs import RunOptions
from pcenter.runs.time_columns import run_times
from pcenter.tables import Table


def seconds(columns, **options):
    cells = pd.DataFrame({name: text.split("|") for name, text in columns.items()}, dtype=str)
    return run_times(Table("runs.csv", cells), RunOptions(**options), set()).seconds.tolist()


@pytest.mark.parametrize(
    "columns",
    [
        {"travel_seconds": "210", "priority": "3"},
        {"Fahrzeit (min)": "3,5"},
        {"response time": "3.5"},
        {"duration": "210"},
        {"Response time": "3:30"},
        {"TravelTime": "00:03:30"},
        {"turnout_s": "60", "travel_s": "210", "response_s": "270"},
        {"b": "14:03:30", "a": "14:00:00"},
        {"enroute": "23:58:00", "arrived": "00:01:30"},
        {"left": "31/01/2024 23:58:00", "arrived": "01/02/2024 00:01:30"},
        {"left": "1/5/2024 11:58:00 AM", "arrived": "1/5/2024 12:01:30 PM"},
        {"left": "1/5/2024 11:58 p.m.", "arrived": "1/6/2024 12:01:30 a.m."},
        {"left": "2024-01-05 14:00:00", "arrived": "05.01.2024 14:03:30"},
        {"left": "2024-03-31T01:58:00.250+01:00", "arrived": "2024-03-31T03:01:30.250+02:00"},
        {"left": "2024-01-05 14:00:00.000000 UTC", "arrived": "2024-01-05T14:03:30Z"},
        {"left": "05JAN2024:14:00:00", "arrived": "05JAN2024:14:03:30"},
        {"start": "1704463200", "end": "1704463410"},
        {"dispatched": "45296.5", "arrived": str(45296.5 + 210 / 86400)},
        {
            "Received DtTm": "13:58:00",
            "Dispatch DtTm": "13:59:00",
            "Response DtTm": "14:00:00",
            "On Scene DtTm": "14:03:30",
            "Hospital arrival": "14:30:00",
            "turnout_seconds": "60",
        },
    ],
    ids=lambda columns: " ".join(columns.values()),
)
def test_three_and_a_half_minutes(columns):
    assert seconds(columns) == pytest.approx([210])


def test_stamps_that_are_missing_backwards_or_a_day_apart():
    left = "2024-01-05 14:00:00|" * 5 + "2024-01-05 14:00:00"
    arrived = "|soon|2024-01-05 13:59:00|2024-01-06 14:01:00|2024-01-05 14:01:00|2024-01-05"
    found = seconds({"left": left, "arrived": arrived})
    assert found == pytest.approx([np.nan, np.nan, -60, 86_460, 60, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("columns", "option", "answer", "expected"),
    [
        ({"time": "30"}, "time_unit", "minutes", 1800),
        ({"first_s": "100", "second_s": "200"}, "time_column", "second_s", 200),
        ({"t": "100"}, "time_column", "t", 100),
        ({"enroute": "14:00:00", "t2": "14:01:00", "t3": "14:02:00"}, "end_column", "t3", 120),
        ({"t1": "14:00:00", "t2": "14:01:00", "arrived": "14:02:00"}, "start_column", "t2", 60),
    ],
)
def test_an_open_question_is_asked_and_its_answer_settles_it(columns, option, answer, expected):
    with pytest.raises(AmbiguousInputError) as asked:
        seconds(columns)
    assert asked.value.option == option and answer in asked.value.choices
    assert seconds(columns, **{option: answer}) == [expected]


def test_one_stamp_is_no_time():
    with pytest.raises(InputError, match="gives no times"):
        seconds({"arrived": "2024-01-05 14:00:00", "kind": "fire"})


@pytest.mark.parametrize(
    "columns",
    [
        {"enroute": "235800|81741", "arrived": "000130|82111"},
        {"enroute": "20240131235800", "arrived": "20240201000130"},
        {"left": "05-Jan-24 11.58.00 AM", "arrived": "05-Jan-24 12.01.30 PM"},
        {"left": "02.03.04 PM", "arrived": "02.06.34 PM"},
        {"left": "14.47.04", "arrived": "14.50.34"},
        {"travel": "0 days 00:03:30"},
        {"travel": "+00 00:03:30.000000|0.00:03:30"},
        {"travel": "PT3M30S|3 min 30 s|3m30s|210 secs|3.5 minutes"},
        {"enroute": "140000.0|81741.0", "arrived": "140330.0|82111.0"},
        {"enroute": "2024-03-01-14.00.00.000000", "arrived": "2024-03-01-14.03.30.000000"},
        {"enroute": "01/03/2024 14h00", "arrived": "01/03/2024 14h03m30s"},
        {"enroute": "20240301140000ES", "arrived": "2024-03-01 140330"},
        {"enroute": "20240301140000000", "arrived": "20240301140330000"},
        {"enroute": "01312024235800", "arrived": "02012024000130"},
        {"travel": "210", "response_seconds": "300"},
        {"left": "14:00:00", "arrived": "14:03:30", "travel_m": "1840", "driver": "77"},
        {"call": "13:58:00", "arrived": "14:03:30", "travel_seconds": "210"},
        {"CALL_DT": "13:58:00", "ENRT_DT": "14:00:00", "ARR_DT": "14:03:30"},
    ],
)
def test_other_spellings_and_columns_that_only_sound_like_the_time(columns):
    assert set(seconds(columns)) == {210}


@pytest.mark.parametrize(
    ("columns", "answers"),
    [
        ({"enroute": "14:00:00", "arrived": "14:03:30", "travel": "1840"}, [210, 1840]),
        ({"travelled": "1840", "duration": "210"}, [1840, 210]),
        ({"travel": "1.5", "elapsed_s": "210"}, [90, 210]),
        ({"call": "13:58:00", "enroute": "14:00:00", "arrived": "14:03:30", "travel_s": "330"}, [210, 330]),
        ({"call": "13:58:00", "t2": "14:00:00", "arrived": "14:03:30"}, [330, 210]),
    ],
)
def test_accounts_that_disagree_make_a_question(columns, answers):
    with pytest.raises(AmbiguousInputError) as asked:
        seconds(columns)
    assert [seconds(columns, **{asked.value.option: each})[0] for each in asked.value.choices] == answers
