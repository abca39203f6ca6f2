"""The Streamlit app: a visitor's `Workspace` goes in, and the page comes out.

Read `shell.py` first, which draws what every page has. Each step and question is a file in `panels/`, and
`screen.py` is what those draw on.
"""
