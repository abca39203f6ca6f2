"""Lowering the mean trip without raising the objective."""
