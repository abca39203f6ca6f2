"""Population rasters: a GeoTIFF goes in, and its cells with people around the roads come out.

Read `upload.py` first.
"""
