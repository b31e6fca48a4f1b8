"""The mathematics: no Django, no files, no global state."""

# Kept in the lowest layer because every snapshot records the version that computed it.
__version__ = "0.3.0"
