"""Whatever the layout, the total is the true one, at once or after the questions are answered."""

import numpy as np
import pandas as pd
import pytest

from pcenter.base.errors import AmbiguousInputError
from tests.tables.files import demand
from tests.tables.layouts import write


def answered(written):
    options, promised = {}, None
    for _ in range(6):
        try:
            return demand(written.data, **options), promised
        except AmbiguousInputError as question:
            offered = {choice.split(" & ")[-1]: choice for choice in question.choices}
            known = [offered[answer] for answer in offered if answer in written.right]
            assert known, f"No right answer to: {question} {question.choices}"
            options[question.option] = known[0]
            promised = (
                question.labels[question.choices.index(known[0])] if question.option == "only" else None
            )
    raise AssertionError(f"The questions do not end: {options}")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(50))
def test_the_true_total_or_a_question(seed):
    written = write(np.random.default_rng(seed))
    result, promised = answered(written)
    assert (result.people.sum(), result.unplaced) == (written.total, 0)
    assert result.reading.startswith(f"{written.total:,} people from ")
    assert promised is None or f": {written.total:,} people" in promised
    assert len(np.unique(result.rows.lon[result.rows.reason == 0])) > 1  # Not the second pair's one place.


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_an_ordinary_table_is_neither_asked_about_nor_cut(seed):
    random = np.random.default_rng(seed)
    rows = int(random.choice([4, 8, 30, 300]))
    people = np.ceil(random.lognormal(random.choice([0.5, 3, 7]), 1, rows)).astype(int)
    frame = pd.DataFrame(
        {
            "id": np.arange(rows) + 1,
            "district": random.choice(["North", "South", "Harbour"], rows),
            "built": random.integers(1950, 2020, rows),
            "lat": 50 + 0.006 * random.random(rows),
            "lon": 8 + 0.008 * random.random(rows),
            "population": np.sort(people)[::-1] if seed % 2 else people,
            "schools": random.integers(0, 3, rows),
            "income": people * random.integers(30, 60, rows),
        }
    )
    assert demand(frame.to_csv(index=False)).people.sum() == people.sum()
