"""Bring the manifest of an earlier format up to the present one. Damage raises `LookupError` and its kin."""

from pcenter.base.arrays import digest
from pcenter.storage.layout import Record

_UPLOADED_AS = {"people": "demand", "existing": "existing", "candidates": "candidates"}


def migrate(manifest: Record) -> None:
    if manifest["version"] == 1:
        _from_1(manifest)


def _from_1(manifest: Record) -> None:
    problems, plans = manifest["problems"], manifest["plans"]
    for problem in problems:
        problem["settings"] |= {"aim": "worst", "main_body": "nodes" if problem["closed"] else "people"}
        problem["settings"] |= {"share": None, "max_trip": None, "close": 0, "start_delay": 0.0}
        problem["settings"]["travel"] = "limits"
        problem |= {"as_loaded": None, "protected": [], "fit": None}
        _unnumbered(problem["pinned"])
        for sites in filter(None, [problem["existing"], problem["candidates"]]):
            _unnumbered(sites["sites"])
            sites["reading"] = ""
    for network in manifest["networks"]:
        network |= {"area": None, "dropped": None}
        if network["speeds"]:
            network["speeds"]["hindrances"] = None
    for demand in manifest["demands"]:
        demand |= {"reading": "", "of_runs": False}
    for plan in plans:
        _unnumbered(plan["chosen"])
        plan["shut"] = []
        for claim in filter(None, [plan, plan["fewest"]]):
            claim["proof"] = {"nodes": claim.pop("witnesses")}
    now = problems[manifest["problem"]]
    for index, scenario in enumerate(manifest["scenarios"]):
        # Format 1 kept only the current files. They are a scenario's too where they gave the same result.
        then = problems[plans[scenario["plan"]]["problem"]]
        scenario["uploads"] = {
            role: manifest["uploads"][role]
            for role, field in _UPLOADED_AS.items()
            if role in manifest["uploads"] and then[field] == now[field]
        }
        scenario["solved"] = True
        # Not random, so that two servers which open the same work agree on it.
        scenario["key"] = digest(index, scenario["name"], plans[scenario["plan"]])[:16]
    manifest |= {"version": 2, "deleted": [], "districts": None}


def _unnumbered(sites: list[Record]) -> None:
    """Stations with no number of their own are numbered in order, as format 1 showed them."""
    for site in sites:
        site["number"] = 0
