"""The p-median and maximal covering problems, by Lagrangian relaxation with branch and bound.

Both minimise a sum over demand points, so one engine serves them. An `Instance` and p go in, and a
`MinisumIncumbent` receives the plans, and bounds with their proofs.

Read `relaxation.py` first, for the bound, then `branch_and_bound.py`. `p_median.py` and `max_covering.py`
each build a `CostMatrix` and run that search on it. docs/aims.md gives the mathematics.
"""
