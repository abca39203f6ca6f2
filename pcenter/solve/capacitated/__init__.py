"""Facility location where stations fill up: a `Problem` with capacities goes in, and a `Plan` comes out.

Read `solver.py` first. It uses the branch and bound of `minisum/`, with a knapsack for each site's profit
(`knapsack.py`) and a transportation problem for each plan's cost (`flows.py`). docs/capacities.md has the
mathematics.
"""
