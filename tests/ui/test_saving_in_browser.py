"""Work survives a refresh and a restart, travels as a file, stays private, and can be deleted."""

import sys
import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from pcenter.base.errors import InputError
from pcenter.model.demand import Districts
from pcenter.report.webmap import plan_id
from pcenter.solve import solve, warm_up
from pcenter.storage import open_project, save_project
from tests import browser, town
from tests.ui.server import Server


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def holds(server, plan):
    """Whether the plan has reached the server's disk."""
    try:
        saved = [open_project(path.read_bytes(), "saved").current for path in server.saved_files()]
    except (OSError, InputError):
        return False
    return plan_id(plan) in [plan_id(each) for each in saved if each]


@pytest.fixture
def own_server(tmp_path):
    warm_up()
    with Server(tmp_path / "app", PCENTER_NOMINATIM_URL="") as running:
        yield running


def test_the_address_that_the_command_prints_opens_the_app_under_a_base_path(newcomer, tmp_path):
    server = Server(tmp_path, STREAMLIT_SERVER_BASE_URL_PATH="planning")
    server.command = [sys.executable, "-m", "pcenter", "app", "--no-browser", "--port", str(server.port)]
    with server:
        planner = newcomer(f"{server.url}/planning/")
        expect(planner.button("Find the best sites")).to_be_visible()
    assert f":{server.port}/planning/. Press" in server.log.read_text()


def test_refresh_restart_and_delete(newcomer, own_server):
    planner = newcomer(own_server.url)
    planner.go("Roads")
    expect(planner.field("Town or district")).to_have_count(0)
    planner.click("Accept the policy and turn on search")
    assert not own_server.saved_files()
    planner.open(town.project_file())
    planner.enter("New stations", 5)
    planner.click("Find the best sites")
    plan = solve(town.problem(p=5))
    planner.visit(own_server.url)
    browser.wait_for_map(planner.page, plan=plan_id(plan))
    expect(planner.button("Undo")).to_be_enabled()

    wait_until(lambda: holds(own_server, plan))
    planner.page.goto("about:blank")
    own_server.stop()
    own_server.start()
    planner.visit(f"{own_server.url}/export")
    browser.wait_for_map(planner.page, plan=plan_id(plan))
    planner.visit(f"{own_server.url}/plan")
    expect(planner.field("New stations")).to_have_value("5")
    planner.go("Roads")
    expect(planner.field("Town or district")).to_be_visible()

    planner.go("Export")
    planner.enter("Title", "A change that is still being saved")
    planner.click("Delete my work")
    planner.click("Delete everything")
    assert not own_server.saved_files()
    expect(planner.button("Undo")).to_be_disabled()
    planner.visit(own_server.url)
    browser.wait_for_map(planner.page, centers=10)
    assert not own_server.saved_files()

    (own_server.home / "work").rmdir()
    (own_server.home / "work").write_text("in the way")
    planner.enter("New stations", 4)
    expect(planner.messages).to_contain_text("Your latest changes are not saved")


def test_a_project_saved_in_one_browser_opens_in_another(planner, newcomer, server):
    planner.open(town.project_file(stations=True, cost="time", target=60.0))
    planner.go("Compare")
    planner.click("Keep")
    planner.go("Export")
    data = planner.download("Save the project")

    other = newcomer(planner.page.url)
    browser.wait_for_map(other.page, centers=10)
    other.go("Compare")
    other.enter("Name of the current plan", "Sample")
    other.click("Keep")
    other.go("Export")
    other.upload("project", "theirs.pcenter", data)
    for name in ("verdict", "worst", "mean", "within"):
        expect(other.figure(name)).to_have_text(planner.figure(name).inner_text())
    assert [scenario.name for scenario in other.project().scenarios] == ["Sample", "Option 1"]
    expect(other.field("Target (min)")).to_have_value("1")
    assert [scenario.name for scenario in planner.project().scenarios] == ["Option 1"]


def test_a_download_that_cannot_be_built_says_why(newcomer, own_server):
    planner = newcomer(own_server.url)
    planner.open(save_project(replace(town.solved(), districts=Districts(column="gone"))))
    planner.go("Export")
    planner.click("Workbook (Excel)")
    expect(planner.messages.get_by_role("alert")).to_contain_text("gone")


def test_a_title_counts_as_it_is_typed_and_is_undone_at_once(planner):
    planner.open(town.project_file())
    planner.go("Export")
    for words in ("Plan", "Plan 2030"):
        with planner.acting():
            planner.field("Title").fill(words)
    with planner.page.expect_download() as started:
        planner.button("Interactive map (HTML)").click(delay=500)
    assert "<title>Plan 2030</title>" in started.value.path().read_text("utf-8")
    assert started.value.suggested_filename == "Plan-2030.html"
    planner.click("Undo")
    expect(planner.field("Title")).to_have_value("")
