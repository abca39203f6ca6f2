"""Places that are listed several times: once a year, or once for each sex and once as the total."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from pcenter.base.arrays import Bools, Ints
from pcenter.base.wording import listed, quoted
from pcenter.tables import headers
from pcenter.tables.meaning.naming import numeric
from pcenter.tables.meaning.tally import Doubt, Tally, grain, slack, top_rows, tops
from pcenter.tables.numbers import arrow, matches, plain_digits
from pcenter.tables.options import ALL_ROWS, ANY, NTH

PERIOD = (
    r"^(\D{0,16}|\d\d?[ ./-]+(\d\d?|\pL+)[ ./-]+|\D?\d\d?[ ./-])(19|20)\d\d($|\D|[01]\d([0-3]\d)?$)"
    r"|^\d\d?[./-]\d\d?[./-]\d\d$"
)
"""A year or a date, as a pattern for Arrow."""
_MOST_VALUES = 400
_MOST_CHOICES = 40
_ROWS_EXAMINED = 20_000


def parts_of_places(tally: Tally, rows: Ints, settled: set[str]) -> Bools | Doubt:
    """Which of the rows only break down another row of their place. `settled` columns need no question."""
    shared = repeated(tally, rows)
    if period := _period(tally, rows, shared, settled):
        return _doubt(tally, rows, period, ALL_ROWS)
    if not len(shared):
        return np.zeros(len(rows), dtype=bool)
    layers = _layers(tally, shared, settled)
    parts = _proven_parts(tally, rows, shared, layers)
    if parts is not None:
        return parts
    most = 2 * len(shared) > (tally.place[rows] >= 0).sum()
    unsettled = [
        name
        for name in layers
        if name not in settled and not _never_overlap(values := _values(tally, shared, name))
        if most or _has_total(values)
    ]
    if unsettled:
        name = unsettled[0]
        # Adding the sexes leaves other questions open. Adding a total to its parts waives them all.
        waived = _has_total(_values(tally, shared, name))
        return _doubt(tally, rows, name, ALL_ROWS if waived else f"{name}={ANY}")
    if most and not layers and (doubt := _unlabelled(tally, shared)):
        return doubt
    return np.zeros(len(rows), dtype=bool)


def _unlabelled(tally: Tally, shared: Ints) -> Doubt | None:
    """Every place stands equally often, with other numbers each time, and no column says why."""
    place = pd.factorize(tally.place[shared])[0]
    size, top, rest = tops(place, tally.people[shared])
    times = int(np.median(size))
    if len(size) < 4 or times > _MOST_CHOICES or ((size == times) & (rest < (times - 1) * top)).mean() < 0.9:
        return None
    return Doubt(
        f"{tally.table.name} lists each place {times} times, so adding all rows may count people more than "
        "once. Which rows should be used?",
        {NTH.format(nth): f"Only row {nth} of each place" for nth in range(1, times + 1)}
        | {ALL_ROWS: "All of them added"},
    )


def repeated(tally: Tally, rows: Ints) -> Ints:
    """The rows that share their place with another."""
    placed = rows[tally.place[rows] >= 0]
    place = tally.place[placed]
    return placed[np.bincount(place)[place] > 1]


def _values(tally: Tally, rows: Ints, name: str) -> list[str]:
    codes, values = tally.table.coded(name)
    return list(values[pd.unique(codes[rows])])


def _has_total(values: list[str]) -> bool:
    return bool(matches(arrow(pd.Series(values, dtype="str")), headers.TOTAL).any())


def _combined(first: Ints, second: Ints) -> Ints:
    return pd.factorize(first.astype(np.int64) * (int(second.max()) + 1) + second)[0]


def _period(tally: Tally, rows: Ints, shared: Ints, settled: set[str]) -> str | None:
    """A column of years or dates under each of which the people are counted again."""
    for name in tally.others:
        cells = tally.table.sample[name]
        dated = matches(plain_digits(arrow(cells[cells != ""].iloc[:200])), PERIOD)
        if name in settled or not len(dated) or dated.mean() < 0.9:
            continue
        codes = tally.table.coded(name)[0]
        size = np.bincount(codes[rows])
        size, total = size[size > 0], np.bincount(codes[rows], tally.people[rows])[size > 0]
        if len(size) < 2:
            continue
        if len(shared):
            place = tally.place[shared]
            again = _combined(place, codes[shared]).max() + 1 - len(pd.unique(place))
            if again and (len(size) <= 5 or 10 * again > len(rows) or 2 * len(shared) > len(rows)):
                return name
        # Where areas were redrawn no position repeats, but each year still holds the whole town.
        if size.min() > 1 and 2 * size.min() >= size.max() and total.min() > 0.75 * total.max():
            return name
    return None


def _layers(tally: Tally, shared: Ints, settled: set[str]) -> list[str]:
    """The columns that together tell apart the rows of a place, and do so alike in most places."""
    rank = pd.factorize(tally.place[shared])[0]
    some = rank % (1 + len(shared) // _ROWS_EXAMINED) == 0
    rows, place = shared[some], pd.factorize(rank[some])[0]
    places, table = place.max() + 1, tally.table
    few = [name for name in tally.others if table.sample[name].nunique() <= _MOST_VALUES]
    found: list[str] = []
    key = place
    for name in sorted(few, key=lambda name: (name not in settled, numeric(table, name))):
        codes, values = pd.factorize(table.cells[name].iloc[rows])
        finer = _combined(key, codes)
        if finer.max() == key.max():
            continue
        present = np.bincount(codes[np.unique(_combined(place, codes), return_index=True)[1]])
        alike = places > 1 and present.max() >= 0.9 * places and present.sum() >= 1.5 * places
        if alike or _has_total(list(values)):
            found, key = [*found, name], finer
    # In a list of households or calls, many rows of a place are alike in all of these.
    return found if key.max() + 1 >= 0.6 * len(rows) else []


def _proven_parts(tally: Tally, rows: Ints, shared: Ints, layers: list[str]) -> Bools | None:
    """The parts, where nearly every place has a row that the others add up to, once or several times over."""
    people, place = tally.people[shared], pd.factorize(tally.place[shared])[0]
    size, top, rest = tops(place, people)
    telling = (size > 2) & (rest < (size - 1) * top)
    if not telling.any():
        return None
    times = max(1, round(float(np.median(rest[telling] / top[telling]))))
    adds_up = np.abs(rest - times * top) <= np.minimum(slack(people), top / 1000)
    proven = telling & adds_up
    unlikely = np.log(np.maximum(top[proven] / grain(people) / 3, 1)).sum() > np.log(1000)
    if proven.sum() < 0.9 * telling.sum() or not unlikely:
        return None
    wholes = shared[top_rows(place, people, top)]
    part = np.zeros(len(tally.people), dtype=bool)
    part[shared[adds_up[place]]], part[wholes] = True, False
    if layers:
        # The totals' label also finds them where a part is withheld, and in rows with no position.
        label: Ints = np.zeros(len(part), dtype=np.int64)
        for name in layers:
            label = _combined(label, tally.table.coded(name)[0])
        usual = np.bincount(label[wholes[proven]])
        if usual.max() >= 0.75 * proven.sum():
            whole = label[rows] == usual.argmax()
            spot = tally.place[rows]
            covered = np.isin(spot, spot[whole])
            # A total that has lost its position is already counted where its parts are.
            orphans = np.bincount(spot[~covered] + 1, tally.people[rows[~covered]], 1)[1:]
            strayed = whole & (spot < 0) & np.isin(times * tally.people[rows], orphans[orphans > 0])
            return (~whole & covered) | strayed
    return part[rows]


def _never_overlap(values: list[str]) -> bool:
    """Whether these are the two sexes, or age bands that share no year. Such rows are simply added."""
    if len(values) == 2 and all(headers.key(value) in headers.SEXES for value in values):
        return True
    ages = [[int(number) for number in re.findall(r"\d{1,4}", value)] for value in values]
    bands = sorted(band for band in ages if len(band) == 2)
    ends = sorted(band[0] for band in ages if len(band) == 1)
    if not bands or len(bands) + len(ends) < len(values) or max(map(max, bands)) > 120:
        return False
    # One open band may stand below the others, and one above.
    below, above = [end for end in ends if end <= bands[0][0]], [end for end in ends if end >= bands[-1][1]]
    ordered = all(low < high for low, high in bands) and all(a[1] <= b[0] for a, b in pairwise(bands))
    return ordered and len(below) <= 1 and len(above) <= 1 and len(below) + len(above) == len(ends)


def _doubt(tally: Tally, rows: Ints, name: str, everything: str) -> Doubt:
    codes, kinds = tally.table.coded(name)
    present = pd.unique(codes[rows])
    largest = np.argsort(-np.bincount(codes[rows], tally.people[rows])[present], kind="stable")
    values = list(kinds[present[np.sort(largest[:_MOST_CHOICES])]])
    choices = {f"{name}={value}": f"Only {value or 'the blank ones'}" for value in values}
    return Doubt(
        f"{tally.table.name} lists its places once for each of {listed(kinds[present])} in {quoted(name)}, "
        "so adding all rows may count people more than once. Which rows should be used?",
        choices | {everything: "All of them added"},
    )
