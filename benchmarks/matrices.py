"""Reading and solving matrices of trips: real ones, one of ten times the size, and spopt beside them.

    python -m benchmarks.matrices DATA_FOLDER [--spopt SECONDS]

The folder's matrices/ holds Belo Horizonte's trips by public transport, and Brighton's by car.
"""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import pcenter
from benchmarks.memory import peak_megabytes
from benchmarks.solver import Row, hardware, table
from benchmarks.sums import gap
from pcenter.check import check
from pcenter.matrices import MatrixOptions, network_of, read_matrix
from pcenter.solve import warm_up


def _load(path: Path) -> Row:
    data, before, started = path.read_bytes(), peak_megabytes(), time.perf_counter()
    network = network_of(read_matrix(data, path.name, MatrixOptions(unit="minutes")), "outbound")
    return [f"{network.m:,}", time.perf_counter() - started, f"{peak_megabytes() - before:,.0f}"]


def loading(trips: Path) -> Iterator[Row]:
    """The larger file has each destination ten times, under new ids."""
    with tempfile.TemporaryDirectory() as folder:
        frame, larger = pd.read_csv(trips), Path(folder) / "larger.csv.gz"
        copies = [frame.assign(to_id=frame["to_id"] + str(copy)) for copy in range(10)]
        pd.concat(copies).to_csv(larger, index=False, compression={"method": "gzip", "compresslevel": 1})
        for path in (trips, larger):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                yield pool.submit(_load, path).result()


def _spopt(aim: str, trips: Path, people: Path) -> float:
    import pulp
    from spopt.locate import MCLP, PMedian

    weight = pd.read_csv(people, index_col="id")["population"]
    wide = pd.read_csv(trips).pivot_table("travel_time", "to_id", "from_id").reindex(weight.index[weight > 0])
    cost, weight = wide.fillna(1e5).to_numpy() * 60, weight[weight > 0].to_numpy()
    if aim == "coverage":
        model = MCLP.from_cost_matrix(cost, weight, 1800, 10)
    else:
        model = PMedian.from_cost_matrix(cost, weight, 10)
    model.problem.solve(pulp.HiGHS(msg=False))
    value = model.problem.objective.value()
    return float(weight.sum() - value if aim == "coverage" else value / weight.sum())


def solving(trips: Path, people: Path, cap: float) -> Iterator[Row]:
    for aim in ("average", "coverage", "worst", "share"):
        plan = pcenter.locate(
            people=people, matrix=trips, matrix_unit="minutes", p=10, aim=aim, target=1800
        )._plan
        check(plan)
        rival = ""
        if cap and aim in ("average", "coverage"):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                started, job = time.perf_counter(), pool.apply_async(_spopt, (aim, trips, people))
                job.wait(cap)
                taken = time.perf_counter() - started
                rival = f"{job.get():,.2f} in {taken:.3g} s" if job.ready() else f"over {cap:g} s"
        yield [aim, f"{plan.objective:,.2f}", gap(plan), plan.solve_seconds, rival]


def brighton(folder: Path) -> Iterator[Row]:
    """Every p and aim, against trying every plan."""
    trips, people = folder / "brighton_driving.csv", folder / "brighton_demand.csv"
    wide = pd.read_csv(trips, index_col=0)
    weight = pd.read_csv(people, index_col=0)["demand"].reindex(wide.index).to_numpy()
    measures = {
        "worst": lambda trip: (trip * weight).max(),
        "average": lambda trip: np.average(trip, weights=weight),
        "coverage": lambda trip: weight[trip > 480].sum(),
        "share": lambda trip: min(own for own in trip if weight[trip <= own].sum() >= 0.9 * weight.sum()),
    }
    for aim, measure in measures.items():
        agree = 0
        for p in range(1, 7):
            best = min(
                measure(wide[list(own)].min(axis=1).to_numpy()) for own in combinations(wide.columns, p)
            )
            plan = pcenter.locate(
                people=people, matrix=trips, matrix_unit="seconds", p=p, aim=aim, target=480
            )
            agree += plan.optimal and bool(np.isclose(plan.objective, best))
        yield [aim, f"{agree} of 6"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--spopt", type=float, default=0, metavar="SECONDS", help="run spopt too, for so long"
    )
    arguments = parser.parse_args()
    folder = arguments.folder / "matrices"
    trips, people = folder / "belo_horizonte_transit.csv.gz", folder / "belo_horizonte_people.csv"
    warm_up()
    print(hardware())
    table("Brighton", "Aim | Agrees with brute force", brighton(folder))
    head = "Aim | Objective | Gap | Seconds | spopt"
    table("Belo Horizonte, p = 10, target 30 minutes", head, solving(trips, people, arguments.spopt))
    table("Loading", "Pairs | Seconds | Growth of peak MB", loading(trips))


if __name__ == "__main__":
    main()
