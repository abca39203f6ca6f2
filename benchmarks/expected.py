"""How well the expected share foretells runs that the fit did not see, and how fast it is maximised.

    python -m benchmarks.expected DATA_FOLDER [--halves N] [--only halves|sides|simulation|speed]

halves      fit on a random half of San Francisco's runs, and judge on all of the other half
sides       fit on the east, west, north or south half, and judge on the rest
simulation  fit on simulated dispatches with busy vehicles in Harrisburg, add stations, and simulate again
speed       prove five new stations in San Francisco, and check the proof
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pcenter import population, roads, solve, tables
from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.check import check
from pcenter.model.demand import Demand
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.report.figures.trips import plan_trips
from pcenter.runs import fit_runs, runs_as_demand
from pcenter.runs.records import read_runs

TARGETS = (120, 180, 240, 300)
TYPICAL = Settings(cost="time", travel="typical")

# The simulated brigade. It is slow to start and to drive, where San Francisco's fit has 83 s and 0.44.
START, FACTOR, SCATTER = 40.0, 1.15, 0.25
BUSY_SECONDS = 2400.0
SIMULATED_TARGETS = (240, 360)
BRIGADES = ((20, 0.1), (20, 0.3), (10, 0.1), (10, 0.3))
"""Today's number of stations, and the part of the time for which their vehicles are busy."""


def san_francisco(folder: Path) -> tuple[Problem, pd.DataFrame]:
    folder = folder / "cities/san_francisco"
    network = roads.read_roads(folder / "centre_lines.zip")
    stations = tables.to_sites(
        tables.read_table((folder / "stations.csv").read_bytes(), "stations.csv"), network
    )
    return Problem(network, Demand.uniform(network.n), TYPICAL, stations), pd.read_csv(folder / "runs.csv")


def csv(runs: pd.DataFrame) -> bytes:
    return runs.to_csv(index=False).encode()


def fitted(problem: Problem, runs: pd.DataFrame) -> Problem:
    fit = fit_runs(csv(runs), "runs.csv", problem).fit
    assert fit is not None
    return replace(problem.with_settings(travel="fitted"), fit=fit)


def judged(problem: Problem, runs: pd.DataFrame, seen: Bools) -> Floats:
    """For each target: the share observed in the unseen runs, the expected one, and that by typical trips."""
    asked, unseen = fitted(problem, runs[seen]), read_runs(csv(runs[~seen]), "unseen.csv", problem)
    assert asked.fit is not None and asked.fit.arrivals is not None
    trips = asked.fit.start + asked.fit.factor * unseen.nearest
    return np.array(
        [
            [
                (unseen.observed <= target).mean(),
                asked.fit.arrivals.curve(target).chance(trips).mean(),
                (trips <= target).mean(),
            ]
            for target in TARGETS
        ]
    )


def halves(folder: Path, count: int) -> bool:
    problem, runs = san_francisco(folder)
    draws = (np.random.default_rng(seed).permutation(len(runs)) < len(runs) // 2 for seed in range(count))
    shares = np.array([judged(problem, runs, seen) for seen in draws])
    off = 100 * (shares[:, :, 1] - shares[:, :, 0])
    print(f"\nMeans of {count} random halves:\n")
    print("| Within | Observed | Expected | By typical trips | Points off: mean | Root mean square |")
    print("|---|--:|--:|--:|--:|--:|")
    for target, means, points in zip(TARGETS, shares.mean(axis=0), off.T, strict=True):
        cells = [f"{target // 60} min", *(f"{share:.1%}" for share in means)]
        print("|", " | ".join([*cells, f"{points.mean():+.1f}", f"{np.sqrt(np.mean(points**2)):.1f}"]), "|")
    print("Mean absolute error:", np.abs(off).mean(axis=0).round(2))
    return bool(np.abs(off.mean(axis=0)).max() <= 1.5)


def sides(folder: Path) -> bool:
    problem, runs = san_francisco(folder)
    east, north = ((runs[axis] > runs[axis].median()).to_numpy() for axis in ("longitude", "latitude"))
    print("\n| Fitted on the | " + " | ".join(f"{target // 60} min" for target in TARGETS) + " |")
    print("|---|" + "--:|" * len(TARGETS))
    good = True
    for name, seen in {"east": east, "north": north, "west": ~east, "south": ~north}.items():
        shares = judged(problem, runs, seen)
        off = 100 * (shares[:, 1] - shares[:, 0])
        print("|", " | ".join([name, *(f"{points:+.1f}" for points in off)]), "|")
        good &= name in ("west", "south") or bool(np.abs(off).max() <= 3)
    return good


def dispatch(
    problem: Problem, stations: tuple[Site, ...], load: float, calls: int, seed: int
) -> tuple[Ints, Ints, Floats]:
    """Each call's node, the station that answered, and its seconds.

    Calls come at random where people live, and `load` vehicles are busy on average. Each station has one.
    The nearest that is free goes; if none is, the call waits for the first.
    """
    rng, people = np.random.default_rng(seed), problem.demand.people
    driving = np.array([problem.arcs.shortest_paths([site]).cost for site in stations])
    weight = people * np.isfinite(driving).all(axis=0)
    node = rng.choice(len(people), calls, p=weight / weight.sum())
    now = np.cumsum(rng.exponential(BUSY_SECONDS / load, calls))
    luck, busy = rng.lognormal(0, SCATTER, calls), rng.exponential(BUSY_SECONDS, calls)
    free_at, station, seconds = np.zeros(len(stations)), np.zeros(calls, np.int64), np.zeros(calls)
    for call in range(calls):
        wait, trips = np.maximum(free_at - now[call], 0.0), driving[:, node[call]]
        station[call] = going = np.lexsort((trips, wait))[0]
        seconds[call] = wait[going] + (START + FACTOR * trips[going]) * luck[call]
        free_at[going] = now[call] + wait[going] + busy[call]
    return node, station, seconds


def simulation(folder: Path) -> bool:
    folder = folder / "cities/harrisburg"
    network = roads.read_roads(folder / "harrisburg.osm.pbf")
    demand = population.read_people(folder / "harrisburg_blockgroups_2020.csv", "people.csv", network)
    print("\nHarrisburg. Expected less simulated, in points:\n")
    print("| Stations | Vehicles busy | Target | Today, simulated | Today | 2 added | 5 added | 2 closed |")
    print("|--:|--:|---|--:|--:|--:|--:|--:|")
    for count, busy in BRIGADES:
        today = solve.solve(Problem(network, demand, replace(TYPICAL, aim="average", p=count))).chosen
        named = tuple(replace(site, name=str(number)) for number, site in enumerate(today, 1))
        _simulate(Problem(network, demand, TYPICAL, Sites(named)), busy)
    return True


def _simulate(problem: Problem, busy: float) -> None:
    stations, geography = problem.existing.sites, problem.network.geography
    assert geography is not None
    load = busy * len(stations)
    node, station, seconds = dispatch(problem, stations, load, 20_000, seed=0)
    runs = {
        "station": station + 1,
        "lat": geography.lat[node],
        "lon": geography.lon[node],
        "travel_seconds": seconds,
    }
    asked = fitted(problem, pd.DataFrame(runs))
    for target in SIMULATED_TARGETS:
        changes = ({"p": 0}, {"p": 2}, {"p": 5}, {"p": 0, "close": 2})
        plans = [solve.solve(asked.with_settings(aim="expected", target=target, **each)) for each in changes]
        real = [(dispatch(problem, plan.centers, load, 40_000, seed=1)[2] <= target).mean() for plan in plans]
        off = [100 * (_expected(plan) - share) for plan, share in zip(plans, real, strict=True)]
        cells = [str(len(stations)), f"{busy:.0%}", f"{target // 60} min", f"{real[0]:.1%}"]
        print("|", " | ".join([*cells, *(f"{each:+.1f}" for each in off)]), "|", flush=True)


def _expected(plan: Plan) -> float:
    found = plan_trips(plan).expected
    assert found is not None and found.share is not None
    return found.share


def speed(folder: Path) -> bool:
    problem, runs = san_francisco(folder)
    asked = fitted(problem, runs).with_settings(aim="expected", target=240.0, p=5)
    solve.prepare(asked)
    good = True
    print("\n| Five new stations, for | Expected | Proven | Solve | Check |\n|---|--:|---|--:|--:|")
    for demand in (runs_as_demand(csv(runs), "runs.csv", problem.network), problem.demand):
        started = time.perf_counter()
        plan = solve.solve(replace(asked, demand=demand))
        solved = time.perf_counter()
        check(plan)
        cells = [demand.noun.counted(demand.read), f"{_expected(plan):.1%}", "yes" if plan.optimal else "no"]
        print(
            "|",
            " | ".join([*cells, f"{solved - started:.1f} s", f"{time.perf_counter() - solved:.1f} s"]),
            "|",
        )
        good &= plan.optimal and solved - started <= 10
    return good


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--halves", type=int, default=100)
    parser.add_argument("--only", choices=("halves", "sides", "simulation", "speed"))
    args = parser.parse_args()
    parts = {
        "halves": lambda folder: halves(folder, args.halves),
        "sides": sides,
        "simulation": simulation,
        "speed": speed,
    }
    met = [run(args.folder) for name, run in parts.items() if args.only in (None, name)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
