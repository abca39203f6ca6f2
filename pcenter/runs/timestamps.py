"""Parsing time stamps and durations as dispatch systems write them.

Only the difference between two stamps matters, and a run lasts under a day. So a date is never parsed, only
compared with the other, and 01/02/2024 needs no question.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pcenter.base.arrays import Bools, Floats
from pcenter.tables.numbers import arrow, normal, readings

DAY = 86_400.0
_STAMP = (
    r"(?i)^(?P<before>.*?\D)??(?P<hours>\d{1,2}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?"
    r"(?:[.,](?P<fraction>\d+))?\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?\s*"
    r"(?:(?P<sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?(?P<after>\D.*)?$"
)
# Numbers that count from an epoch, between 1973 and 2100: the least, the most, and the seconds in one.
_EPOCHS = ((27_000, 73_000, DAY), (1e8, 4.1e9, 1.0), (1e11, 4.1e12, 0.001))


@dataclass(frozen=True, eq=False)
class Clock:
    """A column of text such as "14:03:22" or "1/5/2024 2:03 PM"."""

    seconds: Floats
    """Since midnight, or since an epoch. NaN where a cell holds no time."""
    date: Floats
    """Equal for the same date in any order of day, month and year. NaN where there is none."""
    duration: Floats
    """Each cell as h:mm:ss or m:ss. NaN where it has a date, or AM or PM."""


def read_clock(column: "pd.Series[str]") -> Clock:
    parts = pc.extract_regex(normal(arrow(column)), _STAMP)
    text = dict(zip((field.name for field in parts.type), parts.flatten(), strict=True))

    def has(name: str, value: str) -> Bools:
        return np.asarray(pc.equal(pc.utf8_lower(text[name]), value).fill_null(False), dtype=bool)

    def number(name: str, prefix: str = "0") -> Floats:
        digits = pc.binary_replace_slice(text[name], 0, 0, prefix)
        return np.asarray(pc.cast(digits, pa.float64()).to_numpy(zero_copy_only=False))

    hours, minutes, fraction = number("hours"), number("minutes"), number("fraction", "0.")
    twelve = has("half", "a") | has("half", "p")
    hours = np.where(twelve, hours % 12 + 12 * has("half", "p"), hours)
    local = 3600 * hours + 60 * minutes + number("seconds") + fraction
    zone = (3600 * number("zone_hours") + 60 * number("zone_minutes")) * np.where(has("sign", "-"), -1, 1)
    rest = pc.dictionary_encode(pc.coalesce(pc.if_else(has("before", ""), text["after"], text["before"]), ""))
    date = np.array([_date_key(each) for each in rest.dictionary.to_pylist()])[np.asarray(rest.indices)]
    duration = np.where(has("seconds", ""), 60 * hours + minutes + fraction, local)
    duration = np.where(has("before", "-"), -duration, duration)
    return Clock(local - zone, date, np.where(twelve | ~np.isnan(date), np.nan, duration))


def _date_key(text: str) -> float:
    numbers = sorted(int(digits[-2:]) for digits in re.findall(r"\d+", text)[:3])
    return float(sum(value * 100**place for place, value in enumerate(numbers))) if numbers else np.nan


def since_epoch(column: "pd.Series[str]") -> Floats | None:
    """Seconds, for stamps that are a spreadsheet's day numbers or Unix times. None for other columns."""
    values = readings(column).values(".")
    known = values[values > 0]
    for least, most, seconds in _EPOCHS if len(known) else ():
        if least <= np.median(known) <= most and (seconds < DAY or (known % 1 > 0).any()):
            return np.where(values > 0, values * seconds, np.nan)
    return None


def between(start: "pd.Series[str]", end: "pd.Series[str]") -> Floats:
    """Seconds from each start to its end; NaN where either is missing."""
    first, last = since_epoch(start), since_epoch(end)
    if first is not None and last is not None:
        return np.round(last - first, 3)
    a, b = read_clock(start), read_clock(end)
    seconds = b.seconds - a.seconds
    dated = ~np.isnan(a.date) & ~np.isnan(b.date)
    overnight = np.where(dated, a.date != b.date, seconds < -DAY / 2)
    return np.asarray(seconds + DAY * overnight)
