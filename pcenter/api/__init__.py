"""The public Python API: a graph and tables go in, and a `Solution` comes out.

Read location.py first. Its `locate` builds a problem as the command line does, and solves it. solution.py
holds the types that it returns. docs/python.md is the manual.
"""

from pcenter.api.location import locate
from pcenter.api.solution import Center, EdgePoint, Solution

__all__ = ["Center", "EdgePoint", "Solution", "locate"]
