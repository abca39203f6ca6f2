"""A city's own centre lines: a layer is read, its fields are understood, and its lines are joined."""
