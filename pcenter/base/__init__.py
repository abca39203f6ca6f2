"""Helpers that every layer uses, and that know nothing of roads or plans: errors, limits, files and wording.

Read `errors.py` first. Every message that a planner may see is one of its exceptions.
"""
