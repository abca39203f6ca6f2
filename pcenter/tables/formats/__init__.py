"""Parsing files: the bytes of a CSV, workbook or GIS layer go in, and a `Table` comes out.

Read `reading.py` first. It tells the format by the content, and calls the file that parses it.
"""
