"""Make the pictures in docs/images/ from the sample city: python -m tests.ui.screenshots.

The report's picture needs Poppler's pdftoppm.
"""

import subprocess
import tempfile

from tests import browser
from tests.ui.planner import Planner
from tests.ui.server import ROOT, Server

IMAGES = ROOT / "docs" / "images"


def take(planner, name):
    page = planner.page
    browser.wait_for_map(page)
    page.evaluate("document.activeElement.blur()")
    page.mouse.move(1200, 20)
    page.wait_for_timeout(1500)  # Charts and tooltips fade.
    page.screenshot(path=IMAGES / f"{name}.png")


def first_page(report):
    command = ["pdftoppm", "-png", "-singlefile", "-r", "80", "-", IMAGES / "report"]
    subprocess.run(command, input=report, check=True)


def walk(planner):
    """The steps of docs/tutorial.md, and then the guide's two pictures."""
    take(planner, "app")
    planner.choose("Aim", "Reach the most people in time")
    planner.click("Find the best sites")
    planner.ask("served")
    take(planner, "badly-served")
    planner.ask("shift")
    take(planner, "shift")
    planner.go("Export")
    planner.enter("Title", "Ten fire stations")
    first_page(planner.download("Report (PDF)"))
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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, Server(home) as server, browser.chromium() as chromium:
        walk(Planner(browser.new_page(chromium)).visit(server.url))
