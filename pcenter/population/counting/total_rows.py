"""Detecting total rows, which add up other rows: a grand total, or a county listed above its tracts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import shapely

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.population.counting.repeated_places import repeated
from pcenter.population.counting.row_facts import RowFacts, grain, slack, top_rows, tops
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.numbers import arrow, matches

Finding = tuple[Bools, bool]
"""Some wholes, and whether chance can be ruled out."""

_MOST_LEVELS = 8
_MOST_COLUMNS = 40
_NOTABLE, _STRIKING = 20, 200
"""A sum of so many steps is met by chance about once in as many tries."""
_BEYOND_CHANCE = 10_000
_ROUNDING = 0.002
"""The share by which a published total may differ from the sum of its rounded parts."""
_LARGER_AREA = (
    r"(?i)^0\d\d$|county|state|country|nation|region|région|provin|district|municip|borough|kreis|\bland\b"
    r"|gemeinde|bezirk|d[eé]part|commun|comun|^all\b"
)
_LEVEL = r"lev|lvl|ebene|niveau|nivel"


def total_rows(table: Table, people: Floats, placeless: Bools, counting: Bools) -> Bools:
    """Rows that add up others: by their label, by their number, or by both if they have a position."""
    rows = np.flatnonzero(counting)
    # A total that has a position is as large as the rest together.
    large = rows[2.1 * people[rows] >= people[rows].sum()][:9]
    suspects = np.union1d(np.flatnonzero(counting & placeless), large)
    labelled = np.zeros(len(people), dtype=bool)
    ordinary = np.flatnonzero(counting & ~placeless)[:1000]
    for name in table.columns if len(suspects) else ():
        text = arrow(table.cells[name].iloc[np.concatenate([suspects, ordinary])])
        worded = matches(text, r"[^\d.,+-]{3}")  # A quick test spares most columns the slow one.
        hits = matches(text, headers.TOTAL) if worded.any() else worded
        if hits[len(suspects) :].sum() <= 1:  # Else "Total" is a kind, as in sex=Total.
            labelled[suspects] |= hits[: len(suspects)]
    found = labelled & placeless
    rest = counting & ~found
    slack = 1e-6 * people + 0.5 * (people[rest] % 1 > 0).any()
    adds_up = rest & (people > 0) & (np.abs(2 * people - people[rest].sum()) <= slack)
    if rest.sum() > 2:
        at_end = np.isin(
            np.arange(len(people)), np.flatnonzero(rest & (people > 0))[[0, -1]] if adds_up.any() else []
        )
        nearly = rest & (np.abs(2 * people - people[rest].sum()) <= _ROUNDING * people)
        found |= (labelled & (adds_up | nearly)) | (adds_up & placeless & at_end)
    return found


@dataclass(frozen=True, eq=False)
class _Areas:
    """The places that have people, each by its first row."""

    facts: RowFacts
    rows: Ints
    people: Floats
    step: float
    slack: float


def enclosing_areas(facts: RowFacts, rows: Ints) -> Finding:
    """Which of the rows are larger areas that the others make up."""
    unit = np.arange(len(rows))
    if 2 * len(repeated(facts, rows)) > len(rows):  # A row for each sex, say: the places are compared.
        unit = pd.factorize(np.where(facts.place[rows] >= 0, facts.place[rows], -1 - unit))[0]
        unit = unit if unit.max() > 1 else np.arange(len(rows))
    people = np.bincount(unit, facts.people[rows]).astype(np.float64)
    first = rows[np.unique(unit, return_index=True)[1]]
    found, sure = np.zeros(len(people), dtype=bool), True
    for _ in range(_MOST_LEVELS):
        left = np.flatnonzero(~found & (people > 0))
        if len(left) < 3:
            break
        areas = _Areas(facts, first[left], people[left], grain(people[left]), slack(people[left]))
        doubtful = None
        for finding in _findings(areas):
            if finding[1]:
                break
            doubtful = doubtful or finding
        else:
            if doubtful is None:
                break
            finding = doubtful
        found[left[finding[0]]], sure = True, sure and finding[1]
    return found[unit], sure


def _findings(areas: _Areas) -> Iterator[Finding]:
    table = areas.facts.table
    for name in areas.facts.others[:_MOST_COLUMNS]:
        sample = table.sample[name]
        coded = matches(arrow(sample), r"^$|^[^\s.,]*\d[^\s.,]*$|^[A-Z]+$").mean() > 0.9
        if coded or (sample == "").any() or len(sample) < len(table.cells):
            text = arrow(table.cells[name].iloc[areas.rows])
            length = np.asarray(pc.binary_length(text))
            yield from _by_level(areas, np.minimum(length, 1))
            if coded:
                yield from _by_level(areas, length)
                yield from _by_prefix(areas, text, length)
        if min(sample.nunique() / len(sample), table.cells[name].iloc[:1000].nunique() / len(sample)) < 0.7:
            codes = table.coded(name)[0][areas.rows]
            if headers.role(name) != "name":
                for found, sure in _by_level(areas, codes):
                    yield found, sure and _no_chance(areas, name, found)
                yield from _by_size(areas, codes)
            yield from _by_group(areas, codes)
    yield from _by_order(areas)
    yield from _without_place(areas)
    yield from _by_half(areas)
    yield from _by_outline(areas)


def _by_level(areas: _Areas, level: Ints) -> Iterator[Finding]:
    """A few rows of one kind hold as many people as the many rows of another."""
    size, total = np.bincount(level), np.bincount(level, areas.people)
    kinds = np.flatnonzero(size)
    for fine in kinds[np.argsort(-size[kinds])] if len(kinds) <= _MOST_LEVELS else ():
        gap = np.abs(total - total[fine])
        exact = (size > 0) & (2 * size <= size[fine]) & (gap <= areas.slack)
        near = (
            (size > 0) & (3 * size <= size[fine]) & (gap <= total[fine] / 200)
        )  # Offices round their counts.
        if (exact | near).any() and total[fine] >= _NOTABLE * areas.step:
            whole_table = size[exact].sum() + size[fine] == len(level)
            yield (exact | near)[level], whole_table and size[fine] > 2 and total[fine] >= 50 * areas.step
            return


def _no_chance(areas: _Areas, name: str, found: Bools) -> bool:
    """Two towns can have as many people as eight villages. A large sum or the word "county" settles it."""
    kinds = arrow(areas.facts.table.cells[name].iloc[areas.rows[found]])
    named = matches(kinds, _LARGER_AREA) | matches(kinds, headers.TOTAL)
    return bool(
        named.all()
        or re.search(_LEVEL, headers.key(name))
        or areas.people[found].sum() >= _BEYOND_CHANCE * areas.step
    )


def _without_place(areas: _Areas) -> Iterator[Finding]:
    """Rows with no position hold everyone else again, once or more, give or take the rounding."""
    placeless = areas.facts.place[areas.rows] < 0
    placed = areas.people[~placeless].sum()
    if not placeless.any() or (~placeless).sum() < 2 or placed < _STRIKING * areas.step:
        return
    times = areas.people[placeless] / placed
    if times.sum() > 0.5 and abs(times.sum() - round(times.sum())) <= _ROUNDING:
        yield placeless, False
    elif (whole := np.abs(areas.people / placed - 1) <= _ROUNDING).any() and placeless[whole].all():
        yield whole, False


def _by_size(areas: _Areas, level: Ints) -> Iterator[Finding]:
    """Each row of the other kinds dwarfs the commonest kind together, as in a file cut down to one town."""
    size = np.bincount(level)
    fine = level == size.argmax()
    few = 1 < np.count_nonzero(size) <= 3 and size.max() >= 0.75 * len(level)
    if few and areas.people[~fine].min() >= 3 * areas.people[fine].sum() >= _STRIKING:
        yield ~fine, False


def _by_group(areas: _Areas, group: Ints) -> Iterator[Finding]:
    """Among the rows with one county's code or name, the largest is the sum of the others."""
    size, top, rest = tops(group, areas.people)
    adds_up = (size > 1) & (np.abs(rest - top) <= areas.slack)
    proven = adds_up & (size > 2)
    if proven.sum() >= max(2, 0.6 * (size > 2).sum()) and np.median(top[proven]) >= _NOTABLE * areas.step:
        found = np.zeros(len(group), dtype=bool)
        found[top_rows(group, areas.people, top)[adds_up[size > 0]]] = True
        yield found, bool(adds_up[size > 1].all())


def _by_prefix(areas: _Areas, codes: object, length: Ints) -> Iterator[Finding]:
    """The shortest codes begin the longer ones, as 24510 begins 24510010100."""
    shortest = int(length[length > 0].min(initial=1000))
    short, long = np.flatnonzero(length == shortest), np.flatnonzero(length > shortest)
    if not 0 < 2 * len(short) <= len(long):
        return
    starts = pc.utf8_slice_codeunits(pc.take(codes, long), 0, shortest)
    parent = np.asarray(pc.fill_null(pc.index_in(starts, value_set=pc.take(codes, short)), -1))
    below = np.bincount(parent + 1, areas.people[long], len(short) + 1)[1:]
    levels = len(np.unique(length[long]))
    own, heads = areas.people[short], below > 0
    if 2 * (parent >= 0).sum() >= len(length) and np.median(own[heads]) >= _NOTABLE * areas.step:
        exact = np.abs(own * levels - below)[heads] <= areas.slack
        if exact.all() or (levels <= 3 and (own * levels >= 0.98 * below)[heads].mean() >= 0.9):
            yield np.isin(np.arange(len(length)), short[heads]), bool(exact.all())


def _by_order(areas: _Areas) -> Iterator[Finding]:
    """Each whole stands just above its parts, or each just below them."""
    for way in (1, -1):
        people = areas.people[::way]
        running = np.concatenate([[0], np.cumsum(people)])
        heads: list[int] = []
        row = misses = 0
        while row < len(people) and misses <= 2 + len(heads) / 2:
            wanted = running[row + 1] + people[row]
            end = int(np.searchsorted(running, wanted - areas.slack))
            if row + 1 < end <= len(people) and running[end] <= wanted + areas.slack:
                heads.append(row)
                row = end
            else:
                row, misses = row + 1, misses + 1
        several = len(heads) > 1 and 2.5 * len(heads) <= len(people) - misses and misses <= len(heads) / 2
        if row == len(people) and several and np.median(people[heads]) >= _NOTABLE * areas.step:
            yield np.isin(np.arange(len(people)), heads)[::way], not misses


def _by_half(areas: _Areas) -> Iterator[Finding]:
    """The first, the last or the largest few rows hold as many people as all the others."""
    people, count = areas.people, len(areas.people)
    # A state above counties above tracts holds a third of the file's sum.
    times = people.sum() / people.max()
    divides = 2.5 < times < 5.5 and abs(people.sum() - round(times) * people.max()) <= areas.slack
    if divides and count >= times + 2 and people.max() >= _STRIKING * areas.step:
        yield np.arange(count) == people.argmax(), False
    largest = np.arange(count) == people.argmax()
    rounded = count > 4 and abs(times - 2) < 0.005 and people.max() >= _STRIKING * areas.step
    if rounded and (largest[0] or _among(areas, largest)):
        yield largest, False
    one_place = np.ptp(areas.facts.place[areas.rows]) == 0
    for order in (np.arange(count), np.arange(count)[::-1], np.argsort(-people)):
        running = np.cumsum(people[order])
        few = int(np.searchsorted(running, (running[-1] - areas.slack) / 2)) + 1
        if 3 * few > count or abs(2 * running[few - 1] - running[-1]) > areas.slack:
            continue
        found = np.isin(np.arange(count), order[:few])
        # In a long file, some run of the largest rows is often half of the sum by chance.
        enough = (
            people[found].min()
            >= (_NOTABLE if few == 1 and (count > 3 or one_place) else _STRIKING) * areas.step
        )
        if enough and (few > 1 or found[0] or _among(areas, found)):
            yield found, False
            return


def _among(areas: _Areas, found: Bools) -> bool:
    """Whether a row does not lie apart from all the others, as a county's middle cannot."""
    for axis in (areas.facts.lon[areas.rows], areas.facts.lat[areas.rows]):
        own, others = axis[found][0], axis[~found]
        if (own < others).all() or (own > others).all():
            return False
    return True


def _by_outline(areas: _Areas) -> Iterator[Finding]:
    """A polygon lies around several smaller ones that have fewer people."""
    if areas.facts.areas is None:
        return
    shapes = areas.facts.areas[areas.rows]
    size = np.nan_to_num(shapely.area(shapes))
    large = np.argsort(-size)[:2000]
    large = large[size[large] > 1.5 * np.median(size)]
    if not len(large):
        return
    middles = shapely.points(np.nan_to_num([areas.facts.lon[areas.rows], areas.facts.lat[areas.rows]]).T)
    outer, inner = shapely.STRtree(middles).query(shapes[large], predicate="intersects")
    outer = large[outer]
    smaller = (size[inner] > 0) & (size[inner] < size[outer]) & (areas.people[inner] < areas.people[outer])
    found = np.bincount(outer[smaller], minlength=len(size)) > 1
    if found.any():
        yield found, False
