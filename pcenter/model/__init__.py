"""The immutable vocabulary: roads, people, stations, problems, plans and projects."""
