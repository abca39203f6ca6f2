"""Planners' files in, people and stations on the roads out."""

from pcenter.tables.boundary import read_boundary
from pcenter.tables.columns import detect_columns
from pcenter.tables.nearest import edges_within, nearest_edge, nearest_site
from pcenter.tables.options import ALL_ROWS, ONE_PER_ROW, TableOptions
from pcenter.tables.people import to_demand
from pcenter.tables.reach import SNAP_LIMIT
from pcenter.tables.reading import read_table, table_from_frame
from pcenter.tables.stations import facility_sites, to_sites
from pcenter.tables.table import Table

__all__ = [
    "ALL_ROWS",
    "ONE_PER_ROW",
    "SNAP_LIMIT",
    "Table",
    "TableOptions",
    "detect_columns",
    "edges_within",
    "facility_sites",
    "nearest_edge",
    "nearest_site",
    "read_boundary",
    "read_table",
    "table_from_frame",
    "to_demand",
    "to_sites",
]
