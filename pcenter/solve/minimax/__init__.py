"""The search for the smallest worst trip: the paper's heuristic, the proof and the polish."""
