"""Finding columns: a `Table` goes in, and the names of the columns that hold positions and names come out.

Read `position_columns.py` first. Where two columns could be meant, the planner is asked.
"""
