"""A lower bound on the size of a set cover, by Lagrangian relaxation.

For any multipliers u >= 0 on the rows, every cover has at least sum(u) + sum(min(0, 1 - u(column))) columns.
That holds however the multipliers were found, so a poor search for them costs time, never truth. They are
found by the primal-dual hybrid gradient method (Chambolle and Pock 2011).
"""

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.kernels import Index, kernel

SAFETY = 1e-6
"""Far above the rounding in a bound, which is compared with a whole number."""
_BALANCE = 3.0
_OVERSHOOT = 1.7


@kernel
def raise_bound(
    first: Index, row: Index, multiplier: Floats, primal: Floats, reduced: Floats, enough: float, steps: int
) -> tuple[float, int]:
    """Improve `multiplier` until its bound passes `enough` or `steps` run out. Returns both figures.

    The steps go on from where the last call left `multiplier` and `primal`, the linear relaxation's value for
    each column. `reduced` gets each column's reduced cost, 1 - u(column).
    """
    rows, columns = len(multiplier), len(first) - 1
    step_size, covered = np.zeros(rows, np.float64), np.zeros(rows, np.float64)
    ahead, cost_ahead = np.zeros(rows, np.float64), np.zeros(columns, np.float64)
    for j in range(columns):
        cost = 1.0
        for at in range(first[j], first[j + 1]):
            i = row[at]
            step_size[i] += _BALANCE
            covered[i] += primal[j]
            cost -= multiplier[i]
        cost_ahead[j] = cost
    for i in range(rows):
        if step_size[i] == 0:
            return np.inf, 0
        step_size[i], ahead[i] = 1 / step_size[i], multiplier[i]
    bound, step = 0.0, 0
    while step < steps and bound <= enough:
        bound, step = 0.0, step + 1
        for i in range(rows):
            multiplier[i] = max(0.0, ahead[i] + step_size[i] * (1 - covered[i]))
            bound += multiplier[i]
            ahead[i] += _OVERSHOOT * (multiplier[i] - ahead[i])
            covered[i] *= 1 - _OVERSHOOT
        for j in range(columns):
            begin, end, cost = first[j], first[j + 1], 1.0
            for at in range(begin, end):
                cost -= multiplier[row[at]]
            reduced[j] = cost
            bound += min(cost, 0.0)
            taken = max(0.0, min(1.0, primal[j] - _BALANCE * (2 * cost - cost_ahead[j]) / (end - begin)))
            cost_ahead[j] += _OVERSHOOT * (cost - cost_ahead[j])
            primal[j] += _OVERSHOOT * (taken - primal[j])
            if taken > 0:
                for at in range(begin, end):
                    covered[row[at]] += _OVERSHOOT * taken
    return bound, step
