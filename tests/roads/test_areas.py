import math

import pytest
import shapely

from pcenter.base.errors import InputError
from pcenter.model.geography import great_circle
from pcenter.roads import area_km2, around, box
from pcenter.roads.areas import checked, widened


@pytest.mark.parametrize(("lon", "lat"), [(0, 0), (25, 70), (180, -17), (-179.99, 52)])
def test_a_circle_has_its_radius_and_area_anywhere(lon, lat):
    circle = around(lon, lat, 5000)
    assert area_km2(circle) == pytest.approx(math.pi * 25, rel=0.005)
    assert great_circle(lon, lat, *shapely.get_coordinates(circle).T) == pytest.approx(5000, rel=0.005)
    assert widened(circle, 1000).covers(around(lon, lat, 6000))


def test_a_box_may_cross_longitude_180():
    assert box(179.5, 0, -179.5, 1).equals(box(179.5, 0, 180.5, 1))
    assert area_km2(box(179.5, 0, -179.5, 1)) == pytest.approx(12_364, abs=1)


@pytest.mark.parametrize(
    "sides", [(9, 50, 8, 51), (8, 51, 9, 50), (8, 50, 8, 51), (8, 50, 9, 91), (math.nan, 0, 1, 1)]
)
def test_bad_boxes(sides):
    with pytest.raises(InputError, match="west, south, east and north"):
        box(*sides)


@pytest.mark.parametrize(
    "circle", [(0, 100, 5), (0, 0, 0), (0, 0, math.inf), (math.nan, 0, 5), (0, 89.99, 5000)]
)
def test_bad_circles(circle):
    with pytest.raises(InputError):
        around(*circle)


def test_an_outline_that_crosses_itself_is_mended():
    assert checked(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])).area == 2
