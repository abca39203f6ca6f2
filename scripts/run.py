"""Set up a private environment in .venv, then run the app or the checks. It needs only Python.

python scripts/run.py [ARGUMENTS]       the app, or any `pcenter` command
python scripts/run.py test [...]        the tests; further arguments go to pytest
python scripts/run.py lint              ruff, mypy and the import rules
python scripts/run.py wheel [...]       build a wheel and try it in an empty environment
python scripts/run.py platforms [...]   see that other machines find a wheel of every dependency
"""

from __future__ import annotations  # An old Python must get as far as being told so.

import hashlib
import os
import platform
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 15)
ADVISED_PYTHON = "3.13"
"""Every machine has wheels for it."""
LONGEST_INSTALLED_PATH = 130
"""Characters below site-packages. The check of an install holds the libraries to it."""
ONLY_WHEELS = "--only-binary=:all:"


class Mac(NamedTuple):
    name: str
    oldest_macos: int
    newest_python: tuple[int, int]


MACS = {"x86_64": Mac("Intel Macs", 12, (3, 13)), "arm64": Mac("Apple silicon", 14, NEWEST_PYTHON)}


class Machine(NamedTuple):
    system: str
    processor: str
    """What this Python was built for, which may be emulated."""
    python: tuple[int, int]
    macos: int | None = None
    standard: bool = True
    """A 64-bit CPython that is not the free-threaded build."""


def this_machine() -> Machine:
    processor = sysconfig.get_platform().rpartition("-")[2] if os.name == "nt" else platform.machine()
    macos = platform.mac_ver()[0]
    known = macos not in ("", "10.16")  # Some builds of Python are told 10.16 by every later macOS.
    free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
    standard = sys.implementation.name == "cpython" and sys.maxsize > 2**32 and not free_threaded
    version = int(macos.split(".")[0]) if known else None
    return Machine(sys.platform, processor, sys.version_info[:2], version, standard)


def advice(machine: Machine) -> str:
    which, command = f"Python {ADVISED_PYTHON}", f"python{ADVISED_PYTHON}"
    if machine.system == "win32":
        which, command = f'{which} with its "Windows installer (64-bit)"', f"py -V:{ADVISED_PYTHON}"
    source = "python.org" if machine.system in ("win32", "darwin") else "your system's packages"
    return f"From {source}, install {which}. Then run: {command} scripts/run.py"


def lack_of_wheels(machine: Machine) -> str | None:
    """Why the libraries cannot be had ready-made here, and what to do. docs/install.md has the table."""
    mac = MACS.get(machine.processor) if machine.system == "darwin" else None
    newest, where = (mac.newest_python, f" on {mac.name}") if mac else (NEWEST_PYTHON, "")
    if mac and machine.macos is not None and machine.macos < mac.oldest_macos:
        return (
            f"pcenter needs macOS {mac.oldest_macos} or later{where}, whatever the Python. "
            "Update macOS, or use pcenter in a browser from another computer: see docs/hosting.md."
        )
    if machine.system == "win32" and machine.processor == "arm64":
        cause = "pcenter's libraries are not made for the ARM64 Python, but Windows 11 also runs the x64 one."
    elif not machine.standard:
        cause = "pcenter needs the standard 64-bit Python, not a 32-bit or free-threaded one, or PyPy."
    elif not OLDEST_PYTHON <= machine.python <= newest:
        first, last, own = (f"{major}.{minor}" for major, minor in (OLDEST_PYTHON, newest, machine.python))
        cause = f"pcenter needs Python {first} to {last}{where}, and this is {own}."
    else:
        return None
    return f"{cause}\n{advice(machine)}"


def longest_windows_path() -> int | None:
    """None where paths have no such end."""
    if sys.platform == "win32":
        import winreg

        try:
            settings = r"SYSTEM\CurrentControlSet\Control\FileSystem"
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, settings) as key:
                return None if winreg.QueryValueEx(key, "LongPathsEnabled")[0] else 259
        except OSError:
            return 259
    return None


def lack_of_room(root: str, longest: int | None) -> str | None:
    if longest is None:
        return None
    most = longest - len("/.venv/Lib/site-packages/") - LONGEST_INSTALLED_PATH
    if len(root) <= most:
        return None
    return (
        f"This folder's path has {len(root)} characters, and Windows leaves pcenter room for {most}.\n"
        f"Move the folder to a shorter path, such as {Path.home() / 'pcenter'}, and run this again."
    )


def environment_is_ours() -> bool:
    """Whether .venv is whole, and was made by this kind of Python rather than one that was tried before."""
    if not PYTHON.exists() or not any(PROGRAMS.glob("pip*")):
        return False
    question = "import sys, sysconfig; print(sys.version_info[:2], sysconfig.get_config_var('EXT_SUFFIX'))"
    answer = subprocess.run([str(PYTHON), "-S", "-c", question], capture_output=True, check=False).stdout
    return answer.strip() == f"{sys.version_info[:2]} {sysconfig.get_config_var('EXT_SUFFIX')}".encode()


def link_by_relative_path() -> None:
    """On Windows, older Pythons read the link to this folder in a code page that garbles a path like José."""
    for link in ENVIRONMENT.glob("Lib/site-packages/*pcenter.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent), encoding="ascii")


def install(extra: str) -> None:
    """Install once for each state of pyproject.toml, so that later starts are quick and need no network."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    machine = this_machine()
    obstacle = lack_of_wheels(machine) or lack_of_room(str(ROOT), longest_windows_path())
    if obstacle:
        sys.exit(obstacle)
    print("Setting up pcenter in .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    try:
        if not environment_is_ours():
            venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"Cannot make {ENVIRONMENT}: {error}\n"
            "Stop pcenter if it is running, or move this folder to where you can write, and run this again."
        )
    project = f".[{extra}]" if extra else "."
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", ONLY_WHEELS, "--editable", project]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr) != 0:
        remedy = "Check the internet connection and run this again. docs/install.md has other remedies."
        if "{}.{}".format(*machine.python) != ADVISED_PYTHON:
            remedy += f"\nA library may also be missing for this Python. {advice(machine)}"
        sys.exit(f"The set-up failed; the cause is above. {remedy}")
    link_by_relative_path()
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    python, task, rest = str(PYTHON), arguments[0] if arguments else "", arguments[1:]
    if task == "test":
        install("test")
        return subprocess.call([python, "-m", "pytest", "-n", "2", "--dist", "loadfile", *rest], cwd=ROOT)
    if task == "lint":
        install("test,lint")
        checks = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]]
        return max(subprocess.call([str(PROGRAMS / tool), *options], cwd=ROOT) for tool, *options in checks)
    if task in ("wheel", "platforms"):
        script = "scripts.check_install" if task == "wheel" else "scripts.check_platforms"
        install("test,lint")
        return subprocess.call([python, "-m", script, *rest], cwd=ROOT)
    install("")
    command = [python, "-m", "pcenter", *arguments]
    if os.name != "nt":
        os.execv(python, command)  # Signals then reach pcenter itself.
    # Ctrl-C reaches both processes, and this one would kill pcenter before it gives its best plan so far.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
