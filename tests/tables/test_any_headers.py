"""With nonsense for headers and decoy columns beside them, a file gives the same result or a question."""

import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcenter.base.errors import AmbiguousInputError
from pcenter.runs.records import read_runs
from tests.roads.lines import layers
from tests.runs import town
from tests.tables.files import TOWN, demand, placed, sites

NONSENSE = st.lists(st.from_regex(r"q[xzvkj]{3,5}", fullmatch=True), min_size=12, max_size=12, unique=True)
DECOYS = {
    "running number": lambda rng, n: np.arange(1, n + 1),
    "small numbers": lambda rng, n: rng.integers(1, 4, n),
    "hundreds": lambda rng, n: rng.integers(100, 999, n),
    "measure": lambda rng, n: rng.uniform(0, 5000, n).round(1),
    "postcode": lambda rng, n: rng.integers(21201, 21240, n),
    "year": lambda rng, n: rng.integers(1950, 2020, n),
    "word": lambda rng, n: rng.choice(["Alder", "Birch", "Cedar"], n),
    "flag": lambda rng, n: rng.choice(["Y", "N"], n),
}


@st.composite
def disguised(draw, clean):
    rng, words = np.random.default_rng(draw(st.integers(0, 999))), draw(NONSENSE)
    frame = clean.rename(columns={name: words.pop() for name in clean.columns if draw(st.booleans())})
    for kind in draw(st.lists(st.sampled_from(sorted(DECOYS)), max_size=3)):
        frame.insert(draw(st.integers(0, frame.shape[1])), words.pop(), DECOYS[kind](rng, len(frame)))
    return frame


def places(count):
    return {"lat": TOWN.geography.lat[:count].round(6), "lon": TOWN.geography.lon[:count].round(6)}


def stamped_runs():
    runs, rng = town.invented(40, scatter=0.2), np.random.default_rng(0)
    left = pd.Timestamp("2024-03-01") + pd.to_timedelta(rng.integers(0, 10**7, 40), "s")
    stamps = {
        "call": left - pd.to_timedelta(rng.integers(70, 200, 40), "s"),
        "enroute": left,
        "arrived": left + pd.to_timedelta(runs["seconds"].round().to_numpy(), "s"),
    }
    return runs.drop(columns="seconds").assign(**stamps)


def people(frame):
    return placed(demand(frame.to_csv(index=False)))


def stations(frame):
    return [(site.place, site.name) for site in sites(frame.to_csv(index=False)).sites]


def runs(frame):
    found = read_runs(town.csv(frame), "runs.csv", town.TOWN)
    return found.observed.tolist(), found.typical.tolist()


def streets(frame):
    features = [
        {**line, "properties": row}
        for line, row in zip(layers.blocks(), frame.to_dict("records"), strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        network = layers.read(Path(folder), features)
    return layers.trips(network, [(100, 0), (100, 100), (100, 200), (200, 100)]).round().tolist()


CLEAN = {
    "people": (people, pd.DataFrame({**places(9), "population": [12, 950, 48, 1120, 7, 333, 86, 2050, 410]})),
    "stations": (stations, pd.DataFrame({"name": [f"Station {n}" for n in range(1, 7)], **places(6)})),
    "durations": (runs, town.invented(40, scatter=0.2)),
    "stamps": (runs, stamped_runs()),
    "streets": (
        streets,
        pd.DataFrame(
            {
                "oneway": ["B"] * 4 + ["TF"] + ["B"] * 19,
                "status": ["Built"] * 16 + ["Proposed"] + ["Built"] * 7,
            }
        ),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CLEAN)
def test_the_result_is_the_same_or_a_question(kind):
    read, clean = CLEAN[kind]
    right, answered = read(clean), []

    @settings(max_examples=60)
    @given(disguised(clean))
    def compare(frame):
        with suppress(AmbiguousInputError):
            assert read(frame) == right
            answered.append(list(frame.columns) != list(clean.columns))

    compare()
    assert any(answered)  # A reader that always asked would pass otherwise.
