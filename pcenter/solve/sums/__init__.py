"""One engine for the aims that add people up. docs/aims.md explains it."""
