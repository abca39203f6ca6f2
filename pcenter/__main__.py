"""Lets `python -m pcenter` run the `pcenter` command."""

from pcenter.cli import run

if __name__ == "__main__":
    raise SystemExit(run())
