"""Place stations so that the worst-served people are as close as possible."""
