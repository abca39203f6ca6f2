"""Eight planners on one server, in Chromium on loopback: python -m benchmarks.load

Every answer is compared with the library's own. It needs the `test` extra, and `ps` to read memory.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from dataclasses import replace
from typing import Any

from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.plans.project import Project
from pcenter.report.webmap import plan_id
from pcenter.solve import solve
from pcenter.storage import save_project
from pcenter.workspace.sample import sample_people, sample_roads
from tests import browser
from tests.ui.planner import Planner
from tests.ui.server import Server

SOLVE = "Find the best sites"
QUESTIONS = [
    Settings(p=6),
    Settings(p=12, centers="absolute"),
    Settings(p=5, aim="coverage", target=2400.0),
    Settings(p=5, aim="average", cost="time", travel="typical"),
    Settings(p=2, aim="share", share=60.0),
    Settings(p=35, centers="absolute", cost="time", travel="iso", start_delay=60.0),
    Settings(p=40, direction="ignore", weighting="equal", centers="absolute"),
    Settings(p=50, direction="ignore", weighting="equal"),
]
AIMS = ["Reach the most people in time", "Shorten the average trip", "Shorten the longest trip"]
LONG = Settings(p=400, weighting="equal", centers="absolute", direction="ignore", time_limit=300)


def seated(chromium: Any, url: str, problem: Problem) -> Any:
    """A new visitor, with this problem open and not yet solved."""
    planner = Planner(browser.new_page(chromium)).visit(url)
    planner.open(save_project(Project(problem)))
    return planner


def together(planners: list[Any], problems: list[Problem]) -> float:
    """Seconds from the first click until everyone's map shows their own right plan."""
    expected = [solve(problem) for problem in problems]
    started = time.perf_counter()
    for planner in planners:
        planner.button(SOLVE).dispatch_event("click")
    for planner, plan in zip(planners, expected, strict=True):
        browser.wait_for_map(planner.page, plan=plan_id(plan))
    seconds = time.perf_counter() - started
    for planner, plan in zip(planners, expected, strict=True):
        planner.settle()
        own = planner.project().current
        if (own.objective, own.chosen, own.optimal) != (plan.objective, plan.chosen, True):
            raise SystemExit(f"A wrong answer for {plan.problem.settings}")
    return seconds


def one_solve(planner: Any, p: int) -> float:
    planner.enter("New stations", p)
    started = time.perf_counter()
    planner.click(SOLVE)
    browser.wait_for_map(planner.page, centers=p, stale=False)
    return time.perf_counter() - started


def megabytes(server: Any) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(server.process.pid)])) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=120)
    args = parser.parse_args()
    network = sample_roads()
    city = Problem(network, sample_people(network))
    problems = [replace(city, settings=settings) for settings in QUESTIONS]

    def row(name: str, figure: str) -> None:
        print(f"| {name} | {figure} |", flush=True)

    print("| What | Result |\n|---|--:|")
    with tempfile.TemporaryDirectory() as home, Server(home) as server, browser.chromium() as chromium:
        planners = [seated(chromium, server.url, problem) for problem in problems]
        row("Eight different solves at once, all right and drawn", f"{together(planners, problems):.1f} s")
        quick, *others = planners
        for planner in others:
            planner.page.context.close()

        row("A solve, alone", f"{statistics.median(one_solve(quick, p) for p in range(7, 12)):.2f} s")
        slow = seated(chromium, server.url, replace(city, settings=LONG))
        slow.click(SOLVE, jobs=False)
        beside = statistics.median(one_solve(quick, p) for p in range(7, 12))
        slow.click("Stop")  # Fails if the long solve is already over.
        row("The same, beside another planner's long solve", f"{beside:.2f} s")
        slow.page.context.close()

        for done in range(1, args.solves + 1):
            if done % 10 == 1:
                quick.choose("Aim", AIMS[done // 10 % len(AIMS)])
            one_solve(quick, 1 + done % 3)
            if done % (args.solves // 4) == 0:
                row(f"Server memory after {done} more solves", f"{megabytes(server):.0f} MB")
        if server.process.poll() is not None or "Traceback" in server.log.read_text(errors="replace"):
            raise SystemExit(f"The server failed:\n{server.log.read_text(errors='replace')}")


if __name__ == "__main__":
    main()
