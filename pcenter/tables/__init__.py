"""Planners' files in, people and stations on the roads out."""

from pcenter.tables.formats.reading import read_table, table_from_frame
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning.columns import detect_columns
from pcenter.tables.options import ALL_ROWS, ONE_PER_ROW, PLUS, TableOptions
from pcenter.tables.placing.boundary import read_boundary
from pcenter.tables.placing.nearest import edges_within, nearest_edge, nearest_site
from pcenter.tables.placing.people import to_demand
from pcenter.tables.placing.positions import Positions, positions_of
from pcenter.tables.placing.reach import SNAP_LIMIT
from pcenter.tables.placing.stations import facility_sites, to_sites

__all__ = [
    "ALL_ROWS",
    "ONE_PER_ROW",
    "PLUS",
    "SNAP_LIMIT",
    "Positions",
    "Table",
    "TableOptions",
    "detect_columns",
    "edges_within",
    "facility_sites",
    "nearest_edge",
    "nearest_site",
    "positions_of",
    "read_boundary",
    "read_table",
    "table_from_frame",
    "to_demand",
    "to_sites",
]
