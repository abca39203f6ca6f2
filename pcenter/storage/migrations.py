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
        problem["as_loaded"] = None
        _unnumbered(problem["existing"]["sites"], problem["pinned"])
        _unnumbered(problem["candidates"]["sites"] if problem["candidates"] else [])
    for plan in plans:
        _unnumbered(plan["chosen"])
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
        # Not random, so that two servers which open the same work agree on it.
        scenario["key"] = digest(index, scenario["name"], plans[scenario["plan"]])[:16]
    manifest |= {"version": 2, "deleted": []}


def _unnumbered(*lists: list[Record]) -> None:
    """Stations with no number of their own are numbered in order, as format 1 showed them."""
    for sites in lists:
        for site in sites:
            site["number"] = 0
