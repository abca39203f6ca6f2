"""Install pcenter into an empty environment outside the checkout, and use it there.

The install is then treated as read-only: nothing may be written into it, numba's cache included.
"""

import argparse
import json
import os
import socket
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the interpreter to install for")
    parser.add_argument(
        "--git", action="store_true", help="install from this checkout's git URL, not a wheel"
    )
    parser.add_argument("--lowest", action="store_true", help="pin every dependency to its lower bound")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        programs = install(folder, args.python, git=args.git, lowest=args.lowest)
        package = next((folder / "env").glob("[Ll]ib/**/site-packages/pcenter"))
        lock(package)
        before = set(package.rglob("*"))
        use(programs / "pcenter", folder)
        if written := set(package.rglob("*")) - before:
            sys.exit(f"pcenter wrote into its own install: {sorted(written)[:3]}")
    print("The installed pcenter solves, exports, checks its proof and shows every page.")


def install(folder: Path, python: str, *, git: bool, lowest: bool) -> Path:
    if git:
        source = f"git+{ROOT.as_uri()}"
    else:
        subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)
        source = str(next(folder.glob("*.whl")))
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pins = [need.split(",")[0].replace(">=", "==") for need in needs] if lowest else []
    subprocess.run([python, "-m", "venv", folder / "env"], check=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", source, *pins], check=True)
    return programs


def lock(package: Path) -> None:
    """Put a file where each cache folder would go. Unlike permissions, that stops root too."""
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        cache = folder / "__pycache__"
        if folder.name != cache.name:
            if cache.exists():
                cache.rename(folder / "unused")
            cache.touch()


def use(pcenter: Path, folder: Path) -> None:
    environment = {**os.environ, "PCENTER_HOME": str(folder / "home"), "PCENTER_TILES_URL": ""}
    environment.pop("PYTHONPATH", None)

    def run(*arguments: str) -> bytes:
        return subprocess.check_output([pcenter, *arguments], cwd=folder, env=environment)

    from pcenter.cli.arguments import EXPORT_ENDINGS

    plan = json.loads(run("solve", "-p", "5", "--json", *(f"--export=plan{end}" for end in EXPORT_ENDINGS)))
    if not plan["optimal"] or len(plan["centers"]) != 5:
        sys.exit(f"The sample city was not solved: {plan}")
    if not any((folder / "home").rglob("*.nbi")):
        sys.exit("The compiled solver was not cached.")
    run("check", "plan.pcenter")

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    command = [str(pcenter), "--port", port, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            if server.stdout is None or not any("is running" in line for line in server.stdout):
                sys.exit("The app did not start.")
            tour = [sys.executable, "-m", "tests.tour", f"http://127.0.0.1:{port}"]
            subprocess.run(tour, cwd=ROOT, check=True)
        finally:
            server.terminate()
            server.communicate()  # Streamlit prints as it stops, and stays up if the pipe is closed.


if __name__ == "__main__":
    main()
