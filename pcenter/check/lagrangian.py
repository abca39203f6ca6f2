"""Verifying a Lagrangian proof, by following its branch-and-bound tree.

At each node the bound is computed afresh from the stored multipliers, and every leaf must reach the bound
that is claimed. docs/aims.md gives the argument.
"""

import math
from abc import ABC, abstractmethod
from time import perf_counter

import numpy as np

from pcenter.aims._minisum import LagrangianProof
from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.base.errors import UndecidedCheckError


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, perf_counter() + seconds

    def check(self) -> None:
        if perf_counter() > self._end:
            raise UndecidedCheckError(
                f"The proof was neither confirmed nor refuted within {self._seconds:,.0f} s."
            )


class Relaxation(ABC):
    """A proof's demand points (rows) and the sites that may serve them, as the check has worked them out."""

    cap: Floats
    """What each row costs if no site of the relaxation serves it."""
    sites: Ints
    """Their numbers in the proof, rising. The closable stations come first."""

    @abstractmethod
    def reduced_profits(self, multiplier: Floats, sites: Ints) -> Floats:
        """For each of these sites, the sum over the rows of `max(0, multiplier - cost)`."""

    def fixed_profit(self, multiplier: Floats) -> float:
        """What the stations of every plan collect, unless `cap` has them."""
        return 0.0

    def narrowed(self, sites: Ints) -> "Relaxation":
        """A relaxation that need know no other sites than these."""
        return self


def proves_above(
    relaxation: Relaxation,
    proof: LagrangianProof,
    quota: tuple[int, int, int],
    level: float,
    deadline: Deadline,
) -> bool:
    """Whether the proof shows that every plan's sum is above `level`.

    `quota` is the number of closable stations, how many of them stay open, and the number of new ones.
    """
    multipliers = proof.multipliers.reshape(len(proof.inside), len(proof.rows))
    # A site's label names the set that it is in, of which the node has at least one open. 0 is none.
    waiting = [(0, relaxation, relaxation.sites, np.zeros(len(relaxation.sites), np.int64), frozenset[int]())]
    seen = set()
    while waiting:
        node, relaxation, sites, label, required = waiting.pop()
        deadline.check()
        if node in seen:
            return False
        seen.add(node)
        if not required <= set(np.unique(label).tolist()):
            continue
        multiplier = np.minimum(multipliers[node].astype(np.float64), relaxation.cap)
        is_old = sites < quota[0]
        profit, penalty = relaxation.reduced_profits(multiplier, sites), np.zeros(len(sites))
        bound = float(multiplier.sum()) - relaxation.fixed_profit(multiplier)
        for kind, most in ((is_old, quota[1]), (~is_old, quota[2])):
            collected, penalty[kind] = _best_choice(profit[kind], label[kind], most)
            bound -= collected
        if bound > level:
            continue
        inside, outside = int(proof.inside[node]), int(proof.outside[node])
        if not inside:
            return False
        unfixed = bound + penalty <= level
        sites, label = sites[unfixed], label[unfixed]
        relaxation = relaxation.narrowed(sites)
        if not outside:
            waiting.append((inside, relaxation, sites, label, required))
            continue
        member: Bools = np.isin(sites, proof.members[proof.first[node] : proof.first[node + 1]])
        if len(set((sites[member] < quota[0]).tolist())) > 1:
            return False
        waiting.append((outside, relaxation, sites[~member], label[~member], required))
        # The sets must stay apart. Forgetting one that overlaps can only lower the bound.
        overlapping = set(label[member].tolist())
        own = np.where(member, inside, np.where(np.isin(label, list(overlapping)), 0, label))
        waiting.append((inside, relaxation, sites, own, required - overlapping | {inside}))
    return True


def _best_choice(profit: Floats, label: Ints, most: int) -> tuple[float, Floats]:
    """The most profit of `most` sites with one of each set among them, and each site's penalty."""
    order = np.argsort(-profit, kind="stable")
    sets, leaders = np.unique(label[order], return_index=True)
    best_of_set = np.where(sets > 0, profit[order[leaders]], np.inf)
    leaders = leaders[sets > 0]
    free = most - len(leaders)
    if free < 0:
        return -math.inf, np.zeros(len(profit))
    others = np.delete(profit[order], leaders)[:free]
    weakest = math.inf if free == 0 else others[-1] if len(others) == free else 0.0
    # A site that is forced in takes the place of the weakest free one, or of the best of its own set.
    ousted = np.minimum(weakest, best_of_set[np.searchsorted(sets, label)])
    return float(profit[order[leaders]].sum() + others.sum()), np.maximum(ousted - profit, 0.0)
