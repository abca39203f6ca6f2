"""The solver's speed, and its answers against known optima.

    python -m benchmarks.solver DATA_FOLDER [--only PART ...] [--cap SECONDS]
    python -m benchmarks.solver DATA_FOLDER --against CHECKOUT [--only quick polish]

Times are wall-clock seconds to the proof, with the kernels loaded and without the polish unless a
column says otherwise. A sweep is one scipy Dijkstra from one node of the same graph. The exit
status is 1 if any answer is wrong, or unproven apart from absolute centers on pmed.
The parts "quick" and "polish" set this checkout beside another, and are the default with --against.
"""

import argparse
import importlib.util
import multiprocessing
import os
import platform
import statistics
import sys
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scipy.sparse.csgraph import dijkstra

from benchmarks import solver_checkouts as checkouts
from benchmarks.memory import peak_megabytes
from benchmarks.solver_data import city_problem, district_problem, pmed_problem, rows, stations_among_people
from benchmarks.solver_rivals import Rival, race, with_matrix, with_spopt
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.model.site import Sites
from pcenter.plans.plan import Plan
from pcenter.solve import solve, solve_range, warm_up

Row = list[object]
CENTERS = ("vertex", "absolute")
TARGETS = {
    ("coquimbo", 20): ("120 sweeps", "250 sweeps"),
    ("coquimbo", 50): ("400 sweeps", "800 sweeps"),
    ("coquimbo", 100): ("10 s", "30 s"),
    ("moscow", 20): ("130 sweeps", "200 sweeps"),
}


def changed(problem: Problem, **settings: Any) -> Problem:
    return replace(problem, settings=replace(problem.settings, **settings))


def sweep_seconds(problem: Problem) -> float:
    matrix, times = problem.arcs.matrix, []
    for node in range(0, problem.network.n, problem.network.n // 9):
        start = time.perf_counter()
        dijkstra(matrix, indices=node)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def typical(problem: Problem) -> Plan:
    """The middle one of three runs, or the only one if it takes seconds. Each starts with nothing cached."""
    plans = [solve(replace(problem))]
    if plans[0].solve_seconds < 1.5:
        plans += [solve(replace(problem)) for _ in range(2)]
    return sorted(plans, key=lambda plan: plan.solve_seconds)[len(plans) // 2]


def table(title: str, head: str, body: Iterable[Row]) -> None:
    print(f"\n### {title}\n\n| {head} |\n|{'---|' * len(head.split('|'))}")
    for row in body:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), None)
    libraries = ", ".join(f"{package} {version(package)}" for package in ("numba", "scipy", "highspy"))
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{name or platform.processor()}, {os.cpu_count()} cores, {system}, {libraries}"


def _moscow_megabytes(folder: Path, centers: str) -> float:
    solve(city_problem(folder, "moscow", p=20, centers=centers))
    return peak_megabytes()


class Benchmark:
    def __init__(self, folder: Path, cap: float, other: Path | None) -> None:
        self.folder, self.cap, self.other, self.failed = folder, cap, other, False
        self._plans: dict[tuple[str, str, int, str], tuple[Plan, float]] = {}

    def verdict(self, plan: Plan, known: float | None = None) -> str:
        right = known is None or abs(plan.objective - known) <= 1e-6 * known
        self.failed |= not (right and plan.optimal)
        return f"NO: gap {plan.gap:.2%}" if not plan.optimal else "yes" if right else f"NO: expected {known}"

    def city(self, name: str, weighting: str, p: int, centers: str) -> tuple[Plan, float]:
        """The plan, and its time in sweeps."""
        key = name, weighting, p, centers
        if key not in self._plans:
            problem = city_problem(self.folder, name, weighting=weighting, p=p, centers=centers)
            plan = typical(problem)
            self._plans[key] = plan, plan.solve_seconds / sweep_seconds(problem)
        return self._plans[key]

    def targets(self) -> None:
        def body() -> Iterator[Row]:
            for (name, p), goals in TARGETS.items():
                for centers, goal in zip(CENTERS, goals, strict=True):
                    plan, sweeps = self.city(name, "equal", p, centers)
                    times = [plan.solve_seconds, round(sweeps), goal, plan.polish_seconds]
                    yield [name, p, centers, *times, str(plan.proof).split()[0], self.verdict(plan)]

        head = "Graph | p | Centers | Seconds | Sweeps | Target | Polish, s | Witnesses | Proven"
        table("Time to proof, two-way streets and equal weights", head, body())

    def optima(self) -> None:
        def body() -> Iterator[Row]:
            for row in rows(self.folder / "graphs" / "optima.csv"):
                key = row["graph"], row["weighting"], int(row["p"]), row["centers"]
                plan, sweeps = self.city(*key)
                excess = f"{(plan.heuristic_objective or 0) / plan.objective - 1:.0%}"
                verdict = self.verdict(plan, float(row["objective"]))
                yield [*key, f"{plan.objective:,.2f}", plan.solve_seconds, round(sweeps), excess, verdict]

        head = "Graph | Weights | p | Centers | Optimum | Seconds | Sweeps | Heuristic's excess | Proven"
        table("Known optima", head, body())

    def pmed(self) -> None:
        def body() -> Iterator[Row]:
            known = rows(self.folder / "pmed" / "optima.csv")
            for centers in CENTERS:
                seconds, polish, right = {}, 0.0, 0
                for row in known:
                    plan = solve(
                        pmed_problem(self.folder, row["instance"], centers=centers, time_limit=self.cap)
                    )
                    if centers == "vertex":
                        right += self.verdict(plan, float(row["vertex_radius"])) == "yes"
                    else:
                        right += plan.optimal
                    seconds[row["instance"]], polish = plan.solve_seconds, polish + plan.polish_seconds
                slowest = max(seconds, key=lambda name: seconds[name])
                total, worst = sum(seconds.values()), f"{slowest}, {seconds[slowest]:.2f} s"
                yield [centers, f"{right} of {len(known)}", total, worst, polish]

        head = (
            "Centers | Proven (vertex: at the published radius) | Seconds in all | Slowest | Polish in all, s"
        )
        table("OR-Library pmed1 to pmed40", head, body())

    def variants(self) -> None:
        def body() -> Iterator[Row]:
            base = city_problem(self.folder, "coquimbo", p=20)
            questions: dict[str, dict[str, Any]] = {
                "one-way outbound, p = 20": {"direction": "outbound"},
                "one-way inbound, p = 20": {"direction": "inbound"},
                "one-way outbound, p = 50": {"direction": "outbound", "p": 50},
                "population, one-way, p = 20": {"direction": "outbound", "weighting": "population"},
                "population, one-way, p = 50": {"direction": "outbound", "weighting": "population", "p": 50},
                "fewest within 2,400 m": {"p": None, "target": 2400.0},
            }
            for centers in CENTERS:
                for name, settings in questions.items():
                    plan = typical(changed(base, centers=centers, **settings))
                    sweeps = round(plan.solve_seconds / sweep_seconds(plan.problem))
                    yield [name, centers, plan.solve_seconds, sweeps, self.verdict(plan)]
            together = list(solve_range(base, range(1, 21)))
            apart = [solve(plan.problem) for plan in together]
            for name, plans in (("p = 1 to 20 as a range", together), ("p = 1 to 20 one by one", apart)):
                seconds = sum(plan.solve_seconds for plan in plans)
                verdicts = {self.verdict(a, b.objective) for a, b in zip(plans, apart, strict=True)}
                yield [name, "vertex", seconds, round(seconds / sweep_seconds(base)), ", ".join(verdicts)]

        table("Other questions on Coquimbo", "Question | Centers | Seconds | Sweeps | Proven", body())

    def sample(self) -> None:
        from pcenter.workspace.sample import sample_people, sample_roads

        def body() -> Iterator[Row]:
            network = sample_roads()
            base = Problem(network, sample_people(network), Settings())
            for p in (10, 20):
                for centers in CENTERS:
                    quick = typical(changed(base, p=p, centers=centers, method="heuristic"))
                    plan = typical(changed(base, p=p, centers=centers))
                    times = [quick.solve_seconds, plan.solve_seconds, plan.polish_seconds]
                    yield [p, centers, *times, "no" if plan.notes else "yes", self.verdict(plan)]

        head = "p | Centers | Heuristic, s | Proof, s | Polish, s | Polish complete | Proven"
        table("The sample city with default settings", head, body())

    def closing(self) -> None:
        from pcenter.workspace.sample import sample_people, sample_roads

        def row(name: str, problem: Problem) -> Row:
            plan = typical(problem)
            seconds = [plan.solve_seconds, plan.polish_seconds, plan.solve_seconds + plan.polish_seconds]
            moves = min(len(plan.closed_numbers), len(plan.chosen)) - len(plan.reopened)
            return [name, problem.settings.centers, *seconds, moves, self.verdict(plan)]

        def body() -> Iterator[Row]:
            network = sample_roads()
            for centers in CENTERS:
                base = changed(Problem(network, sample_people(network)), centers=centers)
                yield row("Place 10", base)
                best = replace(base, existing=Sites(solve(base).chosen))
                yield row("Close 2 and open 2 among the best 10", changed(best, close=2, p=2))
                for among, close, p in ((10, 2, 2), (10, 2, 0), (45, 5, 0), (45, 10, 10), (20, 18, 18)):
                    drawn = replace(base, existing=stations_among_people(base, among))
                    yield row(f"Close {close} and open {p} among {among}", changed(drawn, close=close, p=p))

        head = "Question | Centers | Proof, s | Polish, s | In all, s | Moves | Proven"
        table("Closing and moving on the sample city, with stations drawn at random", head, body())

    def _side_by_side(self, title: str, cases: list[checkouts.Case]) -> None:
        assert self.other is not None
        results = (
            checkouts.figures(checkout, self.folder, cases) for checkout in (checkouts.HERE, self.other)
        )
        body: list[Row] = []
        for case, own, other in zip(cases, *results, strict=True):
            right = own["optimal"] and abs(own["objective"] - other["objective"]) <= 1e-6 * other["objective"]
            self.failed |= not right
            times = [f"{own[key]:.3g} / {other[key]:.3g}" for key in ("proof", "polish", "cpu")]
            mean = f"{own['mean'] / other['mean'] - 1:+.2%}"
            body.append([checkouts.label(case), *times, mean, "yes" if right else "NO"])
        head = "Case | Proof, s | Polish, s | CPU in all, s | Mean trip | Proven, and the same objective"
        table(f"{title}: this checkout / the other", head, body)

    def quick(self) -> None:
        self._side_by_side("Coquimbo", checkouts.QUICK)

    def polish(self) -> None:
        self._side_by_side("Moscow", checkouts.MOSCOW)

    def memory(self) -> None:
        def body() -> Iterator[Row]:
            for centers in CENTERS if sys.platform != "win32" else ():
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    yield [centers, round(pool.submit(_moscow_megabytes, self.folder, centers).result())]

        table("Peak memory of a process that loads and solves Moscow, p = 20", "Centers | MB", body())

    def rivals(self) -> None:
        def against(rival: Rival, plan: Plan) -> str:
            if (result := race(rival, plan.problem, self.cap)) is None:
                return f"no proof in {self.cap:.0f} s (over {self.cap / plan.solve_seconds:,.0f}×)"
            radius, seconds = result
            agrees = "" if self.verdict(plan, radius) == "yes" else f", DIFFERS: {radius}"
            return f"{seconds:.3g} s ({seconds / plan.solve_seconds:,.0f}×){agrees}"

        def body() -> Iterator[Row]:
            has_spopt = importlib.util.find_spec("spopt") is not None
            problems = [(f"pmed{k}", pmed_problem(self.folder, f"pmed{k}")) for k in (1, 3, 5, 6)]
            for nodes, p in ((2000, 10), (2000, 20), (4000, 20)):
                problems.append((f"{nodes:,} nodes of Coquimbo", district_problem(self.folder, nodes, p)))
            for name, problem in problems:
                plan, quick = typical(problem), typical(changed(problem, method="heuristic"))
                heuristic = f"{quick.solve_seconds:.2g} s, {quick.objective / plan.objective - 1:.0%} above"
                spopt = against(with_spopt, plan) if has_spopt and problem.network.n <= 200 else "not run"
                yield [name, plan.p, plan.solve_seconds, heuristic, against(with_matrix, plan), spopt]

        head = "Graph | p | pcenter, s | Heuristic | Matrix and bisection | spopt"
        table("Side by side, vertex centers", head, body())


PARTS = ("targets", "optima", "pmed", "variants", "sample", "closing", "memory", "rivals")
COMPARISONS = ("quick", "polish")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds graphs/ and pmed/")
    parser.add_argument("--only", nargs="+", choices=PARTS + COMPARISONS)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another checkout's root")
    parser.add_argument("--cap", type=float, default=40.0, help="seconds for each pmed case and each rival")
    arguments = parser.parse_args()
    parts = arguments.only or (COMPARISONS if arguments.against else PARTS)
    if set(parts) & set(COMPARISONS) and not arguments.against:
        parser.error("quick and polish need --against")
    warm_up("worst")
    print(hardware())
    benchmark = Benchmark(arguments.folder, arguments.cap, arguments.against)
    for part in parts:
        getattr(benchmark, part)()
    return int(benchmark.failed)


if __name__ == "__main__":
    sys.exit(main())
