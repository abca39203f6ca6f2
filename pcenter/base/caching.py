"""Caches whose entries last for as long as the plan or problem that they describe, and no longer."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

Subject = TypeVar("Subject")
Result = TypeVar("Result")


def cached_per_object(compute: Callable[[Subject], Result]) -> Callable[[Subject], Result]:
    """The result must not refer to its subject, or both would live for ever."""
    known: WeakKeyDictionary[Subject, Result] = WeakKeyDictionary()

    def remembered(subject: Subject) -> Result:
        if subject not in known:
            known[subject] = compute(subject)
        return known[subject]

    return remembered


class SharedResults(Generic[Result]):
    """A cache with weak values: an entry is dropped once no caller holds its result any more."""

    def __init__(self) -> None:
        self._alive: WeakValueDictionary[Hashable, Result] = WeakValueDictionary()

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        result = self._alive.get(key)
        if result is None:
            result = self._alive[key] = compute()
        return result
