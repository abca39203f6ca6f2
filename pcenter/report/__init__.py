"""What a plan means for people, and the maps and files that show it."""
