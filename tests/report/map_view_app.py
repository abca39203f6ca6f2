"""A small Streamlit app around the map, for test_map_view.py. It lists the events that it gets."""

import json
import time

import shapely
import streamlit as st

from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.report.webmap import MapOptions
from pcenter.snapping.nearest import nearest_site
from pcenter.ui.map_view import show_map, take_event
from tests.builders import grid_network, problem

st.set_page_config(layout="wide")
state = st.session_state
if "towns" not in state:
    state.towns = {"Town": grid_network(60, 40), "Fiji": grid_network(lon=179.995, lat=-17), "None": None}
    state.update(events=[], runs=0, chosen=[Site(0), Site(19)])
state.runs += 1
network = state.towns[st.sidebar.radio("Roads", list(state.towns))]
tool = st.sidebar.radio("Tool", ["view", "click", "move", "box", "polygon"])
frozen, slow, away, outline, twin, tiles, closed_numbers = map(
    st.sidebar.checkbox, ["Frozen", "Slow", "Away", "Outline", "Twin", "Tiles", "Shut"]
)
if (event := take_event("map")) is not None:
    state.events.append({**vars(event), "area": event.area and event.area.wkt})
    if event.kind == "drag" and not frozen:
        state.chosen[event.center - 1] = nearest_site(network, event.lon, event.lat, nodes_only=True)[0]
    if event.kind == "center" and tool == "move":
        del state.chosen[event.center - 1]
if slow:
    time.sleep(0.5)
town = network and problem(network)
if closed_numbers:  # On the very spot of a new station.
    town = problem(network, existing=Sites((Site(19, number=7),)), close=1)
plan = town and Plan(town, tuple(state.chosen), closed_numbers=(7,) * closed_numbers)
options = MapOptions(
    outline=shapely.box(2.2, 48.8, 2.5, 48.9) if outline else None,
    selected=next((each["center"] for each in state.events[::-1] if each["kind"] == "center"), None),
    tiles="/tiles/{z}/{x}/{y}.png" if tiles else None,
)
if not away:
    assert show_map(town, plan, options, key="map", tool=tool, height=450) is None
    if twin:
        show_map(town, plan, options, key="twin", height=450)
st.container(key="log").text(json.dumps({"runs": state.runs, "events": state.events}))
