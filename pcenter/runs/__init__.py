"""Dispatch records ("runs"): a table of past responses goes in, and travel times fitted to them come out.

The same rows can also serve as the demand. Read `fitting.py` first.
"""

from pcenter.runs.fitting import Fitting, fit_runs
from pcenter.runs.records import runs_as_demand
from pcenter.runs.time_columns import RunOptions

__all__ = ["Fitting", "RunOptions", "fit_runs", "runs_as_demand"]
