"""Set cover as a mixed-integer program for HiGHS, the last resort when the quicker methods cannot decide."""

from functools import partial
from typing import Any

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.solve.budget import Budget
from pcenter.solve.kernels import Int32s
from pcenter.solve.set_cover.branch_and_bound import COVERED, IMPOSSIBLE, UNDECIDED
from pcenter.solve.set_cover.instance import NONE_RESERVED, ReservedSlots, SetSystem

_ANY = 2**31 - 1


def mip(
    sets: SetSystem, slots: Int32s, budget: Budget, quota: ReservedSlots = NONE_RESERVED, nodes: int = _ANY
) -> int:
    """Fill `slots` with a cover in rising order, or show that there is none, in a tree of so many `nodes`.

    HiGHS's scheduler belongs to the thread that starts it, so in a fresh one nothing is shared.
    """
    verdict, columns = budget.watch(partial(_run, sets, len(slots), budget.left, quota=quota, nodes=nodes))
    if verdict == COVERED:
        slots[:] = columns + [-1] * (len(slots) - len(columns))
    return verdict


def _run(
    sets: SetSystem,
    k: int,
    seconds: float,
    abandoned: Bools,
    quota: ReservedSlots = NONE_RESERVED,
    nodes: int = _ANY,
) -> tuple[int, list[int]]:
    import highspy

    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "time_limit": max(seconds, 0.0) + 0.1,
        "mip_max_nodes": nodes,
        "mip_rel_gap": 0.0,
        "objective_bound": k + 0.5,
        "objective_target": k + 0.5,
        # Swaps have failed by now, so there is most likely no cover: spend the time on the bound.
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_pscost_minreliable": 0,
        "mip_allow_restart": False,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = sets.columns, sets.rows
    model.col_cost_ = model.col_upper_ = np.ones(sets.columns)
    model.col_lower_ = np.zeros(sets.columns)
    model.row_lower_, model.row_upper_ = np.ones(sets.rows), np.full(sets.rows, highspy.kHighsInf)
    model.integrality_ = [highspy.HighsVarType.kInteger] * sets.columns
    model.a_matrix_.start_, model.a_matrix_.index_ = sets.first.tolist(), sets.row.tolist()
    model.a_matrix_.value_ = np.ones(len(sets.row))
    highs.passModel(model)
    others = np.arange(quota.privileged, sets.columns, dtype=np.int32)
    if quota.reserved:
        highs.addRow(0.0, k - quota.reserved, len(others), others, np.ones(len(others)))

    def interrupt(event: Any) -> None:
        if abandoned[0]:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(interrupt)
    highs.run()
    status, solution = highs.getModelStatus(), highs.getSolution()
    highs.cbMipInterrupt.clear()
    if solution.value_valid:
        columns = [j for j, value in enumerate(solution.col_value) if value > 0.5]
        fits = len(columns) <= k and sum(j >= quota.privileged for j in columns) <= k - quota.reserved
        if fits and len({i for j in columns for i in sets.of(j).tolist()}) == sets.rows:
            return COVERED, columns
    # Only a search that ran to its end rules a cover out.
    if status == highspy.HighsModelStatus.kInfeasible:
        return IMPOSSIBLE, []
    if status == highspy.HighsModelStatus.kOptimal and highs.getInfo().objective_function_value > k + 0.5:
        return IMPOSSIBLE, []
    return UNDECIDED, []
