"""The data that every other package shares: roads, people, sites and settings, all immutable.

Readers make a `Network`, a `Demand` and `Sites`. With `Settings` these form a `Problem`, which goes to the
solver. Read `problem.py` first.
"""
