"""Show that a fresh install finds a wheel of every dependency, on each machine and Python that run.py admits.

pip resolves the dependencies for the other machine in a dry run. It asks the registry, and installs nothing.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts.check_install import dependencies
from scripts.run import MACS, NEWEST_PYTHON, OLDEST_PYTHON, ONLY_WHEELS, Machine, lack_of_wheels

MACHINES = {
    "windows": ("win32", "AMD64", ["win_amd64"]),
    "intel-mac": ("darwin", "x86_64", [f"macosx_{MACS['x86_64'].oldest_macos}_0_x86_64"]),
    "apple-silicon": ("darwin", "arm64", [f"macosx_{MACS['arm64'].oldest_macos}_0_arm64"]),
    "linux": (
        "linux",
        "x86_64",
        ["manylinux2014_x86_64", *(f"manylinux_2_{n}_x86_64" for n in range(5, 29))],
    ),
}
"""sys.platform, platform.machine() and the wheel tags of the oldest system."""
# pip's platform options choose the wheels, but it still reads markers as if for the Python that runs it.
_PIP_ELSEWHERE = """
import json, runpy, sys
from pip._vendor.packaging import markers
there = {**markers.default_environment(), **json.loads(sys.argv.pop(1))}
markers.default_environment = there.copy
runpy.run_module("pip", run_name="__main__")
"""


def markers(machine: str, python: str) -> dict[str, str]:
    system, processor, _ = MACHINES[machine]
    return {
        "os_name": "nt" if system == "win32" else "posix",
        "sys_platform": system,
        "platform_system": {"win32": "Windows", "darwin": "Darwin", "linux": "Linux"}[system],
        "platform_machine": processor,
        "platform_release": f"{MACS[processor].oldest_macos + 9}.0.0" if system == "darwin" else "10",
        "python_version": python,
        "python_full_version": f"{python}.0",
        "implementation_version": f"{python}.0",
    }


def admitted(machine: str) -> list[str]:
    system, processor, _ = MACHINES[machine]
    minors = range(OLDEST_PYTHON[1], NEWEST_PYTHON[1] + 1)
    return [f"3.{minor}" for minor in minors if not lack_of_wheels(Machine(system, processor, (3, minor)))]


def unmet(needs: list[str], chosen: list[dict[str, Any]], there: dict[str, str]) -> list[str]:
    """Read the markers again without pip, so that a pip that ignores ours cannot pass."""
    found = {canonicalize_name(package["name"]): package for package in chosen}
    waiting, seen, missing = [(need, "") for need in needs], set(), []
    while waiting:
        text, extra = waiting.pop()
        need = Requirement(text)
        if need.marker and not need.marker.evaluate({**there, "extra": extra}):
            continue
        package = found.get(canonicalize_name(need.name))
        if package is None or not need.specifier.contains(package["version"], prereleases=True):
            missing.append(text)
            continue
        for wanted in {"", *need.extras}:
            if (package["name"], wanted) not in seen:
                seen.add((package["name"], wanted))
                waiting += [(each, wanted) for each in package.get("requires_dist", [])]
    return missing


def resolve(machine: str, python: str, tools: Path) -> tuple[list[str], str]:
    """The versions that pip chooses, or else why it cannot."""
    there = markers(machine, python)
    command = [sys.executable, "-c", _PIP_ELSEWHERE, json.dumps(there), "install", "--quiet", "--dry-run"]
    command += ["--ignore-installed", "--use-feature=fast-deps", "--report=-", f"--target={tools / 'unused'}"]
    command += [ONLY_WHEELS, f"--python-version={python}", *(f"--platform={t}" for t in MACHINES[machine][2])]
    environment = {**os.environ, "PYTHONPATH": str(tools), "PYTHONUTF8": "1"}
    done = subprocess.run([*command, *dependencies()], env=environment, capture_output=True, encoding="utf-8")
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
        return [], "\n    ".join(errors) or done.stderr[-500:] or "pip stopped"
    chosen = [entry["metadata"] for entry in json.loads(done.stdout)["install"]]
    if missing := unmet(dependencies(), chosen, there):
        return [], f"pip left out {', '.join(missing)}"
    return sorted(f"{package['name']}=={package['version']}" for package in chosen), ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--machine", choices=MACHINES, action="append", help="only this; repeatable")
    parser.add_argument("--python", action="append", help="a version such as 3.14, even one that is refused")
    parser.add_argument("--versions", action="store_true", help="list what pip chose")
    args = parser.parse_args()
    cases = [(name, python) for name in args.machine or MACHINES for python in args.python or admitted(name)]
    failed = 0
    with tempfile.TemporaryDirectory() as tools, ThreadPoolExecutor(4) as pool:
        # An older pip downloads every wheel whole, even in a dry run.
        fetch = [sys.executable, "-m", "pip", "install", "--quiet", ONLY_WHEELS, f"--target={tools}"]
        subprocess.run([*fetch, "pip>=25.3"], check=True)
        results = pool.map(lambda case: resolve(case[0], case[1], Path(tools)), cases)
        for (machine, python), (versions, fault) in zip(cases, results, strict=True):
            print(f"{machine}, Python {python}: {fault or f'wheels for all {len(versions)}'}", flush=True)
            if args.versions:
                print("   ", *versions)
            failed += bool(fault)
    if failed:
        sys.exit(f"{failed} of {len(cases)} installs lack a wheel.")


if __name__ == "__main__":
    main()
