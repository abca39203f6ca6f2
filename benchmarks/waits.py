"""What a planner waits for, in this checkout and in another: python -m benchmarks.waits OTHER_CHECKOUT

The two take turns, so that both meet the same machine. It needs the `test` extra.
"""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.browser import WINDOW_SECONDS, first_maps, new_plan
from tests import browser
from tests.ui.planner import Planner
from tests.ui.server import ROOT, Server


@contextlib.contextmanager
def started(checkout: Path, **environment: str) -> Iterator[Any]:
    """The app, started as its users start it."""
    with tempfile.TemporaryDirectory() as home:
        server = Server(home, **environment)
        server.command = [sys.executable, "-m", "pcenter", "--no-browser", f"--port={server.port}"]
        server.folder = checkout
        with server:
            yield server


def start(chromium: Any, checkout: Path, *, first: bool) -> float:
    """From the command to the drawn plan. The first start has no compiled kernels."""
    page = browser.new_page(chromium)
    page.context.unroute_all()
    page.wait_for_timeout(WINDOW_SECONDS * 1000)
    with tempfile.TemporaryDirectory() as empty:
        began = time.perf_counter()
        with started(checkout, **({"NUMBA_CACHE_DIR": empty} if first else {})) as server:
            page.goto(server.url, wait_until="commit")
            browser.wait_for_map(page, timeout=300_000, centers=10)
            seconds = time.perf_counter() - began
    page.context.close()
    return seconds


def command(checkout: Path) -> float:
    began = time.perf_counter()
    line = [sys.executable, "-m", "pcenter", "solve", "-p", "10"]
    subprocess.run(line, cwd=checkout, env=os.environ, capture_output=True, check=True)
    return time.perf_counter() - began


def row(name: str, runs: int, *timers: Callable[[], float]) -> None:
    times = zip(*([timer() for timer in timers] for _ in range(runs)), strict=True)
    own, other = map(statistics.median, times)
    print(f"| {name} | {own:.2f} | {other:.2f} | {own / other:.2f} | {runs} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", nargs="+", default=["command", "starts", "running"])
    args = parser.parse_args()
    both = [ROOT, args.other.resolve()]
    for checkout in both:
        command(checkout)  # Compiles its kernels.
    print("| Wait | This, s | Other, s | Ratio | Runs |\n|---|--:|--:|--:|--:|")
    if "command" in args.only:
        row("`pcenter solve -p 10`", args.runs, *(partial(command, each) for each in both))
    with browser.chromium() as chromium, contextlib.ExitStack() as stack:
        if "starts" in args.only:
            later = [partial(start, chromium, each, first=False) for each in both]
            row("First map on a later start", 3, *later)
            row(
                "First map on the first start, against the other's later one",
                3,
                partial(start, chromium, ROOT, first=True),
                later[1],
            )
        if "running" in args.only:
            urls = [stack.enter_context(started(each)).url for each in both]
            planners = [Planner(browser.new_page(chromium)).visit(url) for url in urls]
            for planner in planners:
                if planner.button("km").get_attribute("aria-checked") != "true":
                    planner.click("km")  # Both then solve the same problem.
                planner.page.context.unroute_all()
            row("Find the best sites", args.runs, *(partial(new_plan, each) for each in planners))
            visits = [partial(lambda url: first_maps(chromium, url, visits=1)[0], url) for url in urls]
            row("First map from a running server, empty cache", args.runs, *visits)


if __name__ == "__main__":
    main()
