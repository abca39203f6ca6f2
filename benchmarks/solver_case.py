"""Times the solver of whichever checkout is the working folder, for `solver.py --against`.

    python PATH/solver_case.py DATA_FOLDER < cases.json

It prints a line of JSON a case.
"""

import json
import sys
import time
from dataclasses import replace
from pathlib import Path


def main() -> None:
    sys.path[0] = str(Path.cwd())
    from benchmarks.solver_data import city_problem
    from pcenter.solve import solve

    for runs, name, settings in json.load(sys.stdin):
        problem = city_problem(Path(sys.argv[1]), name, **settings)
        solve(city_problem(Path(sys.argv[1]), "coquimbo", p=1, centers=problem.settings.centers))
        timed = []
        for _ in range(runs):
            start = time.process_time()
            timed.append((solve(replace(problem)), time.process_time() - start))
        plan = timed[0][0]
        served = plan.served > 0
        trips = plan.trips if hasattr(plan, "trips") else plan.assignment.catchments  # Releases differ.
        figures = {
            "proof": min(own.solve_seconds for own, _ in timed),
            "polish": min(own.polish_seconds for own, _ in timed),
            "cpu": min(seconds for _, seconds in timed),
            "objective": plan.objective,
            "mean": trips.cost[served] @ plan.served[served] / plan.served.sum(),
            "optimal": bool(plan.optimal),
        }
        print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
