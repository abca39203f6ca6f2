"""Make the pictures in docs/images/ from the sample city: python -m tests.ui.screenshots."""

import tempfile
from dataclasses import replace

from pcenter.model.site import Sites
from pcenter.plans.project import Project
from pcenter.storage import save_project
from pcenter.workspace.sample import sample_project
from tests import browser
from tests.ui.planner import Planner
from tests.ui.server import ROOT, Server


def take(planner, name):
    page = planner.page
    browser.wait_for_map(page)
    page.evaluate("document.activeElement.blur()")
    page.mouse.move(1200, 20)
    page.wait_for_timeout(1500)  # Charts and tooltips fade.
    page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


def walk(planner):
    take(planner, "app")
    planner.go("Compare")
    planner.enter("Name of the current plan", "For the worst served")
    planner.click("Keep")
    planner.go("Plan")
    planner.choose("Aim", "Reach the most people in time")
    planner.click("Find the best sites")
    planner.ask("served")
    take(planner, "badly-served")
    planner.go("Compare")
    planner.click("Compare the aims")
    take(planner, "compare")
    planner.go("Plan")
    planner.ask("how_many")
    planner.enter("Share of people (%)", 70)
    planner.click("Find the fewest stations")
    planner.enter("To", 6)
    planner.click("Draw the chart")
    take(planner, "how-many")
    # The first plan's stations stand in for today's.
    sample = sample_project()
    today = replace(sample.problem.with_settings(aim="coverage"), existing=Sites(sample.plan.chosen))
    planner.open(save_project(Project(today)))
    planner.ask("relocate")
    planner.enter("Stations to close or move", 2)
    planner.click("Find the best move")
    take(planner, "move")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, Server(home) as server, browser.chromium() as chromium:
        walk(Planner(browser.new_page(chromium)).visit(server.url))
