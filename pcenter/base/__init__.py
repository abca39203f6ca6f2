"""Errors, limits, files and wording, which every layer uses."""
