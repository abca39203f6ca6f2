"""One solver for each aim: a `Problem` goes in, and a `Plan` with its bound and proof comes out.

Each module is named after its aim, and defines `SOLVER`, a subclass of `Solver`. Read `average.py` first, as
it is the shortest. Modules that start with an underscore hold what the minisum aims share.
"""
