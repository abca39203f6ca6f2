"""The set cover decision problem: can k columns of a 0-1 matrix cover every row?

A `SetSystem` and k go in. Out comes a cover, or a set of rows that no k columns cover. Read `decide.py`
first. Nothing here knows of streets: for the p-center solver, rows are demand nodes and columns are sites.
"""
