import io

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from scipy.spatial.distance import pdist

from pcenter.base.wording import count, percent
from pcenter.model.geography import great_circle
from pcenter.model.units import Units
from pcenter.report.colours import center_colours
from pcenter.report.document import Document
from pcenter.report.export import export
from pcenter.report.figures.trips import figures
from pcenter.report.printed import maps, symbols
from pcenter.report.printed.canvas import Box, Canvas
from pcenter.report.printed.map_extent import MapExtent, round_length
from tests.report.plans import ODD_NAMES, town


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_picture_is_at_print_resolution_and_says_what_the_plan_does(monkeypatch):
    written, image = [], Canvas.image

    def record(sheet):
        written.extend(text.get_text() for text in sheet.top.texts)
        return image(sheet)

    monkeypatch.setattr(Canvas, "image", record)
    plan = town(names=(*ODD_NAMES, "消防署 \U0010fffd"), lon=179.995)
    picture = Image.open(io.BytesIO(export(plan, ".png", title=r"$\bad{$ plan")))
    assert (picture.format, picture.height) == ("PNG", 2480)
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    left = np.asarray(picture)[::2, : picture.width * 2 // 3 : 2].astype(np.int32) @ [65536, 256, 1]
    for colour in center_colours(plan):
        assert (left == int(colour[1:], 16)).sum() > 300
    found = figures(plan)
    expected = [r"$\bad{$ plan", "N", "Legend", "Existing station", ODD_NAMES[3], count(found.served)]
    expected += [Units.of(plan.problem).trip(found.worst), percent(found.within_target)]
    assert [words for words in expected if words not in written] == []
    assert "© OpenStreetMap contributors" in " ".join(written)


@pytest.mark.parametrize("lon", [8.0, 179.995])
def test_the_map_and_its_scale_bar_are_true_in_both_directions(lon):
    document, sheet, box = Document(town(lon=lon)), Canvas(400, 250), Box(10, 10, 380, 230)
    view, geography = maps.extent_of(document), document.plan.problem.network.geography
    axes = view.axes(sheet, box, miles=False)
    half_bar = sheet.top.patches[1]
    assert half_bar.get_facecolor()[:3] != to_rgb("white")
    pixels = half_bar.get_window_extent().width * 2
    number, unit = sheet.top.texts[0].get_text().split()
    metres = float(number) * {"m": 1, "km": 1000}[unit]
    for pair in np.array([[0, 7], [0, 40], [0, 47]]):
        a, b = axes.transData.transform(view.nodes(pair))
        assert axes.bbox.contains(*a)
        assert axes.bbox.contains(*b)
        (x1, x2), (y1, y2) = geography.lon[pair], geography.lat[pair]
        assert np.hypot(*(a - b)) * metres / pixels == pytest.approx(great_circle(x1, y1, x2, y2), rel=1e-3)


def test_two_towns_far_apart_get_a_frame_each():
    geography, box = town(lon=179.995).problem.network.geography, Box(0, 0, 400, 300)
    near = np.column_stack([geography.lon, geography.lat])
    assert len(MapExtent(geography, near).panels(box)) == len(MapExtent(geography, near[:1]).panels(box)) == 1
    far = near - np.array([2.0, 0.0])
    (west, left), (east, right) = MapExtent(geography, np.concatenate([near, far])).panels(box)
    assert (sorted(west.places.tolist()), sorted(east.places.tolist())) == (
        sorted(far.tolist()),
        sorted(near.tolist()),
    )
    assert left.left + left.width < right.left


def test_scale_bars_are_round():
    assert round_length(4999, miles=False) == (2000, "2 km")
    assert round_length(999, miles=False) == (500, "500 m")
    assert round_length(900, miles=True) == (pytest.approx(804.672), "0.5 mi")
    assert round_length(400, miles=True) == (pytest.approx(304.8), "1,000 ft")


def test_only_markers_that_would_hide_another_stand_aside():
    places = np.array([[0.0, 0], [0, 0], [0.2, 0], [9, 9]])
    shown = symbols.spread(places, 1.0)
    assert pdist(shown).min() >= 0.75
    assert (shown == places).all(axis=1).tolist() == [True, False, False, True]
