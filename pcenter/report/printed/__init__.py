"""The printed exports: a `Document` goes in, and a PDF report or a PNG map comes out.

Read `pdf.py` or `png.py` first. matplotlib draws the maps and charts, and reportlab sets the PDF's pages.
"""
