"""Which column holds what, and which rows count."""
