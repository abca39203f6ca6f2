"""Locating rows: a `Table` goes in, and `Positions`, a longitude and latitude for each row, come out.

Read `locate.py` first. The roads serve here only to tell an undeclared coordinate system or swapped columns,
and to look up node ids.
"""
