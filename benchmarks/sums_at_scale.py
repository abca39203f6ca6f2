"""Coverage and the average with many stations, on a region's roads, and when stopped early.

    python -m benchmarks.sums_at_scale DATA_FOLDER [--only PART ...] [--highs] [--check]

Times are wall-clock seconds with the kernels loaded. The exit status is 1 if a bound is above a published
optimum.
"""

import argparse
import multiprocessing
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from benchmarks.memory import peak_megabytes
from benchmarks.solver import Row, hardware, table
from benchmarks.solver_data import rows
from benchmarks.sums import gap, question
from pcenter.base.arrays import Floats
from pcenter.check import check
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.roads import read_roads
from pcenter.solve import solve, warm_up

PARTS = ("porto", "moscow", "blocks", "points")
EARTH_RADIUS = 6_378_100.0
SECONDS = 60.0


def porto_problem(folder: Path) -> Problem:
    network = read_roads(folder / "roads" / "porto_portugal.osm.pbf")
    return Problem(network, Demand.uniform(network.n), Settings(aim="average", p=20))


def block_pairs(folder: Path, metres: float) -> tuple[csr_array, Floats]:
    """Which of San Francisco's blocks are within a distance of which, and the people of each."""
    lat, lon, people = np.loadtxt(folder / "points" / "san_francisco_blocks.csv", delimiter=",", skiprows=1).T
    lat, lon = np.radians(lat), np.radians(lon)
    tree = KDTree(np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]))
    near = tree.query_ball_tree(tree, 2 * np.sin(metres / EARTH_RADIUS / 2))
    first, block = np.cumsum([0, *map(len, near)]), np.concatenate(near)
    return csr_array((np.ones(len(block)), block, first)), people.copy()


def blocks_problem(near: csr_array, people: Floats, p: int) -> Problem:
    """Each block is a site and a place, with a one-way edge from a site to each place that it covers."""
    n, (site, place) = len(people), near.nonzero()
    network = Network(np.arange(2 * n), site, n + place, np.ones(len(site)), np.ones(len(site), dtype=bool))
    settings = Settings(aim="coverage", p=p, target=1.0, time_limit=SECONDS)
    sites = Sites(tuple(Site(node) for node in range(n)))
    return Problem(network, Demand(np.append(np.zeros(n), people)), settings, candidates=sites)


def covered_by_highs(near: csr_array, people: Floats, p: int) -> float:
    """Church and ReVelle's integer program, whole."""
    n = len(people)
    is_site = np.arange(2 * n) < n
    rules = [LinearConstraint(hstack([near, -eye_array(n)]), lb=0), LinearConstraint(is_site * 1.0, ub=p)]
    cost, options = np.append(np.zeros(n), -people), {"time_limit": SECONDS, "mip_rel_gap": 0}
    found = milp(cost, constraints=rules, integrality=is_site, bounds=Bounds(0, 1), options=options).x
    return 0.0 if found is None else float(people[near @ found[:n].round() > 0].sum())


def points_problem(seed: int, p: int, n: int = 1500) -> Problem:
    """Random points in a square of 10 km, with a straight street between every two."""
    length = pdist(np.random.default_rng(seed).uniform(0, 10_000, (n, 2)))
    tail, head = (ends.astype(np.int32) for ends in np.triu_indices(n, 1))
    network = Network(np.arange(n), tail, head, length, np.zeros(len(tail), dtype=bool))
    return Problem(network, Demand.uniform(n), Settings(aim="average", p=p, time_limit=SECONDS))


def _outcome(problem: Problem, checked: bool) -> Row:
    plan = solve(problem)
    figures = [f"{value:,.2f}" for value in (plan.objective, plan.lower_bound)]
    return [
        *figures,
        gap(plan),
        plan.solve_seconds,
        f"{peak_megabytes():,.0f}",
        _check_seconds(plan, checked),
    ]


def _check_seconds(plan: Plan, checked: bool) -> float | str:
    if not checked:
        return ""
    started = time.perf_counter()
    check(plan)
    return time.perf_counter() - started


def _moscow(folder: Path, aim: str, seconds: float, checked: bool) -> Row:
    return _outcome(question(folder, "moscow", aim, 20, time_limit=seconds), checked)


class Benchmark:
    OUTCOME = "Plan | Bound | Gap | Seconds | Peak MB | Check"

    def __init__(self, folder: Path, *, highs: bool, checked: bool) -> None:
        self.folder, self.highs, self.checked, self.failed = folder, highs, checked, False

    def porto(self) -> None:
        problem = porto_problem(self.folder)
        body = (
            [seconds, *_outcome(problem.with_settings(time_limit=seconds), self.checked)]
            for seconds in (0.0, 2.0, 5.0, SECONDS)
        )
        table("Porto, average, p = 20", f"Limit | {self.OUTCOME}", body)

    def moscow(self) -> None:
        def body() -> Iterator[Row]:
            for aim in ("average", "coverage"):
                for seconds in (10.0, SECONDS):
                    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                        yield [
                            aim,
                            seconds,
                            *pool.submit(_moscow, self.folder, aim, seconds, self.checked).result(),
                        ]

        table("Moscow, p = 20", f"Aim | Limit | {self.OUTCOME}", body())

    def blocks(self) -> None:
        def body() -> Iterator[Row]:
            for case in rows(self.folder / "points" / "optima.csv"):
                near, people = block_pairs(self.folder, float(case["target"]))
                p, optimum = int(case["p"]), float(case["people_within"])
                plan = solve(blocks_problem(near, people, p))
                self.failed |= people.sum() - plan.lower_bound < optimum - 0.5
                short = f"{optimum - people.sum() + plan.objective:,.0f}"
                rival = f"{optimum - covered_by_highs(near, people, p):,.0f}" if self.highs else ""
                yield [
                    p,
                    f"{optimum:,.0f}",
                    short,
                    gap(plan),
                    plan.solve_seconds,
                    _check_seconds(plan, self.checked),
                    rival,
                ]

        head = "p | Published optimum | Short by | Gap | Seconds | Check | HiGHS is short by"
        table("San Francisco's blocks, coverage", head, body())

    def points(self) -> None:
        cases = ((seed, p) for p in (150, 300, 500) for seed in range(3))
        body = ([p, seed, *_outcome(points_problem(seed, p), self.checked)] for seed, p in cases)
        table("1,500 random points, average", f"p | Seed | {self.OUTCOME}", body)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds graphs/, points/ and roads/")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--highs", action="store_true", help="give the blocks to HiGHS too, for as long")
    parser.add_argument("--check", action="store_true", help="verify every bound")
    arguments = parser.parse_args()
    warm_up("average", "coverage")
    print(hardware())
    benchmark = Benchmark(arguments.folder, highs=arguments.highs, checked=arguments.check)
    for part in arguments.only:
        getattr(benchmark, part)()
    return int(benchmark.failed)


if __name__ == "__main__":
    sys.exit(main())
