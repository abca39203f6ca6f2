from dataclasses import replace

import numpy as np
import pytest
import shapely

from pcenter.model.demand import Demand, Districts
from pcenter.model.site import Site
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report import colours
from pcenter.report.district_colours import Band, DistrictBands
from pcenter.report.figures.districts import district_table
from pcenter.report.figures.trips import plan_trips
from pcenter.report.webmap import ShadedArea, Spots, shading
from pcenter.report.webmap.shading import shaded_districts
from tests.builders import grid_network, problem
from tests.report.test_map_scene import drawn, unpack

BOX = shapely.box(8, 50, 8.004, 50.004)


def shown(**options):
    scene = drawn(Plan(problem(grid_network()), (Site(0),)), **options)
    assert scene["start"]["colouring"] == scene["colourings"][-1]["name"]
    return scene["colourings"][-1]


def test_areas_take_their_bands_and_the_legend_lists_those_from_the_best():
    good, bad = Band("Good", "#aaddaa"), Band("Bad", "#ddaaaa")
    given = {"Bad": (6.0, bad), "Nobody": (None, None), "Good": (2.0, good), "Cut off": (np.inf, bad)}
    areas = [ShadedArea(name, BOX, value, band=band) for name, (value, band) in given.items()]
    found = shown(areas=(*areas, ShadedArea("No land", shapely.Point(8, 50), 3.0, band=good)))
    light = {area["name"]: area["colour"] and area["colour"][0] for area in found["areas"]}
    assert light == {"Cut off": bad.colour, "Bad": bad.colour, "Good": good.colour, "Nobody": None}
    assert [kind["label"] for kind in found["kinds"]] == ["Good", "Bad"]


def test_a_district_that_is_served_well_is_not_coloured_as_bad_for_being_the_least_good():
    plan = Plan(problem(grid_network(), target=1e6), (Site(0),))
    bands, found = DistrictBands(plan, Units.of(plan.problem)), plan_trips(plan)
    nearly = replace(found, within_target=0.988)
    assert [bands.of(each).label for each in (found, nearly)] == ["99% or more", "90–99%"]
    assert bands.of(nearly).colour == colours.tint(colours.WITHIN[1], 0.65)


def test_spots_fall_into_classes_on_both_sides_of_0():
    value = np.array([-100, -25, -20, 0, 5, 20, 25, 61, np.nan])
    found = shown(spots=Spots(8 + np.arange(9) / 1000, np.full(9, 50.0), value))
    labels = [found["kinds"][kind]["label"] for kind in unpack(found["spots"]["kinds"])]
    assert labels == [
        "over 60 s faster",
        "20–60 s faster",
        *["within 20 s"] * 4,
        "20–60 s slower",
        "over 60 s slower",
    ]
    assert shown(spots=Spots(*np.empty((3, 0))))["spots"]["labels"] == []


def test_many_spots_are_merged_into_medians_that_an_outlier_does_not_move():
    lon, lat = np.random.default_rng(0).uniform(0, 0.1, (2, 20_000))
    value = np.where(lon < 0.05, -30.0, 30.0)
    value[::200] = 1e6
    lon, _, median, size = shading.merged(lon, lat, value)
    assert size.sum() == 20_000 and shading.MOST_SPOTS / 2 < len(size) <= shading.MOST_SPOTS
    clear = (np.abs(lon - 0.05) > 0.005) & (size > 4)
    assert (median[clear] == 30 * np.sign(lon[clear] - 0.05)).all()


@pytest.mark.parametrize(("target", "cut_off"), [(None, np.inf), (1.0, 1.0)])
def test_a_district_that_is_cut_off_is_the_worst_and_one_with_nobody_has_no_shade(target, cut_off):
    town = problem(grid_network(3, 1), closed_edges=(1,), target=target)
    plan = Plan(replace(town, demand=Demand(np.array([5.0, 0, 7]))), (Site(0),))
    shapes = [shapely.Point(8 + 0.002 * k, 50).buffer(0.0009).wkb for k in range(3)]
    districts = Districts(names=("Near", "Empty", "Far"), shapes=tuple(shapes))
    areas, _ = shaded_districts(plan, districts, district_table(plan, districts), Units.of(town))
    assert {area.name: area.value for area in areas} == {"Near": 0.0, "Empty": None, "Far": cut_off}
