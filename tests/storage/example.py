"""A small project that uses every part of the format."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd

from pcenter.aims.worst import WitnessProof
from pcenter.model.demand import Demand, SourceRows
from pcenter.model.network import Facility
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.plans.project import Project, Scenario, Upload
from tests.builders import edge_network, grid_network, problem


def example():
    network = replace(
        grid_network(names=("Rua São João", "東通り")),
        facilities=(Facility("school", "École", 8.001, 50.001),),
        notes=("Dropped 2 stray fragments.",),
    )
    nodes, people = np.array([0, 7, 19]), np.array([10.0, 20.5, 30.0])
    rows = SourceRows(
        cells=pd.DataFrame({"code": ["007", "=1+1", "a\r\nb", ""], "people": ["10", "20.5", "30", "4"]}),
        people=np.append(people, 4),
        lon=np.append(network.geography.lon[nodes], np.nan),
        lat=np.append(network.geography.lat[nodes], np.nan),
        reason=np.array([0, 0, 0, 1], dtype=np.int8),
        reasons=("", "no position"),
        share_row=np.arange(3),
        share_node=nodes,
        share_people=people,
    )
    asked = Problem(
        network,
        Demand(np.bincount(nodes, people, network.n), 4.0, rows, "people.csv"),
        Settings(p=2, cost="time", target=60.0),
        existing=Sites((Site(edge=3, fraction=0.5, name="Old"),), "old.csv", pd.DataFrame({"why": ["far"]})),
        candidates=Sites((Site(node=7), Site(node=18), Site(node=4))),
        pinned=(Site(node=1),),
        closed_edges=(5,),
    )
    best = Plan(
        asked,
        (Site(node=18),),
        10.0,
        WitnessProof((0, 7, 19)),
        "exact",
        "time",
        None,
        900.0,
        0.5,
        0.25,
        ("A note",),
    )
    lettered = replace(edge_network([(0, 1, 2, 1)]), ids=np.array(["a", "007"], dtype=object))
    other = Plan(
        problem(lettered, p=1, time_limit=float("inf")), (Site(node=0),), 2.0, WitnessProof((0, 1)), "exact"
    )
    return Project(
        asked,
        best.edited([Site(node=7)]),
        best,
        (Scenario("Best </script>", best), Scenario("Elsewhere", other)),
        {"people": Upload("people.csv", b"code,people\r\n", {"crs": None, "snap_limit": 500.0})},
        {"miles": True},
    )


def rewritten(data, change):
    """The project file after `change` has edited its manifest in place."""
    source, buffer = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    manifest = json.loads(source.read("project.json"))
    change(manifest)
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, json.dumps(manifest) if name == "project.json" else source.read(name))
    return buffer.getvalue()
