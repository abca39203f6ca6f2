"""Dispatch records: minutes fitted to them, and the same rows as the demand."""

from pcenter.runs.fitting import Fitting, fit_runs
from pcenter.runs.options import RunOptions
from pcenter.runs.records import runs_as_demand

__all__ = ["Fitting", "RunOptions", "fit_runs", "runs_as_demand"]
