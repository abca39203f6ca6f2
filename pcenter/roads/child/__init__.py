"""Scripts that run in processes of their own. They import nothing from pcenter, to start quickly."""
