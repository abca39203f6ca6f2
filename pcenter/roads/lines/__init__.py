"""A city's own street centre lines: a GIS layer goes in, and a `Network` comes out.

Read `network.py` first. It reads the layer, finds its fields, and has `noding.py` decide where lines meet.
"""
