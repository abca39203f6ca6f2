"""Downloading GHS-POP, the European Commission's population grid: roads go in, and the cells near them come
out.

Read `download.py` first.
"""
