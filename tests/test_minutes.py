from dataclasses import replace

import numpy as np
import pytest

from pcenter.base.errors import InputError
from pcenter.model import typical_driving
from pcenter.model.network import Delays, Speeds
from pcenter.model.site import Site
from pcenter.model.travel import STALE_FIT
from pcenter.plans.plan import Plan
from pcenter.report.wording import travel_times
from pcenter.roads import with_speeds
from tests.builders import edge_network, fit_of, grid_network, problem

GRID = grid_network()
FIT = fit_of(GRID, runs=100)


def timed(network=GRID, **options):
    return problem(network, **{"cost": "time", "fit": FIT, **options})


def crossing(delays=None):
    """Three main roads and a side street, each of 1 km, meet at node 0. The first has a limit of 50."""
    speeds = Speeds(
        ("primary", "residential"),
        np.array([0, 0, 0, 1]),
        np.array([50, np.nan, np.nan, np.nan]),
        {"primary": 60.0, "residential": 30.0},
        delays,
    )
    return replace(edge_network([(0, end, 1000) for end in range(1, 5)]), speeds=speeds)


def test_typical_driving_by_hand():
    """Saved plans are held to these figures."""
    known = Delays(np.array([1.5, 0, 0, 0]), np.array([0, 0, 0, 0.5]), np.array([0, 0, 0.5, 1]))
    asked = timed(crossing(known), travel="typical")
    assert asked.cost == pytest.approx(
        [
            3600 / (0.76 * 50) + 3,
            3600 / (0.98 * 60),
            1800 / (0.98 * 60) + 1800 / 30,
            3600 / (0.86 * 30) + 1 + 1,
        ]
    )
    assert "signals and stop signs" in travel_times.assumption(asked)


@pytest.mark.parametrize("known", [None, Delays(*np.zeros((3, 4)))])
def test_roads_that_mark_no_signals_get_an_estimate_and_say_so(known):
    asked = timed(crossing(known), travel="typical")
    assert asked.cost[[1, 3]] == pytest.approx([3600 / (0.98 * 60) + 0.5, 3600 / (0.86 * 30) + 1 + 0.5])
    assert "mark no traffic signals" in travel_times.assumption(asked)


def test_a_mile_by_the_formula():
    mile = replace(crossing(), length=np.full(4, 1609.344))
    trips = Plan(timed(mile, travel="iso", start_delay=60), (Site(node=0),)).assignment.catchments.cost
    assert trips[:2] / 60 == pytest.approx([1.65, 3.35])


def test_the_planners_delay_comes_on_top_of_the_fitted_start():
    asked = timed(travel="fitted", start_delay=60)
    assert asked.delay == 140
    assert asked.cost == pytest.approx(0.5 * timed(travel="typical").cost)


@pytest.mark.parametrize("travel", travel_times.WHEN_TO_USE)
def test_distance_walking_and_cycling_are_not_affected(travel):
    plain, asked = problem(GRID), problem(GRID, travel=travel, fit=FIT, start_delay=60)
    assert (asked.cost is GRID.length, asked.delay, asked.fingerprint) == (True, 0, plain.fingerprint)
    assert travel_times.describe(asked) == "distance by road"
    for mode, word in [("walk", "walking"), ("bike", "cycling")]:
        asked = timed(replace(GRID, mode=mode), travel=travel)
        assert (asked.cost.tolist(), asked.delay) == ((GRID.length * 3.6 / 30).tolist(), 0)
        assert travel_times.describe(asked) == f"{word} speeds"


def test_a_plan_is_stale_exactly_when_its_minutes_change():
    signals = replace(GRID, speeds=replace(GRID.speeds, delays=Delays(*np.ones((3, GRID.m)))))
    different = [
        *(timed(travel=travel) for travel in travel_times.WHEN_TO_USE),
        timed(start_delay=1),
        timed(signals, travel="typical"),
        timed(travel="fitted", fit=replace(FIT, factor=0.6)),
    ]
    assert len({each.fingerprint for each in different}) == len(different)
    assert timed(signals, fit=None).fingerprint == timed().fingerprint


def test_every_choice_is_named():
    assert [travel_times.describe(timed(travel=travel)) for travel in travel_times.WHEN_TO_USE] == [
        "typical driving",
        "minutes fitted to 100 runs",
        "ISO's formula",
        "speed limits",
    ]
    delayed = timed(travel="typical", start_delay=60)
    assert travel_times.describe(delayed) == "typical driving, after a start delay of 60 s"
    assert "60 s added" in travel_times.assumption(delayed)
    assert "80 s plus 0.50 times" in travel_times.assumption(timed(travel="fitted"))


def test_minutes_that_cannot_be_had_say_why():
    with pytest.raises(InputError, match="Load dispatch records"):
        _ = timed(travel="fitted", fit=None).cost
    with pytest.raises(InputError, match="no speeds"):
        _ = timed(edge_network([(0, 1, 1)]), travel="iso").cost
    with pytest.raises(InputError, match="limits, typical, iso, fitted"):
        timed(travel="fast")


def test_a_fit_outlives_other_speeds_with_a_caution():
    slower = with_speeds(GRID, {"residential": 15})
    asked = timed(slower, travel="fitted", target=100)
    assert asked.cost == pytest.approx(0.5 * typical_driving.seconds(slower))
    assert STALE_FIT in asked.notes and STALE_FIT in travel_times.assumption(asked)
    assert travel_times.describe(asked).endswith("on other roads or speeds")
    assert asked.arrival_curve is None
    assert not timed(travel="fitted").notes and not timed(slower, travel="typical").notes
