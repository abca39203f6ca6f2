"""What a project file holds. A change here needs a new VERSION, a migration and a new fixture."""

import math
from typing import Any

from pcenter.model.plan import Plan, relative_gap

FORMAT = "pcenter-project"
VERSION = 2
MANIFEST = "project.json"
ARRAY_TYPES = {"f64": "<f8", "i64": "<i8", "i32": "<i4", "bool": "u1"}

Record = dict[str, Any]


def claims(plan: Plan) -> Record:
    """Figures saved beside a plan, which its centers and bound must give again on opening."""
    reached = plan.served > 0
    gap = relative_gap(plan.objective, plan.lower_bound) if plan.complete or plan.judged else math.inf
    return {
        "objective": plan.objective,
        "gap": gap if math.isfinite(gap) else None,
        "served": float(plan.served.sum()),
        "travel": float((plan.served[reached] * plan.trips.cost[reached]).sum()),
    }


def _object(**fields: Record) -> Record:
    return {"type": "object", "properties": fields, "required": list(fields)}


def _list(items: Record) -> Record:
    return {"type": "array", "items": items}


def _or_null(kind: Record) -> Record:
    return {**kind, "type": [kind["type"], "null"]}


_TEXT: Record = {"type": "string"}
_TEXTS = _list(_TEXT)
_MEMBER = _TEXT
_AMOUNT: Record = {"type": "number", "minimum": 0, "maximum": 1e300}
_DEGREES: Record = {"type": "number", "minimum": -180, "maximum": 180}
_INDEX: Record = {"type": "integer", "minimum": 0, "maximum": 2**31 - 1}
_INDICES = _list(_INDEX)
_SITE = _object(node=_or_null(_INDEX), edge=_or_null(_INDEX), fraction=_AMOUNT, name=_TEXT, number=_INDEX)
_SITES = _object(sites=_list(_SITE), source=_TEXT, left_out=_or_null(_MEMBER), notes=_TEXTS, reading=_TEXT)

GEOGRAPHY_ARRAYS = ("lon", "lat", "curve_start", "curve_lon", "curve_lat", "curve_id", "street")
HINDRANCE_ARRAYS = ("signals", "stops", "rough")
ROWS_ARRAYS = ("people", "lon", "lat", "reason", "share_row", "share_node", "share_people")

_NETWORK = _object(
    **dict.fromkeys(("ids", "tail", "head", "length", "oneway"), _MEMBER),
    geography=_or_null(_object(**dict.fromkeys(GEOGRAPHY_ARRAYS, _MEMBER), street_names=_MEMBER)),
    speeds=_or_null(
        _object(
            classes=_TEXTS,
            road_class=_MEMBER,
            tagged=_MEMBER,
            defaults={"type": "object", "additionalProperties": _AMOUNT},
            hindrances=_or_null(_object(**dict.fromkeys(HINDRANCE_ARRAYS, _MEMBER))),
        )
    ),
    **dict.fromkeys(("name", "mode", "date", "credit"), _TEXT),
    facilities=_list(_object(kind=_TEXT, name=_TEXT, lon=_DEGREES, lat=_DEGREES)),
    area=_or_null(_MEMBER),
    dropped=_or_null(_MEMBER),
    notes=_TEXTS,
)
_DEMAND = _object(
    people=_MEMBER,
    unplaced=_AMOUNT,
    rows=_or_null(_object(**dict.fromkeys(ROWS_ARRAYS, _MEMBER), table=_MEMBER, reasons=_TEXTS)),
    source=_TEXT,
    credit=_TEXT,
    reading=_TEXT,
    of_runs={"type": "boolean"},
    notes=_TEXTS,
)
_SPREAD: Record = {**_list(_AMOUNT), "minItems": 1}
_FIT = _object(
    **dict.fromkeys(("start", "error", "error_before"), _AMOUNT),
    factor={"type": "number", "minimum": 1e-6, "maximum": 1e6},
    **dict.fromkeys(("runs_read", "runs_used"), _INDEX),
    spread=_SPREAD,
    bands={**_list({"type": "array", "items": [_AMOUNT, _SPREAD]}), "maxItems": 100},
    **dict.fromkeys(("roads", "source"), _TEXT),
)
_PROBLEM = _object(
    network=_INDEX,
    demand=_INDEX,
    settings=_object(
        p=_or_null(_INDEX),
        **dict.fromkeys(("centers", "method", "weighting", "cost", "direction", "main_body", "aim"), _TEXT),
        target=_or_null(_AMOUNT),
        time_limit=_or_null(_AMOUNT),
        share=_or_null(_AMOUNT),
        max_trip=_or_null(_AMOUNT),
        close=_INDEX,
        start_delay=_AMOUNT,
        travel=_TEXT,
        serve_cut_off={"type": "boolean"},
    ),
    existing=_SITES,
    as_loaded=_or_null(_SITES),
    candidates=_or_null(_SITES),
    pinned=_list(_SITE),
    closed=_INDICES,
    protected=_INDICES,
    skipped_parts=_INDICES,
    fit=_or_null(_FIT),
)
_PROOF: Record = {
    "type": "object",
    "additionalProperties": {"type": ["number", "array", "string"], "items": {"type": "number"}},
}
"""The fields of the aim's type of proof. A string names the member that holds an array."""
_PLAN = _object(
    problem=_INDEX,
    chosen=_list(_SITE),
    shut=_INDICES,
    lower_bound=_AMOUNT,
    proof=_or_null(_PROOF),
    method={"enum": ["exact", "heuristic", "manual"]},
    stopped={"enum": ["time", "cancelled", None]},
    fewest=_or_null(_object(bound=_INDEX, proof=_PROOF)),
    heuristic_objective=_or_null(_AMOUNT),
    solve_seconds=_AMOUNT,
    polish_seconds=_AMOUNT,
    notes=_TEXTS,
    objective=_AMOUNT,
    gap=_or_null(_AMOUNT),
    served=_AMOUNT,
    travel=_AMOUNT,
)
_FILE = _object(name=_TEXT, data=_MEMBER, options={"type": "object"})
_UPLOADS: Record = {
    "type": "object",
    "additionalProperties": {**_FILE, "properties": {**_FILE["properties"], "areas": _FILE}},
}
_SCENARIOS = _list(_object(name=_TEXT, plan=_INDEX, uploads=_UPLOADS, key=_TEXT, solved={"type": "boolean"}))
SCHEMA = _object(
    networks=_list(_NETWORK),
    demands=_list(_DEMAND),
    problems=_list(_PROBLEM),
    plans=_list(_PLAN),
    problem=_INDEX,
    plan=_or_null(_INDEX),
    best=_or_null(_INDEX),
    scenarios=_SCENARIOS,
    deleted=_SCENARIOS,
    districts=_or_null(
        _object(source=_TEXT, column=_or_null(_TEXT), names=_TEXTS, shapes=_list(_MEMBER), notes=_TEXTS)
    ),
    uploads=_UPLOADS,
    view={"type": "object"},
)
