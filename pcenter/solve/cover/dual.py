"""A lower bound on the size of a cover, from prices on the rows.

For any prices u >= 0, every cover has at least sum(u) + sum(min(0, 1 - u(column))) columns. That
holds however the prices were found, so a poor search for them costs time, never truth.
"""

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.compiled import Index, kernel

SAFETY = 1e-6
"""Far above the rounding in a bound, which is compared with a whole number."""
_BALANCE = 3.0
_OVERSHOOT = 1.7


@kernel
def raise_bound(
    first: Index, row: Index, price: Floats, share: Floats, reduced: Floats, enough: float, steps: int
) -> tuple[float, int]:
    """Improve `price` until its bound passes `enough` or `steps` run out. Returns it and the steps used.

    These are primal-dual hybrid gradient steps on the linear relaxation, which take up where the last
    call left `price` and each column's `share`. `reduced` gets each column's 1 - u(column).
    """
    rows, columns = len(price), len(first) - 1
    pace, covered = np.zeros(rows, np.float64), np.zeros(rows, np.float64)
    ahead, cost_ahead = np.zeros(rows, np.float64), np.zeros(columns, np.float64)
    for j in range(columns):
        cost = 1.0
        for at in range(first[j], first[j + 1]):
            i = row[at]
            pace[i] += _BALANCE
            covered[i] += share[j]
            cost -= price[i]
        cost_ahead[j] = cost
    for i in range(rows):
        if pace[i] == 0:
            return np.inf, 0
        pace[i], ahead[i] = 1 / pace[i], price[i]
    bound, step = 0.0, 0
    while step < steps and bound <= enough:
        bound, step = 0.0, step + 1
        for i in range(rows):
            price[i] = max(0.0, ahead[i] + pace[i] * (1 - covered[i]))
            bound += price[i]
            ahead[i] += _OVERSHOOT * (price[i] - ahead[i])
            covered[i] *= 1 - _OVERSHOOT
        for j in range(columns):
            begin, end, cost = first[j], first[j + 1], 1.0
            for at in range(begin, end):
                cost -= price[row[at]]
            reduced[j] = cost
            bound += min(cost, 0.0)
            taken = max(0.0, min(1.0, share[j] - _BALANCE * (2 * cost - cost_ahead[j]) / (end - begin)))
            cost_ahead[j] += _OVERSHOOT * (cost - cost_ahead[j])
            share[j] += _OVERSHOOT * (taken - share[j])
            if taken > 0:
                for at in range(begin, end):
                    covered[row[at]] += _OVERSHOOT * taken
    return bound, step
