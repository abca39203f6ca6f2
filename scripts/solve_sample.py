"""Solve the sample city from its source files, and store it as the project that the app opens on.

python -m scripts.solve_sample
"""

from dataclasses import replace

from pcenter.base.files import save_file
from pcenter.plans.project import Project
from pcenter.solve import solve
from pcenter.storage import save_project
from pcenter.workspace.sample import SAMPLE_PROJECT, sample_problem

if __name__ == "__main__":
    # Without timings, the same sources give the same file.
    plan = replace(solve(sample_problem()), solve_seconds=0.0, polish_seconds=0.0)
    save_file(SAMPLE_PROJECT, save_project(Project(plan.problem, plan)))
