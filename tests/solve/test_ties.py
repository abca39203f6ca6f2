import pytest

from pcenter.check import check
from pcenter.model.site import Site, Sites
from pcenter.solve import solve
from tests.builders import edge_network, problem


@pytest.mark.parametrize("quiet", range(4))
@pytest.mark.parametrize("aim", ["coverage", "share", "worst"])
def test_of_equally_good_closings_the_least_busy_station_closes(aim, quiet):
    """Whichever closes, its people walk 1 to a neighbour, and the hamlet at the hub has 9 to go."""
    ring = [(v, (v + 1) % 4, 1) for v in range(4)] + [(v, 4, 9) for v in range(4)]
    people = [1 if v == quiet else 500 for v in range(4)] + [2]
    stations = Sites(tuple(Site(node=v) for v in range(4)))
    asked = problem(
        edge_network(ring), people, p=0, close=1, aim=aim, target=2.0, weighting="equal", existing=stations
    )
    plan = solve(asked)
    assert plan.closed_numbers == (quiet + 1,) and plan.optimal
    check(plan)
