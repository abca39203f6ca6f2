"""The p-center problem: place p centers so that the largest weight × trip is as small as possible.

A `SearchGraph` and p go in, and an `Incumbent` receives the plans and bounds. Read `heuristic.py` first, then
`radius_search.py` for the proof, and `polish.py` for the local search that follows it.

A "witness" is a demand node that takes part in the proof. A "radius" is a value of the objective.
"""
