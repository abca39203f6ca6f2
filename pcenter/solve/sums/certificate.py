"""A tree of cases, written out as the proof that is saved with a plan."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from pcenter.base.arrays import Ints
from pcenter.model.site import Site
from pcenter.solve.sums.cases import Case


class Legend(NamedTuple):
    """What a table's rows and columns are called in a proof. Rows that only fill a block are -1."""

    rows: Ints
    columns: Ints
    group: Ints
    listed: Sequence[Site] = ()


def written(root: Case, bound: float, legend: Legend) -> dict[str, Any]:
    """The fields of the proof. Cases that have reached the bound need none of those that follow them."""
    cases, follow, members = [root], [], []
    for case in cases:
        children = [child for child in (case.inside, case.outside) if child and case.bound < bound]
        follow.append([*range(len(cases), len(cases) + len(children)), 0, 0][:2])
        members.append(legend.columns[case.members[: len(case.members) * len(children)]])
        cases += children
    real = (legend.rows >= 0) & (reduce(np.maximum, (case.price for case in cases)) > 0)
    places = np.array([site.place for site in legend.listed]).reshape(-1, 3)
    inside, outside = np.array(follow).T.copy()
    return {
        "rows": legend.rows[real],
        "multipliers": np.concatenate([case.price[real] for case in cases]),
        "inside": inside,
        "outside": outside,
        "first": np.cumsum([0, *map(len, members)]),
        "members": np.concatenate(members),
        "group": legend.group,
        "site_node": places[:, 0].astype(np.int64),
        "site_edge": places[:, 1].astype(np.int64),
        "site_fraction": places[:, 2].copy(),
    }


def nothing() -> dict[str, Any]:
    """The fields of a proof of what needs none."""
    none = np.zeros(0, np.int64)
    return written(Case(np.zeros(0, np.float32), 0.0), 0.0, Legend(none, none, none))
