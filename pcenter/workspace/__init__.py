"""The app's state and actions, without Streamlit: a click goes in, and a new `Project` comes out.

Read `workspace.py` first. It holds one visitor's project, with undo and saving. `inputs.py`, `edits.py` and
`scenarios.py` are the changes that can be made to a project, and the slow ones run as jobs (`jobs.py`).
"""
