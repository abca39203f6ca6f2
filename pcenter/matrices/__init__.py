"""Trips from another router: a file or DataFrame of trips goes in, and a `Network` with its people comes out.

Read `reading.py` first, which gives a `TripTable`. `network.py` turns that into a network, and `linking.py`
finds the people and the stations in it by their ids. docs/matrices.md describes the files.
"""

from pcenter.matrices.linking import link_people, link_sites
from pcenter.matrices.network import network_of, turned
from pcenter.matrices.options import MatrixOptions
from pcenter.matrices.reading import read_matrix

__all__ = ["MatrixOptions", "link_people", "link_sites", "network_of", "read_matrix", "turned"]
