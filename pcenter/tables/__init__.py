"""Planners' tables and GIS files: a file's bytes go in, and rows with a position on the Earth come out.

The steps go one way. `formats/` parses a file into a `Table` of text cells, `columns/` finds the columns that
give a position, and `positions/` turns them into longitude and latitude. `stations.py` and `polygons.py`
then make stations, boundaries and districts of the rows, and the package `population` makes people of them.

Read `formats/table.py` first, then `positions/locate.py`.
"""

from pcenter.tables.formats.reading import read_table, table_from_frame
from pcenter.tables.formats.table import Table
from pcenter.tables.options import ALL_ROWS, ONE_PER_ROW, PLUS, TableOptions
from pcenter.tables.polygons import read_boundary
from pcenter.tables.positions.degrees import Positions
from pcenter.tables.positions.locate import positions_of
from pcenter.tables.stations import facility_sites, to_sites

__all__ = [
    "ALL_ROWS",
    "ONE_PER_ROW",
    "PLUS",
    "Positions",
    "Table",
    "TableOptions",
    "facility_sites",
    "positions_of",
    "read_boundary",
    "read_table",
    "table_from_frame",
    "to_sites",
]
