"""The same cases on this checkout and on another, each in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

Case = tuple[int, str, dict[str, Any]]
"""How many runs to take the quickest of, the graph, and the settings."""

HERE = Path(__file__).parents[1]
_PEOPLE = {"weighting": "population", "direction": "outbound"}
_QUESTIONS: list[tuple[int, dict[str, Any]]] = [
    (3, {"p": 10, **_PEOPLE}),
    (2, {"p": 50, **_PEOPLE}),
    (2, {"p": 20}),
    (1, {"p": 50}),
    (1, {"p": None, "target": 2400.0}),
]
QUICK: list[Case] = [
    (runs, "coquimbo", {**settings, "centers": centers})
    for runs, settings in _QUESTIONS
    for centers in ("vertex", "absolute")
]
MOSCOW: list[Case] = [(1, "moscow", {"p": 20, "centers": centers}) for centers in ("vertex", "absolute")]


def figures(checkout: Path, folder: Path, cases: list[Case]) -> list[dict[str, Any]]:
    command = [sys.executable, str(Path(__file__).with_name("solver_case.py")), str(folder.resolve())]
    lines = subprocess.check_output(command, input=json.dumps(cases), cwd=checkout, text=True)
    return [json.loads(line) for line in lines.splitlines()]


def label(case: Case) -> str:
    _, name, settings = case
    question = f"p = {settings['p']}" if settings["p"] else f"fewest within {settings['target']:,.0f} m"
    return f"{name}, {question}, {settings.get('weighting', 'equal')}, {settings['centers']}"
