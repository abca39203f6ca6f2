"""People: a population file or a download goes in, and a `Demand`, the people at each node, comes out.

The steps go one way, and `read.py`, the file to read first, takes them in order. A table is parsed and
located by the package `tables`, gets shapes for its codes from `joining/` if it needs them, has its people
counted by `counting/`, and is put on the roads by `placing.py`. A raster is read by `rasters/`, or downloaded
by `ghsl/`, and goes to the same `placing.py`. For trips from door to door, `door_placing.py` takes them on.
"""

from pcenter.population.door_placing import with_doors_as_asked
from pcenter.population.rasters.unpacking import is_raster
from pcenter.population.read import download_people, read_people, to_demand

__all__ = ["download_people", "is_raster", "read_people", "to_demand", "with_doors_as_asked"]
