"""Downloading GHS-POP, a world population grid: roads go in, and the cells near them come out.

Read `download.py` first.
"""
