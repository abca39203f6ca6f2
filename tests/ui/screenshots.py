"""Make the pictures in docs/images/ from the sample city: python -m tests.ui.screenshots."""

import tempfile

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
    planner.ask("How many?")
    planner.click("minutes")
    planner.enter("Target (min)", 8)
    planner.click("Find the fewest stations")
    planner.click("Draw the chart")
    take(planner, "how-many")
    planner.click("Where next?")
    planner.enter("New stations", 6)
    planner.click("Find the best sites")
    planner.ask("By street")
    planner.enter("Target (min)", 4)
    take(planner, "badly-served")
    planner.go("Compare")
    planner.enter("Name of the current plan", "Six stations")
    planner.click("Keep")
    planner.go("Plan")
    planner.ask("By hand")
    planner.on_map(browser.drag_center, 1, -71.285, -29.965, tool="move")
    planner.go("Compare")
    take(planner, "compare")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, Server(home) as server, browser.chromium() as chromium:
        walk(Planner(browser.new_page(chromium)).visit(server.url))
