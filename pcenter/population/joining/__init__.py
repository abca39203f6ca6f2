"""Joining by code: a table with area codes and a file of shapes go in, and the table with shapes comes out.

Read `join.py` first.
"""
