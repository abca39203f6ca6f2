from pcenter.ui.plan_tables import name_of_best
from pcenter.workspace import edits
from tests import town


def test_only_the_stations_as_loaded_are_called_today():
    today = town.solved(stations=True, p=0)
    others = [
        town.solved(stations=True, p=0, close=1),
        edits.remove_station(today, 1),
        edits.with_closed(today, [0]),
    ]
    assert [name_of_best(each.plan) for each in (today, *others)] == [
        "today",
        "best plan",
        *["earlier plan"] * 2,
    ]
