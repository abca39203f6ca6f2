"""Set cover: can k columns cover every row? Nothing here knows of streets."""
