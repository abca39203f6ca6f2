"""The speed and gaps of plans with capacities, beside spopt and a whole HiGHS model.

    python -m benchmarks.capacities DATA_FOLDER [--only cities rivals] [--case N ...] [--check]

Trips are outbound, and the target is 2,400 m. Each case runs in a fresh process with its kernels loaded.
"""

import argparse
import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import eye_array, hstack, kron

from benchmarks.memory import peak_megabytes
from benchmarks.solver import Row, hardware, table
from benchmarks.sums import gap, question
from pcenter.base.arrays import Floats
from pcenter.check import check
from pcenter.model.problem import Problem
from pcenter.model.site import Site, Sites
from pcenter.solve import solve, warm_up

CASES = (
    ("porto_alegre", "average", 10, 0.10, 10),
    ("porto_alegre", "average", 20, 0.10, 30),
    ("porto_alegre", "coverage", 10, 0.10, 30),
    ("porto_alegre", "coverage", 20, 0.0, 30),
    ("porto_alegre", "worst", 10, 0.10, 30),
    ("porto_alegre", "share", 10, 0.10, 30),
    ("coquimbo", "average", 20, 0.10, 60),
)
"""The graph, the aim, p, the spare room, and the time limit."""


def with_room(problem: Problem, spare: float) -> Problem:
    return problem.with_settings(
        capacity=np.ceil(problem.people.sum() * (1 + spare) / (problem.settings.p or 1))
    )


def city(folder: Path, case: int, checking: bool) -> Row:
    graph, aim, p, spare, seconds = CASES[case]
    warm_up()
    problem = with_room(question(folder, graph, aim, p, time_limit=seconds), spare)
    plan = solve(problem)
    figures = [f"{value:,.2f}" for value in (plan.objective, plan.lower_bound)]
    row: Row = [graph, aim, p, f"{problem.settings.capacity:,.0f}", *figures, gap(plan), plan.solve_seconds]
    row.append(f"{peak_megabytes():,.0f}")
    started = time.perf_counter()
    if checking:
        check(plan)
    return [*row, time.perf_counter() - started if checking else ""]


def whole_model(people: Floats, trips: Floats, room: float, p: int, seconds: float) -> float | None:
    """A variable for each place and site, with the strong rows that tie each to its site."""
    places, sites = trips.shape
    to_site = kron(np.ones((places, 1)), eye_array(sites))
    rows = [
        LinearConstraint(
            hstack([kron(eye_array(places), np.ones((1, sites))), np.zeros((places, sites))]), 1, 1
        ),
        LinearConstraint(hstack([kron(people[None], eye_array(sites)), -room * eye_array(sites)]), ub=0),
        LinearConstraint(hstack([eye_array(places * sites), -to_site]), ub=0),
        LinearConstraint(is_site := np.repeat([0, 1], [places * sites, sites]), p, p),
    ]
    cost = np.append((trips * people[:, None]).ravel() / people.sum(), np.zeros(sites))
    options = {"time_limit": seconds, "mip_rel_gap": 1e-6}
    result = milp(cost, constraints=rows, integrality=is_site, bounds=(0, 1), options=options)
    return float(result.fun) if result.status == 0 else None


def spopt_model(people: Floats, trips: Floats, room: float, p: int, seconds: float) -> float | None:
    """It splits no place between stations, so its optimum may be a little higher."""
    import pulp
    from spopt.locate import PMedian

    model = PMedian.from_cost_matrix(trips, people, p, facility_capacities=np.full(trips.shape[1], room))
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds))
    proven = model.problem.sol_status == pulp.LpSolutionOptimal
    return float(model.problem.objective.value() / people.sum()) if proven else None


def rivals(folder: Path, seconds: float) -> Iterator[Row]:
    warm_up()
    whole, random = question(folder, "porto_alegre", "average", 10), np.random.default_rng(0)
    for places, sites in ((100, 30), (300, 60), (600, 120)):
        homes = np.sort(random.choice(whole.inhabited, places, replace=False))
        people = np.where(np.isin(np.arange(whole.size), homes), whole.people, 0.0)
        listed = tuple(Site(int(node)) for node in random.choice(homes, sites, replace=False))
        problem = with_room(
            replace(whole, demand=replace(whole.demand, people=people), candidates=Sites(listed)), 0.1
        )
        plan = solve(problem.with_settings(time_limit=seconds))
        row: Row = [places, sites, f"{plan.objective:,.2f} in {plan.solve_seconds:.2g} s, {gap(plan)}"]
        trips = np.column_stack([problem.paths_from([site]).cost[homes] for site in listed])
        for rival in (whole_model, spopt_model):
            started = time.perf_counter()
            value = rival(people[homes], trips, problem.settings.capacity or 0.0, 10, seconds)
            taken = time.perf_counter() - started
            row.append(f"no proof in {seconds:g} s" if value is None else f"{value:,.2f} in {taken:.2g} s")
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds graphs/")
    parser.add_argument("--only", nargs="+", choices=("cities", "rivals"), default=["cities"])
    parser.add_argument("--case", nargs="+", type=int, default=range(len(CASES)))
    parser.add_argument("--check", action="store_true", help="check each proof, and time that")
    parser.add_argument("--cap", type=float, default=30.0, help="seconds for each rival")
    arguments = parser.parse_args()
    print(hardware())

    def cities() -> Iterator[Row]:
        for case in arguments.case:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                yield pool.submit(city, arguments.folder, case, arguments.check).result()

    if "cities" in arguments.only:
        table(
            "Cities", "Graph | Aim | p | Capacity | Plan | Bound | Gap | Seconds | Peak MB | Check", cities()
        )
    if "rivals" in arguments.only:
        head = "Places | Sites | pcenter | Whole HiGHS model | spopt"
        table("The average at p = 10, with 10% spare room", head, rivals(arguments.folder, arguments.cap))


if __name__ == "__main__":
    main()
