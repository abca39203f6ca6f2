"""The branching rule: which set of sites a subproblem is split on.

Neighbouring sites serve almost the same people, so closing one alone would hardly move the bound. The rule
picks a cluster of similar sites that the relaxation leaves about half open.
"""

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.solve.minisum.cost_matrix import CostMatrix
from pcenter.solve.minisum.tree import Subproblem

TRIALS = 8


def branching_sets(matrix: CostMatrix, subproblem: Subproblem) -> list[Bools]:
    """Clusters of columns that the relaxation leaves about half open. The most distinct comes first."""
    primal, multiplier, columns = subproblem.primal, subproblem.node.multiplier, subproblem.columns
    kind = 2 * subproblem.label + (columns < matrix.closable)
    # Requiring a set that is required already would change nothing.
    splits = (subproblem.label == 0) | (np.bincount(subproblem.label)[subproblem.label] > 1)
    doubt = np.where(splits, np.clip(np.minimum(primal, 1 - primal), 0, 1), -1.0)
    profit = matrix.reduced_profits(multiplier, columns)
    found = [(0.0, np.array([doubt.argmax()]))]
    for _ in range(TRIALS):
        if doubt[seed := doubt.argmax()] < 0.01:
            break
        doubt[seed], peers = -1.0, np.flatnonzero(kind == kind[seed])
        if len(peers) == 1:
            continue
        # Two columns are as far apart as what each collects and the other does not.
        beside = matrix.reduced_profits(np.minimum(multiplier, matrix.column(columns[seed])), columns[peers])
        apart = profit[seed] - profit[peers] + 2 * beside
        order = np.argsort(apart, kind="stable")
        peers, apart = peers[order], apart[order]
        mass, moment = np.cumsum(primal[peers])[:-1], np.cumsum(primal[peers] * apart)[:-1]
        way_out = np.maximum(apart[1:] - moment / np.maximum(mass, 1e-9), 0.0)
        merit = np.minimum(mass, 1 - mass) * np.sqrt(way_out)
        members = peers[: merit.argmax() + 1]
        doubt[members] = -1.0
        if merit.max() > 0:
            found.append((merit.max(), members))
    ranked = sorted(found[1:] or found, key=lambda each: -each[0])
    return [np.isin(np.arange(len(columns)), members) for _, members in ranked]
