"""Sentences and text tables about a plan: a `Plan` or a `Document` goes in, and plain strings come out.

The app and every export share them, so that all say the same thing. Read `verdict.py` first, for what may be
claimed of a plan, then `description.py`.
"""
