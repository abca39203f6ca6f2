"""Counting people: a `Table` and its positions go in, and the people of each row come out.

Read `table.py` first. Census tables often hold totals beside their parts, or several years, so most of the
code is there to count each person once.
"""
