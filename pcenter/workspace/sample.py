"""The sample city: Coquimbo and La Serena, Chile. data/README.md has its sources."""

from dataclasses import replace
from functools import lru_cache

from pcenter.base.files import APP_FOLDER
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.roads import read_roads

SAMPLE_NAME = "Coquimbo and La Serena"
SAMPLE_ROADS = APP_FOLDER / "data" / "coquimbo.osm.pbf"
SAMPLE_PEOPLE = APP_FOLDER / "data" / "coquimbo_population.csv"
"""Also the template for uploads."""


@lru_cache(maxsize=1)
def sample_roads() -> Network:
    network = read_roads(SAMPLE_ROADS, name=SAMPLE_NAME)
    return replace(network, credit=f"{network.credit}, through AequilibraE")


def sample_people(network: Network) -> Demand:
    from pcenter.tables import read_table, to_demand

    demand = to_demand(read_table(SAMPLE_PEOPLE.read_bytes(), SAMPLE_PEOPLE.name), network)
    return replace(demand, credit="Illustrative population from AequilibraE's example model")
