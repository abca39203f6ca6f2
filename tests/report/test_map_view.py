"""The map inside Streamlit, worked in Chromium."""

import json
from pathlib import Path

import pytest
import shapely
from playwright.sync_api import expect

from tests import browser as web
from tests.ui.server import Server


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    script = Path(__file__).with_name("map_view_app.py")
    server = Server(tmp_path_factory.mktemp("home"), script=script, PYTHONPATH=str(script.parents[2]))
    with server, web.chromium() as browser:
        yield browser, server.url


@pytest.fixture
def page(site):
    browser, url = site
    page = web.new_page(browser)
    page.received = []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda data: page.received.append(data)))
    page.goto(url)
    web.wait_for_map(page)
    yield page
    failures = page.get_by_test_id("stException").all_inner_texts()
    page.context.close()
    assert (failures, page.errors, page.blocked) == ([], [], [])


def log(page):
    return json.loads(page.locator(".st-key-log").inner_text())


def choose(page, *labels):
    """Click each in the sidebar, and wait for the run that follows."""
    for label in labels:
        runs = log(page)["runs"]
        page.get_by_test_id("stSidebar").get_by_text(label, exact=True).click()
        expect(page.locator(".st-key-log")).not_to_contain_text(f'"runs": {runs},', timeout=web.TIMEOUT)


def use(page, tool):
    choose(page, tool)
    return web.wait_for_map(page, tool=tool)


def events(page, number):
    """The events once there are `number`, and after one more run, in which a repeat would show."""
    script = "n => document.querySelector('.st-key-log').innerText.split('kind').length > n"
    page.wait_for_function(script, arg=number)
    choose(page, "view")
    return log(page)["events"]


def test_quick_clicks_arrive_once_each_and_in_order_while_the_server_is_busy(page):
    choose(page, "Slow")
    use(page, "click")
    places = [(8.03, 50.03), (8.06, 50.05), (8.06, 50.05), (8.09, 50.02)]
    for place in places:
        web.click_map(page, *place)
    page.mouse.dblclick(*web.to_pixels(page, 8.05, 50.06))
    web.click_center(page, 2)
    got = events(page, 6)
    assert [(event["kind"], event["center"]) for event in got] == [("click", None)] * 5 + [("center", 2)]
    for event, place in zip(got, [*places, (8.05, 50.06), (8.038, 50.0)], strict=True):
        assert (event["lon"], event["lat"]) == pytest.approx(place, abs=6e-4)
        assert 10 < event["metres_per_pixel"] < 40


def test_a_second_click_on_a_center_that_is_gone_does_not_hit_the_next_one(page):
    choose(page, "Slow")
    use(page, "move")
    page.locator(".pc-center").first.evaluate("badge => { badge.click(); badge.click(); }")
    web.click_map(page, 8.05, 50.05)
    assert [event["kind"] for event in events(page, 2)] == ["center", "click"]
    assert web.wait_for_map(page, centers=1)["centers"][0]["lon"] == pytest.approx(8.038)


def test_a_dragged_center_gives_a_new_plan_in_the_same_view_without_sending_the_roads_again(page):
    use(page, "move")
    before = web.look_at(page, 8.04, 50.005, 15)
    assert any(b'"ranks"' in frame for frame in page.received)
    page.received.clear()
    web.drag_center(page, 2, 8.0441, 50.0061)
    after = web.wait_for_map(page, after=before)
    assert (after["centers"][1]["lon"], after["centers"][1]["lat"]) == pytest.approx((8.044, 50.006))
    assert after["view"] == before["view"]
    assert [(event["kind"], event["center"]) for event in events(page, 1)] == [("drag", 2)]
    assert page.received and not any(b'"ranks"' in frame for frame in page.received)


def test_a_closed_station_reports_its_own_number_beside_a_new_one_on_its_spot(page):
    choose(page, "Shut")
    use(page, "click")
    for number in (7, 8):
        before = web.map_state(page)
        web.click_center(page, number)
        web.wait_for_map(page, after=before)
    assert [(event["kind"], event["center"]) for event in events(page, 2)] == [("center", 7), ("center", 8)]


def test_a_station_is_chosen_and_moved_with_the_keyboard_alone(page):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        return web.map_state(page)["centers"][1]

    def focused():
        return page.evaluate("document.activeElement.ariaLabel").split(".")[0]

    before, hint = use(page, "click"), page.locator(".pc-hint")
    web.tab_to_center(page, 2)
    press("Enter")
    assert web.wait_for_map(page, after=before)["centers"][1]["selected"] and focused() == "2"
    use(page, "move")
    web.look_at(page, 8.04, 50.005, 15)
    web.tab_to_center(page, 2)
    before = web.wait_for_map(page)
    assert before["view"]["lon"] < 8.035  # On the way, the map went to show station 1.
    assert "arrow keys move it" in hint.inner_text()
    assert press("ArrowUp")["lat"] > 50 and "Esc gives up" in hint.inner_text()
    assert press("Escape") == before["centers"][1]
    carried = press("Shift+ArrowUp", "Shift+ArrowLeft")
    page.emulate_media(color_scheme="dark")  # A redraw in the middle of the move.
    assert web.wait_for_map(page, dark=True)["centers"][1] == carried
    press("Enter")
    after = web.wait_for_map(page, after=before)
    assert (after["centers"][1]["lon"], after["centers"][1]["lat"]) == pytest.approx((8.036, 50.002))
    assert (focused(), after["view"]) == ("2", before["view"])
    # This app removes it, and the focus falls to the map, where Enter is a click.
    page.keyboard.press("Enter")
    web.wait_for_map(page, centers=1)
    assert focused() == "Map"
    page.keyboard.press("Enter")
    got = events(page, 4)
    assert [(each["kind"], each["center"]) for each in got] == [
        ("center", 2), ("drag", 2), ("center", 2), ("click", None),
    ]  # fmt: skip
    assert (got[3]["lon"], got[3]["lat"]) == pytest.approx((after["view"]["lon"], 50.005), abs=1e-4)


def test_the_map_and_its_legend_work_on_a_phone_and_axe_finds_no_fault_in_either_theme(page):
    choose(page, "Shut", "Twin")
    use(page, "move")
    page.set_viewport_size({"width": 390, "height": 800})
    legend = page.locator(".pc-legend").first
    expect(legend).not_to_have_attribute("open", "")
    legend.locator("summary").press("Enter")
    legend.locator("[data-choice=trip]").press("Enter")
    web.wait_for_map(page, colouring="trip")
    frame, box = page.locator(web.MAP).first.bounding_box(), legend.bounding_box()
    assert frame["x"] < box["x"] < box["x"] + box["width"] < frame["x"] + frame["width"] <= 390
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        web.wait_for_map(page, dark=theme == "dark")
        assert web.axe_faults(page, include=web.MAP) == []


def test_a_center_whose_move_is_refused_goes_back(page):
    choose(page, "Frozen")
    before = use(page, "move")
    web.drag_center(page, 2, 8.06, 50.04)
    page.wait_for_function("document.querySelector('.st-key-log').innerText.includes('drag')")
    page.wait_for_function("document.querySelector('.pc-map').pcenter.state().centers[1].lat === 50")
    assert web.map_state(page)["centers"] == before["centers"]


def test_looking_around_causes_no_run_and_outlasts_another_page_but_not_other_roads(page):
    fitted, runs = web.map_state(page), log(page)["runs"]
    page.click(".leaflet-control-zoom-in")
    page.wait_for_function(
        f"document.querySelector('.pc-map').pcenter.state().view.zoom > {fitted['view']['zoom'] + 0.9}"
    )
    page.locator(".leaflet-zoom-anim").wait_for(state="detached")
    web.drag(page, (8.06, 50.04), (8.07, 50.04))
    page.click("[data-choice=trip]")
    page.click("[data-choice=circles]")
    moved = web.look_at(page, 8.02, 50.02, 15)
    choose(page, "Away")
    page.locator(web.MAP).wait_for(state="detached")
    choose(page, "Away")
    back = web.wait_for_map(page)
    assert log(page) == {"runs": runs + 2, "events": []}
    assert back["view"] == pytest.approx(moved["view"], abs=1e-4)
    assert (back["colouring"], "circles" in back["layers"]) == ("trip", False)
    choose(page, "Fiji")
    assert web.wait_for_map(page, after=back)["view"]["lat"] == pytest.approx(-17, abs=0.01)
    choose(page, "Town")
    assert web.wait_for_map(page, roads=fitted["roads"])["view"] == pytest.approx(fitted["view"], abs=1e-3)


def test_areas_and_clicks_across_longitude_180(page):
    choose(page, "Fiji")
    use(page, "box")
    web.drag(page, (179.998, -16.999), (-179.997, -16.996))
    use(page, "polygon")
    web.draw_polygon(page, [(179.996, -16.999), (-179.999, -16.999), (179.996, -16.995)])
    use(page, "click")
    web.click_map(page, -179.998, -16.997)
    box, triangle, click = events(page, 3)
    assert shapely.from_wkt(box["area"]).bounds == pytest.approx(
        (-180.002, -16.999, -179.997, -16.996), abs=1e-4
    )
    assert shapely.from_wkt(triangle["area"]).area == pytest.approx(0.005 * 0.004 / 2, rel=0.05)
    assert click["lon"] == pytest.approx(-179.998, abs=1e-4)


def test_an_area_can_be_picked_with_no_roads(page):
    choose(page, "None")
    assert use(page, "box")["streets"] == 0
    web.look_at(page, -71.3, -29.9, 10)
    web.drag(page, (-71.4, -30.0), (-71.2, -29.8))
    (event,) = events(page, 1)
    assert shapely.from_wkt(event["area"]).bounds == pytest.approx((-71.4, -30.0, -71.2, -29.8), abs=0.005)


def test_the_view_goes_to_a_far_outline_and_back_to_the_roads(page):
    before = web.map_state(page)
    choose(page, "Outline")
    there = web.wait_for_map(page, after=before)
    assert there["view"]["lat"] == pytest.approx(48.85, abs=0.01)
    choose(page, "Outline")
    assert web.wait_for_map(page, after=there)["view"] == pytest.approx(before["view"], abs=1e-3)


def test_two_maps_of_the_same_roads_move_together(page):
    choose(page, "Twin")
    twin = page.locator(web.MAP).nth(1)
    twin.locator("canvas").wait_for()
    view = web.look_at(page, 8.02, 50.02, 15)["view"]
    assert twin.evaluate("map => map.pcenter.state().view") == pytest.approx(view, abs=1e-4)


def test_tiles_are_asked_for_only_where_a_server_is_set_and_can_be_switched_off(page):
    assert page.locator(".leaflet-tile").count() == 0
    with page.expect_request("**/tiles/*/*/*.png"):
        choose(page, "Tiles")
    page.click("[data-choice=tiles]")
    assert page.locator(".leaflet-tile").count() == 0


def test_the_map_follows_the_dark_theme(page):
    assert not web.map_state(page)["dark"]
    page.emulate_media(color_scheme="dark")
    web.wait_for_map(page, dark=True)
    assert page.locator(web.MAP).evaluate("map => getComputedStyle(map).backgroundColor") == "rgb(18, 22, 28)"
