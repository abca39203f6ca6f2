"""A planner's edits, undo, jobs and saving. It knows nothing of Streamlit."""
