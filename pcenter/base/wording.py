"""Formatting counts, shares, lists and quotations for notes and messages."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


def count(people: float) -> str:
    """Whole people, without calling a few of them none."""
    return "fewer than 1" if 0 < people < 0.5 else f"{people:,.0f}"


def percent(share: float) -> str:
    """A share that reads 0% or 100% only when it is exactly that."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


class Noun(NamedTuple):
    """What a plan serves: people, or junctions where there is no population file."""

    one: str
    many: str

    @property
    def title(self) -> str:
        return self.many.capitalize()

    def counted(self, amount: float) -> str:
        number = count(amount)
        return f"{number} {self.one if number in ('1', 'fewer than 1') else self.many}"


PEOPLE, JUNCTIONS, CALLS = Noun("person", "people"), Noun("junction", "junctions"), Noun("call", "calls")


def titled(number: int, name: str) -> str:
    """A station's number and name, as in "3. High Street"."""
    return f"Station {number}" if name == str(number) else f"{number}. {name}"


def joined(parts: Sequence[str]) -> str:
    """For example "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(amount: float, one: str = "row", many: str = "") -> str:
    """For example "1 station" or "1,200 stations"."""
    number = f"{amount:,.0f}" if amount >= 10 or amount == int(amount) else f"{amount:.2g}"
    return f"{number} {one if number == '1' else many or one + 's'}"


def persons(amount: float) -> str:
    return counted(amount, "person", "people")


def quoted(text: object) -> str:
    """A piece of the file, on one line and short enough for a message."""
    line = " ".join(str(text)[:200].split())
    return f'"{line if len(line) <= 60 else line[:59] + "…"}"'


def listed(texts: Iterable[object], most: int = 8) -> str:
    items = list(texts)
    shown = ", ".join(quoted(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 2000 else f"{metres / 1000:,.{int(metres < 20_000)}f} km"


def place(lon: float, lat: float) -> str:
    return f"{abs(lat):.2f}° {'S' if lat < 0 else 'N'}, {abs(lon):.2f}° {'W' if lon < 0 else 'E'}"
