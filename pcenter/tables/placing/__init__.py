"""From a table's rows to places on the roads."""
