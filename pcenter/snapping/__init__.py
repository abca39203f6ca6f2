"""Snapping to the roads: points and polygons in degrees go in, and nodes or sites on the network come out.

Read `tolerance.py` first, for how far from a street a place may be. `street_index.py` does the searching.
"""
