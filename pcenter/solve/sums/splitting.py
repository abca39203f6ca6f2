"""Where to split a case. Neighbouring sites are near twins, so ruling out one alone would change little."""

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.solve.sums.cases import Open
from pcenter.solve.sums.table import Table

TRIALS = 8


def neighbourhood(table: Table, work: Open) -> Bools:
    """Like columns of one kind and label, which the prices leave about half open and far from the rest."""
    use, price, columns = work.use, work.case.price, work.columns
    kind = 2 * work.label + (columns < table.closable)
    # Requiring a set that is required already would change nothing.
    splits = (work.label == 0) | (np.bincount(work.label)[work.label] > 1)
    doubt = np.where(splits, np.clip(np.minimum(use, 1 - use), 0, 1), -1.0)
    worth = table.worths(price, columns)
    best, score = np.array([doubt.argmax()]), 0.0
    for _ in range(TRIALS):
        if doubt[seed := doubt.argmax()] < 0.01:
            break
        doubt[seed], peers = -1.0, np.flatnonzero(kind == kind[seed])
        if len(peers) == 1:
            continue
        # Two columns are as far apart as what each collects and the other does not.
        beside = table.worths(np.minimum(price, table.column(columns[seed])), columns[peers])
        apart = worth[seed] - worth[peers] + 2 * beside
        order = np.argsort(apart, kind="stable")
        peers, apart = peers[order], apart[order]
        mass, moment = np.cumsum(use[peers])[:-1], np.cumsum(use[peers] * apart)[:-1]
        way_out = np.maximum(apart[1:] - moment / np.maximum(mass, 1e-9), 0.0)
        merit = np.minimum(mass, 1 - mass) * np.sqrt(way_out)
        members = peers[: merit.argmax() + 1]
        doubt[members] = -1.0
        if merit.max() > score:
            best, score = members, merit.max()
    return np.isin(np.arange(len(columns)), best)
