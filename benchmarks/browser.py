"""Time the app in Chromium on a warm server: python -m benchmarks.browser DATA_FOLDER.

Each time runs from the planner's action until the map has drawn its result. It needs the `test` extra.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from tests import browser
from tests.ui.planner import Planner
from tests.ui.server import Server

Row = tuple[str, float | None, list[float]]
"""What was timed, its target, and the seconds of each run."""
WINDOW_SECONDS = 3
"""Left to Chromium for building a new window's own toolbar, which takes it over a second of one core."""


def until_drawn(planner: Any, action: Callable[[], object], **expected: Any) -> float:
    started = time.perf_counter()
    action()
    browser.wait_for_map(planner.page, timeout=300_000, **expected)
    seconds = time.perf_counter() - started
    planner.settle()
    return seconds


def first_maps(chromium: Any, url: str, visits: int = 2) -> list[float]:
    """For a new visitor, whose browser has nothing in its cache, and then for the same one coming back."""
    planner = Planner(browser.new_page(chromium))
    # Routing sends each of Streamlit's hundred scripts through Python. Other hosts still do not resolve.
    planner.page.context.unroute_all()
    opening, seconds = partial(planner.page.goto, url, wait_until="commit"), []
    for _ in range(visits):
        planner.page.goto("about:blank")
        planner.page.wait_for_timeout(WINDOW_SECONDS * 1000)
        seconds.append(until_drawn(planner, opening, centers=10))
    planner.page.context.close()
    return seconds


def new_plan(planner: Any) -> float:
    """The plan on the map has 9 stations, so that the one with 10 is solved and drawn afresh."""
    planner.enter("New stations", 9)
    planner.click("Find the best sites")
    planner.enter("New stations", 10)
    browser.wait_for_map(planner.page, centers=9, stale=True)
    return until_drawn(planner, planner.button("Find the best sites").click, centers=10, stale=False)


def moved_center(planner: Any) -> float:
    """Drag a station a third of the way to another, and time it from letting go."""
    page, mouse = planner.page, planner.page.mouse
    drawn = browser.wait_for_map(page, tool="move")
    (x, y), (x2, y2) = (browser.to_pixels(page, each["lon"], each["lat"]) for each in drawn["centers"][-2:])
    mouse.move(x2, y2)
    mouse.down()
    mouse.move(x2 + (x - x2) / 3, y2 + (y - y2) / 3, steps=4)
    seconds = until_drawn(planner, mouse.up, after=drawn)
    planner.click("Undo")
    return seconds


def measure(chromium: Any, url: str, porto: Path, runs: int) -> Iterator[Row]:
    planner = Planner(browser.new_page(chromium)).visit(url)
    visits = [first_maps(chromium, url) for _ in range(3 * runs)]
    yield "Sample city: first map, with an empty browser cache", 3, [first for first, _ in visits]
    yield "Sample city: first map, on coming back", 3, [again for _, again in visits]
    yield "Sample city: new plan, p = 10", 2, [new_plan(planner) for _ in range(runs)]
    planner.ask("move")
    yield "Sample city: moved station", 1.5, [moved_center(planner) for _ in range(runs)]
    planner.go("Roads")
    drawn = browser.wait_for_map(planner.page)
    upload = partial(planner.upload, "roads", porto)
    yield "Porto: upload, read and draw the roads", None, [until_drawn(planner, upload, after=drawn)]
    planner.go("Plan")
    yield "Porto: new plan, p = 10", 8, [new_plan(planner) for _ in range(runs)]
    planner.ask("move")
    yield "Porto: moved station", None, [moved_center(planner) for _ in range(runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds roads/porto_portugal.osm.pbf")
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    porto = args.data / "roads" / "porto_portugal.osm.pbf"
    print("| Action | Target | Median | Slowest | Runs |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as home, Server(home) as server, browser.chromium() as chromium:
        for name, target, times in measure(chromium, server.url, porto, args.runs):
            figures = f"{statistics.median(times):.2f} s | {max(times):.2f} s | {len(times)}"
            print(f"| {name} | {f'{target:g} s' if target else ''} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
