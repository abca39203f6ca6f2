from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from pcenter.base.errors import InputError
from pcenter.model.network import Delays
from pcenter.model.site import Site
from pcenter.plans.plan import Plan
from pcenter.plans.project import Project
from pcenter.report.wording import travel_times
from pcenter.storage import open_project, save_project
from tests.builders import fit_of, grid_network, problem
from tests.storage.example import rewritten


def fitted():
    grid = grid_network()
    speeds = replace(grid.speeds, delays=Delays(*np.random.default_rng(0).random((3, grid.m))))
    network = replace(grid, speeds=speeds, dropped=shapely.MultiLineString([[(8, 50), (8, 51)]]).wkb)
    fit = fit_of(network)
    asked = problem(network, p=1, cost="time", travel="fitted", start_delay=45, fit=fit)
    return Project(asked, Plan(asked, (Site(node=3),)))


def test_a_project_keeps_its_minutes():
    before = fitted()
    after = open_project(save_project(before), "a.pcenter")
    assert after.problem.fit.summary() == before.problem.fit.summary() and not after.problem.travel.is_stale
    assert after.problem.fingerprint == before.problem.fingerprint
    assert after.current.objective == before.plan.objective
    assert after.problem.network.dropped == before.problem.network.dropped


@pytest.mark.parametrize(
    "edit",
    [
        {"factor": 0},
        {"start": -1},
        {"spread": []},
        {"spread": [2, 1]},
        {"arrivals": {}},
        {"set_aside": {"no time": -1}},
    ],
)
def test_a_damaged_fit_is_refused(edit):
    data = rewritten(save_project(Project(fitted().problem)), lambda m: m["problems"][0]["fit"].update(edit))
    with pytest.raises(InputError, match="damaged"):
        open_project(data, "a.pcenter")


def test_roads_of_version_1_keep_speed_limits_and_can_be_driven_typically():
    old = open_project((Path(__file__).parent / "version-1.pcenter").read_bytes(), "old").problem
    assert travel_times.describe(old) == "speed limits"
    new = old.with_settings(travel="typical")
    assert (new.cost > old.cost).all() and "mark no traffic signals" in travel_times.assumption(new)


def test_curves_of_the_wrong_size_are_refused():
    def swap(manifest):
        arrivals = manifest["problems"][0]["fit"]["arrivals"]
        arrivals["parameters"] = arrivals["covariances"]

    with pytest.raises(InputError, match="damaged"):
        open_project(rewritten(save_project(Project(fitted().problem)), swap), "a.pcenter")
