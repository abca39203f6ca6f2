"""Results that are kept for as long as the plan or problem they describe, and no longer."""

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

Subject = TypeVar("Subject")
Result = TypeVar("Result")


def per_object(compute: Callable[[Subject], Result]) -> Callable[[Subject], Result]:
    """The result must not refer to its subject, or both would live for ever."""
    known: WeakKeyDictionary[Subject, Result] = WeakKeyDictionary()

    def remembered(subject: Subject) -> Result:
        if subject not in known:
            known[subject] = compute(subject)
        return known[subject]

    return remembered
