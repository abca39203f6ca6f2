"""Set up a private environment in .venv, then run the app or the checks. It needs only Python.

python scripts/run.py [ARGUMENTS]   the app, or any `pcenter` command
python scripts/run.py test [...]    the tests; further arguments go to pytest
python scripts/run.py lint          ruff, mypy and the import rules
python scripts/run.py wheel [...]   build a wheel and try it in an empty environment
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def install(extra: str) -> None:
    """Install once for each state of pyproject.toml, so that later starts are quick and need no network."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up pcenter in .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else "."]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr) != 0:
        sys.exit("The set-up failed; the cause is above. Check the internet connection and run this again.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit("pcenter needs Python 3.11 or newer. Install it from python.org and run this again.")
    python, task, rest = str(PYTHON), arguments[0] if arguments else "", arguments[1:]
    if task == "test":
        install("test")
        return subprocess.call([python, "-m", "pytest", "-n", "2", "--dist", "loadfile", *rest], cwd=ROOT)
    if task == "lint":
        install("test,lint")
        checks = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]]
        return max(subprocess.call([str(PROGRAMS / tool), *options], cwd=ROOT) for tool, *options in checks)
    if task == "wheel":
        install("test,lint")
        return subprocess.call([python, "-m", "scripts.check_install", *rest], cwd=ROOT)
    install("")
    command = [python, "-m", "pcenter", *arguments]
    if os.name != "nt":
        os.execv(python, command)  # Signals then reach pcenter itself.
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
