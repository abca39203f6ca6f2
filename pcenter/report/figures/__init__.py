"""The numbers that describe a plan: a `Plan` goes in, and dataclasses of figures come out.

Nothing here makes a sentence or draws. Read `trips.py` first: the other files break its figures down by
district or by outage, compare two plans, or lay trips along the streets.
"""
