"""The fewest new stations that do some job."""

from collections.abc import Callable, Sequence

from pcenter.model.site import Site
from pcenter.solve.sums.best import Answer, Fields


class FewestSearch:
    """`sites` do the job throughout, and `proof` shows that fewer than `least` new ones cannot."""

    def __init__(self, sites: Sequence[Site], ask: Callable[[int, Sequence[Site], bool], Answer]) -> None:
        """`ask` gets a number of new stations, a plan to start from, and whether to insist on an answer."""
        self.sites, self._ask = sites, ask
        self.least = 0
        self.proof: Fields | None = None

    @property
    def count(self) -> int:
        return sum(not site.number for site in self.sites)

    def attempt(self, count: int, *, insist: bool) -> bool:
        answer = self._ask(count, self.sites, insist)
        if answer.sites is not None:
            self.sites = answer.sites
        elif answer.proof is not None and count >= self.least:
            self.least, self.proof = count + 1, answer.proof
        return answer.sites is not None

    def run(self, *, exact: bool) -> None:
        """Bisect without branching, first for a plan and then for a bound. Then close in from above."""
        low = self.least
        while low < self.count:
            if not self.attempt(middle := (low + self.count) // 2, insist=False):
                low = middle + 1
        high = self.count - 1
        while self.least < min(high, self.count):
            self.attempt(middle := (self.least + min(high, self.count)) // 2, insist=False)
            high = high if self.least > middle else middle
        while exact and self.least < self.count and self.attempt(self.count - 1, insist=True):
            pass
