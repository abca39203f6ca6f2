"""Showing a plan: a `Plan` goes in, and figures, sentences, maps and files come out.

Look in `figures/` for a number, `wording/` for a sentence, `webmap/` for the interactive map, `printed/` for
the PDF and the PNG, and `datafiles/` for JSON, spreadsheets and GIS files. Read `figures/trips.py` first.
`export.py` turns a plan into any of the files.
"""
