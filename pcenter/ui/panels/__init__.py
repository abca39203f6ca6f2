"""What each step and each question shows beside the map."""
